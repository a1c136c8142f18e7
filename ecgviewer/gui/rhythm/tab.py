"""The tab with the tachogram and the Poincaré plot."""

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QResizeEvent, QShowEvent
from PyQt6.QtWidgets import QHBoxLayout, QWidget

from ecgviewer.beats import rhythm_statistics
from ecgviewer.gui import shapes
from ecgviewer.gui.plots import LEFT_GUTTER, TimeAxis
from ecgviewer.gui.rhythm.facts import FIGURES, why_no_rhythm
from ecgviewer.gui.rhythm.point_plot import PointPlot
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.beats import GAPS, WHY_NO_BEATS, intervals_of
from ecgviewer.gui.widgets import faded
from ecgviewer.signals import Floats

_TITLE = "RR intervals (ms)"
_LONGEST_MS = 3000
_NARROWEST_MS = 200


class Tachogram(PointPlot):
    """Each interval at the time of the beat that ends it, over the whole record."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__(state, _TITLE, axisItems={"bottom": TimeAxis("bottom")})
        state.watch(self.viewport().update, state.cursor, now=False)

    def paint_guides(self, painter: QPainter, area: QRectF) -> None:
        theme, cursor = self.state.theme.value, self.state.cursor.value
        scale = area.width() / self.view_box.viewRange()[0][1]
        view = self.state.view.value
        band = QRectF(area.left() + view.start * scale, area.top(), 0, area.height())
        band.setWidth(max(view.span * scale, 2))
        painter.fillRect(band.intersected(area), faded(theme.accent, 0.12))
        if cursor:
            x = np.array([area.left() + cursor.time * scale])
            shapes.ticks(painter, x, area.top(), area.bottom(), theme.muted)


class Poincare(PointPlot):
    """Each beat at the interval before it (across) and the one after it (up)."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__(state, "Poincaré: RR, next RR (ms)")

    def paint_guides(self, painter: QPainter, area: QRectF) -> None:
        painter.setPen(QPen(QColor(self.state.theme.value.border), 1, Qt.PenStyle.DashLine))
        painter.drawLine(area.bottomLeft(), area.topRight())


class RhythmTab(QWidget):
    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.tachogram, self.poincare = Tachogram(state), Poincare(state)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.tachogram, 1)
        row.addWidget(self.poincare)
        state.watch(
            self._show_intervals, state.record, state.beats, state[GAPS], state[WHY_NO_BEATS]
        )
        state.watch(self._describe_view, state.beats, state[GAPS], state.view)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        square = self.height() + LEFT_GUTTER - 2 * self.fontMetrics().height()
        titled = self.fontMetrics().horizontalAdvance(self.poincare.title) + LEFT_GUTTER + 12
        self.poincare.setFixedWidth(min(max(square, titled), self.width() // 2))

    def showEvent(self, event: QShowEvent | None) -> None:
        self._describe_view()

    def _show_intervals(self) -> None:
        state = self._state
        record, beats, intervals = state.record.value, state.beats.value, intervals_of(state)
        message = why_no_rhythm(state)
        self.tachogram.set_message(message or None)
        self.poincare.set_message("No intervals to plot." if message else None)
        if message or record is None or beats is None or intervals is None:
            return
        ms = 1000 * intervals
        limits = _limits(ms)
        self.tachogram.view_box.setRange(xRange=(0, record.duration), yRange=limits, padding=0)
        self.poincare.view_box.setRange(xRange=limits, yRange=limits, padding=0)
        for axis in ("left", "bottom"):
            self.poincare.getAxis(axis).setTicks([_round_ticks(*limits)])
        self.tachogram.getAxis("left").setTicks([_round_ticks(*limits)])
        self.tachogram.set_points(beats[1:] / record.fs, ms, beats[1:])
        self.poincare.set_points(ms[:-1], ms[1:], beats[1:-1])
        if np.isnan(np.diff(ms)).all():
            self.poincare.set_message("Needs three beats in a row.")

    def _describe_view(self) -> None:
        state, title = self._state, _TITLE
        record, beats = state.record.value, state.beats.value
        if record and beats is not None and self.isVisible():
            edges = np.ceil(np.array(state.view.value) * record.fs).astype(np.int64)
            shown = beats[slice(*np.searchsorted(beats, edges))]
            found = rhythm_statistics(shown, record.fs, gaps=state[GAPS].value)
            if found.n_intervals > 1:
                figures = (f"{figure.name} {figure.text(found)}" for figure in FIGURES)
                title += f" · in view: {', '.join(figures)}"
        if title != self.tachogram.title:
            self.tachogram.set_title(title)


def _limits(ms: Floats) -> tuple[float, float]:
    low, high = float(np.nanmin(ms)), float(np.nanmax(ms))
    high = min(high, max(_LONGEST_MS, 2 * float(np.nanmedian(ms))))
    margin = max(0.1 * (high - low), (_NARROWEST_MS - high + low) / 2)
    return max(low - margin, 0), high + margin


def _round_ticks(low: float, high: float) -> list[tuple[float, str]]:
    """Two to four ticks, which fit however low the tab is."""
    scale = 10 ** np.floor(np.log10((high - low) / 4))
    step = next(k * scale for k in (1, 2, 2.5, 5, 10) if (high - low) / (k * scale) < 4)
    return [(tick, f"{tick:.0f}") for tick in np.arange(np.ceil(low / step) * step, high, step)]
