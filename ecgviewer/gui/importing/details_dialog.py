"""What a record's file says. Details of the person appear only at the press of a button."""

from collections.abc import Iterable, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QScrollArea,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.timefmt import format_time
from ecgviewer.gui.widgets import ElidedLabel, label, present
from ecgviewer.records import Record
from ecgviewer.records.summary import facts, lead_notes

_MOST_EVENTS = 2000


class DetailsDialog(QDialog):
    def __init__(self, shell: Shell, record: Record) -> None:
        super().__init__(shell.window)
        self._shell = shell
        self._record = record
        self._patient: QWidget | None = None
        self.setWindowTitle("Record details")
        rows = [row for row in facts(record).items() if row[0] != "Record"]
        rows += [("Folder", str(record.path.parent))] if record.path else []
        rows += [("Warning", warning) for warning in record.warnings]
        leads = []
        for lead in record.leads:
            unit, *notes = lead_notes(lead, record)
            leads.append((lead.name, unit, ", ".join(notes)))
        self.tabs = QTabWidget()
        self.tabs.addTab(_form(rows), "Recording")
        self.tabs.addTab(_table(("Name", "Unit", "Notes"), leads), f"Leads ({len(leads)})")
        self._add_events()

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.patient_button = present(
            buttons.addButton("Show &patient details", QDialogButtonBox.ButtonRole.ResetRole)
        )
        self.patient_button.setAutoDefault(False)
        self.patient_button.clicked.connect(self._toggle_patient)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(18, 16, 18, 14)
        layout.setSpacing(10)
        layout.addWidget(ElidedLabel(record.name, "title"))
        layout.addWidget(self.tabs, 1)
        layout.addWidget(buttons)
        self.resize(600, 440)

    def _add_events(self) -> None:
        notes = self._record.annotations
        spans = sorted(notes.rhythms + notes.events, key=lambda span: span.start)
        if not spans:
            return
        rows = [
            (
                format_time(max(span.start, 0), 1),
                f"{span.stop - span.start:,.1f} s" if span.stop > span.start else "",
                span.label,
            )
            for span in spans[:_MOST_EVENTS]
        ]
        table = _table(("Time", "Length", "Rhythm or event (double-click to go there)"), rows)

        def go(item: QTreeWidgetItem) -> None:
            self._shell.state.centre_on(spans[table.indexOfTopLevelItem(item)].start)
            self.accept()

        table.itemActivated.connect(go)
        count = f"{len(spans):,}" if len(spans) == len(rows) else f"first {len(rows):,}"
        self.tabs.addTab(table, f"Events ({count})")

    def _toggle_patient(self) -> None:
        if self._patient:
            self.tabs.removeTab(self.tabs.indexOf(self._patient))
            self._patient.deleteLater()
            self._patient = None
        else:
            details = self._record.patient_details()
            nothing = "The file says nothing about the person."
            self._patient = _form(details.items() or [("", nothing)])
            self.tabs.setCurrentIndex(self.tabs.addTab(self._patient, "Patient"))
        self.patient_button.setText(f"{'Hide' if self._patient else 'Show'} &patient details")


def _form(rows: Iterable[tuple[str, str]]) -> QWidget:
    page = QWidget()
    form = QFormLayout(page)
    form.setContentsMargins(12, 12, 12, 12)
    form.setHorizontalSpacing(18)
    for name, text in rows:
        value = label(text, "warning" if name == "Warning" else "", wrap=True)
        value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        form.addRow(label(name, "muted"), value)
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setWidget(page)
    return area


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> QTreeWidget:
    table = QTreeWidget()
    table.setHeaderLabels(headings)
    table.setRootIsDecorated(False)
    table.setUniformRowHeights(True)
    table.addTopLevelItems([QTreeWidgetItem(list(row)) for row in rows])
    for column in range(len(headings) - 1):
        table.resizeColumnToContents(column)
        table.setColumnWidth(column, table.columnWidth(column) + 24)
    return table
