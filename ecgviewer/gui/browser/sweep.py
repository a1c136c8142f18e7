"""Goes through the rows on a thread, those on screen first, without crowding the window."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence

from ecgviewer.cohort.rows import RecordFacts, Row
from ecgviewer.gui.background import Task

Batch = list[tuple[Row, RecordFacts]]

_BATCH_S = 0.005
_REST_S = 0.3
_CHECK_S = 0.05


class Sweeper:
    """The GUI thread sets `on_screen`, calls `rest`, and gets the findings in `deliver`."""

    def __init__(self, deliver: Callable[[Batch], object]) -> None:
        self.on_screen: Sequence[Row] = ()
        self._deliver = deliver
        self._resting_until = 0.0

    def rest(self) -> None:
        """Leave the interpreter to the work that the user has just caused."""
        self._resting_until = time.monotonic() + _REST_S

    def run(self, task: Task, rows: Sequence[Row], examine: Callable[[Row], RecordFacts]) -> None:
        batch: Batch = []
        started = time.monotonic()
        for done, (row, urgent) in enumerate(self._in_turn(rows)):
            task(done / len(rows))
            if not urgent and time.monotonic() < self._resting_until:
                self._hand_over(task, batch)
                while (left := self._resting_until - time.monotonic()) > 0:
                    time.sleep(min(left, _CHECK_S))
                    task.check()
            batch.append((row, examine(row)))
            if time.monotonic() - started > _BATCH_S:
                self._hand_over(task, batch)
                started = time.monotonic()
        self._hand_over(task, batch)

    def _in_turn(self, rows: Sequence[Row]) -> Iterator[tuple[Row, bool]]:
        waiting, in_order = set(rows), iter(rows)
        while waiting:
            urgent = next((row for row in self.on_screen if row in waiting), None)
            row = urgent or next(row for row in in_order if row in waiting)
            waiting.remove(row)
            yield row, urgent is not None

    def _hand_over(self, task: Task, batch: Batch) -> None:
        """Wait until the GUI thread has taken the batch: while it is busy, this thread is not."""
        taken = threading.Event()
        task.post(self._deliver, batch.copy())
        task.post(taken.set)
        batch.clear()
        while not taken.wait(_CHECK_S):
            task.check()
