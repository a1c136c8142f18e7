"""A scatter plot of beats that stays quick with a day's worth of them."""

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter

from ecgviewer.gui import shapes
from ecgviewer.gui.plots import Plot
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.beats import SELECTED_BEAT, go_to_beat
from ecgviewer.gui.widgets import faded
from ecgviewer.signals import Floats, Indices

_FEW = 400


class PointPlot(Plot):
    """One point a beat. Those in the trace's view stand out, and a click goes to the nearest.

    The cloud is drawn once into an image; pyqtgraph's scatter item would redraw every point.
    """

    def __init__(self, state: ViewerState, title: str, **options: object) -> None:
        super().__init__(state, title, "", "", **options)
        self._points: Floats = np.empty((0, 2))
        self._samples: Indices = np.empty(0, np.int64)
        self._cloud: tuple[object, QImage] | None = None
        self.view_box.disableAutoRange()
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(self._go_to_nearest)
        state.watch(self.viewport().update, state.view, state[SELECTED_BEAT], now=False)

    def set_points(self, x: Floats, y: Floats, samples: Indices) -> None:
        """Show a point for each of the sorted beats `samples`, unless a coordinate is NaN."""
        known = ~(np.isnan(x) | np.isnan(y))
        self._points, self._samples = np.column_stack([x, y])[known], samples[known]
        self._cloud = None
        self.viewport().update()

    def pixel_of(self, sample: int) -> QPointF | None:
        index = int(np.searchsorted(self._samples, sample))
        if index == len(self._samples) or self._samples[index] != sample:
            return None
        return QPointF(*self._pixels(self._points[index]))

    def paint_guides(self, painter: QPainter, area: QRectF) -> None:
        """Draw what belongs beneath the points."""

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        record, theme, area = self.state.record.value, self.state.theme.value, self.data_area()
        if record and not self.message and not area.isEmpty():
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_guides(painter, area)
            painter.drawImage(area.topLeft(), self._cloud_image(area))
            edges = np.ceil(np.array(self.state.view.value) * record.fs).astype(np.int64)
            first, end = np.searchsorted(self._samples, edges)
            if end - first <= _FEW:
                _dots(painter, self._pixels(self._points[first:end]), QColor(theme.beat), 2.6)
            selected = self.state[SELECTED_BEAT].value
            if selected is not None and (point := self.pixel_of(selected)) is not None:
                shapes.ring(painter, point, theme.text, 6)
            painter.restore()
        super().drawForeground(painter, exposed)

    def _pixels(self, points: Floats) -> Floats:
        """Map to pixels. A point beyond the axes, such as a long pause, stays on the edge."""
        low, high = np.array(self.view_box.viewRange()).T
        area = self.data_area()
        share = np.clip((points - low) / (high - low), 0, 1)
        size = np.array([area.width() - 1, 1 - area.height()])
        return np.asarray(np.array([area.left(), area.bottom() - 1]) + share * size)

    def _cloud_image(self, area: QRectF) -> QImage:
        theme, ratio = self.state.theme.value, self.devicePixelRatioF()
        key = (area, theme, ratio, str(self.view_box.viewRange()))
        if self._cloud is None or self._cloud[0] != key:
            width, height = int(area.width() * ratio) + 1, int(area.height() * ratio) + 1
            pixels = self._pixels(self._points) - np.array([area.left(), area.top()])
            image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
            image.fill(Qt.GlobalColor.transparent)
            with QPainter(image) as painter:
                if len(pixels) <= _FEW:
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    _dots(painter, ratio * pixels, faded(theme.muted, 0.6), 2 * ratio)
                else:
                    painter.drawImage(0, 0, _density(ratio * pixels, width, height, round(ratio)))
                    painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
                    painter.fillRect(image.rect(), QColor(theme.muted))
            image.setDevicePixelRatio(ratio)
            self._cloud = key, image
        return self._cloud[1]

    def _go_to_nearest(self, x: float, y: float) -> None:
        if len(self._samples):
            offsets = self._pixels(self._points) - self._pixels(np.array([x, y]))
            nearest = np.hypot(*offsets.T).argmin()
            go_to_beat(self.state, int(self._samples[nearest]), centre=True)


def _dots(painter: QPainter, pixels: Floats, colour: QColor, radius: float) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    for x, y in pixels.tolist():
        painter.drawEllipse(QPointF(x, y), radius, radius)


def _density(pixels: Floats, width: int, height: int, spread: int) -> QImage:
    """An alpha mask in which a lone point is visible and crowds are darker."""
    column, row = np.clip(pixels, 0, [width - 1, height - 1]).astype(np.intp).T
    counts = np.bincount(row * width + column, minlength=width * height).reshape(height, width)
    shade = np.linspace(110, 255, 256)[
        (255 * np.log1p(counts) / np.log1p(counts.max())).astype(int)
    ]
    alpha = np.where(counts, shade, 0).astype(np.uint8)
    for _ in range(2 * spread - 1):
        alpha[:-1] = np.maximum(alpha[:-1], alpha[1:])
        alpha[:, :-1] = np.maximum(alpha[:, :-1], alpha[:, 1:])
    return QImage(alpha.tobytes(), width, height, width, QImage.Format.Format_Alpha8).copy()
