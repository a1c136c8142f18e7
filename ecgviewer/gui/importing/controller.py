"""Opens files with their remembered answers, and asks where a file leaves something unclear."""

import re
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary, WeakSet

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog

from ecgviewer.errors import EcgError
from ecgviewer.gui.background import Task
from ecgviewer.gui.importing.answer_dialog import AnswerDialog
from ecgviewer.gui.importing.details_dialog import DetailsDialog
from ecgviewer.gui.importing.draft import Draft, load_draft
from ecgviewer.gui.importing.parts_dialog import PartsDialog
from ecgviewer.gui.importing.physionet_dialog import PhysioNetDialog
from ecgviewer.gui.importing.source_monitor import SourceMonitor
from ecgviewer.gui.opening import OpenRequest
from ecgviewer.gui.shell import Shell
from ecgviewer.records import NeedsAnswer, Part, Record
from ecgviewer.records.answers import Answers
from ecgviewer.records.parts import NeedsPart
from ecgviewer.records.reading import build_record
from ecgviewer.records.record import Question
from ecgviewer.records.remembered import read_remembered, remember


class Importing:
    """The File menu's items about how a record is read. `dialog` is the one that is open."""

    def __init__(self, shell: Shell) -> None:
        self.dialog: QDialog | None = None
        self._shell = shell
        self._drafts = shell.worker("draft")
        self._previews = shell.worker("preview", per_record=False)
        self._downloads = shell.worker("physionet", per_record=False)
        self._for_folders: dict[Path, Answers] = {}
        self._requests: WeakKeyDictionary[Record, OpenRequest] = WeakKeyDictionary()
        self._from_dialog: WeakSet[Record] = WeakSet()
        self._answered: Record | None = None
        shell.opener.read = self._read
        shell.opener.ask = self._ask
        shell.add_action(
            "File",
            "Get from &PhysioNet…",
            self.get_record,
            shortcut="Ctrl+Shift+F5",
            section="open",
            needs_record=False,
        )
        shell.add_action(
            "File", "Record &details…", self.show_details, section="import", shortcut="Ctrl+I"
        )
        self._change = shell.add_action(
            "File",
            "Rate, &unit and column…",
            self.change_answers,
            shortcut="Shift+F5",
            section="import",
            needs_record=False,
            tip="Change how this file is read, or forget the remembered answers",
        )
        self._choose = shell.add_action(
            "File",
            "Recordin&gs in this file…",
            self.choose_part,
            shortcut="Ctrl+F5",
            section="import",
            needs_record=False,
            tip="Open another sheet, block or recording of this file",
        )
        self._reload = shell.add_action(
            "File",
            "Re&load",
            self.reload,
            shortcut="F5",
            section="import",
            needs_record=False,
            tip="Read this record again from its files",
        )
        self.monitor = SourceMonitor(shell, self.reload)
        shell.state.watch(self._record_changed, shell.state.record)
        shell.on_close(self._close_dialog)

    def get_record(self) -> None:
        self._show(PhysioNetDialog(self._shell, self._downloads))

    def show_details(self) -> None:
        if record := self._shell.state.record.value:
            self._show(DetailsDialog(self._shell, record))

    def change_answers(self) -> None:
        if (record := self._shell.state.record.value) and record.path:
            self._offer(self._request_of(record, record.path))

    def choose_part(self) -> None:
        if (record := self._shell.state.record.value) and record.path and record.parts:
            self._offer_parts(self._request_of(record, record.path), record.parts)

    def reload(self) -> None:
        """Read the open record again, and return to the same lead and time where it has them."""
        state = self._shell.state
        if not ((record := state.record.value) and record.path):
            return
        lead, view = state.lead.value, state.view.value

        def restore(reloaded: Record) -> None:
            if lead in reloaded.lead_names:
                state.choose_lead(lead)
            state.show(*view)

        # What was answered about the old content need not hold for the new.
        given = OpenRequest(record.path, part=record.part)
        request = given if record in self._from_dialog else self._request_of(record, record.path)
        self._shell.opener.open(request, then=restore)

    def _request_of(self, record: Record, path: Path) -> OpenRequest:
        return self._requests.get(record, OpenRequest(path, part=record.part))

    def _offer_parts(self, request: OpenRequest, parts: tuple[Part, ...]) -> None:
        def open_chosen() -> None:
            self._shell.opener.open(replace(request, lead=None, part=dialog.chosen().number))

        dialog = PartsDialog(self._shell.window, request.path.name, parts)
        dialog.accepted.connect(open_chosen)
        self._show(dialog)

    def _read(self, request: OpenRequest) -> Record:
        """Runs on any thread. Answers for a folder fill in only what a file leaves open."""
        shared = self._for_folders.get(request.path.parent)
        try:
            record = read_remembered(
                request.path, request.fs, unit=request.unit, lead=request.lead, part=request.part
            )
        except NeedsAnswer as error:
            if fuller := _completed(request, shared, error.questions):
                return self._read(fuller)
            raise
        if fuller := _completed(request, shared, record.questions):
            return self._read(fuller)
        record = _for_the_window(record)
        self._requests[record] = request
        return record

    def _ask(self, request: OpenRequest, error: NeedsAnswer | NeedsPart) -> None:
        if not self._shell.interactive:
            self._shell.report(error)
        elif isinstance(error, NeedsPart):
            self._offer_parts(request, error.parts)
        else:
            self._offer(request)

    def _record_changed(self) -> None:
        record = self._shell.state.record.value
        self._change.setEnabled(bool(record and record.path))
        self._reload.setEnabled(bool(record and record.path))
        self._choose.setEnabled(bool(record and record.parts))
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
            dialog.other_part.clicked.connect(
                lambda: self._offer_parts(request, draft.contents.parts)
            )
            self._show(dialog)

        self._drafts.submit(lambda _task: load_draft(request), done, title="Preparing a preview")

    def _apply(self, draft: Draft, dialog: AnswerDialog) -> None:
        answers, keep = dialog.answers(), dialog.remember.isChecked()
        if dialog.whole_folder.isChecked():
            self._for_folders[draft.path.parent] = answers

        def job(task: Task) -> tuple[Record, str]:
            record = _for_the_window(build_record(draft.path, draft.contents, answers))
            record.check_source()
            try:
                if keep:
                    remember(draft.path, answers, draft.contents.part)
            except EcgError as error:
                return record, str(error)
            return record, ""

        def done(outcome: tuple[Record, str]) -> None:
            record, problem = outcome
            self._requests[record] = OpenRequest(
                draft.path, answers.fs, answers.unit, answers.lead, record.part
            )
            self._from_dialog.add(record)
            self._answered = record
            self._shell.open_record(record)
            if problem:
                self._shell.warn(problem)

        self._shell.opener.worker.submit(job, done)

    def _forget(self, draft: Draft) -> None:
        self._close_dialog()
        self._for_folders.pop(draft.path.parent, None)
        request = OpenRequest(draft.path, part=draft.contents.part)
        self._drafts.submit(
            lambda _task: remember(request.path, None, request.part),
            lambda _: self._shell.opener.open(request),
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
    return None if full == given else replace(request, fs=full.fs, unit=full.unit, lead=full.lead)


def _for_the_window(record: Record) -> Record:
    """Point warnings to the menu instead of to a flag of the command line."""
    warnings = record.warnings
    for flags, item in (
        ("fs|unit|lead", "Rate, unit and column"),
        ("part", "Recordings in this file"),
    ):
        advice = f"See File > {item}."
        warnings = tuple(re.sub(rf"(?<=\. )[^.]* --({flags})\.$", advice, w) for w in warnings)
    return record if warnings == record.warnings else replace(record, warnings=warnings)
