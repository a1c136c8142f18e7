"""Where an export may go."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.record import Record
from ecgviewer.records.wfdb.annotations import ANNOTATORS
from ecgviewer.records.wfdb.reader import record_files
from ecgviewer.storage import atomic_path


def check_target(path: Path, record: Record, suffixes: Sequence[str] = ()) -> None:
    """Raise `EcgError` unless an export of `record` may be written to `path`.

    Call this before slow work. The writers check again, but for the `suffixes`.
    """
    if suffixes and path.suffix.lower() not in suffixes:
        raise EcgError(f"The output must end in {' or '.join(suffixes)}, unlike {path}.")
    try:
        if not path.parent.is_dir():
            raise EcgError(f"Cannot write {path}: there is no folder {path.parent}.")
        if not path.exists():
            return
        if not path.is_file():
            raise EcgError(f"Cannot write {path}: it is a folder or a device, not a file.")
        if any(file.exists() and path.samefile(file) for file in _sources(record.path)):
            raise EcgError(f"{path} belongs to the record itself; choose another output.")
        neighbours = (file for header in _headers_beside(path) for file in _sources(header))
        if any(file.exists() and path.samefile(file) for file in neighbours):
            raise EcgError(f"{path} belongs to another record; choose another output.")
    except OSError as error:
        raise EcgError(f"Cannot write {path}: {error.strerror or error}.") from error
    if not os.access(path, os.W_OK):
        raise EcgError(f"Cannot write {path}: it is read-only.")


@contextmanager
def export_path(path: Path, record: Record) -> Iterator[Path]:
    """Yield an empty scratch file that becomes `path` if the block succeeds."""
    check_target(path, record)
    with atomic_path(path) as scratch:
        scratch.touch()  # Qt's writers would not say why a folder cannot be written to
        yield scratch


def _headers_beside(path: Path) -> list[Path]:
    return [header for end in (".hea", ".HEA") if (header := path.with_suffix(end)).is_file()]


def _sources(main: Path | None) -> Iterator[Path]:
    """Yield every file that a record may be read from: signals, segments and annotations."""
    if main is None:
        return
    yield main
    if main.suffix.lower() == ".hea":
        for ending in ANNOTATORS:
            yield from (main.with_suffix(f".{ending}"), main.with_suffix(f".{ending.upper()}"))
        for file in record_files(main):
            yield file
            if file.suffix.lower() == ".hea":
                yield from record_files(file)
