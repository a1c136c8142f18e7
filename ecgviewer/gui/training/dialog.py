"""Trains a model in the background, from the choice of labels to the held-out score."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from PyQt6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QProgressBar,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
)

from ecgviewer.errors import EcgError
from ecgviewer.gui.background import Task
from ecgviewer.gui.inference.service import model_service
from ecgviewer.gui.inference.wording import failure_text
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.folder import ROWS
from ecgviewer.gui.training.choices import ChoicesPage
from ecgviewer.gui.training.results import ResultsPage
from ecgviewer.gui.widgets import label, set_role
from ecgviewer.models.process.link import Priority
from ecgviewer.models.process.protocol import ModelUnavailable
from ecgviewer.training.adaptation import N_FOLDS, Example, Outcome, adapt, read_example
from ecgviewer.training.dataset import Entry, LabelSource, entries_of

_READING_SHARE = 0.8  # of the progress bar


class TrainingDialog(QDialog):
    """It blocks nothing. Closed during a run, it comes back with the result."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._shell, self._service = shell, model_service(shell)
        self._worker = shell.worker("training", per_record=False)
        self._folder = self._output = Path()
        self.is_training = False
        self.setWindowTitle("Train on your labels")
        self.choices, self.results = ChoicesPage(), ResultsPage()
        self.status, self.progress = label(wrap=True), QProgressBar()
        self.button = QPushButton()
        self._pages = QStackedWidget()
        self._pages.addWidget(self.choices)
        self._pages.addWidget(self.results)
        self.progress.setTextVisible(False)
        self.button.setDefault(True)
        self.button.clicked.connect(self._press)
        self.choices.changed.connect(self._enable)
        buttons = QDialogButtonBox()
        buttons.addButton(self.button, QDialogButtonBox.ButtonRole.ActionRole)
        buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self._pages, 1)
        for widget in (self.status, self.progress, buttons):
            layout.addWidget(widget)
        self.resize(620, 460)

    def start(self) -> None:
        """Show the choices for the listed records, or the run that is under way."""
        if not self.is_training:
            collection = self._shell.state.collection.value
            self._folder = collection[0] if collection[0].is_dir() else collection[0].parent
            self._pages.setCurrentWidget(self.choices)
            self.choices.set_rows(self._shell.state[ROWS].value, self._folder.name)
            self._end("")
        self.show()
        self.raise_()

    def _press(self) -> None:
        if self.is_training:
            self._worker.cancel_for_user()
        elif self._pages.currentWidget() is self.choices:
            self._train()
        else:
            try:
                self._service.choose(str(self._output))
                self.accept()
            except EcgError as error:
                self._end(str(error))

    def _enable(self) -> None:
        choosing = self._pages.currentWidget() is self.choices
        self.button.setText(
            "Stop" if self.is_training else "Train" if choosing else "Use this model"
        )
        self.button.setEnabled(self.is_training or not (choosing and self.choices.problem))
        self.choices.setEnabled(not self.is_training)
        self.progress.setVisible(self.is_training)
        self.status.setVisible(bool(self.status.text()))

    def _train(self) -> None:
        rows, labels, folder = self.choices.rows, self.choices.labels, self._folder
        output = self._output = self.choices.output
        opener = self._shell.opener
        requests = {path: opener.request_for(path) for path in labels}
        source = LabelSource(reader=lambda path: opener.read(requests[path]))

        def work(task: Task) -> Outcome:
            def fitting(done: float) -> None:
                self._tell(task, "Fitting…", _READING_SHARE + (1 - _READING_SHARE) * done)

            entries = entries_of(rows, labels, folder, source, N_FOLDS)
            examples = self._examples(entries, task)
            return adapt(entries, examples, output, data=folder.name, progress=fitting)

        self.is_training = True
        set_role(self.status, "")
        self._show_progress("Starting the networks…", 0)
        self._worker.submit(
            work,
            self._finish,
            lambda error: self._end(failure_text(self._shell, error)),
            title=f"Training {output.name}",
            cancelled=lambda: self._end("Stopped. No model was saved."),
        )

    def _examples(self, entries: Sequence[Entry], task: Task) -> Iterator[Example | EcgError]:
        ask = self._service.process.ask
        for done, entry in enumerate(entries):
            text = f"Reading record {done + 1:,} of {len(entries):,}…"
            self._tell(task, text, _READING_SHARE * done / len(entries))
            try:
                yield read_example(entry, lambda request: ask(request, Priority.BULK, task.check))
            except ModelUnavailable:
                raise
            except EcgError as error:
                yield error

    def _tell(self, task: Task, text: str, done: float) -> None:
        task(done)
        task.post(self._show_progress, text, done)

    def _show_progress(self, text: str, done: float) -> None:
        self.status.setText(text)
        self.progress.setValue(round(100 * done))
        self._enable()

    def _finish(self, outcome: Outcome) -> None:
        self._service.list_trained()
        self.results.show_outcome(outcome, str(self._output), self._shell.state.theme.value)
        self._pages.setCurrentWidget(self.results)
        self._end("")
        self.show()

    def _end(self, problem: str) -> None:
        self.is_training = False
        self.status.setText(problem)
        set_role(self.status, "warning")
        self._enable()
        if problem:
            self.show()
