"""Drawing that the panels of several features share."""

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.theme import Theme
from ecgviewer.gui.widgets import faded


def paint_message(
    painter: QPainter, widget: QWidget, area: QRectF, theme: Theme, text: str
) -> None:
    """Fill `area` with the sentence that says why a panel is empty."""
    painter.fillRect(area, faded(theme.window, 0.7))
    painter.setFont(widget.font())
    painter.setPen(QColor(theme.muted))
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    painter.drawText(area.adjusted(8, 0, -8, 0), flags, text)
