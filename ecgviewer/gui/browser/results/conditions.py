"""The filters over the table of results: each is a column, a relation and a value."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QPushButton, QWidget

from ecgviewer.cohort.query import EMPTY, NOT_EMPTY, Condition, relations_for
from ecgviewer.cohort.table import Column
from ecgviewer.errors import EcgError
from ecgviewer.gui.browser.results.model import heading
from ecgviewer.gui.widgets import ElidedLabel


class ConditionRow(QWidget):
    """`condition` is None until the row has been filled in with something that makes sense."""

    changed = pyqtSignal()

    def __init__(self, columns: dict[str, Column], name: str) -> None:
        super().__init__()
        self._columns = columns
        self.condition: Condition | None = None
        self.column, self.relation, self.value = QComboBox(), QComboBox(), QLineEdit()
        self.remove_button = QPushButton("Remove")
        self.problem = ElidedLabel(role="warning")
        self.remove_button.setFlat(True)
        self.remove_button.setAutoDefault(False)
        self.relation.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.value.setMaximumWidth(160)
        for each, column in columns.items():
            self.column.addItem(heading(column), each)
        self.column.setCurrentIndex(max(self.column.findData(name), 0))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget, title in (
            (self.column, "Column"),
            (self.relation, "Relation"),
            (self.value, "Value"),
        ):
            widget.setAccessibleName(title)
            layout.addWidget(widget)
        layout.addWidget(self.remove_button)
        layout.addWidget(self.problem, 1)
        self._offer_relations()
        self.column.currentIndexChanged.connect(self._offer_relations)
        self.relation.currentIndexChanged.connect(self._read)
        self.value.textChanged.connect(self._read)

    def _offer_relations(self) -> None:
        self.relation.clear()
        self.relation.addItems(relations_for(self._columns[self.column.currentData()]))

    def _read(self) -> None:
        name, relation = self.column.currentData(), self.relation.currentText()
        needs_value, text = relation not in (EMPTY, NOT_EMPTY), self.value.text()
        self.value.setEnabled(needs_value)
        self.condition, problem = None, ""
        if relation and (text.strip() or not needs_value):
            try:
                self.condition = Condition.parse(name, self._columns[name], relation, text)
            except EcgError as error:
                problem = str(error)
        self.problem.setText(problem)
        self.changed.emit()
