"""One spectrogram on the shared axes, with its colour bar."""

import math

from PyQt6.QtCore import QEvent, QLineF, QPointF, QRect, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import (
    QColor,
    QFontMetricsF,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QWheelEvent,
)
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.axes import AXIS_HEIGHT, BAR_GUTTER, NARROW_GUTTER, number_text
from ecgviewer.gui.colours import Scale
from ecgviewer.gui.navigation import LEFT_GUTTER, Crosshair, turn_wheel
from ecgviewer.gui.painting import paint_message
from ecgviewer.gui.spectra.margins import Margins
from ecgviewer.gui.state import Cursor, ViewerState
from ecgviewer.gui.widgets import present, small_font
from ecgviewer.spectra.picture import Picture

_EDGE = 2  # px above and below a picture that has no title or no time axis there
_TONE_COLOUR = "#ff3030"


class SpectrogramPanel(QWidget):
    """A new picture repaints only the data area; the axes and the bar stay on the screen.

    `message` is the sentence that covers the data when there is none, and `remark` follows the
    name. Drag and wheel move the shared time range.
    """

    double_clicked = pyqtSignal()

    def __init__(self, state: ViewerState, name: str) -> None:
        super().__init__()
        self.state, self.name, self.remark = state, name, ""
        self.message: str | None = None
        self.picture: Picture | None = None
        self.colours: Scale | None = None
        self._image = self._shrunk = QImage()
        self._band = (0.0, 1.0)
        self._stacked, self._time_axis, self._gutter = False, True, NARROW_GUTTER
        self._top = 0
        self._grabbed_time: float | None = None
        self.crosshair = Crosshair(state, self)
        self.setAccessibleName(f"{name} spectrogram")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.arrange(wide=False, stacked=False, time_axis=True)
        state.watch(self.update, state.view, state.theme)
        state.watch(self._place_crosshair, state.cursor, state.view)

    def arrange(self, *, wide: bool, stacked: bool, time_axis: bool) -> None:
        """A `wide` panel lines up with the trace. A `stacked` one has its name on the picture."""
        self._stacked, self._time_axis = stacked, time_axis
        self._gutter = LEFT_GUTTER if wide else NARROW_GUTTER
        self._top = _EDGE if stacked else round(QFontMetricsF(small_font(self)).height()) + 4
        self.update()

    def data_area(self) -> QRectF:
        """Return the pixels that the picture occupies."""
        return QRectF(self._data_pixels())

    def point_at(self, time: float, frequency: float) -> QPointF:
        """Return the pixel that shows `time` s and `frequency` Hz."""
        return self._rect(time, time, frequency, frequency).topLeft()

    def set_band(self, low: float, high: float) -> None:
        """Show the frequencies from `low` to `high` Hz."""
        if (low, high) != self._band:
            self._band = (low, high)
            self.update()

    def set_text(self, remark: str, message: str | None) -> None:
        if (remark, message) != (self.remark, self.message):
            self.remark, self.message = remark, message
            self.update()

    def set_picture(self, picture: Picture | None, scale: Scale) -> None:
        """Show `picture`, whose values are in the scale's unit."""
        same_bar = scale == self.colours and (picture is None) == (self.picture is None)
        self.picture, self.colours = picture, scale
        if picture is not None:
            self._image = scale.image(picture.values, self.state.theme.value.window)
            self._shrunk = QImage()
        self.update(self._data_pixels() if same_bar else self.rect())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, area = self.state.theme.value, self.data_area()
        only_data = self._data_pixels().contains(present(event).rect()) and not self.message
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.panel))
            if area.isEmpty():
                return
            if self.message:
                cover = QRectF(6, area.top(), self.width() - 12, self.height() - area.top() - 6)
                paint_message(painter, self, cover, theme, self.message)
            else:
                self._paint_data(painter, area)
            if only_data and not self._stacked:
                return
            margins = Margins(painter, self, theme, area, stacked=self._stacked)
            margins.paint_name(self.name, self.remark)
            if not only_data and not self.message:
                margins.paint_frequencies(*self._band)
                if self._time_axis:
                    margins.paint_times(self.state.view.value)
                if self.colours:
                    margins.paint_bar(self.colours, with_levels=self.picture is not None)

    def resizeEvent(self, event: QEvent | None) -> None:
        self._place_crosshair()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        position = present(event).position()
        grabs = present(event).button() == Qt.MouseButton.LeftButton
        inside = self.data_area().contains(position)
        self._grabbed_time = self._time_at(position) if grabs and inside else None

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        position = present(event).position()
        if self._grabbed_time is not None and present(event).buttons() & Qt.MouseButton.LeftButton:
            self.state.pan(self._grabbed_time - self._time_at(position))
        else:
            inside = self.data_area().contains(position) and not self.message
            self.state.cursor.set(self._cursor_at(position) if inside else None)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        self._grabbed_time = None
        if present(event).button() == Qt.MouseButton.LeftButton:
            self.double_clicked.emit()

    def leaveEvent(self, event: QEvent | None) -> None:
        self.state.cursor.set(None)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        turn_wheel(self.state, present(event), self._time_at(present(event).position()))

    def _data_pixels(self) -> QRect:
        below = AXIS_HEIGHT if self._time_axis else _EDGE
        return self.rect().adjusted(self._gutter, self._top, -BAR_GUTTER, -below)

    def _time_at(self, position: QPointF) -> float:
        view, area = self.state.view.value, self.data_area()
        return view.start + (position.x() - area.left()) / max(area.width(), 1) * view.span

    def _cursor_at(self, position: QPointF) -> Cursor:
        area, (low, high) = self.data_area(), self._band
        time = self._time_at(position)
        frequency = high - (position.y() - area.top()) / area.height() * (high - low)
        value = self.picture.value_at(time, frequency) if self.picture else math.nan
        if self.colours is None or math.isnan(value):
            return Cursor(time, frequency)
        return Cursor(time, frequency, f"{self.name} {number_text(value)} {self.colours.unit}")

    def _place_crosshair(self) -> None:
        self.crosshair.place(self.data_area())

    def _rect(self, start: float, stop: float, low: float, high: float) -> QRectF:
        area, view, (bottom, top) = self.data_area(), self.state.view.value, self._band
        across, up = area.width() / view.span, area.height() / (top - bottom)
        start, stop = (
            max(start, view.start - 1e4 * view.span),
            min(stop, view.stop + 1e4 * view.span),
        )
        return QRectF(
            QPointF(area.left() + (start - view.start) * across, area.top() + (top - high) * up),
            QPointF(area.left() + (stop - view.start) * across, area.top() + (top - low) * up),
        )

    def _paint_data(self, painter: QPainter, area: QRectF) -> None:
        record = self.state.record.value
        if record is None or self.colours is None:
            return
        painter.save()
        painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
        # Until a new page's picture arrives, a calm colour flashes less than the empty panel.
        painter.fillRect(self._rect(0, record.duration, *self._band), self.colours.resting_colour)
        if picture := self.picture:
            band = picture.f0 / 2, (len(picture.values) + 0.5) * picture.f0
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            self._paint_image(painter, self._rect(picture.start, picture.stop, *band), area)
        for tone in record.true_tones:
            pen = QPen(QColor(_TONE_COLOUR), 1)
            pen.setDashPattern([3, 5])  # open enough for the ridge to show through
            painter.setPen(pen)
            place = self._rect(tone.start, tone.stop, tone.frequency, tone.frequency)
            painter.drawLine(QLineF(place.topLeft(), place.topRight()))
        painter.restore()

    def _paint_image(self, painter: QPainter, target: QRectF, area: QRectF) -> None:
        """Hand Qt only the part that shows: after a deep zoom the whole is too large for it."""
        image, lines = self._image, max(1, math.ceil(target.height() * self.devicePixelRatioF()))
        if image.height() > 1.3 * lines:  # drawing would skip rows, and this averages them
            if self._shrunk.height() != lines:
                smooth = Qt.TransformationMode.SmoothTransformation
                self._shrunk = image.scaled(image.width(), lines, transformMode=smooth)
            image = self._shrunk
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
