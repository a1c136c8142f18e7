"""File > Get from PhysioNet."""

from pathlib import Path

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QProgressBar, QVBoxLayout

from ecgviewer.errors import EcgError
from ecgviewer.gui.background import Task, Worker
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.widgets import label, present, set_role
from ecgviewer.records.wfdb.physionet import fetch_record

_LAST_NAME = "importing.physionet"
_NOTICE = "Nothing is sent but the record's name. A fetched record is kept and opens offline."


class PhysioNetDialog(QDialog):
    def __init__(self, shell: Shell, worker: Worker) -> None:
        super().__init__(shell.window)
        self._shell = shell
        self._worker = worker
        self.setWindowTitle("Get from PhysioNet")
        self.name = QLineEdit(shell.settings.get(_LAST_NAME, ""))
        self.name.setPlaceholderText("mitdb/100")
        self.name.selectAll()
        prompt = label("&Database and record, like mitdb/100 or afdb/1.0.0/04015")
        prompt.setBuddy(self.name)
        self.progress = QProgressBar()
        self.progress.setTextVisible(False)
        self.message = label(_NOTICE, "muted", wrap=True)
        self.message.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.get_button = present(buttons.button(kinds.Ok))
        self.get_button.setText("Get")
        self.get_button.setProperty("role", "primary")
        self.cancel_button = present(buttons.button(kinds.Cancel))

        layout = QVBoxLayout(self)
        layout.setContentsMargins(18, 16, 18, 14)
        layout.setSpacing(8)
        for widget in (prompt, self.name, self.progress, self.message):
            layout.addWidget(widget)
        layout.addStretch()
        layout.addWidget(buttons)
        self.resize(540, 190)

        buttons.accepted.connect(self._fetch)
        buttons.rejected.connect(self.reject)
        self.finished.connect(worker.cancel)
        self.name.textChanged.connect(lambda: self._set_busy(False))
        self._set_busy(False)

    def _set_busy(self, busy: bool, message: str = _NOTICE, role: str = "muted") -> None:
        self.name.setReadOnly(busy)
        self.get_button.setEnabled(not busy and bool(self.name.text().strip()))
        self.progress.setVisible(busy)
        self.progress.setValue(0)
        self.message.setText(message)
        set_role(self.message, role)

    def _fetch(self) -> None:
        name = self.name.text().strip()

        def job(task: Task) -> Path:
            shown = 0

            def report(fraction: float) -> None:
                nonlocal shown
                task(fraction)
                if round(100 * fraction) > shown:
                    shown = round(100 * fraction)
                    task.post(self.progress.setValue, shown)

            return fetch_record(name, report)

        self._set_busy(True, f"Fetching {name}…")
        self._worker.submit(job, self._open, self._failed)

    def _open(self, path: Path) -> None:
        self._shell.settings.set(_LAST_NAME, self.name.text().strip())
        self.accept()
        self._shell.open_paths([path])

    def _failed(self, error: Exception) -> None:
        if isinstance(error, EcgError):
            self._set_busy(False, str(error), "danger")
        else:
            self.reject()
            self._shell.report(error)
