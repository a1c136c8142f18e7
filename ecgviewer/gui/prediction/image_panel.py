"""The beat-averaged image that Dense18+ is shown, with Grad-CAM over it."""

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QSizePolicy, QWidget

from ecgviewer.gui.axes import AXIS_HEIGHT, BAR_GUTTER, NARROW_GUTTER, axis_ticks
from ecgviewer.gui.colours import COLOUR_MAP, Scale, colour_bar
from ecgviewer.gui.painting import paint_message
from ecgviewer.gui.prediction import wording
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.prediction import EXPLAINED_CLASS, SHOW_ATTENTION
from ecgviewer.gui.widgets import plain_tip, small_font
from ecgviewer.models import LABEL_NAMES
from ecgviewer.models.views import ImageView
from ecgviewer.signals import Floats

_OUTLINE_LEVEL = 0.5
_DEEPEST_SHADE = 0.5
_CENTRE = Qt.AlignmentFlag.AlignCenter
_MIDDLE = Qt.AlignmentFlag.AlignVCenter


class ImagePanel(QWidget):
    """`explained` is the label whose Grad-CAM map is drawn, or "" if none is."""

    def __init__(self, state: ViewerState, title: str) -> None:
        super().__init__()
        self.title, self.message, self.explained = title, "", ""
        self.view: ImageView | None = None
        self._state = state
        self._layers: list[QImage] = []
        self._outline: list[QLineF] = []
        self.setAccessibleName(title)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        state.watch(
            self._render,
            state.theme,
            state[COLOUR_MAP],
            state[SHOW_ATTENTION],
            state[EXPLAINED_CLASS],
        )

    def set_view(self, view: ImageView | None, message: str) -> None:
        """Show `view`, or without one the `message`."""
        self.view, self.message = view, "" if view else message
        self._render()

    def _render(self) -> None:
        state, view = self._state, self.view
        self._layers, self._outline, self.explained, tip = [], [], "", ""
        if view:
            scale = Scale(0, 1, "", state[COLOUR_MAP].value)
            self._layers.append(scale.image(view.image.values, state.theme.value.window))
            tip = (
                f"The spectrogram around {view.image.segments} beats, combined; its fourth root.\n"
                f"Dense18+ says {wording.answer(view.prediction.probabilities)}."
            )
        if view and state[SHOW_ATTENTION].value:
            self.explained = state[EXPLAINED_CLASS].value or view.prediction.label
            attention = view.attention[self.explained]
            self._layers.append(_shade(attention))
            self._outline = _outline(attention)
            tip += (
                f"\nGrad-CAM: the outlined, unshaded part spoke most for "
                f"{LABEL_NAMES[self.explained]}."
            )
        self.setToolTip(plain_tip(tip))
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, font = self._state.theme.value, small_font(self)
        top = QFontMetricsF(font).height() + 4
        area = QRectF(self.rect()).adjusted(NARROW_GUTTER, top, -BAR_GUTTER, -AXIS_HEIGHT)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.panel))
            self._paint_title(painter, QRectF(area.left(), 0, self.width() - area.left() - 2, top))
            if self.view is None:
                paint_message(
                    painter, self, area.adjusted(-28, 0, BAR_GUTTER - 6, 12), theme, self.message
                )
            elif not area.isEmpty():
                self._paint_image(painter, area)
                painter.setPen(QColor(theme.muted))
                self._paint_axes(painter, area, self.view)

    def _paint_title(self, painter: QPainter, line: QRectF) -> None:
        theme = self._state.theme.value
        remark = f"Grad-CAM: {LABEL_NAMES[self.explained]}" if self.explained else ""
        for text, bold in ((self.title, True), (remark, False)):
            painter.setFont(small_font(self, bold=bold))
            painter.setPen(QColor(theme.text if bold else theme.muted))
            metrics = QFontMetricsF(painter.font())
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, line.width())
            painter.drawText(line, _MIDDLE, text)
            line.setLeft(line.left() + metrics.horizontalAdvance(text) + 6)

    def _paint_image(self, painter: QPainter, area: QRectF) -> None:
        painter.save()
        painter.setClipRect(area)
        for layer in self._layers:
            painter.drawImage(area, layer)
            # The image keeps its pixels, as the network got them; the map above it is smooth.
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        pen = QPen(QColor("white"), 1.3)
        pen.setCosmetic(True)
        painter.setPen(pen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(area.bottomLeft())
        size = self._layers[0].size()
        painter.scale(area.width() / size.width(), -area.height() / size.height())
        for piece in self._outline:
            painter.drawLine(piece)
        painter.restore()

    def _paint_axes(self, painter: QPainter, area: QRectF, view: ImageView) -> None:
        metrics = QFontMetricsF(painter.font())
        line, right = metrics.height(), _MIDDLE | Qt.AlignmentFlag.AlignRight
        painter.drawText(QRectF(0, 0, area.left() - 6, area.top()), right, "Hz")
        for value, share in axis_ticks(view.image.frequencies, area.height(), 2.4 * line):
            y = area.bottom() - share * area.height()
            if area.top() + line / 3 < y:
                painter.drawText(
                    QRectF(0, y - line, area.left() - 6, 2 * line), right, f"{value:.3g}"
                )
        spacing = 1.6 * metrics.horizontalAdvance("−0.5 s")
        for value, share in axis_ticks(view.image.times, area.width(), spacing):
            x = area.left() + share * area.width()
            text = f"{value:+.3g} s".replace("-", "−") if value else "R"
            painter.drawLine(QPointF(x, area.bottom()), QPointF(x, area.bottom() + 2))
            painter.drawText(
                QRectF(x - spacing, area.bottom() + 4, 2 * spacing, line), _CENTRE, text
            )
        bar = QRectF(area.right() + 5, area.top(), 7, area.height())
        painter.drawImage(bar, colour_bar(self._state[COLOUR_MAP].value))
        ends = QRectF(bar.right() + 3, bar.top() - 2, BAR_GUTTER, bar.height() + 4)
        painter.drawText(ends, Qt.AlignmentFlag.AlignTop, "1")
        if ends.height() > 3 * line:
            painter.drawText(ends, _MIDDLE, "∜")
            painter.drawText(ends, Qt.AlignmentFlag.AlignBottom, "0")


def _shade(attention: Floats) -> QImage:
    """Return a black veil that is the denser the less a pixel mattered."""
    density = _DEEPEST_SHADE * np.clip(1 - attention[::-1] / _OUTLINE_LEVEL, 0, 1)
    pixels = ((255 * density).astype(np.uint32) << 24).tobytes()
    rows, columns = attention.shape
    return QImage(pixels, columns, rows, 4 * columns, QImage.Format.Format_ARGB32).copy()


def _outline(attention: Floats) -> list[QLineF]:
    """Return the contour, in cells from the lower left corner."""
    pieces = pg.isocurve(attention.T, _OUTLINE_LEVEL, extendToEdge=True)
    return [QLineF(*start, *stop) for start, stop in pieces]
