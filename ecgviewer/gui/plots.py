"""The bases of the pyqtgraph panels: themed, with a title, and a sentence when empty."""

import html
from typing import Any

import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QFontMetricsF, QMouseEvent, QPainter, QTransform, QWheelEvent

from ecgviewer.gui.navigation import LEFT_GUTTER, RIGHT_GUTTER, Crosshair, turn_wheel
from ecgviewer.gui.state import Cursor, ViewerState
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.timefmt import time_ticks
from ecgviewer.gui.widgets import faded, plain_tip, small_font

__all__ = ["LEFT_GUTTER", "RIGHT_GUTTER", "Plot", "TimeAxis", "TimePlot"]

_CLICK_SLACK = 4  # px that the mouse may move within a click


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """A plot without pyqtgraph's own menus and mouse handling. All its text is plain."""

    clicked = pyqtSignal(float, float)
    """A left click on the data, in data coordinates."""
    double_clicked = pyqtSignal()

    def __init__(
        self, state: ViewerState, title: str = "", left: str = "", bottom: str = "", **options: Any
    ) -> None:
        super().__init__(enableMenu=False, **options)
        self.state = state
        self.title = ""
        self.message: str | None = None
        self._labels = {"left": left, "bottom": bottom}
        self._pressed_at: QPointF | None = None
        self.view_box = self.plotItem.getViewBox()
        self.view_box.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for side in self._labels:
            axis = self.getAxis(side)
            axis.setStyle(tickFont=small_font(self), tickLength=3, maxTickLevel=0)
            axis.enableAutoSIPrefix(False)
            axis.label.setFont(small_font(self))
        self.getAxis("left").setWidth(LEFT_GUTTER)
        # pyqtgraph puts this label partly outside a plot that has no margin.
        self.getAxis("left").label.setTransform(QTransform.fromTranslate(4, 0))
        self.set_title(title)
        # A subclass has not made its items yet, so its own `apply_theme` must wait.
        Plot.apply_theme(self, state.theme.value)
        self._themed = False
        state.watch(lambda: self.apply_theme(state.theme.value), state.theme, now=False)

    def set_title(self, title: str) -> None:
        self.title = title
        self.setAccessibleName(title)
        top = self.fontMetrics().height() + 6 if title else 6
        self.plotItem.layout.setContentsMargins(0, top, RIGHT_GUTTER, 0)
        self.viewport().update()

    def set_message(self, message: str | None) -> None:
        """Cover the data with a sentence that says why there is none; None uncovers it."""
        if message != self.message:
            self.message = message
            self.viewport().update()

    def set_tip(self, text: str) -> None:
        self.setToolTip(plain_tip(text))

    def set_units(self, **units: str) -> None:
        """Write a unit after each tick of the named axes, which takes less room than a label."""
        for side, unit in units.items():
            axis = self.getAxis(side)
            axis.tickStrings = lambda ticks, *_, unit=unit: [
                f"{tick:g}{unit}".replace("-", "−") for tick in ticks
            ]
            axis.picture = None

    def apply_theme(self, theme: Theme) -> None:
        """Called before the plot first shows and at each change of theme."""
        self.setBackground(theme.panel)
        for side, text in self._labels.items():
            axis = self.getAxis(side)
            axis.setPen(theme.border)
            axis.setTextPen(theme.muted)
            if text:
                axis.setLabel(html.escape(text), color=theme.muted)

    def data_area(self) -> QRectF:
        """Return the pixels that the data occupy."""
        area: QRectF = self.view_box.mapRectToScene(self.view_box.rect())
        return area

    def data_point(self, position: QPointF) -> QPointF:
        point: QPointF = self.view_box.mapSceneToView(position)
        return point

    def showEvent(self, event: QEvent) -> None:
        if not self._themed:
            self._themed = True
            self.apply_theme(self.state.theme.value)
        super().showEvent(event)

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        theme, area = self.state.theme.value, self.data_area()
        painter.save()
        if self.title:
            font = small_font(self, bold=True)
            line = QRectF(area.left(), 0, self.width() - area.left() - 4, area.top())
            text = QFontMetricsF(font).elidedText(
                self.title, Qt.TextElideMode.ElideRight, line.width()
            )
            painter.setFont(font)
            painter.setPen(QColor(theme.text))
            painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, text)
        if self.message:
            cover = QRectF(0, area.top(), self.width(), self.height() - area.top())
            painter.fillRect(cover.adjusted(0, -3, 0, 0), QColor(theme.panel))
            painter.fillRect(QRectF(0, 0, area.left() - 1, area.top()), QColor(theme.panel))
            cover.adjust(6, 0, -6, -6)
            painter.fillRect(cover, faded(theme.window, 0.7))
            painter.setFont(self.font())
            painter.setPen(QColor(theme.muted))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(cover.adjusted(8, 0, -8, 0), flags, self.message)
        painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at = event.position()
            event.accept()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        pressed_at, self._pressed_at = self._pressed_at, None
        if pressed_at is None or self.message or not self.data_area().contains(pressed_at):
            return
        if (event.position() - pressed_at).manhattanLength() <= _CLICK_SLACK:
            point = self.data_point(pressed_at)
            self.clicked.emit(point.x(), point.y())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.double_clicked.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class TimeAxis(pg.AxisItem):  # type: ignore[misc]
    """Ticks at round times, written as on the trace."""

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        digit_width = QFontMetricsF(self.style["tickFont"]).horizontalAdvance("0")
        self._names = dict(time_ticks(low, high, size, digit_width))
        return [(1.0, list(self._names))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._names.get(value, "") for value in values]


class TimePlot(Plot):
    """A plot over the shared time range, with the shared crosshair. Drag and wheel move it."""

    def __init__(self, state: ViewerState, title: str = "", left: str = "") -> None:
        super().__init__(state, title, left, axisItems={"bottom": TimeAxis("bottom")})
        self._grabbed_time = 0.0
        self.crosshair = Crosshair(state, self)
        self.view_box.sigResized.connect(self._place_crosshair)
        state.watch(self._follow_view, state.view)
        state.watch(self._place_crosshair, state.cursor, state.view)

    def cursor_at(self, time: float, y: float) -> Cursor:
        """Describe the point under the mouse. Override it to add a frequency or a reading."""
        return Cursor(time)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._grabbed_time = self._time_at(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        position, area = event.position(), self.data_area()
        dragged = self._pressed_at is not None and area.contains(self._pressed_at)
        if dragged and event.buttons() & Qt.MouseButton.LeftButton:
            self.state.pan(self._grabbed_time - self._time_at(position))
        elif area.contains(position) and not self.message:
            y = self.data_point(position).y()
            self.state.cursor.set(self.cursor_at(self._time_at(position), y))
        else:
            self.state.cursor.set(None)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.state.cursor.set(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn_wheel(self.state, event, self._time_at(event.position()))

    def _time_at(self, position: QPointF) -> float:
        view, area = self.state.view.value, self.data_area()
        return view.start + (position.x() - area.left()) / max(area.width(), 1) * view.span

    def _follow_view(self) -> None:
        self.view_box.setXRange(*self.state.view.value, padding=0)

    def _place_crosshair(self) -> None:
        self.crosshair.place(self.data_area())
