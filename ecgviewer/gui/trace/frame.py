"""The geometry of one drawn frame: from seconds and millivolts to pixels, and back."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np
from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QColor, QPainter, QPen, QPolygonF

from ecgviewer.gui.theme import Theme
from ecgviewer.gui.trace.curves import Curve
from ecgviewer.gui.trace.layouts import Channel
from ecgviewer.gui.widgets import present
from ecgviewer.records.record import Lead
from ecgviewer.signals import Floats, true_runs

Numbers = TypeVar("Numbers", float, Floats)

_FAR = 1e5  # px; Qt's rasteriser overflows on coordinates much larger than this


@dataclass(frozen=True, eq=False)
class Frame:
    """`rect` is the pixels that show `start` to `stop` seconds."""

    rect: QRectF
    start: float
    stop: float
    theme: Theme
    clock: float | None = field(default=None, kw_only=True)
    """Seconds from midnight to the start of the record, if the axis shows the time of day."""

    @property
    def pixels_per_second(self) -> float:
        return self.rect.width() / (self.stop - self.start)

    def x(self, times: Numbers) -> Numbers:
        return self.rect.left() + (times - self.start) * self.pixels_per_second

    def time(self, x: float) -> float:
        return self.start + (x - self.rect.left()) / self.pixels_per_second


@dataclass(frozen=True, eq=False)
class OverviewFrame(Frame):
    """The whole record. `band`, below the signal, is kept free for the rhythm timeline."""

    band: QRectF


@dataclass(frozen=True, eq=False)
class Lane:
    """One lead's place on the paper: a whole row, or one column of a row in a 12-lead layout.

    Attributes:
        level: The value that is drawn at the middle of `rect`.
        scale: Pixels for one of the lead's units; negative if it is drawn upside down.
        row: The number of its row among those in view.
        start: The first of the seconds that it shows. `stop` is the last.
        baseline: The pixel height of the median of what it shows.
    """

    lead: Lead
    rect: QRectF
    curve: Curve
    level: float
    scale: float
    channel: Channel
    row: int
    start: float
    stop: float
    baseline: float

    @cached_property
    def points(self) -> tuple[Floats, Floats]:
        """The seconds and the pixel heights of the curve's points in this lane."""
        shown = self.curve.between(self.start, self.stop)
        return self.curve.times[shown], self.y(self.curve.values[shown])

    def y(self, values: Numbers) -> Numbers:
        return self.rect.center().y() - (values - self.level) * self.scale

    def value(self, y: float) -> float:
        return self.level + (self.rect.center().y() - y) / self.scale

    def values_at(self, times: Floats | float) -> Floats:
        """Return the curve's values at `times`; NaN in gaps and beyond what has been read."""
        if not len(self.curve.times):
            return np.full(np.shape(times), np.nan)
        return np.asarray(np.interp(times, self.curve.times, self.curve.values, np.nan, np.nan))


@dataclass(frozen=True, eq=False)
class TraceFrame(Frame):
    """The trace. Its `y` methods are those of the analysed lead, which may be scrolled away."""

    lanes: tuple[Lane, ...]
    analysed: Lane
    pixels_per_mm: float

    @property
    def lane(self) -> QRectF:
        return self.analysed.rect

    def y(self, values: Numbers) -> Numbers:
        return self.analysed.y(values)

    def value(self, y: float) -> float:
        return self.analysed.value(y)

    def trace_y(self, times: Floats | float) -> Floats:
        """Return the height of the drawn curve at `times`; the lane's middle where it has none."""
        heights = np.nan_to_num(self.y(self.analysed.values_at(times)), nan=self.lane.center().y())
        return np.clip(heights, -_FAR, _FAR)

    def lane_at(self, y: float, x: float | None = None) -> Lane:
        """Return the lane nearest to a pixel; without `x`, the first one of the nearest row."""

        def distance(lane: Lane) -> tuple[float, float]:
            rect = lane.rect
            across = 0.0 if x is None else max(rect.left() - x, x - rect.right())
            return max(rect.top() - y, y - rect.bottom()), across

        return min(self.lanes, key=distance)

    def is_column(self, lane: Lane) -> bool:
        """Say whether `lane` shows only a part of the view, as in the 3×4 and 6×2 layouts."""
        return lane.start > self.start or lane.stop < self.stop

    def column_of(self, lane: Lane) -> QRectF:
        """Return the paper that `lane` may draw on: its width, and the height of all rows."""
        return QRectF(lane.rect.left(), self.rect.top(), lane.rect.width(), self.rect.height())

    @cached_property
    def cut_off(self) -> list[tuple[Lane, Floats, float]]:
        """For each curve that leaves the paper: its lane, the seconds at which, and the edge."""
        found = []
        for lane in self.lanes:
            times, y = lane.points
            top, bottom = self.rect.top(), self.rect.bottom()
            for beyond, edge in ((y < top - 1, top), (y > bottom + 1, bottom)):
                if beyond.any():
                    found.append((lane, times[beyond], edge))
        return found

    def draw_curve(
        self,
        painter: QPainter,
        times: Floats,
        values: Floats,
        colour: str | QColor,
        *,
        centred: bool = False,
    ) -> None:
        """Draw `values`, in the analysed lead's units, so that they can be compared with it.

        They lose what the display filters took from the lead. A `centred` curve, such as a
        residual, has its zero in the lower part of the lane instead.
        """
        first, end = np.searchsorted(times, (self.start, self.stop))
        shown = slice(max(int(first) - 1, 0), int(end) + 1)
        times, values, curve = times[shown], values[shown], self.analysed.curve
        if centred:
            heights = self.lane.top() + 0.8 * self.lane.height() - values * self.analysed.scale
        elif len(curve.times):
            removed = np.nan_to_num(curve.recorded - curve.values)
            heights = self.y(values - np.interp(times, curve.times, removed))
        else:
            return
        draw_line(painter, self.x(times), heights, colour)


def draw_line(
    painter: QPainter, x: Floats, y: Floats, colour: str | QColor, *, thin: bool = False
) -> None:
    """Draw a smooth line through pixels, broken wherever `y` is NaN."""
    ratio = present(painter.device()).devicePixelRatioF()
    # Qt is many times slower with a pen wider than a device pixel: repeat a hairline instead.
    spread = 0.0 if thin else (1.35 * ratio - 1) / ratio / 2
    shifts = [(0.0, 0.0)] if thin else [(-spread, -spread), (spread, spread)]
    if ratio > 1.25 and not thin:
        shifts += [(-spread, spread), (spread, -spread), (0.0, 0.0)]
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), 0))
    finite = np.isfinite(y)
    for first, end in [(0, len(y))] if finite.all() else true_runs(finite).tolist():
        if end - first == 1:
            centre = QPointF(x[first], min(max(y[first], -_FAR), _FAR))
            painter.drawEllipse(centre, 0.7, 0.7)
            continue
        line = polygon(x[first:end], y[first:end])
        for dx, dy in shifts:
            painter.drawPolyline(line.translated(dx, dy))
    painter.restore()


def polygon(x: Floats, y: Floats) -> QPolygonF:
    """Return the points as a polygon, written straight into Qt's memory."""
    line = QPolygonF()
    line.resize(len(x))
    if not len(x):
        return line
    memory = present(line.data())
    memory.setsize(16 * len(x))
    points = np.frombuffer(memory, np.float64).reshape(-1, 2)  # type: ignore[call-overload]
    points[:, 0], points[:, 1] = x, y
    np.minimum(np.maximum(points, -_FAR, out=points), _FAR, out=points)
    return line
