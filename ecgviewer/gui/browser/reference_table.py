"""Lets the user choose the table of reference labels, and remembers the choice for each folder."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFileDialog

from ecgviewer.cohort.label_files import TABLE_SUFFIXES
from ecgviewer.cohort.label_tables import LabelTable, TableChoice
from ecgviewer.gui.browser.columns_dialog import ColumnsDialog
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.folder import ROWS

_SETTING = "labels.tables"
_MOST_FOLDERS = 100


class ReferenceTable:
    """`changed` is called once the user has chosen a table and its columns."""

    def __init__(self, shell: Shell, changed: Callable[[], object]) -> None:
        self._shell, self._changed = shell, changed
        self._reader = shell.worker("label table", per_record=False)
        self.action = shell.add_action(
            "File", "Read la&bels from a table…", self._browse, section="import",
            needs_record=False, tip="Take the listed records' reference labels from any table",
        )  # fmt: skip

    @property
    def choice(self) -> TableChoice | None:
        """What the user chose for the listed folder, as long as that table is still there."""
        match self._choices.get(self._folder):
            case [str(path), str(record), str(label), str(patient)] if Path(path).is_file():
                return TableChoice(Path(path), record, label, patient)
        return None

    def ask(self, path: Path) -> None:
        """Read the table at `path`, and ask for its columns."""
        records = [row.path for row in self._shell.state[ROWS].value]
        self._reader.submit(lambda _: LabelTable(path, records), self._show_columns)

    @property
    def _choices(self) -> dict[str, object]:
        return self._shell.settings.get(_SETTING, dict[str, object]())

    @property
    def _folder(self) -> str:
        return str(next(iter(self._shell.state.collection.value), ""))

    def _browse(self) -> None:
        tables = f"Tables ({' '.join(f'*{suffix}' for suffix in TABLE_SUFFIXES)});;All files (*)"
        dialog = QFileDialog(self._shell.window, "Choose a table of labels", self._folder, tables)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.fileSelected.connect(lambda path: self.ask(Path(path)))
        dialog.open()

    def _show_columns(self, table: LabelTable) -> None:
        dialog = ColumnsDialog(self._shell.window, table)
        dialog.accepted.connect(lambda: self._take(dialog.choice))
        dialog.open()

    def _take(self, choice: TableChoice) -> None:
        others = [pair for pair in self._choices.items() if pair[0] != self._folder]
        own = [str(choice.path), choice.record, choice.label, choice.patient]
        self._shell.settings.set(_SETTING, dict([*others[-_MOST_FOLDERS:], (self._folder, own)]))
        self._changed()
