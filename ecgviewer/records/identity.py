"""Which files a record consists of, and which key its content has."""

from collections.abc import Callable
from pathlib import Path

from ecgviewer.records import fingerprints
from ecgviewer.records.companions import all_files
from ecgviewer.records.reading import PathLike, main_file
from ecgviewer.records.record import Record


def source_files(record: Record | PathLike) -> list[Path]:
    """Return the files that a record is read from, the main one first.

    For WFDB these are the header, the segments, the signal files and the annotation files. A
    record that was made in memory has none.

    Args:
        record: An open record, or the path of any of its files.
    """
    if isinstance(record, Record):
        if record.watch:
            return list(record.watch.states)
        if record.path is None:
            return []
        record = record.path
    return [path for path in all_files(main_file(record)) if path.is_file()]


def fingerprint(record: Record | PathLike) -> str:
    """Return 32 hexadecimal digits that identify a record by every byte of its signal files.

    The key does not depend on where the files lie, on annotation files, or on the rate, unit and
    lead that the user gave. Each recording in a file of several has a key of its own, and one
    that is open from an archive has the key of its unpacked files. The first
    call for an open record reads all of it, which takes seconds for a gigabyte; later calls are
    free.

    Args:
        record: An open record, or the path of any of its files.

    Raises:
        SourceChanged: The files changed between opening and the first call.
    """
    if isinstance(record, Record) and record.path is None:
        return fingerprints.key_of_samples(record, sampled=False)
    return _key(record, fingerprints.full_key)


def released_fingerprint(record: Record | PathLike) -> str:
    """Return the key that the first release gave a record, to find what it stored.

    It equals `fingerprint` unless a file is larger than 4 MB or a header names more than eight
    files. Otherwise it covers only a sample of the content, so store nothing new under it.

    Args:
        record: An open record, or the path of any of its files.
    """
    if isinstance(record, Record) and record.path is None:
        return fingerprints.key_of_samples(record, sampled=True)
    return _key(record, fingerprints.sampled_key)


def _key(record: Record | PathLike, make_key: Callable[[Path], str]) -> str:
    if not isinstance(record, Record):
        return make_key(main_file(record))
    assert record.path is not None
    if record.key:
        return record.key
    if record.watch:
        key = fingerprints.watched_key(record.watch, record.path, make_key)
    else:
        key = make_key(main_file(record.path))
    return fingerprints.key_of_part(key, record.part)
