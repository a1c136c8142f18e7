"""A tile for each beat family: its beats over one another, their types and their number."""

from collections.abc import Sequence
from functools import lru_cache

from PyQt6.QtCore import QModelIndex, QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen, QResizeEvent
from PyQt6.QtWidgets import (
    QAbstractItemView,
    QListWidget,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from ecgviewer.gui import shapes
from ecgviewer.gui.review.density import thumbnail
from ecgviewer.gui.review.grouping import Family
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.widgets import plain_tip, present, small_font

_TILE = QSize(90, 82)
_ROOMY_HEIGHT = 280
_STEPS = {
    QAbstractItemView.CursorAction.MoveUp: -1,
    QAbstractItemView.CursorAction.MoveDown: 1,
}


def counts_text(family: Family) -> str:
    return " · ".join(f"{count:,} {name}" for name, count in family.counts.items())


class FamilyTiles(QListWidget):
    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self.viewer = state
        self.families: Sequence[Family] = ()
        self.mixed: Sequence[bool] = ()
        self.setAccessibleName("Beat families")
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setItemDelegate(_Tile(self))
        self.setGridSize(_TILE)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(_TILE.width() + 14)

    def show_families(self, families: Sequence[Family], mixed: Sequence[bool], row: int) -> None:
        self.families, self.mixed = families, mixed
        self.blockSignals(True)
        if self.count() != len(families):
            self.clear()
            self.addItems([""] * len(families))
        for index, family in enumerate(families):
            item, text = present(self.item(index)), counts_text(family)
            text += ", of mixed shapes" if mixed[family.number] else ""
            text += ", checked" if family.checked else ", to check"
            if text != item.text():
                item.setText(text)
                item.setToolTip(plain_tip(text))
        if row != self.currentRow():
            self.setCurrentRow(row)
        self.blockSignals(False)
        present(self.viewport()).update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """Stretch the tiles to fill their rows, and make them larger in a high panel."""
        room = self.width() - present(self.verticalScrollBar()).sizeHint().width() - 4
        least = _TILE.width() * min(max(self.height() / _ROOMY_HEIGHT, 1), 1.5)
        width = room // max(1, int(room / least))
        self.setGridSize(QSize(width, round(least * _TILE.height() / _TILE.width())))
        super().resizeEvent(event)

    def moveCursor(
        self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier
    ) -> QModelIndex:
        """Let Up and Down visit every tile, since Left and Right scroll the trace."""
        if action not in _STEPS:
            return super().moveCursor(action, modifiers)
        row = min(max(self.currentRow() + _STEPS[action], 0), self.count() - 1)
        return present(self.model()).index(row, 0)


class _Tile(QStyledItemDelegate):
    def __init__(self, tiles: FamilyTiles) -> None:
        super().__init__(tiles)
        self._tiles = tiles
        self._picture = lru_cache(maxsize=64)(_picture)

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        return self._tiles.gridSize()

    def paint(
        self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> None:
        if painter is None:
            return
        tiles, theme = self._tiles, self._tiles.viewer.theme.value
        family, rect = (
            tiles.families[index.row()],
            QRectF(option.rect).adjusted(2.5, 2.5, -1.5, -1.5),
        )
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        painter.setPen(QPen(QColor(theme.accent if selected else theme.border), 1 + selected))
        painter.setBrush(QColor(theme.paper))
        painter.drawRoundedRect(rect, 4, 4)
        painter.setFont(small_font(tiles, bold=True))
        inner, metrics = rect.adjusted(4, 1, -4, -2), painter.fontMetrics()
        painter.drawImage(
            inner.adjusted(-2, metrics.height() - 4, 2, 0), self._picture(family, theme)
        )
        painter.setPen(QColor(shapes.beat_colour(theme, next(iter(family.counts)))))
        text = metrics.elidedText(
            counts_text(family), Qt.TextElideMode.ElideRight, int(inner.width())
        )
        painter.drawText(inner, Qt.AlignmentFlag.AlignTop, text)
        painter.setFont(small_font(tiles))
        if tiles.mixed[family.number]:
            painter.setPen(QColor(theme.muted))
            painter.drawText(inner, Qt.AlignmentFlag.AlignBottom, "mixed")
        if family.checked:
            painter.setPen(QColor(theme.good))
            painter.drawText(
                inner, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight, "checked"
            )
        painter.restore()


def _picture(family: Family, theme: Theme) -> QImage:
    return shapes.layered(
        [
            (thumbnail(alpha), shapes.beat_colour(theme, name))
            for name, alpha in family.layers.items()
        ]
    )
