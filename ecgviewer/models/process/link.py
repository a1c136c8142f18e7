"""The window's end of the model's process: whose turn it is, and what happens when it dies."""

import itertools
import multiprocessing
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any, TypeVar, cast

from ecgviewer.errors import Cancelled, EcgError
from ecgviewer.models.process.protocol import ModelUnavailable, Reply, Request
from ecgviewer.models.process.server import serve

T = TypeVar("T")
Check = Callable[[], object]
"""Raises `Cancelled` once the answer is no longer wanted."""

MOST_RESTARTS = 3
"""In a row, with no answer in between."""
_POLL_S = 0.05
_LONGEST_SILENCE_S = 300
_GIVEN_UP = "The model's process keeps stopping. Model > Restart the model tries again."


class Priority(IntEnum):
    CLASS = 0
    EXPLANATION = 1
    BULK = 2


class Turns:
    """Lets threads go one at a time: by priority, then in the order in which they came."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._numbers = itertools.count()
        self._taken = False
        self.waiting: list[tuple[Priority, int]] = []

    @contextmanager
    def take(self, priority: Priority, check: Check) -> Iterator[None]:
        with self._changed:
            ticket = (priority, next(self._numbers))
            self.waiting.append(ticket)
            try:
                while self._taken or min(self.waiting) != ticket:
                    self._changed.wait(_POLL_S)
                    check()
            finally:
                self.waiting.remove(ticket)
            self._taken = True
        try:
            yield
        finally:
            with self._changed:
                self._taken = False
                self._changed.notify_all()


class _Child:
    """One life of the process. It owes at most one reply, so no stale request ever queues up."""

    def __init__(self, ended: Callable[[], object]) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self.process = context.Process(target=serve, args=(theirs,), daemon=True)
        with theirs:
            self.process.start()
        self._owes_reply = True  # the one that says that it is ready

        def watch() -> None:
            self.process.join()
            ended()

        self.watcher = threading.Thread(target=watch, name="ecgviewer-model", daemon=True)
        self.watcher.start()

    def exchange(self, request: Request[Any], check: Check) -> Reply:
        if self._owes_reply:
            self._receive(check)
        check()
        self._connection.send(request)
        self._owes_reply = True
        return self._receive(check)

    def _receive(self, check: Check) -> Reply:
        # Counted, not timed: a computer that slept has not been waiting.
        for _ in range(round(_LONGEST_SILENCE_S / _POLL_S)):
            if self._connection.poll(_POLL_S):
                self._owes_reply = False
                return cast(Reply, self._connection.recv())
            check()
        raise TimeoutError


class ModelProcess:
    """Starts the process on demand and again after it dies. `start` and `ask` block.

    `died(will_restart)` is called on a thread of its own.
    """

    def __init__(self, died: Callable[[bool], object]) -> None:
        self._died = died
        self._turns = Turns()
        self._lock = threading.Lock()
        self._child: _Child | None = None
        self._deaths = 0
        self._closed = False

    @property
    def pid(self) -> int | None:
        child = self._child
        return child.process.pid if child else None

    def start(self) -> None:
        """Let torch load ahead of the first request, which will report any failure."""
        with suppress(ModelUnavailable, Cancelled):
            self._running()

    def ask(self, request: Request[T], priority: Priority, check: Check) -> T:
        """Return the answer. A request that the process dies on is tried once more."""
        with self._turns.take(priority, check):
            for _ in range(2):
                child = self._running()
                try:
                    reply = child.exchange(request, check)
                except (EOFError, OSError):
                    child.process.kill()
                    child.watcher.join()
                    continue
                self._deaths = 0
                if reply.error:
                    raise reply.error
                return cast(T, reply.value)
            self._running()
        raise EcgError("The model's process stopped twice while it worked on this record.")

    def forgive(self) -> None:
        """Allow restarts again after the limit has been reached."""
        self._deaths = 0

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._child:
                self._child.process.kill()  # it holds nothing that needs saving

    def _running(self) -> _Child:
        with self._lock:
            if self._closed:
                raise Cancelled
            if self._child is None:
                if self._deaths > MOST_RESTARTS:
                    raise ModelUnavailable(_GIVEN_UP)
                try:
                    self._child = _Child(self._ended)
                except OSError as error:
                    raise ModelUnavailable(f"The model's process cannot start: {error}.") from error
            return self._child

    def _ended(self) -> None:
        with self._lock:
            self._child = None
            self._deaths += 1
            if self._closed:
                return
        self._died(self._deaths <= MOST_RESTARTS)
        self.start()
