"""What surrounds a spectrogram's picture: its name, its two axes and its colour bar."""

from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QPainter
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.axes import BAR_GUTTER, number_text, round_steps
from ecgviewer.gui.colours import Scale, colour_bar
from ecgviewer.gui.navigation import LEFT_GUTTER
from ecgviewer.gui.state import TimeRange
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.timefmt import time_ticks
from ecgviewer.gui.widgets import faded, small_font

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_TICK = 3  # px


def frequency_ticks(low: float, high: float, height: float, line: float) -> list[float]:
    """Return round frequencies from 0 for an axis `height` px high, whose labels are `line` px.

    A low axis packs them as close as they can be read, and a high one gives them air.
    """
    spacing = min(line * (0.7 + height / 80), 3 * line)
    return round_steps(0 if low < 0.03 * high else low, high, max(3, int(height / spacing)))


class Margins:
    """Paints around `area`, the picture's pixels. A `stacked` panel has no line for a title."""

    def __init__(
        self, painter: QPainter, panel: QWidget, theme: Theme, area: QRectF, *, stacked: bool
    ) -> None:
        self._painter, self._panel, self._theme = painter, panel, theme
        self._area, self._stacked = area, stacked
        self._font = small_font(panel)
        self._metrics = QFontMetricsF(self._font)

    def paint_name(self, name: str, remark: str) -> None:
        painter, area, metrics = self._painter, self._area, self._metrics
        bold = small_font(self._panel, bold=True)
        name_width = QFontMetricsF(bold).horizontalAdvance(name) + 6
        room = area.width() - name_width - (10 if self._stacked else 0)
        remark = metrics.elidedText(remark, Qt.TextElideMode.ElideRight, room)
        if self._stacked:
            width = name_width + metrics.horizontalAdvance(remark) + 4 * bool(remark)
            line = QRectF(area.left() + 5, area.top() + 1, width, metrics.height())
            painter.fillRect(line.adjusted(-4, 0, -2, 0), faded(self._theme.panel, 0.85))
        else:
            line = QRectF(area.left(), 0, area.width(), area.top())
        painter.setFont(bold)
        painter.setPen(QColor(self._theme.text))
        painter.drawText(line.adjusted(0, 0, BAR_GUTTER, 0), _LEFT, name)
        painter.setFont(self._font)
        painter.setPen(QColor(self._theme.muted))
        painter.drawText(line.adjusted(name_width, 0, 0, 0), _LEFT, remark)

    def paint_frequencies(self, low: float, high: float) -> None:
        painter, area, line = self._painter, self._area, self._metrics.height()
        if self._stacked:
            painter.drawText(QRectF(4, area.top(), LEFT_GUTTER / 2, area.height()), _LEFT, "Hz")
        else:
            painter.drawText(QRectF(0, 0, area.left() - 6, area.top()), _RIGHT, "Hz")
        digits = self._metrics.capHeight()
        for value in frequency_ticks(low, high, area.height(), line):
            y = area.bottom() - 1 - max(value - low, 0) / (high - low) * (area.height() - 1)
            painter.drawLine(QLineF(area.left() - _TICK, y, area.left() - 1, y))
            # A label at either end moves inwards, clear of the next panel's.
            y = min(max(y, area.top() + digits / 2), area.bottom() - digits / 2)
            painter.drawText(QRectF(0, y - line, area.left() - 6, 2 * line), _RIGHT, f"{value:.4g}")

    def paint_times(self, view: TimeRange) -> None:
        painter, area, metrics = self._painter, self._area, self._metrics
        for time, text in time_ticks(*view, area.width(), metrics.horizontalAdvance("0")):
            x = area.left() + (time - view.start) / view.span * area.width()
            painter.drawLine(QLineF(x, area.bottom(), x, area.bottom() + _TICK - 1))
            place = QRectF(x - 60, area.bottom() + _TICK + 1, 120, metrics.height())
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)

    def paint_bar(self, scale: Scale, *, with_levels: bool) -> None:
        painter, area, line = self._painter, self._area, self._metrics.height()
        bar = QRectF(area.right() + 5, area.top(), 7, area.height())
        painter.drawImage(bar, colour_bar(scale.colour_map))
        text = QRectF(bar.right() + 3, bar.top() - 2, BAR_GUTTER - 15, bar.height() + 4)
        if with_levels:
            painter.drawText(text, Qt.AlignmentFlag.AlignTop, number_text(scale.high))
            if text.height() > 1.8 * line:
                painter.drawText(text, Qt.AlignmentFlag.AlignBottom, number_text(scale.low))
        if not self._stacked:
            painter.drawText(QRectF(bar.left(), 0, BAR_GUTTER - 5, area.top()), _LEFT, scale.unit)
        elif text.height() > 2.7 * line:
            # A density's unit is longer than the gutter is wide.
            narrow = small_font(self._panel)
            width = self._metrics.horizontalAdvance(scale.unit)
            narrow.setPointSizeF(narrow.pointSizeF() * min(1, text.width() / (width + 1)))
            painter.setFont(narrow)
            painter.drawText(text, _LEFT, scale.unit)
