"""What shells and consoles differ in: wildcards, code pages, and streams that fail."""

import errno
import glob
import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress

_WRITES_ANY_NAME = ("utf-8", "surrogateescape")
_WRITE_ERRORS = (errno.EBADF, errno.EFBIG, errno.EIO, errno.ENOSPC, errno.EDQUOT)


class _ClosedStream(io.TextIOBase):
    def write(self, text: str) -> int:
        raise OSError(errno.EBADF, "it is closed")


def prepare_streams() -> None:
    """Escape the letters that a console's code page lacks, and stand in for closed streams."""
    out = sys.stdout
    if isinstance(out, io.TextIOWrapper) and (out.encoding.lower(), out.errors) != _WRITES_ANY_NAME:
        out.reconfigure(errors="backslashreplace")
    sys.stdout = sys.stdout or _ClosedStream()
    sys.stderr = sys.stderr or io.StringIO()


def describe_failure(error: OSError) -> str:
    """Return one line on an error of the system that no command has explained."""
    cause = error.strerror or str(error)
    if error.filename is not None:
        return f"Cannot use {error.filename}: {cause}."
    if error.errno in _WRITE_ERRORS:
        return f"Cannot write to standard output: {cause}."
    return f"The system reports: {cause}."


def abandon_output() -> None:
    """Write what can still be written, and keep Python from trying again as it exits."""
    with suppress(OSError):
        sys.stdout.flush()
        return
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def with_wildcards_expanded(paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Replace each path with `*` or `?` by what it matches, since Windows' shells do not."""
    expanded = []
    for path in [os.fspath(each) for each in paths]:
        is_pattern = not os.path.lexists(path) and any(mark in path for mark in "*?")
        # Brackets are plain letters to Windows, and common in the names of folders.
        matches = glob.glob(path.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        expanded += sorted(matches) or [path]
    return expanded
