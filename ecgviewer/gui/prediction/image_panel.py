"""The beat-averaged image that Dense18+ is shown, with Grad-CAM over it."""

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPaintEvent, QTransform
from PyQt6.QtWidgets import QSizePolicy, QWidget

from ecgviewer.errors import EcgError
from ecgviewer.gui.axes import AXIS_HEIGHT, BAR_GUTTER, NARROW_GUTTER, axis_ticks
from ecgviewer.gui.colours import COLOUR_MAP, Scale, colour_bar
from ecgviewer.gui.figure_parts import Figure, Segment
from ecgviewer.gui.inference.wording import answer
from ecgviewer.gui.painting import paint_contours, paint_message
from ecgviewer.gui.prediction.network_figures import attention_contours, image_figure, with_stretch
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.prediction import EXPLAINED_CLASS, SHOW_ATTENTION
from ecgviewer.gui.widgets import plain_tip, small_font
from ecgviewer.models import LABEL_NAMES
from ecgviewer.models.views import ImageView

_CENTRE = Qt.AlignmentFlag.AlignCenter
_MIDDLE = Qt.AlignmentFlag.AlignVCenter


class ImagePanel(QWidget):
    """`explained` is the label whose Grad-CAM map is drawn, or "" if none is."""

    def __init__(self, state: ViewerState, title: str) -> None:
        super().__init__()
        self.title, self.message, self.explained = title, "", ""
        self.view: ImageView | None = None
        self._state = state
        self._image = QImage()
        self._contours: list[list[Segment]] = []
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

    def figure(self) -> Figure:
        if self.view is None:
            raise EcgError(self.message)
        figure = image_figure(self.view, self.title, self._state[COLOUR_MAP].value, self.explained)
        return with_stretch(figure, self._state)

    def _render(self) -> None:
        state, view = self._state, self.view
        self._contours, self.explained, tip = [], "", ""
        if view:
            scale = Scale(0, 1, "", state[COLOUR_MAP].value)
            self._image = scale.image(view.image.values, state.theme.value.window)
            tip = (
                f"The spectrogram around {view.image.segments} beats, combined; its fourth root.\n"
                f"Dense18+ says {answer(view.prediction.probabilities)}."
            )
        if view and state[SHOW_ATTENTION].value:
            chosen = state[EXPLAINED_CLASS].value
            self.explained = chosen if chosen in view.attention else view.prediction.label
            self._contours = attention_contours(view, self.explained)
            tip += (
                f"\nGrad-CAM: the outlined part spoke most for {LABEL_NAMES[self.explained]}. "
                "The thin line is at 50% of its peak, and the bold one at 80%."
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
        """Grad-CAM is only outlined, so that every colour still means what the bar says."""
        painter.save()
        painter.setClipRect(area)
        painter.drawImage(area, self._image)  # with its pixels, as the network got them
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        placed = QTransform(area.width(), 0, 0, -area.height(), area.left(), area.bottom())
        lines = [[placed.map(QLineF(*piece)) for piece in contour] for contour in self._contours]
        paint_contours(painter, lines, 1.0)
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
