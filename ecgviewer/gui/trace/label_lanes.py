"""Rows above and beneath the paper, where labels and numbers stand clear of the signal."""

import bisect
from functools import partial

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from ecgviewer.gui.trace.frame import TraceFrame
from ecgviewer.gui.trace.strip import paint_overlays
from ecgviewer.gui.trace.tools import TraceTool


class LabelLane(TraceTool):
    """One such row. Override `paint`, and the methods of a tool if it takes the mouse."""

    title = ""
    """A word or two for the left margin."""
    tip = ""
    above = True
    order = 50
    """A lane with a lower number stands higher up."""
    cursor = Qt.CursorShape.ArrowCursor
    rect = QRectF()
    """Where the trace has placed it, in pixels."""

    def height(self, line: float) -> float:
        """Return the pixels that it needs, or 0 to hide; `line` is those of one row of text."""
        return line

    def paint(self, painter: QPainter, frame: TraceFrame, rect: QRectF) -> None:
        """Draw within `rect`, which has the paper's time axis."""
        raise NotImplementedError


class LabelLanes:
    """All label lanes of a trace."""

    def __init__(self) -> None:
        self._lanes: list[LabelLane] = []

    def add(self, lane: LabelLane) -> None:
        bisect.insort(self._lanes, lane, key=lambda each: each.order)

    def place(self, area: QRectF, line: float) -> QRectF:
        """Stand the lanes at the top and the foot of `area`, and return what is left for paper."""
        top, bottom = area.top(), area.bottom()
        for lane in (lane for lane in self._lanes if lane.above):
            lane.rect = QRectF(area.left(), top, area.width(), round(lane.height(line)))
            top = lane.rect.bottom()
        for lane in (lane for lane in reversed(self._lanes) if not lane.above):
            height = round(lane.height(line))
            bottom -= height
            lane.rect = QRectF(area.left(), bottom, area.width(), height)
        return QRectF(area.left(), top, area.width(), max(bottom - top, 1))

    @property
    def shown(self) -> list[LabelLane]:
        return [lane for lane in self._lanes if lane.rect.height()]

    def at(self, position: QPointF) -> LabelLane | None:
        y = position.y()
        return next((x for x in self.shown if x.rect.top() <= y < x.rect.bottom()), None)

    def paint(self, painter: QPainter, frame: TraceFrame) -> None:
        paint_overlays(painter, [partial(_paint_lane, lane) for lane in self.shown], frame)


def _paint_lane(lane: LabelLane, painter: QPainter, frame: TraceFrame) -> None:
    margin = QRectF(0, lane.rect.top(), lane.rect.left() - 3, lane.rect.height())
    title = painter.fontMetrics().elidedText(
        lane.title, Qt.TextElideMode.ElideRight, int(margin.width())
    )
    painter.setPen(QColor(frame.theme.muted))
    painter.drawText(margin, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, title)
    painter.setClipRect(lane.rect)
    lane.paint(painter, frame, QRectF(lane.rect))
