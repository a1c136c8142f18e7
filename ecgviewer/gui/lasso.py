"""A loop drawn with the mouse, and which points or curves it catches."""

import numpy as np
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from ecgviewer.gui.widgets import faded, present
from ecgviewer.signals import Floats, Mask

_CLICK_SLACK = 4  # px that the mouse may move within a click
_MOST_CUTS = 16  # places across a loop at which curves are held against it


class Lasso:
    """All coordinates are a widget's pixels."""

    def __init__(self, start: QPointF) -> None:
        self._loop = QPolygonF([start])

    def extend(self, point: QPointF) -> None:
        self._loop.append(point)

    @property
    def is_click(self) -> bool:
        bounds = self._loop.boundingRect()
        return max(bounds.width(), bounds.height()) <= _CLICK_SLACK

    def paint(self, painter: QPainter, colour: str) -> None:
        painter.setPen(QPen(QColor(colour), 1.3, Qt.PenStyle.DashLine))
        painter.setBrush(faded(colour, 0.08))
        painter.drawPolygon(self._loop)

    def catches_points(self, x: Floats, y: Floats) -> Mask:
        inside, left, top = self._area()
        columns, rows = np.floor(x - left).astype(np.intp), np.floor(y - top).astype(np.intp)
        near = (columns >= 0) & (columns < inside.shape[1]) & (rows >= 0) & (rows < len(inside))
        caught = np.zeros(len(x), bool)
        caught[near] = inside[rows[near], columns[near]]
        return caught

    def catches_curves(self, x: Floats, curves: Floats, offset: float, scale: float) -> Mask:
        """Tell which `curves` pass through the loop.

        Each row has a value for each of the rising `x`, and is drawn at `offset + scale * value`.
        """
        inside, left, top = self._area()
        caught = np.zeros(len(curves), bool)
        low, high = max(left, x[0]), min(left + inside.shape[1], x[-1])
        if low >= high:
            return caught
        cuts = np.union1d(np.linspace(low, high, _MOST_CUTS), x[(x > low) & (x < high)])
        places = np.interp(cuts, x, np.arange(len(x)))
        first = int(places[0])
        values = curves[:, first : int(places[-1]) + 2].T.astype(np.float32, order="C")
        before = None
        for cut, previous, place in zip(cuts, np.roll(cuts, 1), places - first, strict=True):
            index = min(int(place), len(values) - 1)
            following = values[min(index + 1, len(values) - 1)]
            value = values[index] + np.float32(place - index) * (following - values[index])
            rows = np.clip(value * scale + (offset - top), -1, len(inside)).astype(np.intp) + 1
            if before is not None:
                # Between two cuts a curve covers a range of rows; is any of them in the loop?
                column = inside[:, min(int((cut + previous) / 2 - left), inside.shape[1] - 1)]
                above = np.cumsum(np.r_[0, 0, column, 0])
                caught |= above[np.maximum(rows, before) + 1] > above[np.minimum(rows, before)]
            before = rows
        return caught

    def _area(self) -> tuple[Mask, float, float]:
        """Return the pixels in or on the loop, and where the first of them lies."""
        bounds = self._loop.boundingRect().toAlignedRect().adjusted(-2, -2, 2, 2)
        image = QImage(bounds.size(), QImage.Format.Format_Grayscale8)
        image.fill(0)
        with QPainter(image) as painter:
            painter.translate(-bounds.topLeft())
            painter.setPen(QPen(Qt.GlobalColor.white, 1))
            painter.setBrush(Qt.GlobalColor.white)
            painter.drawPolygon(self._loop, Qt.FillRule.WindingFill)
        memory = present(image.constBits()).asstring(image.sizeInBytes())
        pixels = np.frombuffer(memory, np.uint8).reshape(image.height(), -1)
        return pixels[:, : image.width()] > 0, bounds.left(), bounds.top()
