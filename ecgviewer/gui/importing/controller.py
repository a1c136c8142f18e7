"""Opens files with their remembered answers, and asks where a file leaves something unclear."""

import re
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog

from ecgviewer.errors import EcgError
from ecgviewer.gui.background import Task
from ecgviewer.gui.importing.answer_dialog import AnswerDialog
from ecgviewer.gui.importing.details_dialog import DetailsDialog
from ecgviewer.gui.importing.draft import Draft, load_draft
from ecgviewer.gui.importing.physionet_dialog import PhysioNetDialog
from ecgviewer.gui.opening import OpenRequest
from ecgviewer.gui.shell import Shell
from ecgviewer.records import NeedsAnswer, Record
from ecgviewer.records.answers import Answers
from ecgviewer.records.reading import build_record
from ecgviewer.records.record import Question
from ecgviewer.records.remembered import read_remembered, remember


class Importing:
    """`dialog` is the one that is open, if any."""

    def __init__(self, shell: Shell) -> None:
        self.dialog: QDialog | None = None
        self._shell = shell
        self._drafts = shell.worker("draft")
        self._previews = shell.worker("preview", per_record=False)
        self._downloads = shell.worker("physionet", per_record=False)
        self._for_folders: dict[Path, Answers] = {}
        self._requests: WeakKeyDictionary[Record, OpenRequest] = WeakKeyDictionary()
        self._answered: Record | None = None
        shell.opener.read = self._read
        shell.opener.ask = self._ask
        shell.add_action(
            "File", "Get from &PhysioNet…", self.get_record, section="open", needs_record=False
        )
        shell.add_action(
            "File", "Record &details…", self.show_details, section="import", shortcut="Ctrl+I"
        )
        self._change = shell.add_action(
            "File",
            "Rate, &unit and column…",
            self.change_answers,
            section="import",
            needs_record=False,
            tip="Change how this file is read, or forget the remembered answers",
        )
        shell.state.watch(self._record_changed, shell.state.record)
        shell.on_close(self._close_dialog)

    def get_record(self) -> None:
        self._show(PhysioNetDialog(self._shell, self._downloads))

    def show_details(self) -> None:
        if record := self._shell.state.record.value:
            self._show(DetailsDialog(self._shell, record))

    def change_answers(self) -> None:
        if (record := self._shell.state.record.value) and record.path:
            self._offer(self._requests.get(record, OpenRequest(record.path)))

    def _read(self, request: OpenRequest) -> Record:
        """Runs on any thread. Answers for a folder fill in only what a file leaves open."""
        shared = self._for_folders.get(request.path.parent)
        try:
            record = read_remembered(request.path, request.fs, unit=request.unit, lead=request.lead)
        except NeedsAnswer as error:
            if fuller := _completed(request, shared, error.questions):
                return self._read(fuller)
            raise
        if fuller := _completed(request, shared, record.questions):
            return self._read(fuller)
        record = _for_the_window(record)
        self._requests[record] = request
        return record

    def _ask(self, request: OpenRequest, error: NeedsAnswer) -> None:
        if self._shell.interactive:
            self._offer(request)
        else:
            self._shell.report(error)

    def _record_changed(self) -> None:
        record = self._shell.state.record.value
        self._change.setEnabled(bool(record and record.path))
        if not isinstance(self.dialog, PhysioNetDialog):
            self._close_dialog()
        answered, self._answered = self._answered, None
        if record and record.questions and record is not answered and self._shell.interactive:
            self.change_answers()

    def _offer(self, request: OpenRequest) -> None:
        def done(draft: Draft) -> None:
            dialog = AnswerDialog(self._shell, self._previews, draft)
            dialog.accepted.connect(lambda: self._apply(draft, dialog))
            dialog.forget.clicked.connect(lambda: self._forget(draft))
            self._show(dialog)

        self._drafts.submit(lambda _task: load_draft(request), done, title="Preparing a preview")

    def _apply(self, draft: Draft, dialog: AnswerDialog) -> None:
        answers, keep = dialog.answers(), dialog.remember.isChecked()
        if dialog.whole_folder.isChecked():
            self._for_folders[draft.path.parent] = answers

        def job(task: Task) -> tuple[Record, str]:
            record = _for_the_window(build_record(draft.path, draft.contents, answers))
            try:
                if keep:
                    remember(draft.path, answers)
            except EcgError as error:
                return record, str(error)
            return record, ""

        def done(outcome: tuple[Record, str]) -> None:
            record, problem = outcome
            self._requests[record] = OpenRequest(draft.path, answers.fs, answers.unit, answers.lead)
            self._answered = record
            self._shell.open_record(record)
            if problem:
                self._shell.warn(problem)

        self._shell.opener.worker.submit(job, done)

    def _forget(self, draft: Draft) -> None:
        self._close_dialog()
        self._for_folders.pop(draft.path.parent, None)
        self._drafts.submit(
            lambda _task: remember(draft.path, None), lambda _: self._shell.open_path(draft.path)
        )

    def _show(self, dialog: QDialog) -> None:
        def finished() -> None:
            if self.dialog is dialog:
                self.dialog = None

        self._close_dialog()
        self.dialog = dialog
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.finished.connect(finished)
        dialog.open()

    def _close_dialog(self) -> None:
        if self.dialog:
            self.dialog.reject()


def _completed(
    request: OpenRequest, shared: Answers | None, questions: tuple[Question, ...]
) -> OpenRequest | None:
    """Return `request` with the `shared` answers to `questions`, or None if they add nothing."""
    given = Answers(request.fs, request.unit, request.lead)
    full = given.filled(shared or Answers(), questions)
    return None if full == given else OpenRequest(request.path, full.fs, full.unit, full.lead)


def _for_the_window(record: Record) -> Record:
    """Point warnings to the menu instead of to a flag of the command line."""
    if not record.questions:
        return record
    advice = "See File > Rate, unit and column."
    warnings = (re.sub(r"(?<=\. )[^.]* --(fs|unit|lead)\.$", advice, w) for w in record.warnings)
    return replace(record, warnings=tuple(warnings))
