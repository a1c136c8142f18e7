"""Small widgets and helpers that keep text plain and the look the same everywhere."""

import html
from typing import TypeVar

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PyQt6.QtWidgets import QLabel, QSizePolicy, QWidget

T = TypeVar("T")


def present(value: T | None) -> T:
    """Return what Qt's signature calls optional but its documentation promises."""
    assert value is not None
    return value


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Make a plain-text label. Roles: headline, title, heading, muted, warning and danger."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def set_role(widget: QWidget, role: str) -> None:
    """Change the role of a widget that is already on screen."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        style = present(widget.style())
        style.unpolish(widget)
        style.polish(widget)


def plain_tip(text: str) -> str:
    """Return a tooltip that shows `text` as it is. Qt would guess that `<b>` is markup."""
    return f'<p style="white-space:pre-wrap">{html.escape(text)}</p>' if text else ""


def menu_text(text: str) -> str:
    """Return `text` for a menu, tab or button, where `&` and tab characters have meanings."""
    return " ".join(text.replace("&", "&&").split())


def faded(colour: str, alpha: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(alpha)
    return result


def small_font(widget: QWidget, *, bold: bool = False) -> QFont:
    """Return the font of ticks and of labels drawn on plots."""
    font = QFont(widget.font())
    font.setPointSizeF(max(7.5, font.pointSizeF() * 0.88))
    font.setBold(bold)
    return font


class ElidedLabel(QLabel):
    """One line of plain text that shortens itself, rather than widen its panel."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setText(text)

    def setText(self, text: str | None) -> None:
        super().setText(" ".join((text or "").splitlines()))
        self.setToolTip(plain_tip(text or ""))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(area, int(self.alignment()), text)
