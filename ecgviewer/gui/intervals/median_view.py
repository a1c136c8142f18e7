"""The median beats, superimposed or by lead, with boundaries that can be dragged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from ecgviewer.analysis.measurements import Measurements
from ecgviewer.analysis.measurements.results import TIMES
from ecgviewer.gui.intervals.measurer import (
    SELECTED_BOUNDARY,
    Measurer,
    handle_times,
    why_not_measured,
)
from ecgviewer.gui.intervals.median_curves import MedianCurve, median_curves
from ecgviewer.gui.intervals.wording import BOUNDARY_SIGNS, BOUNDARY_TITLES, boundary_colour
from ecgviewer.gui.painting import paint_message
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.intervals import DEVICE_REPORT, MEASUREMENTS
from ecgviewer.gui.trace.frame import Frame, draw_line, polygon
from ecgviewer.gui.widgets import faded, plain_tip, small_font
from ecgviewer.signals import Floats, true_runs

_BEFORE_S, _AFTER_S = 0.06, 0.12
_SMALL_SQUARE_S, _SMALL_SQUARE_MV, _SQUARES_IN_LARGE = 0.04, 0.1, 5
_SMALLEST_SQUARE, _GRIP, _LEAST_DRAG, _GAP = 5, 6, 2, 6  # px
_LEAST_RANGE_MV = 0.5


@dataclass(frozen=True, eq=False)
class Cell(Frame):
    """A piece of paper that shows `curves` from `low` to `high` mV."""

    curves: Sequence[MedianCurve]
    low: float
    high: float

    def y(self, values: Floats) -> Floats:
        return (
            self.rect.bottom() - (values - self.low) / (self.high - self.low) * self.rect.height()
        )


class MedianView(QWidget):
    """A missing boundary is a faint line, which a drag puts in place."""

    def __init__(self, state: ViewerState, measurer: Measurer) -> None:
        super().__init__()
        self._state, self._measurer = state, measurer
        self._by_lead = self._with_device = False
        self._curves: list[MedianCurve] = []
        self._span = (0.0, 1.0)
        self._held: tuple[str, Cell, float, float] | None = None  # with x, and x less the line's
        self.setMouseTracking(True)
        self.setMinimumSize(180, 170)
        self.setAccessibleName("Median beats")
        state.watch(self._refresh, state[MEASUREMENTS], state[DEVICE_REPORT])
        state.watch(self.update, state.theme, state.lead, state[SELECTED_BOUNDARY])

    def set_by_lead(self, by_lead: bool) -> None:
        self._by_lead = by_lead
        self.update()

    def set_with_device(self, with_device: bool) -> None:
        self._with_device = with_device
        self._refresh()

    def cells(self) -> list[Cell]:
        """Return the pieces of paper: one for all leads, or one a lead, all at the same scale."""
        if not self._curves:
            return []
        (start, stop), line = self._span, self.fontMetrics().height()
        values = np.array([(curve.ours, curve.device) for curve in self._curves])
        values = np.nan_to_num(values[:, :, (start <= TIMES) & (stop >= TIMES)])
        low, high = float(values.min()), float(values.max())
        margin = max(0.06 * (high - low), (_LEAST_RANGE_MV - high + low) / 2)
        groups = [[curve] for curve in self._curves] if self._by_lead else [self._curves]
        rows = min(len(groups), 3) if len(groups) > 3 else 1
        columns = math.ceil(len(groups) / rows)
        width = (self.width() + _GAP) / columns
        height = (self.height() - 2 * line + _GAP) / rows
        return [
            Cell(
                QRectF(
                    index // rows * width, line + index % rows * height, width - _GAP, height - _GAP
                ),
                start,
                stop,
                self._state.theme.value,
                group,
                low - margin,
                high + margin,
            )
            for index, group in enumerate(groups)
        ]

    def paintEvent(self, event: QPaintEvent | None) -> None:
        measured, theme, cells = (
            self._state[MEASUREMENTS].value,
            self._state.theme.value,
            self.cells(),
        )
        with QPainter(self) as painter:
            if not (measured and cells):
                why = "No median beat." if measured else why_not_measured(self._state)
                paint_message(painter, self, QRectF(self.rect()), theme, why)
                return
            painter.setFont(small_font(self))
            for cell in cells:
                painter.setClipRect(cell.rect)
                _paint_paper(painter, cell)
                self._paint_curves(painter, cell)
                painter.setClipping(False)
                self._paint_boundaries(
                    painter, cell, measured, cell.rect.top() == cells[0].rect.top()
                )
            painter.setPen(QColor(theme.muted))
            foot = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignLeft
            caption = painter.fontMetrics().elidedText(
                self._caption(), Qt.TextElideMode.ElideRight, self.width()
            )
            painter.drawText(self.rect(), foot, caption)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self._held = self._grip(event.position())
            self._state[SELECTED_BOUNDARY].set(self._held[0] if self._held else "")

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self._held:
            name, cell, pressed_at, miss = self._held
            if self._measurer.is_dragging or abs(event.position().x() - pressed_at) >= _LEAST_DRAG:
                self._measurer.drag(name, cell.time(event.position().x() - miss))
        elif event:
            grip = self._grip(event.position())
            self.setCursor(Qt.CursorShape.SizeHorCursor if grip else Qt.CursorShape.ArrowCursor)
            self.setToolTip(plain_tip(f"{BOUNDARY_TITLES[grip[0]]}: drag it" if grip else ""))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton and self._held:
            self._held = None
            self._measurer.drop()

    def _grip(self, position: QPointF) -> tuple[str, Cell, float, float] | None:
        measured, x = self._state[MEASUREMENTS].value, position.x()
        for cell in self.cells():
            if measured and cell.rect.left() <= x <= cell.rect.right():
                misses = {name: x - cell.x(time) for name, time in handle_times(measured).items()}
                name = min(misses, key=lambda name: abs(misses[name]))
                return (name, cell, x, misses[name]) if abs(misses[name]) <= _GRIP else None
        return None

    def _refresh(self) -> None:
        measured = self._state[MEASUREMENTS].value
        if measured is None or measured.medians is None:
            self._curves, self._held = [], None
        elif not (self._held and self._measurer.is_dragging):  # the paper holds still in a drag
            device = self._state[DEVICE_REPORT].value if self._with_device else None
            self._curves, times = median_curves(measured.medians, device), handle_times(measured)
            first, last = min(times.values()) - _BEFORE_S, max(times.values()) + _AFTER_S
            self._span = max(first, float(TIMES[0])), min(last, float(TIMES[-1]))
        self.update()

    def _caption(self) -> str:
        is_calibrated = all(curve.calibrated for curve in self._curves)
        caption = "Squares: 200 ms" + (", 0.5 mV" if is_calibrated else "; no mV")
        leads = [curve.lead for curve in self._curves]
        if not self._by_lead and len(leads) > 1 and self._state.lead.value in leads:
            caption += f" · {self._state.lead.value} bold"
        has_device = any(np.isfinite(curve.device).any() for curve in self._curves)
        return caption + " · solid: ours · dashed: the device's" * has_device

    def _paint_curves(self, painter: QPainter, cell: Cell) -> None:
        theme, x, analysed = cell.theme, cell.x(TIMES), self._state.lead.value
        for curve in sorted(cell.curves, key=lambda curve: curve.lead == analysed):
            stands_out = len(cell.curves) == 1 or curve.lead == analysed
            colour = QColor(theme.trace) if stands_out else faded(theme.other_trace, 0.75)
            draw_line(painter, x, cell.y(curve.ours), colour, thin=not stands_out)
            if len(cell.curves) == 1:
                painter.setPen(QColor(theme.text))
                corner = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight
                painter.drawText(cell.rect.adjusted(0, 1, -3, 0), corner, curve.lead)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.reference), 1.2, Qt.PenStyle.DashLine))
        for curve in cell.curves:
            for first, end in true_runs(np.isfinite(curve.device)):
                painter.drawPolyline(polygon(x[first:end], cell.y(curve.device[first:end])))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _paint_boundaries(
        self, painter: QPainter, cell: Cell, measured: Measurements, with_signs: bool
    ) -> None:
        for name, time in handle_times(measured).items():
            is_known, is_placed = name in measured.boundaries, name in measured.corrected
            colour = cell.theme.accent if is_placed else boundary_colour(cell.theme, name)
            pen = QPen(QColor(colour if is_known else cell.theme.disabled))
            pen.setWidth(3 if name == self._state[SELECTED_BOUNDARY].value else 1)
            pen.setStyle(Qt.PenStyle.SolidLine if is_known else Qt.PenStyle.DotLine)
            painter.setPen(pen)
            x = cell.x(time)
            painter.drawLine(QLineF(x, cell.rect.top(), x, cell.rect.bottom()))
            if with_signs:
                sign = BOUNDARY_SIGNS[name]
                mark = "*" if is_placed else "" if is_known or not sign else "?"
                above = QRectF(x - 20, 0, 40, cell.rect.top())
                painter.drawText(above, Qt.AlignmentFlag.AlignCenter, sign + mark)


def _paint_paper(painter: QPainter, cell: Cell) -> None:
    rect, theme = cell.rect, cell.theme
    painter.fillRect(rect, QColor(theme.paper))
    for squares, colour in ((1, theme.grid_minor), (_SQUARES_IN_LARGE, theme.grid_major)):
        painter.setPen(QColor(colour))
        for x in cell.x(_multiples(cell.start, cell.stop, squares * _SMALL_SQUARE_S, rect.width())):
            painter.drawLine(QLineF(x, rect.top(), x, rect.bottom()))
        if all(curve.calibrated for curve in cell.curves):
            levels = _multiples(cell.low, cell.high, squares * _SMALL_SQUARE_MV, rect.height())
            for y in cell.y(levels):
                painter.drawLine(QLineF(rect.left(), y, rect.right(), y))


def _multiples(low: float, high: float, step: float, pixels: float) -> Floats:
    """Return the multiples of `step` from `low` to `high`, or none if they would be crowded."""
    if step / (high - low) * pixels < _SMALLEST_SQUARE:
        return np.empty(0)
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
