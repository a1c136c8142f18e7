"""The geometry of one drawn frame: from seconds and millivolts to pixels, and back."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QColor, QPainter, QPen, QPolygonF

from ecgviewer.gui.theme import Theme
from ecgviewer.gui.trace.curves import Curve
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
    """One lead's row. `level` is drawn at its middle; `scale` is px a unit, < 0 if inverted."""

    lead: Lead
    rect: QRectF
    curve: Curve
    level: float
    scale: float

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

    def lane_at(self, y: float) -> Lane:
        return min(self.lanes, key=lambda lane: abs(lane.rect.center().y() - y))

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
    for first, end in true_runs(np.isfinite(y)):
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
    points[:, 0], points[:, 1] = np.clip(x, -_FAR, _FAR), np.clip(y, -_FAR, _FAR)
    return line
