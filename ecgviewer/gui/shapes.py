"""The small symbols of the trace's overlays. Each meaning has a shape as well as a colour."""

from collections.abc import Iterator

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QPolygonF

from ecgviewer.gui.trace.frame import Frame, TraceFrame
from ecgviewer.gui.widgets import faded
from ecgviewer.signals import Floats, Indices

DETAIL = 15
"""The pixels a second below which single beats cannot be told apart, marked or edited."""


def in_view(samples: Indices, fs: float, frame: Frame, extra: int = 0) -> slice:
    """Return which of the sorted `samples` are on screen, and `extra` more on either side."""
    edges = np.ceil(np.array([frame.start, frame.stop]) * fs).astype(np.int64)
    first, end = np.searchsorted(samples, edges)
    return slice(max(int(first) - extra, 0), int(end) + extra)


def on_curve(samples: Indices, fs: float, frame: TraceFrame) -> Iterator[QPointF]:
    """Yield the points of the analysed curve at those `samples` that are on screen."""
    times = samples[in_view(samples, fs, frame)] / fs
    # A peak beyond the edge of the trace keeps its marker in sight.
    heights = frame.trace_y(times)
    if frame.lane.intersects(frame.rect):
        heights = np.clip(heights, frame.rect.top() + 4, frame.rect.bottom() - 4)
    return (QPointF(x, y) for x, y in zip(frame.x(times), heights, strict=True))


def ticks(painter: QPainter, x: Floats, top: float, bottom: float, colour: str | QColor) -> None:
    """Draw one vertical line for each pixel column that any of `x` falls in."""
    painter.setPen(QPen(QColor(colour), 1))
    columns = np.unique(np.floor(x)) + 0.5
    if len(columns):
        painter.drawLines(*(QLineF(column, top, column, bottom) for column in columns))


def dot(painter: QPainter, at: QPointF, colour: str, ground: str) -> None:
    painter.setPen(QPen(QColor(ground), 1))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(at, 3.8, 3.8)


def ring(painter: QPainter, at: QPointF, colour: str, radius: float = 8) -> None:
    painter.setPen(QPen(QColor(colour), 1.6))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(at, radius, radius)


def diamond(painter: QPainter, at: QPointF, colour: str, ground: str) -> None:
    painter.setPen(QPen(QColor(ground), 1))
    painter.setBrush(QColor(colour))
    corners = ((0, -6.5), (6.5, 0), (0, 6.5), (-6.5, 0))
    painter.drawPolygon(QPolygonF([at + QPointF(*corner) for corner in corners]))


def cross(painter: QPainter, at: QPointF, colour: str) -> None:
    painter.setPen(QPen(QColor(colour), 1.6))
    for corner in (QPointF(4, 4), QPointF(4, -4)):
        painter.drawLine(at - corner, at + corner)


def tag(
    painter: QPainter, left: float, top: float, text: str, colour: str, ground: str, width: float
) -> QRectF:
    """Write one line on a patch of `ground` at most `width` px wide, and return the patch."""
    metrics = painter.fontMetrics()
    line = " ".join(text[:300].split())
    line = metrics.elidedText(line, Qt.TextElideMode.ElideRight, max(int(width) - 6, 0))
    patch = QRectF(left, top, metrics.horizontalAdvance(line) + 6, metrics.height())
    if line:
        painter.fillRect(patch, faded(ground, 0.85))
        painter.setPen(QColor(colour))
        painter.drawText(patch, Qt.AlignmentFlag.AlignCenter, line)
    return patch


def text_row(painter: QPainter, frame: TraceFrame, row: int) -> float:
    """Return the top of a line of text, counted up from the scale label at the trace's foot."""
    return frame.rect.bottom() - (row + 2) * (painter.fontMetrics().height() + 1) - 4
