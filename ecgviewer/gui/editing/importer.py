"""File > Import annotations: another file's beats and episodes become the user's corrections."""

from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFileDialog

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.gui.topics.findings import COMPLETE, EDITS, FINDINGS, make_change
from ecgviewer.records import Record
from ecgviewer.review import Change, import_annotations

_FILTERS = ("WFDB annotations, CSV or saved edits (*)", "CSV (*.csv *.tsv)", "Saved edits (*.json)")
_NOT_YET = "Annotations can be imported as soon as the record has been analysed."


class AnnotationImporter:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self._worker = shell.worker("import annotations")
        self.dialog: QFileDialog | None = None

    def choose_file(self) -> None:
        record = self._state.record.value
        if record is None or not self._ready():
            return
        folder = str(record.path.parent) if record.path else ""
        dialog = self.dialog = QFileDialog(self._shell.window, "Import annotations", folder)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.setOption(QFileDialog.Option.ReadOnly)
        dialog.setNameFilters(_FILTERS)
        dialog.fileSelected.connect(lambda name: self._read(record, Path(name)))
        dialog.open()

    def _ready(self) -> bool:
        state = self._state
        ready = state[COMPLETE].value and state[EDITS].value is not None
        if not ready:
            self._shell.warn(state[WHY_NO_BEATS].value or _NOT_YET)
        return ready

    def _read(self, record: Record, path: Path) -> None:
        state = self._state
        edits, findings = state[EDITS].value, state[FINDINGS].value
        if state.record.value is not record:
            self._shell.report(f"Nothing was imported: {record.name} is no longer open.")
        elif self._ready() and edits and findings:
            self._worker.submit(
                lambda _: import_annotations(edits, record, findings, path),
                lambda change: self._take(change, path),
                title=f"Importing {path.name}",
            )

    def _take(self, change: Change, path: Path) -> None:
        edits = self._state[EDITS].value
        if edits and edits.after(change).items == edits.items:
            self._shell.notify(f"{path.name} says nothing that the findings do not say already.")
        elif make_change(self._state, change):
            self._shell.notify(f"{path.name} has been imported. Ctrl+Z undoes it.")
