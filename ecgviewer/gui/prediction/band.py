"""The class of every 15 s as a band. Each class has its own shape as well as its own colour."""

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QMouseEvent, QPainter

from ecgviewer.gui import shapes
from ecgviewer.gui.inference.wording import class_colour
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.topics.prediction import TIMELINE
from ecgviewer.gui.trace.frame import Frame
from ecgviewer.gui.trace.strip import Strip
from ecgviewer.models import Timeline
from ecgviewer.models.labels import AF, NOISY, are_bundled

# In painting order: where one pixel holds several windows, AF must not vanish.
_HEIGHTS = {"N": 0.25, "O": 0.625, NOISY: 1.0, AF: 1.0}


def class_heights(classes: tuple[str, ...]) -> dict[str, float]:
    """Return the share of the band's height for each class, and for unreadable time."""
    if are_bundled(classes):
        return _HEIGHTS
    return {NOISY: 1.0} | {name: (i + 1) / len(classes) for i, name in enumerate(classes)}


def paint_class(
    painter: QPainter, place: QRectF, label: str, classes: tuple[str, ...], theme: Theme
) -> None:
    """Normal is a line, Other a low block, AF a full block, and unreadable time is dotted."""
    colour = QColor(class_colour(theme, label, classes))
    shape = place.adjusted(0, round(place.height() * (1 - class_heights(classes)[label])), 0, 0)
    painter.fillRect(
        shape, QBrush(colour, Qt.BrushStyle.Dense5Pattern) if label == NOISY else colour
    )


def paint_timeline(painter: QPainter, frame: Frame, timeline: Timeline) -> None:
    labels, band = timeline.labels, frame.rect
    windows = np.column_stack([timeline.edges[:-1], timeline.edges[1:]])
    for label in class_heights(timeline.classes):
        for left, right in shapes.pixel_runs(windows[labels == label], frame):
            place = QRectF(left, band.top(), right - left, band.height())
            paint_class(painter, place, label, timeline.classes, frame.theme)


class TimelineBand(Strip):
    """The whole record from left to right. A click goes there."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__(state)
        self.setAccessibleName("The class of every 15 seconds")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFixedHeight(16)
        state.watch(self.refresh, state[TIMELINE], state.theme)
        state.watch(self.update, state.view)

    def frame(self) -> Frame:
        record = self.state.record.value
        duration = (record and record.duration) or 1.0
        return Frame(QRectF(self.rect()), 0.0, duration, self.state.theme.value)

    def paint_picture(self, painter: QPainter) -> None:
        frame = self.frame()
        painter.fillRect(frame.rect, QColor(frame.theme.window))
        if (timeline := self.state[TIMELINE].value) is not None:
            paint_timeline(painter, frame, timeline)

    def paint_on_top(self, painter: QPainter) -> None:
        frame = self.frame()
        x = frame.x(np.array([self.state.view.value.centre]))
        shapes.ticks(painter, x, 0, self.height(), frame.theme.text)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self.state.centre_on(self.frame().time(event.position().x()))
