"""One spectrogram on the shared axes, with its colour bar."""

import math

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPen

from ecgviewer.gui.colours import Scale, colour_bar
from ecgviewer.gui.plots import LEFT_GUTTER, TimePlot
from ecgviewer.gui.state import Cursor, ViewerState
from ecgviewer.gui.widgets import faded, small_font
from ecgviewer.spectra.picture import Picture

BAR_GUTTER = 54
"""Pixels to the right of the data."""
AXIS_HEIGHT = 19

_NARROW_GUTTER = 34
_EDGE = 3  # px above and below a picture that has no title or no time axis there
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def _number(value: float) -> str:
    text = f"{value:.3g}" if 1e-3 <= abs(value) < 1e3 or not value else f"{value:.1e}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("-", "−")


def round_steps(low: float, high: float, most: int) -> list[float]:
    """Return at most about `most` round numbers between `low` and `high`."""
    decade = 10.0 ** math.floor(math.log10(high / most))
    step = next(decade * m for m in (1, 2, 2.5, 5, 10) if decade * m >= 0.95 * high / most)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


class SpectrogramPanel(TimePlot):
    """The picture is painted as the plot's background: a drag then touches no scene item."""

    def __init__(self, state: ViewerState, name: str) -> None:
        super().__init__(state)
        self.name = name
        self.remark = ""
        self.picture: Picture | None = None
        self.colours: Scale | None = None
        self._image = QImage()
        self._band = (0.0, 1.0)
        self._stacked, self._gutter = False, _NARROW_GUTTER
        self.setAccessibleName(f"{name} spectrogram")
        self.setMinimumSize(0, 0)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.view_box.sigResized.connect(self._place_ticks)
        self.arrange(wide=False, stacked=False, time_axis=True)

    def arrange(self, *, wide: bool, stacked: bool, time_axis: bool) -> None:
        """A `wide` panel lines up with the trace. A `stacked` one has its name on the picture."""
        self._stacked, self._gutter = stacked, LEFT_GUTTER if wide else _NARROW_GUTTER
        self.getAxis("left").setWidth(self._gutter)
        self.getAxis("bottom").setHeight(AXIS_HEIGHT)
        self.plotItem.showAxis("bottom", time_axis)
        top = _EDGE if stacked else QFontMetricsF(small_font(self)).height() + 4
        self.plotItem.layout.setContentsMargins(0, top, BAR_GUTTER, 0 if time_axis else _EDGE)
        self.plotItem.layout.activate()
        self.viewport().update()

    def picture_width(self) -> int:
        return int(self.width() - self._gutter - BAR_GUTTER)

    def set_band(self, low: float, high: float) -> None:
        """Show the frequencies from `low` to `high` Hz."""
        if (low, high) != self._band:
            self._band = (low, high)
            self.view_box.setYRange(low, high, padding=0)
            self._place_ticks()
            self.viewport().update()

    def set_remark(self, remark: str) -> None:
        """Set the text that follows the name."""
        if remark != self.remark:
            self.remark = remark
            self.viewport().update()

    def set_picture(self, picture: Picture | None, scale: Scale) -> None:
        """Show `picture`, whose values are in the scale's unit."""
        self.picture, self.colours = picture, scale
        if picture is not None:
            self._image = scale.image(picture.values, self.state.theme.value.window)
        self.viewport().update()

    def cursor_at(self, time: float, y: float) -> Cursor:
        value = self.picture.value_at(time, y) if self.picture else math.nan
        if self.colours is None or math.isnan(value):
            return Cursor(time, y)
        return Cursor(time, y, f"{self.name} {_number(value)} {self.colours.unit}")

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        super().drawBackground(painter, exposed)
        record = self.state.record.value
        if record is None or self.colours is None or self.message:
            return
        area = self.data_area()
        painter.save()
        painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
        # Until a new page's picture arrives, a calm colour flashes less than the empty panel.
        painter.fillRect(
            self._rect(area, 0, record.duration, *self._band), self.colours.resting_colour
        )
        if picture := self.picture:
            band = picture.f0 / 2, (len(picture.values) + 0.5) * picture.f0
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            self._draw_image(painter, self._rect(area, picture.start, picture.stop, *band), area)
        pen = QPen(QColor("#ff3030"), 1)
        pen.setDashPattern([3, 5])  # open enough for the ridge to show through
        painter.setPen(pen)
        for tone in record.true_tones:
            place = self._rect(area, tone.start, tone.stop, tone.frequency, tone.frequency)
            painter.drawLine(QLineF(place.topLeft(), place.topRight()))
        painter.restore()

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        super().drawForeground(painter, exposed)
        area = self.data_area()
        painter.save()
        painter.setFont(small_font(self))
        painter.setPen(QColor(self.state.theme.value.muted))
        if self.colours and not self.message:
            self._draw_bar(painter, area, self.colours)
        self._draw_name(painter, area)
        painter.restore()

    def _draw_image(self, painter: QPainter, target: QRectF, area: QRectF) -> None:
        """Hand Qt only the part that shows: after a deep zoom the whole is too large for it."""
        image, lines = self._image, math.ceil(target.height() * self.devicePixelRatioF())
        if image.height() > 1.3 * lines:  # drawing would skip rows, and this averages them
            ignore, smooth = (
                Qt.AspectRatioMode.IgnoreAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            image = image.scaled(image.width(), max(lines, 1), ignore, smooth)
        shown, size = target.intersected(area), image.size()
        if not shown.isEmpty():
            across, down = size.width() / target.width(), size.height() / target.height()
            corner = shown.topLeft() - target.topLeft()
            source = QRectF(
                corner.x() * across,
                corner.y() * down,
                shown.width() * across,
                shown.height() * down,
            )
            painter.drawImage(shown, image, source)

    def _rect(self, area: QRectF, start: float, stop: float, low: float, high: float) -> QRectF:
        view, (bottom, top) = self.state.view.value, self._band
        across, up = area.width() / view.span, area.height() / (top - bottom)
        start, stop = (
            max(start, view.start - 1e4 * view.span),
            min(stop, 1e4 * view.span + view.stop),
        )
        return QRectF(
            QPointF(area.left() + (start - view.start) * across, area.top() + (top - high) * up),
            QPointF(area.left() + (stop - view.start) * across, area.top() + (top - low) * up),
        )

    def _place_ticks(self) -> None:
        line = QFontMetricsF(small_font(self)).height()
        most = max(2, int(self.view_box.height() / (1.6 * line) / (1 + self.height() / 400)))
        low, high = self._band
        room = 0.4 * line / max(self.view_box.height(), line) * (high - low)  # for half a label
        values = [v for v in round_steps(low, high, most) if low + room <= v <= high - room]
        ticks = [(value, f"{value:.4g}") for value in values]
        self.getAxis("left").setTicks([ticks])

    def _draw_bar(self, painter: QPainter, area: QRectF, scale: Scale) -> None:
        bar = QRectF(area.right() + 5, area.top(), 7, area.height())
        painter.drawImage(bar, colour_bar(scale.colour_map))
        line = QFontMetricsF(painter.font()).height()
        text = QRectF(bar.right() + 3, bar.top() - 2, BAR_GUTTER - 15, bar.height() + 4)
        if self.picture:
            painter.drawText(text, Qt.AlignmentFlag.AlignTop, _number(scale.high))
            if text.height() > 1.8 * line:
                painter.drawText(text, Qt.AlignmentFlag.AlignBottom, _number(scale.low))
        if not self._stacked:
            painter.drawText(QRectF(bar.left(), 0, BAR_GUTTER - 5, area.top()), _LEFT, scale.unit)
        elif text.height() > 2.7 * line:
            # A density's unit is longer than the gutter is wide.
            font = painter.font()
            narrow = small_font(self)
            width = QFontMetricsF(font).horizontalAdvance(scale.unit)
            narrow.setPointSizeF(font.pointSizeF() * min(1, text.width() / (width + 1)))
            painter.setFont(narrow)
            painter.drawText(text, _LEFT, scale.unit)
            painter.setFont(font)

    def _draw_name(self, painter: QPainter, area: QRectF) -> None:
        theme, metrics = self.state.theme.value, QFontMetricsF(painter.font())
        bold = small_font(self, bold=True)
        name_width = QFontMetricsF(bold).horizontalAdvance(self.name) + 6
        room = area.width() - name_width - (10 if self._stacked else 4)
        remark = metrics.elidedText(self.remark, Qt.TextElideMode.ElideRight, room)
        if self._stacked:
            hertz = QRectF(4, area.top(), LEFT_GUTTER / 2, area.height())
            width = name_width + metrics.horizontalAdvance(remark) + 4 * bool(remark)
            line = QRectF(area.left() + 5, area.top() + 1, width, metrics.height())
            painter.fillRect(line.adjusted(-4, 0, -2, 0), faded(theme.panel, 0.85))
        else:
            hertz = QRectF(0, 0, area.left() - 6, area.top())
            line = QRectF(area.left(), 0, area.width(), area.top())
        if not self.message:
            painter.drawText(hertz, _LEFT if self._stacked else _RIGHT, "Hz")
        painter.drawText(line.adjusted(name_width, 0, 0, 0), _LEFT, remark)
        painter.setFont(bold)
        painter.setPen(QColor(theme.text))
        painter.drawText(line.adjusted(0, 0, BAR_GUTTER, 0), _LEFT, self.name)
