"""Where a figure's charts go, given the room that their text needs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from PyQt6.QtCore import QRectF, QSizeF
from PyQt6.QtGui import QFont, QFontMetricsF

from ecgviewer.gui.axes import round_steps
from ecgviewer.gui.colours import Scale
from ecgviewer.gui.figure_parts import Axis, Chart, Figure

# All lengths are in ems, the size of the font.
LINE = 1.25
TICK = 0.3
BAR_GAP, BAR_WIDTH = 0.6, 0.7
_COLUMN_GAP, _ROW_GAP, _CAPTION_GAP = 1.0, 0.4, 0.7
_SMALLEST_PLOT = 1.5
_BREAK = re.compile(r"(?<!=) (?!=|s\b|Hz\b)")  # a value stays with its symbol and its unit


@dataclass(frozen=True)
class Cell:
    """A chart's `plot`, the lines of its note, and which of its margins it draws itself.

    The numbers of the y axis and of the colour bar get `left_digits` and `right_digits` of room.
    """

    chart: Chart
    plot: QRectF
    note: list[str]
    has_x_axis: bool
    left_digits: float
    right_digits: float


def ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """Return round values that part an axis into at most `most` steps, with their labels."""
    values = round_steps(low, high, max(2, int(most)))
    if len(values) < 2:
        values = round_steps(low, high, 4)
    return [(value, f"{value + 0.0:.10g}".replace("-", "−")) for value in values]


def printable(text: str) -> str:
    """Return `text` on one line, without the characters that would break an SVG file."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def bar_of(chart: Chart) -> Scale | None:
    return chart.raster.scale if chart.raster and chart.raster.scale.unit else None


class Layout:
    """`cells` are in reading order, and there are none if `size` is too small for the text."""

    def __init__(self, figure: Figure, size: QSizeF, font: QFont) -> None:
        self.em, self.font, self.bold = float(font.pixelSize()), font, QFont(font)
        self.bold.setBold(True)
        self.metrics, self._rows = QFontMetricsF(font), figure.rows
        self.margin = self.em / 2
        self.caption = self.wrap(figure.caption, size.width() - 2 * self.margin)
        self.caption_top = size.height() - self.margin - len(self.caption) * LINE * self.em
        self.cells = self._cells(size.width())

    def title_width(self, chart: Chart) -> float:
        width = QFontMetricsF(self.bold).horizontalAdvance(printable(chart.title))
        return width + self.em / 2 if chart.title else 0

    def wrap(self, text: str, room: float, indent: float = 0) -> list[str]:
        """Break `text` between words, into lines of which the first starts at `indent`."""
        lines = [""] if text else []
        for word in filter(None, _BREAK.split(printable(text))):
            joined = f"{lines[-1]} {word}".lstrip()
            used = indent if len(lines) == 1 else 0
            if self.metrics.horizontalAdvance(joined) + used <= room or not (lines[-1] or used):
                lines[-1] = joined
            else:
                lines.append(word)
        return lines

    def _cells(self, width: float) -> list[Cell]:
        rows, em = self._rows, self.em
        columns = list(zip(*rows, strict=True))
        lefts = [self._left_digits(index) for index in range(len(columns))]
        rights = [self._right_digits(index) for index in range(len(columns))]
        across = _share_out(
            width - self.margin,
            [max(chart.size[0] for chart in column) for column in columns],
            [digits + (LINE + 2 * TICK) * em if digits else 0 for digits in lefts],
            [(digits and digits + (BAR_GAP + BAR_WIDTH + LINE + TICK) * em) for digits in rights],
            self.margin,
            _COLUMN_GAP * em,
        )
        notes = [
            [
                self.wrap(c.note, room, self.title_width(c))
                for c, (_, room) in zip(row, across, strict=True)
            ]
            for row in rows
        ]
        heads = [
            max(max(len(note), bool(chart.title)) for chart, note in zip(*pair, strict=True))
            for pair in zip(rows, notes, strict=True)
        ]
        timed = [any(self._has_x_axis(r, c) for c in range(len(columns))) for r in range(len(rows))]
        down = _share_out(
            self.caption_top - _CAPTION_GAP * em * bool(self.caption),
            [max(chart.size[1] for chart in row) for row in rows],
            [(lines * LINE + TICK) * em for lines in heads],
            [(TICK + 2 * LINE) * em * has_axis for has_axis in timed],
            self.margin / 2,
            _ROW_GAP * em,
        )
        if min(length for _, length in (*across, *down)) < _SMALLEST_PLOT * em:
            return []
        return [
            Cell(
                chart,
                QRectF(across[c][0], down[r][0], across[c][1], down[r][1]),
                notes[r][c],
                self._has_x_axis(r, c),
                lefts[c] if self._y_axis(r, c) else 0,
                rights[c] if self._bar(r, c) else 0,
            )
            for r, row in enumerate(rows)
            for c, chart in enumerate(row)
        ]

    def _has_x_axis(self, row: int, column: int) -> bool:
        below = self._rows[row + 1][column].x if row + 1 < len(self._rows) else None
        return self._rows[row][column].x not in (None, below)

    def _y_axis(self, row: int, column: int) -> Axis | None:
        axis = self._rows[row][column].y
        return None if column and axis == self._rows[row][column - 1].y else axis

    def _bar(self, row: int, column: int) -> Scale | None:
        chart, *beside = self._rows[row][column : column + 2]
        return None if beside and bar_of(chart) == bar_of(beside[0]) else bar_of(chart)

    def _left_digits(self, column: int) -> float:
        return self._widest([self._y_axis(row, column) for row in range(len(self._rows))])

    def _right_digits(self, column: int) -> float:
        return self._widest([self._bar(row, column) for row in range(len(self._rows))])

    def _widest(self, axes: Sequence[Axis | Scale | None]) -> float:
        """The plots' heights are not known yet, so allow for both few ticks and many."""
        labels = (
            text
            for axis in axes
            if axis
            for most in (2, 3, 4, 5, 6)
            for _, text in ticks(axis.low, axis.high, most)
        )
        return max(map(self.metrics.horizontalAdvance, labels), default=0)


def _share_out(
    end: float,
    weights: Sequence[float],
    before: Sequence[float],
    after: Sequence[float],
    start: float,
    gap: float,
) -> list[tuple[float, float]]:
    """Return each plot's start and length between `start` and `end`, given its two margins."""
    free = end - start - sum(before) - sum(after) - gap * (len(weights) - 1)
    lengths = [free * weight / sum(weights) for weight in weights]
    pitches = (sum(parts) + gap for parts in zip(before, lengths, after, strict=True))
    edges = accumulate(pitches, initial=start)
    return [(edge + b, length) for edge, b, length in zip(edges, before, lengths, strict=False)]
