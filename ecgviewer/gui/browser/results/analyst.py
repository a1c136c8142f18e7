"""Analyses the listed records in the background, and keeps each one's row of results."""

from collections.abc import Callable, Sequence
from functools import partial

from ecgviewer.cohort.examine import Reader
from ecgviewer.cohort.rows import Row
from ecgviewer.cohort.table import Cell, table_row
from ecgviewer.errors import Cancelled, EcgError
from ecgviewer.findings import Findings
from ecgviewer.gui.background import Task
from ecgviewer.gui.faults import describe_fault, logger
from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Value
from ecgviewer.gui.topics.beats import DETECTOR
from ecgviewer.gui.topics.findings import EDITS, THRESHOLDS
from ecgviewer.gui.topics.folder import ROWS
from ecgviewer.models.classification import start_to_classify
from ecgviewer.models.process.link import Priority
from ecgviewer.models.process.protocol import ModelUnavailable
from ecgviewer.models.process.requests import Classify, Excerpt, Load
from ecgviewer.review.correction import reviewed
from ecgviewer.review.edit_files import load_edits
from ecgviewer.review.edits import Edits

Result = dict[str, Cell] | str
"""A record's cells, or why it has none."""


class Analyst:
    """Results are dropped when the model, the thresholds or a record's edits change.

    Attributes:
        results: By row, for those that have been analysed.
        wanted: Whether the missing ones are being worked on.
    """

    def __init__(
        self, shell: Shell, service: ModelService, read: Reader, changed: Callable[[], object]
    ) -> None:
        self._shell, self._state, self._service, self._read = shell, shell.state, service, read
        self._changed = changed
        self._worker = shell.worker("results", per_record=False)
        self._edits: dict[Row, Edits] = {}
        self.results: dict[Row, Result] = {}
        state = shell.state
        self.wanted = Value(state, False)
        everything = (state[ROWS], service.model, state[THRESHOLDS], state[DETECTOR])
        state.watch(self._forget_all, *everything, now=False)
        state.watch(self._follow_edits, state[EDITS])
        state.watch(self._go_on, self.wanted, now=False)

    @property
    def missing(self) -> list[Row]:
        return [row for row in self._state[ROWS].value if row not in self.results]

    def _forget_all(self) -> None:
        self.results = {}
        self._go_on()

    def _follow_edits(self) -> None:
        record, edits = self._state.record.value, self._state[EDITS].value
        if record is None or edits is None:
            return
        row = next((row for row in self._state[ROWS].value if row.path == record.path), None)
        if row is None or record.part is not None:
            return
        # The window's edits are ahead of their file, so they are handed over and not read again.
        before, self._edits[row] = self._edits.get(row), edits
        if edits.items != (before.items if before else frozenset()):
            self.results.pop(row, None)
            self._go_on()

    def _go_on(self) -> None:
        self._worker.cancel()
        state, rows = self._state, self.missing
        if self.wanted.value and rows:
            review = partial(
                reviewed,
                thresholds=state[THRESHOLDS].value,
                detector=state[DETECTOR].value,
                threads=1,
            )
            self._worker.submit(
                partial(self._work, rows, self._service.model.value, review, dict(self._edits)),
                failed=self._fail,
                title=f"Analysing {len(rows):,} records",
                cancelled=self.wanted.reset,
            )
        self._changed()

    def _work(
        self,
        rows: Sequence[Row],
        model: str,
        review: Callable[..., Findings],
        edits: dict[Row, Edits],
        task: Task,
    ) -> None:
        ask = self._service.process.ask
        ask(Load(model), Priority.BULK, task.check)
        for done, row in enumerate(rows):
            task(done / len(rows))
            result: Result
            try:
                record = self._read(row.path)
                request = Classify(Excerpt(start_to_classify(record), record.fs), model)
                prediction = ask(request, Priority.BULK, task.check)
                own = edits[row] if row in edits else load_edits(record)
                findings = review(
                    record,
                    edits=own,
                    progress=lambda part, done=done: task((done + part) / len(rows)),
                )
                moved = own.boundary_offsets(0, record.duration)
                result = table_row(record, prediction, findings, moved)
            except (ModelUnavailable, Cancelled):
                raise
            except (EcgError, OSError) as error:
                result = str(error)
            except Exception as error:  # a fault of ours on one record must not end a long run
                logger.exception("Unexpected exception on a listed record")
                result = describe_fault(error)
            task.post(self._take, row, result)

    def _take(self, row: Row, result: Result) -> None:
        self.results[row] = result
        self._changed()

    def _fail(self, error: Exception) -> None:
        self.wanted.reset()
        self._shell.report(error)
