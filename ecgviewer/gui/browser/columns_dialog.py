"""Asks which columns of a table name the records, their labels and their patients."""

from collections import Counter

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.cohort.label_tables import LabelTable, TableChoice
from ecgviewer.errors import EcgError
from ecgviewer.gui.widgets import label, present, set_role

_ROWS_SHOWN = 6
_LABELS_NAMED = 8


class ColumnsDialog(QDialog):
    """Shows the top of the table, and what the chosen columns would give."""

    def __init__(self, parent: QWidget, table: LabelTable) -> None:
        super().__init__(parent)
        self._table = table
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"Labels from {table.path.name}")
        self.record = self._chooser("Choose…", table.record_column)
        self.label = self._chooser("Choose…", table.label_column)
        self.patient = self._chooser("None", table.patient_column)
        self.outcome = label(wrap=True)
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        form = QFormLayout()
        form.addRow("&Records are named in", self.record)
        form.addRow("&Labels are in", self.label)
        form.addRow("&Patients are named in", self.patient)
        layout = QVBoxLayout(self)
        layout.addWidget(self._preview(), 1)
        layout.addLayout(form)
        layout.addWidget(self.outcome)
        layout.addWidget(self.buttons)
        self.resize(560, 420)
        self._check()

    @property
    def choice(self) -> TableChoice:
        record, column, patient = (
            chooser.currentText() if chooser.currentIndex() else ""
            for chooser in (self.record, self.label, self.patient)
        )
        return TableChoice(self._table.path, record, column, patient)

    def _chooser(self, nothing: str, guess: int | None) -> QComboBox:
        chooser = QComboBox()
        chooser.addItems([nothing, *self._table.headings])
        chooser.setCurrentIndex(0 if guess is None else guess + 1)
        chooser.currentIndexChanged.connect(self._check)
        return chooser

    def _preview(self) -> QTableWidget:
        rows = self._table.rows[:_ROWS_SHOWN]
        preview = QTableWidget(len(rows), len(self._table.headings))
        preview.setAccessibleName("The first rows of the table")
        preview.setHorizontalHeaderLabels(self._table.headings)
        preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        preview.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        present(preview.verticalHeader()).hide()
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                preview.setItem(row, column, QTableWidgetItem(cell))
        return preview

    def _check(self) -> None:
        try:
            found = self._table.read(self.choice)
        except EcgError as error:
            text, usable = str(error), False
        else:
            counts = Counter(found.labels.values())
            named = [f"{name} {count:,}" for name, count in counts.most_common(_LABELS_NAMED)]
            more = ", …" * (len(counts) > _LABELS_NAMED)
            usable = bool(counts)
            text = f"{counts.total():,} listed records get a label: {', '.join(named)}{more}."
            text = text if usable else "No listed record is named in that column."
        self.outcome.setText(text)
        set_role(self.outcome, "" if usable else "warning")
        present(self.buttons.button(QDialogButtonBox.StandardButton.Ok)).setEnabled(usable)
