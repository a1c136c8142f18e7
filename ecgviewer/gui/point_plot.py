"""A scatter plot of beats that stays quick with a day's worth of them."""

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QMouseEvent, QPainter

from ecgviewer.findings import Beats
from ecgviewer.gui import shapes
from ecgviewer.gui.lasso import Lasso
from ecgviewer.gui.plots import Plot
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.beats import SELECTED_BEAT, go_to_beat
from ecgviewer.gui.topics.events import CHOSEN_BEATS, Choice, choose_beats
from ecgviewer.gui.widgets import faded, small_font
from ecgviewer.signals import Floats

_FEW = 400
_PAINTING_ORDER = ("N", "Q", "S", "V")
_SHADES = (110, 255)  # the opacity of a lone point, and of the densest crowd


class PointPlot(Plot):
    """One point a beat, in the colour and shape of its type.

    Those in the trace's view stand out, a click goes to the nearest, and a loop drawn around some
    chooses them for a new type. The cloud is drawn once into an image; pyqtgraph's scatter item
    would redraw every point.
    """

    def __init__(self, state: ViewerState, title: str) -> None:
        super().__init__(state, title)
        self._points: Floats = np.empty((0, 2))
        self._beats = Beats()
        self._cloud: tuple[object, QImage] | None = None
        self._types_shown: list[str] = []
        self._lasso: Lasso | None = None
        self._choice: Choice | None = None
        self.view_box.disableAutoRange()
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.clicked.connect(self._go_to_nearest)
        state.watch(self.viewport().update, state.view, state[SELECTED_BEAT], now=False)
        state.watch(self._follow_choice, state[CHOSEN_BEATS], now=False)

    def set_points(self, x: Floats, y: Floats, beats: Beats) -> None:
        """Show a point for each of `beats`, unless a coordinate is NaN."""
        known = ~(np.isnan(x) | np.isnan(y))
        self._points, self._beats = np.column_stack([x[known], y[known]]), beats[known]
        self._cloud = None
        self.viewport().update()

    def pixel_of(self, sample: int) -> QPointF | None:
        samples = self._beats.samples
        index = int(np.searchsorted(samples, sample))
        if index == len(samples) or samples[index] != sample:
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
            shown = slice(*np.searchsorted(self._beats.samples, edges))
            if shown.stop - shown.start <= _FEW:
                pixels = self._pixels(self._points[shown]).tolist()
                for at, kind in zip(pixels, self._beats.types[shown].tolist(), strict=True):
                    colour = shapes.beat_colour(theme, kind)
                    shapes.beat_symbol(painter, QPointF(*at), kind, colour, theme.panel, 3.2)
            selected = self.state[SELECTED_BEAT].value
            if selected is not None and (point := self.pixel_of(selected)) is not None:
                shapes.ring(painter, point, theme.text, 6)
            self._paint_legend(painter, area)
            if self._lasso:
                self._lasso.paint(painter, theme.accent)
            painter.restore()
        super().drawForeground(painter, exposed)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and not self.message:
            self._put_lasso_away()
            self._lasso = Lasso(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._lasso and event.buttons() & Qt.MouseButton.LeftButton:
            self._lasso.extend(event.position())
            self._pressed_at = self._pressed_at if self._lasso.is_click else None
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        lasso = self._lasso
        if lasso and not lasso.is_click and event.button() == Qt.MouseButton.LeftButton:
            caught = lasso.catches_points(*self._pixels(self._points).T)
            self._choice = Choice(self._beats.samples[caught], self._put_lasso_away)
            choose_beats(self.state, self._choice)
            self._follow_choice()
        super().mouseReleaseEvent(event)

    def hideEvent(self, event: QEvent) -> None:
        self._put_lasso_away()
        super().hideEvent(event)

    def resizeEvent(self, event: QEvent) -> None:
        super().resizeEvent(event)
        if getattr(self, "_lasso", None):  # pyqtgraph calls this from its constructor
            self._put_lasso_away()

    def _put_lasso_away(self) -> None:
        if self._choice and self._choice is self.state[CHOSEN_BEATS].value:
            self.state[CHOSEN_BEATS].set(None)
        self._lasso = self._choice = None
        self.viewport().update()

    def _follow_choice(self) -> None:
        if self._choice and self._choice is not self.state[CHOSEN_BEATS].value:
            self._put_lasso_away()

    def _pixels(self, points: Floats) -> Floats:
        low, high = np.array(self.view_box.viewRange()).T
        area = self.data_area()
        scale = np.array([area.width() - 1, 1 - area.height()]) / (high - low)
        return np.asarray(
            points * scale + (np.array([area.left(), area.bottom() - 1]) - low * scale)
        )

    def _paint_legend(self, painter: QPainter, area: QRectF) -> None:
        theme, x = self.state.theme.value, area.right() - 8
        painter.setFont(small_font(self))
        for kind in reversed(self._types_shown if self._types_shown != ["N"] else []):
            colour = shapes.beat_colour(theme, kind)
            painter.setPen(QColor(colour))
            painter.drawText(QPointF(x, area.top() + 11), kind)
            shapes.beat_symbol(
                painter, QPointF(x - 6, area.top() + 7), kind, colour, theme.panel, 3.2
            )
            x -= 26

    def _cloud_image(self, area: QRectF) -> QImage:
        theme, ratio = self.state.theme.value, self.devicePixelRatioF()
        key = (area, theme, ratio, str(self.view_box.viewRange()))
        if self._cloud is None or self._cloud[0] != key:
            width, height = int(area.width() * ratio) + 1, int(area.height() * ratio) + 1
            pixels = ratio * (self._pixels(self._points) - np.array([area.left(), area.top()]))
            image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
            image.fill(Qt.GlobalColor.transparent)
            self._types_shown = []
            with QPainter(image) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                for kind in _PAINTING_ORDER:
                    own = pixels[self._beats.types == kind]
                    colour = theme.muted if kind == "N" else shapes.beat_colour(theme, kind)
                    self._types_shown += [kind] if len(own) else []
                    if len(own) > _FEW:
                        alpha = _density(own, width, height, round(ratio))
                        painter.drawImage(0, 0, shapes.tinted(alpha, colour))
                        continue
                    for at in own.tolist():
                        ink = faded(colour, 0.65)
                        shapes.beat_symbol(painter, QPointF(*at), kind, ink, None, 2.1 * ratio)
            image.setDevicePixelRatio(ratio)
            self._cloud = key, image
        return self._cloud[1]

    def _go_to_nearest(self, x: float, y: float) -> None:
        self._put_lasso_away()
        if len(self._beats):
            offsets = self._pixels(self._points) - self._pixels(np.array([x, y]))
            nearest = np.hypot(*offsets.T).argmin()
            go_to_beat(self.state, int(self._beats.samples[nearest]), centre=True)


def _density(pixels: Floats, width: int, height: int, spread: int) -> NDArray[np.uint8]:
    """Return an opacity for each pixel, in which a lone point is visible and crowds are darker."""
    column, row = np.clip(pixels, 0, [width - 1, height - 1]).astype(np.intp).T
    counts = np.bincount(row * width + column, minlength=width * height).reshape(height, width)
    alpha = shapes.opacities(counts, *_SHADES)
    for _ in range(3 * spread - 1):
        alpha[:-1] = np.maximum(alpha[:-1], alpha[1:])
        alpha[:, :-1] = np.maximum(alpha[:, :-1], alpha[:, 1:])
    return np.roll(alpha, (spread, spread), (0, 1))
