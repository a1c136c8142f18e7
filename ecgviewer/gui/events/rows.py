"""The rows of the event list: what each says, and how it is drawn with its strip."""

from PyQt6.QtCore import QAbstractListModel, QModelIndex, QRectF, Qt
from PyQt6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PyQt6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from ecgviewer.gui import shapes
from ecgviewer.gui.events.listing import Filter, Rows
from ecgviewer.gui.events.strips import Strips
from ecgviewer.gui.events.table import EventTable
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.topics.events import Event
from ecgviewer.gui.topics.findings import time_text
from ecgviewer.gui.widgets import plain_tip, small_font

_ROOT = QModelIndex()
_STRIP_HEIGHT = 34
_TEXT_WIDTH = 330  # px beside a strip in a wide list
_SOURCE_WORDS = {"file": "file", "model": "", "user": "yours"}
_STATUS_WORDS = {
    "unchecked": "to check",
    "checked": "checked",
    "rejected": "rejected",
    "exempt": "",
}


def details(event: Event) -> str:
    """Return the length, the rate and any remark of an event."""
    parts = [
        format_duration(event.stop - event.start) if event.stop > event.start else "",
        "" if event.rate is None else f"{event.rate:.0f} bpm",
        " ".join(event.episode.text[:200].split()) if event.episode else "",
    ]
    if event.kind.form == "beat" and event.rate:
        parts[1] = f"RR {60_000 / event.rate:.0f} ms"
    return " · ".join(filter(None, parts))


def standing(event: Event) -> str:
    """Return whose an event is, unless it is ours, and whether it has been checked."""
    status = "" if event.source == "user" else _STATUS_WORDS[event.status]
    return ", ".join(filter(None, [_SOURCE_WORDS[event.source], status]))


class EventModel(QAbstractListModel):
    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.rows = Rows(EventTable(), Filter())

    def set_rows(self, rows: Rows) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        event = self.rows[index.row()]
        parts = (time_text(self._state, event.start), event.kind.words, details(event))
        text = " · ".join(filter(None, [*parts, standing(event)]))
        return plain_tip(text) if role == Qt.ItemDataRole.ToolTipRole else text


class EventDelegate(QStyledItemDelegate):
    """Draws a line of text, with the strip beneath it or, in a `wide` list, beside it."""

    def __init__(
        self, state: ViewerState, model: EventModel, strips: Strips, parent: QWidget, *, wide: bool
    ) -> None:
        super().__init__(parent)
        self._state, self._model, self._strips, self._wide = state, model, strips, wide
        self._font, self._bold = small_font(parent), small_font(parent, bold=True)
        self._line = QFontMetrics(self._bold).height() + 3
        self.row_height = self._line + (10 if wide else _STRIP_HEIGHT + 5)

    def paint(
        self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> None:
        if painter is None:
            return
        event, theme = self._model.rows[index.row()], self._state.theme.value
        colour, rect = shapes.colour_of(theme, event.kind), QRectF(option.rect)
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, QColor(theme.accent_soft))
            painter.fillRect(
                QRectF(rect.left(), rect.top(), 3, rect.height()), QColor(theme.accent)
            )
        rect.adjust(8, 1, -6, -1)
        if self._wide:
            text = QRectF(
                rect.left(), rect.top(), max(_TEXT_WIDTH, rect.width() - 300), rect.height()
            )
            strip = rect.adjusted(text.width() + 8, 0, 0, 0)
        else:
            text = QRectF(rect.left(), rect.top(), rect.width(), self._line)
            strip = rect.adjusted(0, self._line, 0, -3)
        self._paint_text(painter, text.intersected(rect), event, colour)
        if strip.width() > 60:
            painter.setOpacity(0.4 if event.status == "rejected" else 1)
            self._strips.paint(painter, strip, event, colour, theme)
        painter.restore()

    def _paint_text(self, painter: QPainter, rect: QRectF, event: Event, colour: str) -> None:
        theme, middle = self._state.theme.value, Qt.AlignmentFlag.AlignVCenter
        name_font = QFont(self._bold)
        name_font.setStrikeOut(event.status == "rejected")
        state_word = standing(event)
        state_ink = {"unchecked": theme.warning, "checked": theme.good}.get(
            event.status, theme.muted
        )
        painter.setFont(self._font)
        painter.setPen(QColor(state_ink))
        painter.drawText(rect, middle | Qt.AlignmentFlag.AlignRight, state_word)
        rect = rect.adjusted(0, 0, -painter.fontMetrics().horizontalAdvance(state_word) - 4, 0)
        for words, font, ink in (
            (time_text(self._state, event.start), self._font, theme.text),
            (" ".join(event.kind.name[:200].split()), name_font, colour),
            (details(event), self._font, theme.muted),
        ):
            painter.setFont(font)
            painter.setPen(QColor(ink))
            metrics = painter.fontMetrics()
            fitted = metrics.elidedText(words, Qt.TextElideMode.ElideRight, int(rect.width()))
            painter.drawText(rect, middle, fitted)
            rect.setLeft(rect.left() + metrics.horizontalAdvance(fitted) + 6)
