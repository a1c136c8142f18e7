"""How many rows fit on the paper, and where and how tall each lead's curve is in its row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from PyQt6.QtCore import QRectF

from ecgviewer.gui.trace.curves import Curve
from ecgviewer.gui.trace.frame import Frame, Lane
from ecgviewer.gui.trace.layouts import Channel, Row
from ecgviewer.records.record import Lead, Record

STANDARD_GAIN = 10.0  # mm/mV
ROOMY_ROW = 32.0  # mm at the standard gain: a tall QRS fits
SNUG_ROW = 15.0  # mm: a tall QRS reaches into the next row, as it does on paper
_TIGHT_ROW = 10.0  # mm, accepted where it brings a full set of leads into view
_FULL_SET = 6
_OTHER_SIGNAL_SHARE = 0.6  # of an ECG lead's height
_HEADROOM = 7.0  # px between a peak and the edge, for the peak's marker
_GAIN_STEPS = (1.0, 0.5, 0.25)
_OVERLAP = 1.25  # rows that one lead may span before the automatic gain steps down
_OVERLAP_OF_FULL_SET = 2.0  # so many leads are read overlapping, as they are on paper
_SLACK = 0.85  # of the room that a lead must fit in before the automatic gain steps up again


def rows_that_fit(rows: int, height_mm: float, gain: float, row_mm: float) -> int:
    """Return how many of `rows` to show, if each needs `row_mm` at the standard gain."""
    room = height_mm / max(gain / STANDARD_GAIN, 0.75)
    if rows >= _FULL_SET and rows * _TIGHT_ROW <= room:
        return rows
    return max(1, min(rows, int(room / row_mm)))


@dataclass(frozen=True)
class _Cell:
    """A channel's place on the paper, and the range of its values there."""

    channel: Channel
    lead: Lead
    curve: Curve
    rect: QRectF
    start: float
    stop: float
    low: float
    median: float
    high: float


