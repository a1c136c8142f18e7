"""Values that tell their watchers when they change. No Qt, and for one thread only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

T = TypeVar("T")
Watcher = Callable[[], object]


class Observable:
    """Owns `Value`s, and calls each watcher once for a group of changes."""

    def __init__(self) -> None:
        self._due: dict[Watcher, None] = {}
        self._depth = 0
        self._silenced = False

    def watch(self, watcher: Watcher, *values: "Value[Any]", now: bool = True) -> None:
        """Call `watcher()` whenever any of `values` changes, and at once if `now`."""
        for value in values:
            value.watchers.append(watcher)
        if now:
            watcher()

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Hold the watchers back until the block ends, so that none sees half a change."""
        self._depth += 1
        try:
            yield
        finally:
            try:
                if self._depth == 1:
                    self._call_due()
            finally:
                self._depth -= 1

    def silence(self) -> None:
        """Call no watcher from now on: their widgets are about to go."""
        self._silenced = True

    def schedule(self, watchers: list[Watcher]) -> None:
        with self.batch():
            self._due.update(dict.fromkeys(watchers))

    def _call_due(self) -> None:
        while self._due and not self._silenced:
            watcher = next(iter(self._due))
            del self._due[watcher]
            try:
                watcher()
            except Exception as error:
                # One broken panel must not leave the others showing the previous record.
                sys.excepthook(type(error), error, error.__traceback__)


class Value(Generic[T]):
    """One observable value. Treat what it holds as frozen, and `set` a new one."""

    def __init__(self, owner: Observable, value: T) -> None:
        self._owner = owner
        self._value = self._default = value
        self.watchers: list[Watcher] = []

    @property
    def value(self) -> T:
        return self._value

    def set(self, value: T) -> None:
        if not _same(value, self._value):
            self._value = value
            self._owner.schedule(self.watchers)

    def reset(self) -> None:
        self.set(self._default)


def _same(a: object, b: object) -> bool:
    if a is b:
        return True
    try:
        return type(a) is type(b) and (a == b) is True
    except ValueError:  # containers of arrays have no single truth value
        return False
