"""The base of the trace and the overview: a painted picture that is kept until it changes."""

import sys
from collections.abc import Callable, Sequence
from typing import TypeVar

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPixmap
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.trace.frame import Frame
from ecgviewer.gui.widgets import small_font

F = TypeVar("F", bound=Frame)


class Strip(QWidget):
    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self.state = state
        self._picture: QPixmap | None = None
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def refresh(self) -> None:
        """Draw again, overlays included."""
        self._picture = None
        self.update()

    def paint_picture(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paint_on_top(self, painter: QPainter) -> None:
        """Draw what changes too often to be part of the kept picture."""

    def paintEvent(self, event: QPaintEvent | None) -> None:
        ratio, picture = self.devicePixelRatioF(), self._picture
        if picture is None or picture.size() != self.size() * ratio:
            picture = self._picture = QPixmap(self.size() * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(QColor(self.state.theme.value.panel))
            with QPainter(picture) as painter:
                painter.setFont(small_font(self))
                self.paint_picture(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, picture)
            self.paint_on_top(painter)


def paint_overlays(
    painter: QPainter, overlays: Sequence[Callable[[QPainter, F], object]], frame: F
) -> None:
    """Let each overlay draw with a fresh painter state. One that fails spoils only itself."""
    for overlay in overlays:
        painter.save()
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            overlay(painter, frame)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)
        finally:
            painter.restore()