class LaneMaker:
    """Centres each lead in its row, and then holds it still until it would leave the row."""

    def __init__(self, curve_of: Callable[[str], Curve]) -> None:
        self._curve_of = curve_of
        self._levels: dict[tuple[int, str], float] = {}
        self._ranges: dict[str, float] = {}
        self._fitted = (0.0, 0.0)
        self.gain_step = 1.0
        """What the automatic gain has multiplied the paper's by: 1, ½ or ¼."""

    def forget(self) -> None:
        self._levels.clear()
        self._ranges.clear()
        self._fitted = (0.0, 0.0)

    def make(
        self,
        record: Record,
        rows: Sequence[Row],
        frame: Frame,
        *,
        pixels_per_mv: float,
        zoom: float,
        invert: bool,
        fit_gain: bool,
    ) -> tuple[Lane, ...]:
        """Return a lane for each channel of `rows`, which share the paper of `frame`.

        A lead that is not in mV is fitted to its row, times `zoom`. With `fit_gain`, `gain_step`
        follows the signal; otherwise it stays as it is.
        """
        shares = [
            1.0 if any(c and record.lead(c.name).is_ecg for c in row) else _OTHER_SIGNAL_SHARE
            for row in rows
        ]
        heights = [frame.rect.height() * share / sum(shares) for share in shares]
        tops = accumulate(heights, initial=frame.rect.top())
        table = [
            self._cells(record, row, frame, top, height)
            for row, top, height in zip(rows, tops, heights, strict=False)
        ]
        if fit_gain:
            self._fit_gain([cell for row in table for cell in row], frame, pixels_per_mv)
        lanes: list[Lane] = []
        for number, cells in enumerate(table):
            scales = [
                self._scale(cell, pixels_per_mv * self.gain_step, zoom, invert) for cell in cells
            ]
            lanes += self._level(number, cells, scales, frame.rect)
        return tuple(lanes)

    def _cells(
        self, record: Record, row: Row, frame: Frame, top: float, height: float
    ) -> list[_Cell]:
        # The columns share the part of the view that the record covers.
        end = frame.stop if len(row) == 1 else min(frame.stop, record.duration)
        edges = [*(frame.start + (end - frame.start) * n / len(row) for n in range(len(row))), end]
        cells = []
        for channel, start, stop in zip(row, edges, edges[1:], strict=False):
            if channel:
                curve = self._curve_of(channel.name)
                values = curve.values[curve.between(start, stop)]
                values = values[np.isfinite(values)]
                low = median = high = np.nan
                if len(values):
                    low, high = float(values.min()), float(values.max())
                    some = values[:: len(values) // 500 | 1]  # odd: lows and highs may alternate
                    median = float(np.sort(some)[len(some) // 2])
                rect = QRectF(frame.x(start), top, frame.x(stop) - frame.x(start), height)
                lead = record.lead(channel.name)
                cells.append(_Cell(channel, lead, curve, rect, start, stop, low, median, high))
        return cells

    def _fit_gain(self, cells: Sequence[_Cell], frame: Frame, pixels_per_mv: float) -> None:
        overlap = _OVERLAP_OF_FULL_SET if len(cells) >= _FULL_SET else _OVERLAP
        fills = [
            (cell.high - cell.low)
            * pixels_per_mv
            / max(min(overlap * cell.rect.height(), frame.rect.height() - 2 * _HEADROOM), 1)
            for cell in cells
            if cell.lead.calibrated and cell.high >= cell.low
        ]
        if not fills:
            return
        # While the trace scrolls, the gain must not flicker; after a jump it starts afresh.
        scrolled = frame.start < self._fitted[1] and self._fitted[0] < frame.stop
        slack = _SLACK if scrolled else 1.0
        fitting = (
            step
            for step in _GAIN_STEPS
            if step * max(fills) <= (slack if step > self.gain_step else 1.0)
        )
        self.gain_step, self._fitted = next(fitting, _GAIN_STEPS[-1]), (frame.start, frame.stop)

    def _scale(self, cell: _Cell, pixels_per_mv: float, zoom: float, invert: bool) -> float:
        scale = pixels_per_mv
        if not cell.lead.calibrated:
            name, now = cell.channel.name, cell.high - cell.low
            held = self._ranges.get(name, 0.0)
            if now > 0 and not 0.4 * held < now < 1.2 * held:
                held = self._ranges[name] = now
            scale = 0.7 * zoom * cell.rect.height() / (held or 1.0)
        upside_down = cell.channel.negated != (invert and cell.lead.is_ecg)
        return (scale or 1.0) * cell.channel.gain * (-1 if upside_down else 1)

    def _level(
        self, number: int, cells: Sequence[_Cell], scales: Sequence[float], paper: QRectF
    ) -> list[Lane]:
        """Give the cells of one row a common baseline, at which their waves fit best."""
        reaches = [
            (value - cell.median) * scale
            for cell, scale in zip(cells, scales, strict=True)
            for value in (cell.low, cell.high)
            if cell.high >= cell.low
        ]
        row = cells[0].rect
        up, down = max(reaches, default=0.0), -min(reaches, default=0.0)
        highest, lowest = _baseline_limits(up, down, row, paper)
        lean = min(max((up - down) / 2, -0.25 * row.height()), 0.25 * row.height())
        wanted = min(max(row.center().y() + lean, highest), lowest)
        lanes = []
        for cell, scale in zip(cells, scales, strict=True):
            key = (number, cell.channel.name)
            if cell.high >= cell.low:
                held = row.center().y() - (cell.median - self._levels.get(key, np.nan)) * scale
                still = highest <= held <= lowest and abs(held - wanted) <= 0.2 * row.height()
                if len(cells) > 1 or not still:
                    self._levels[key] = cell.median + (wanted - row.center().y()) / scale
            level = self._levels.get(key, 0.0)
            rise = (cell.median - level) * scale if cell.high >= cell.low else 0.0
            lanes.append(
                Lane(
                    cell.lead, cell.rect, cell.curve, level, scale,
                    cell.channel, number, cell.start, cell.stop, row.center().y() - rise,
                )
            )  # fmt: skip
        return lanes


def _baseline_limits(up: float, down: float, row: QRectF, paper: QRectF) -> tuple[float, float]:
    """Return the heights between which a baseline keeps its waves in the row, or on the paper."""
    for room in (row, paper):
        highest = max(room.top() + _HEADROOM + up, row.top())
        lowest = min(room.bottom() - _HEADROOM - down, row.bottom())
        if highest <= lowest:
            return highest, lowest
    return row.top(), row.bottom()
