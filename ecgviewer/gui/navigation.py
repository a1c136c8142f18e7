"""What every plot over time has in common: its margins, the wheel and the crosshair."""

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPainter, QPaintEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.widgets import faded

LEFT_GUTTER = 52
"""Pixels to the left of the data, the same in all plots so that stacked ones line up."""
RIGHT_GUTTER = 8


def wheel_notches(event: QWheelEvent) -> float:
    """Return the turn along the wheel's main direction; positive is up or left."""
    delta = event.angleDelta()
    return max(delta.x(), delta.y(), key=abs) / 120


def turn_wheel(state: ViewerState, event: QWheelEvent, time: float) -> None:
    """Scroll a tenth of a page a notch or, with Ctrl, zoom around `time`."""
    notches = wheel_notches(event)
    if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
        state.zoom(2 ** (-notches / 3), time)
    else:
        state.pan(-notches * state.view.value.span / 10)
    event.accept()


class Crosshair(QWidget):
    """The shared cursor. As a widget one pixel wide, it moves without a plot being redrawn."""

    def __init__(self, state: ViewerState, parent: QWidget) -> None:
        super().__init__(parent)
        self._state = state
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def place(self, area: QRectF) -> None:
        """Follow the cursor within `area`, the pixels that show the shared time range."""
        cursor, view = self._state.cursor.value, self._state.view.value
        if cursor is None or not view.start <= cursor.time <= view.stop:
            self.hide()
            return
        x = area.left() + (cursor.time - view.start) / view.span * area.width()
        self.setGeometry(round(x), round(area.top()), 1, round(area.height()))
        self.show()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme = self._state.theme.value
        with QPainter(self) as painter:
            # Two tones, so that it shows on paper and on any colour map.
            painter.fillRect(self.rect(), faded(theme.panel, 0.7))
            for top in range(0, self.height(), 7):
                painter.fillRect(0, top, 1, 4, faded(theme.text, 0.7))
