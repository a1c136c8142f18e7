"""The results as Qt's table model, which filters and sorts them."""

from collections.abc import Sequence
from typing import Any

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt

from ecgviewer.cohort.query import Cells, Condition, sorted_by
from ecgviewer.cohort.rows import Row
from ecgviewer.cohort.table import Column, cell_text
from ecgviewer.gui.widgets import plain_tip

Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_NUMBERS = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_WORDS = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def heading(column: Column) -> str:
    return f"{column.title}, {column.unit}" if column.unit else column.title


class ResultsModel(QAbstractTableModel):
    """`cells` are those of every row, and `shown` the rows that pass, in the chosen order."""

    def __init__(self) -> None:
        super().__init__()
        self.columns: dict[str, Column] = {}
        self.names: list[str] = []
        self.cells: dict[Row, Cells] = {}
        self.shown: list[Row] = []
        self.conditions: Sequence[Condition] = ()
        self.sorting = ("", False)

    def set_columns(self, columns: dict[str, Column]) -> None:
        self.beginResetModel()
        self.columns, self.names = columns, list(columns)
        self.endResetModel()

    def arrange(self) -> None:
        """Filter and sort again, after any change to the cells or the conditions."""
        cells, (name, descending) = self.cells, self.sorting
        rows = [row for row in cells if all(each.passes(cells[row]) for each in self.conditions)]
        if name in self.columns and name != "record":
            rows = sorted_by(rows, lambda row: cells[row].get(name), descending=descending)
        elif descending:  # the list has the names in their natural order
            rows.reverse()
        if rows != self.shown:
            self.beginResetModel()
            self.shown = rows
            self.endResetModel()
        elif rows:
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.names) - 1))

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if 0 <= column < len(self.names):
            self.sorting = self.names[column], order == Qt.SortOrder.DescendingOrder
            self.arrange()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.names)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        name = self.names[section]
        if role == Role.ToolTipRole:
            return plain_tip(f"In an exported table: {name}")
        return heading(self.columns[name]) if role == Role.DisplayRole else None

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        name = self.names[index.column()]
        column = self.columns[name]
        if role == Role.TextAlignmentRole:
            return _WORDS if column.decimals is None else _NUMBERS
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        text = cell_text(self.cells.get(self.shown[index.row()], {}).get(name), column)
        return text if role == Role.DisplayRole else plain_tip(text * (column.decimals is None))
