"""The rows of the event list: what each says, and how it is drawn with its strip."""

from functools import lru_cache
from typing import NamedTuple

from PyQt6.QtCore import QAbstractListModel, QModelIndex, QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPixmap
from PyQt6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from ecgviewer.gui import shapes
from ecgviewer.gui.events.listing import Filter, Rows
from ecgviewer.gui.events.strips import Strip, Strips, paint_strip
from ecgviewer.gui.events.table import EventTable
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.topics.events import Event, Kind
from ecgviewer.gui.topics.findings import time_text
from ecgviewer.gui.widgets import plain_tip, present, small_font

_ROOT = QModelIndex()
_FAST_RUNS = (Kind("VT"), Kind("SVT"))
_STRIP_HEIGHT = 34
_MOST_PICTURES = 100
_TEXT_WIDTH = 330  # px beside a strip in a wide list
_SOURCE_WORDS = {"file": "file", "model": "", "user": "yours"}
_STATUS_WORDS = {
    "unchecked": "to check",
    "checked": "checked",
    "rejected": "rejected",
    "exempt": "",
}


def details(event: Event) -> str:
    """Return the length or number of beats, the rate and any remark of an event."""
    parts = [
        format_duration(event.stop - event.start) if event.stop > event.start else "",
        "" if event.rate is None else f"{event.rate:.0f} bpm",
        " ".join(event.episode.text[:200].split()) if event.episode else "",
    ]
    if event.kind.form == "beat" and event.rate:
        parts[1] = f"RR {60_000 / event.rate:.0f} ms"
    elif event.rate and (event.kind.form == "run" or event.kind in _FAST_RUNS):
        parts[0] = f"{round((event.stop - event.start) * event.rate / 60) + 1:,} beats"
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


class _Look(NamedTuple):
    """All that a row's picture depends on, within one record."""

    event: Event
    selected: bool
    width: int
    height: int
    ratio: float
    theme: Theme
    strip: Strip | None


class EventDelegate(QStyledItemDelegate):
    """Draws a line of text, with the strip beneath it or, in a `wide` list, beside it."""

    def __init__(
        self, state: ViewerState, model: EventModel, strips: Strips, parent: QWidget, *, wide: bool
    ) -> None:
        super().__init__(parent)
        self._state, self._model, self._strips, self._wide = state, model, strips, wide
        self._font, self._bold = small_font(parent), small_font(parent, bold=True)
        self._picture = lru_cache(_MOST_PICTURES)(self._draw)
        state.watch(self._picture.cache_clear, state.record, state.clock, now=False)
        self._line = QFontMetrics(self._bold).height() + 3
        self.row_height = self._line + (10 if wide else _STRIP_HEIGHT + 5)

    def paint(
        self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> None:
        if painter is None:
            return
        event, size = self._model.rows[index.row()], option.rect.size()
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        ratio, theme = present(painter.device()).devicePixelRatioF(), self._state.theme.value
        look = _Look(
            event, selected, size.width(), size.height(), ratio, theme, self._strips.of(event)
        )
        painter.drawPixmap(option.rect.topLeft(), self._picture(look))

    def _draw(self, look: _Look) -> QPixmap:
        picture = QPixmap(QSize(look.width, look.height) * look.ratio)
        picture.setDevicePixelRatio(look.ratio)
        picture.fill(QColor(look.theme.accent_soft if look.selected else look.theme.panel))
        with QPainter(picture) as painter:
            self._paint_row(painter, look)
        return picture

    def _paint_row(self, painter: QPainter, look: _Look) -> None:
        event, theme, rect = look.event, look.theme, QRectF(0, 0, look.width, look.height)
        colour = shapes.colour_of(theme, event.kind)
        if look.selected:
            painter.fillRect(QRectF(0, 0, 3, look.height), QColor(theme.accent))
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
            paint_strip(painter, strip, event, look.strip, theme)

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
