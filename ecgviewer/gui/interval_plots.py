"""The RR intervals of the whole record: over time, and each against the next."""

from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QResizeEvent
from PyQt6.QtWidgets import QHBoxLayout, QWidget

from ecgviewer.findings import Findings
from ecgviewer.gui import shapes
from ecgviewer.gui.plots import LEFT_GUTTER
from ecgviewer.gui.point_plot import PointPlot
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import time_ticks
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.gui.topics.findings import FINDINGS, why_no_findings
from ecgviewer.gui.when_shown import WhenShown
from ecgviewer.gui.widgets import faded
from ecgviewer.signals import Floats

_LONGEST_LINEAR_MS = 2500
_NARROWEST_MS = 200
_LOG_TICKS_MS = (125, 250, 500, 1000, 2000, 4000, 8000, 16_000, 32_000, 64_000)


def why_no_intervals(state: ViewerState) -> str:
    """Return a sentence if there is not a single RR interval to show, else ""."""
    findings = state[FINDINGS].value
    if findings is None:
        return why_no_findings(state)
    if not np.isnan(findings.intervals()).all():
        return ""
    return state[WHY_NO_BEATS].value or (
        "Too few beats for an RR interval."
        if len(findings.beats)
        else "No beats were found in this lead."
    )


@dataclass(frozen=True, eq=False)
class _Scale:
    """Intervals as they are plotted. With a long pause that is by logarithm, so that all fit."""

    values: Floats
    limits: tuple[float, float]
    ticks: list[tuple[float, str]]
    unit: str

    @classmethod
    def of(cls, findings: Findings) -> "_Scale":
        ms = 1000 * np.maximum(findings.intervals(), 1 / findings.fs)
        low, high = float(np.nanmin(ms)), float(np.nanmax(ms))
        if high > _LONGEST_LINEAR_MS and high > 3 * low:
            margin = 0.08 * np.log(high / low)
            limits = (np.log(low) - margin, np.log(high) + margin)
            ticks = [(np.log(tick), str(tick)) for tick in _LOG_TICKS_MS]
            return cls(np.log(ms), limits, ticks, "ms, log")
        margin = max(0.1 * (high - low), (_NARROWEST_MS - high + low) / 2)
        limits = (max(low - margin, 0), high + margin)
        return cls(ms, limits, _round_ticks(*limits), "ms")


class _IntervalPlot(PointPlot):
    def __init__(self, state: ViewerState, title: str) -> None:
        super().__init__(state, f"{title} (ms)")
        self._name, self._unit, self._remark = title, "ms", ""
        self.set_tip("Click a point to go to its beat. Draw a loop around some to retype them.")
        WhenShown(self, state, self._show, state.record, state[FINDINGS], state[WHY_NO_BEATS])

    def set_remark(self, remark: str) -> None:
        """Write `remark` after the title."""
        self._remark = remark
        if (title := f"{self._name} ({self._unit}){remark}") != self.title:
            self.set_title(title)

    def plot_intervals(self, findings: Findings, scale: _Scale) -> None:
        raise NotImplementedError

    def _show(self) -> None:
        findings, message = self.state[FINDINGS].value, why_no_intervals(self.state)
        self.set_message(message or None)
        if findings is not None and not message:
            scale = _Scale.of(findings)
            self._unit = scale.unit
            self.set_remark(self._remark)
            self.getAxis("left").setTicks([scale.ticks])
            self.plot_intervals(findings, scale)


class Tachogram(_IntervalPlot):
    """Each interval at the time of the beat that ends it."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__(state, "RR intervals")
        self.view_box.sigResized.connect(self._mark_times)
        state.watch(self._mark_times, state.record, state.clock)
        state.watch(self.viewport().update, state.cursor, now=False)

    def plot_intervals(self, findings: Findings, scale: _Scale) -> None:
        self.view_box.setRange(xRange=(0, findings.stop), yRange=scale.limits, padding=0)
        self.set_points(findings.times[1:], scale.values, findings.beats[1:])

    def _mark_times(self) -> None:
        record, digit = self.state.record.value, self.fontMetrics().horizontalAdvance("0")
        duration, width = record.duration if record else 0.0, self.data_area().width()
        ticks = time_ticks(0, duration, width, digit, self.state.clock.value)
        self.getAxis("bottom").setTicks([ticks])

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


class Poincare(_IntervalPlot):
    """Each beat at the interval before it (across) and the one after it (up)."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__(state, "Poincaré: RR, next RR")

    def plot_intervals(self, findings: Findings, scale: _Scale) -> None:
        self.view_box.setRange(xRange=scale.limits, yRange=scale.limits, padding=0)
        self.getAxis("bottom").setTicks([scale.ticks])
        self.set_points(scale.values[:-1], scale.values[1:], findings.beats[1:-1])
        if np.isnan(np.diff(scale.values)).all():
            self.set_message("Needs three beats in a row.")

    def paint_guides(self, painter: QPainter, area: QRectF) -> None:
        painter.setPen(QPen(QColor(self.state.theme.value.border), 1, Qt.PenStyle.DashLine))
        painter.drawLine(area.bottomLeft(), area.topRight())


class IntervalPlots(QWidget):
    """The tachogram, with a square Poincaré plot beside it."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self.tachogram, self.poincare = Tachogram(state), Poincare(state)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.tachogram, 1)
        row.addWidget(self.poincare, 1)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        square = self.height() + LEFT_GUTTER - 2 * self.fontMetrics().height()
        titled = self.fontMetrics().horizontalAdvance("Poincaré: RR, next RR (ms, log)  ")
        self.poincare.setMaximumWidth(max(square, titled + LEFT_GUTTER))


def _round_ticks(low: float, high: float) -> list[tuple[float, str]]:
    """Two to four ticks, which fit however low the plot is."""
    scale = 10 ** np.floor(np.log10((high - low) / 4))
    step = next(k * scale for k in (1, 2, 2.5, 5, 10) if (high - low) / (k * scale) < 4)
    return [(tick, f"{tick:.0f}") for tick in np.arange(np.ceil(low / step) * step, high, step)]
