"""Noticing that the files of an open record have changed."""

import os
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ecgviewer.errors import EcgError

# A record of thousands of segments cannot look at all of its files for every read.
_FILES_CHECKED_ALWAYS = 64
_FULL_CHECK_INTERVAL_S = 0.25


class SourceChanged(EcgError):
    """A file of an open record was changed, replaced or removed. Open the record again.

    Attributes:
        path: The file that changed.
    """

    def __init__(self, message: str, path: Path | None = None) -> None:
        super().__init__(message)
        self.path = path


class FileState(NamedTuple):
    """What the file system says of a file. A copy can keep `modified_ns`, but not `changed_ns`."""

    size: int
    modified_ns: int
    changed_ns: int
    inode: int


def state_of(path: Path) -> FileState | None:
    """Return the present state of a file, or None if it is not there."""
    try:
        status = os.stat(path)  # noqa: PTH116 (this runs for every read, and Path is slower)
    except (OSError, ValueError):
        return None
    return FileState(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)


class FileWatch:
    """The files of a record, as they were when it was opened. Any thread may use it.

    `keys` holds the fingerprints of that content once they are known, and `lock` guards them.
    """

    def __init__(self, paths: Iterable[Path]) -> None:
        self.states = {path: state for path in paths if (state := state_of(path))}
        self.keys: dict[str, str] = {}
        self.lock = threading.Lock()
        self._last_full_check = time.monotonic()

    def __getstate__(self) -> dict[str, object]:
        """Leave out the lock, so that a record can be copied or sent to another process."""
        return {name: value for name, value in vars(self).items() if name != "lock"}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, lock=threading.Lock())

    def check(self) -> None:
        """Raise `SourceChanged` if any of the files is no longer as it was."""
        self._compare(self.states)
        self._last_full_check = time.monotonic()

    def check_quickly(self) -> None:
        """Like `check`, but of very many files most are looked at only a few times a second."""
        is_due = time.monotonic() - self._last_full_check > _FULL_CHECK_INTERVAL_S
        if is_due or len(self.states) <= _FILES_CHECKED_ALWAYS:
            self.check()
        else:
            self._compare(list(self.states)[:_FILES_CHECKED_ALWAYS])

    def _compare(self, paths: Iterable[Path]) -> None:
        for path in paths:
            state = state_of(path)
            if state is None:
                problem = "is not there any more: it was moved or deleted while it was open."
            elif state != self.states[path]:
                problem = "has changed since it was opened. Open it again to read the new content."
            else:
                continue
            raise SourceChanged(f"{path.name} {problem}", path)
