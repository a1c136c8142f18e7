"""Fills in the rows in the background: lengths and cached classes at once, the rest on request."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

from PyQt6.QtCore import QTimer

from ecgviewer.cohort.cache import AnswerCache
from ecgviewer.cohort.examine import Reader, examine, failure, is_slow_to_read
from ecgviewer.cohort.rows import RecordFacts, Row
from ecgviewer.errors import Cancelled, EcgError
from ecgviewer.gui.background import Task
from ecgviewer.gui.browser.panel import BrowserPanel
from ecgviewer.gui.browser.sweep import Batch, Sweeper
from ecgviewer.gui.faults import describe_fault, logger
from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Value
from ecgviewer.models import Prediction
from ecgviewer.models.learned import learned_records
from ecgviewer.models.process.link import Priority
from ecgviewer.models.process.protocol import ModelUnavailable
from ecgviewer.models.process.requests import Classify, Excerpt, Load

_REFRESH_MS = 250


class Filler:
    def __init__(
        self, shell: Shell, service: ModelService, panel: BrowserPanel, read: Reader
    ) -> None:
        self._shell, self._service, self._panel, self._read = shell, service, panel, read
        self.classifying = Value(shell.state, False)
        self._surveyor = shell.worker("record facts", per_record=False)
        self._classifier = shell.worker("classify all", per_record=False)
        self._sweeper = Sweeper(self.take)
        self._warned: set[str] = set()
        self._refresh = QTimer(shell.window)
        self._refresh.setSingleShot(True)
        self._refresh.setInterval(_REFRESH_MS)
        self._refresh.timeout.connect(panel.refresh)
        shell.background.add_busy_check(self._refresh.isActive)
        shell.on_close(self._refresh.stop)
        panel.list.painted.connect(self._note_screen)
        state = shell.state
        state.watch(self._sweeper.rest, state.record, state.view, state.spectral_settings)
        state.watch(self._forget_answers, service.model, now=False)

    @property
    def is_surveying(self) -> bool:
        return self._surveyor.task is not None

    def survey(self) -> None:
        """Start afresh on the rows that the panel now has."""
        self.stop_classifying()
        self._surveyor.cancel()
        self._note_screen()

        def look(row: Row, cache: AnswerCache) -> RecordFacts:
            return RecordFacts() if is_slow_to_read(row.path) else self._examine(row, cache)

        if rows := self._panel.list.table.rows:
            sweep = partial(self._sweep, rows, self._service.model.value, look)
            self._surveyor.submit(sweep, lambda _: self.refresh_soon())

    def classify_all(self) -> None:
        rows, model = self._panel.list.table.rows, self._service.model.value
        process = self._service.process

        def work(task: Task) -> None:
            loaded = False

            def classify(excerpt: Excerpt) -> Prediction:
                nonlocal loaded
                if not loaded:  # only now, since a folder that is cached needs no model
                    process.ask(Load(model), Priority.BULK, task.check)
                    loaded = True
                return process.ask(Classify(excerpt, model), Priority.BULK, task.check)

            def look(row: Row, cache: AnswerCache) -> RecordFacts:
                return self._examine(row, cache, classify)

            self._sweep(rows, model, look, task)

        def failed(error: Exception) -> None:
            self.classifying.set(False)
            self._shell.report(error)

        self.classifying.set(True)
        self._classifier.submit(
            work,
            lambda _: self._finish(rows),
            failed,
            title=f"Classifying {len(rows):,} records",
            cancelled=self.stop_classifying,
        )

    def stop_classifying(self) -> None:
        self._classifier.cancel()
        self.classifying.set(False)

    def take(self, batch: Batch) -> None:
        for row, found in batch:
            # The survey may come after the model, and knows less.
            if found.answer or found.obstacle or (found.duration and row.found.duration is None):
                row.found = found
            elif found.key:
                row.found = replace(row.found, key=found.key)
            self._panel.compared |= found.answer is not None
        self.refresh_soon()

    def refresh_soon(self) -> None:
        if not self._refresh.isActive():
            self._refresh.start()

    def _examine(
        self, row: Row, cache: AnswerCache, classify: Callable[[Excerpt], Prediction] | None = None
    ) -> RecordFacts:
        try:
            return examine(row.path, self._read, cache, classify)
        except (ModelUnavailable, Cancelled):
            raise
        except Exception as error:  # a fault of ours on one record must not end a long run
            logger.exception("Unexpected exception on a listed record")
            return failure(EcgError(describe_fault(error)), row.found)

    def _take_learned(self, keys: frozenset[str] | None) -> None:
        self._panel.learned = keys or frozenset()

    def _sweep(
        self,
        rows: Sequence[Row],
        model: str,
        look: Callable[[Row, AnswerCache], RecordFacts],
        task: Task,
    ) -> None:
        with suppress(EcgError):  # the model's faults are reported when it is asked
            task.post(self._take_learned, learned_records(model))
        with closing(AnswerCache(model, lambda text: task.post(self._warn, text))) as cache:
            self._sweeper.run(task, rows, lambda row: look(row, cache))

    def _finish(self, rows: Sequence[Row]) -> None:
        self.classifying.set(False)
        counts = {
            "classified": sum(row.found.answer is not None for row in rows),
            "too long for one label": sum(row.found.obstacle == "long" for row in rows),
            "skipped": sum(bool(row.found.problem) for row in rows),
        }
        parts = [f"{count:,} {what}" for what, count in counts.items() if count]
        self._shell.notify(f"{', '.join(parts)}.")

    def _forget_answers(self) -> None:
        for row in self._panel.list.table.rows:
            row.classes = self._service.card.outputs
            if row.found.answer:
                row.found = replace(row.found, answer=None)
        self._panel.compared, self._panel.learned = False, frozenset()
        self._panel.refresh()
        self.survey()

    def _note_screen(self) -> None:
        self._sweeper.on_screen = self._panel.list.on_screen()

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self._shell.banner.show_message(text, "warning", lasting=True)
