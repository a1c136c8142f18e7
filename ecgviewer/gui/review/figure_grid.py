"""Rows of a name and a figure, for the column beside the trace."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PyQt6.QtCore import QEvent, QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QSizePolicy, QToolTip, QWidget

from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.widgets import plain_tip


@dataclass(frozen=True)
class Row:
    """`go()`, if there is one, shows the place that the figure is about."""

    name: str
    value: str
    meaning: str = ""
    go: Callable[[], object] | None = None
    urgent: bool = False


class FigureGrid(QWidget):
    """Painted as one widget, since thirty labels would lay the window out after every edit."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.rows: Sequence[Row] = ()
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        state.watch(self.update, state.theme, now=False)

    @property
    def values(self) -> dict[str, str]:
        return {row.name: row.value for row in self.rows}

    def show_rows(self, rows: Sequence[Row]) -> None:
        resized, self.rows = len(rows) != len(self.rows), rows
        self.setAccessibleDescription("; ".join(f"{row.name}: {row.value}" for row in rows))
        if resized:
            self.updateGeometry()
        self.update()

    def row_rect(self, index: int) -> QRectF:
        return QRectF(0, index * self._line, self.width(), self._line)

    def sizeHint(self) -> QSize:
        return QSize(200, len(self.rows) * self._line)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, metrics = self._state.theme.value, self.fontMetrics()
        middle = Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            for index, row in enumerate(self.rows):
                rect = self.row_rect(index)
                room = self.width() - metrics.horizontalAdvance(row.name) - 6
                painter.setPen(QColor(theme.danger if row.urgent else theme.muted))
                painter.drawText(rect, middle, row.name)
                ink = theme.danger if row.urgent else theme.accent if row.go else theme.text
                painter.setPen(QColor(ink))
                value = metrics.elidedText(row.value, Qt.TextElideMode.ElideRight, room)
                painter.drawText(rect, middle | Qt.AlignmentFlag.AlignRight, value)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QHelpEvent) and (row := self._row_at(event.pos().y())):
            text = f"{row.name}: {row.value}\n{row.meaning}".strip()
            QToolTip.showText(event.globalPos(), plain_tip(text), self)
            return True
        return super().event(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        row = event and self._row_at(event.position().y())
        shape = Qt.CursorShape.PointingHandCursor if row and row.go else Qt.CursorShape.ArrowCursor
        self.setCursor(shape)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and (row := self._row_at(event.position().y())) and row.go:
            row.go()

    @property
    def _line(self) -> int:
        return self.fontMetrics().height() + 1

    def _row_at(self, y: float) -> Row | None:
        index = int(y // self._line)
        return self.rows[index] if 0 <= index < len(self.rows) else None
