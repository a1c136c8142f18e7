"""Keys that identify a record by its content, under which edits and results are stored."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.companions import signal_files
from ecgviewer.records.record import Record
from ecgviewer.records.watch import FileWatch
from ecgviewer.records.wfdb.reader import record_files

_KEY_DIGITS = 32
_READ_BYTES = 2**20
_HASHED_SAMPLES = 2**20
# The first release hashed at most this many blocks of a file, and this many files of a header.
_SAMPLED_BLOCKS, _BLOCK_BYTES, _SAMPLED_FILES = 64, 2**16, 8


def full_key(main: Path) -> str:
    """Hash every byte of the signal files. For small records this equals `sampled_key`."""
    return _hash_files(main, signal_files(main), sampled=False)


def sampled_key(main: Path) -> str:
    """Hash at most 4 MB of each file, as the first release did."""
    files = [main]
    if main.suffix.lower() == ".hea":
        files += record_files(main)[:_SAMPLED_FILES]
        files += [
            part for file in files[1:] if file.suffix == ".hea" for part in record_files(file)
        ]
    return _hash_files(main, files, sampled=True)


def watched_key(watch: FileWatch, main: Path, make_key: Callable[[Path], str]) -> str:
    """Return the key of the content that `watch` saw, which is computed only once."""
    if (key := watch.keys.get(make_key.__name__)) is not None:
        return key
    with watch.lock:
        if make_key.__name__ not in watch.keys:
            try:
                key = make_key(main)
            finally:
                watch.check()
            watch.keys[make_key.__name__] = key
    return watch.keys[make_key.__name__]


def key_of_part(file_key: str, part: str | None) -> str:
    """Return the key of one recording in a file. The default one (None) has the file's own."""
    return file_key if part is None else _digest(f"{file_key} part {part}".encode())


def key_of_samples(record: Record, *, sampled: bool) -> str:
    """Hash a record that has no file. If `sampled`, only the start of its first lead counts."""
    digest = hashlib.sha256(f"{record.fs} {record.n_samples} {record.lead_names}".encode())
    for lead in record.lead_names[: 1 if sampled else None]:
        for first in range(0, 1 if sampled else record.n_samples, _HASHED_SAMPLES):
            digest.update(record.samples(lead, first, first + _HASHED_SAMPLES).tobytes())
    return digest.hexdigest()[:_KEY_DIGITS]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_KEY_DIGITS]


def _hash_files(main: Path, files: list[Path], *, sampled: bool) -> str:
    digest = hashlib.sha256()
    try:
        for path in filter(Path.is_file, files):
            size = path.stat().st_size
            digest.update(size.to_bytes(8, "little"))
            with path.open("rb") as file:
                if sampled and size > _SAMPLED_BLOCKS * _BLOCK_BYTES:
                    for block in range(_SAMPLED_BLOCKS):
                        file.seek(block * (size - _BLOCK_BYTES) // (_SAMPLED_BLOCKS - 1))
                        digest.update(file.read(_BLOCK_BYTES))
                else:
                    while chunk := file.read(_READ_BYTES):
                        digest.update(chunk)
    except OSError as error:
        raise EcgError(f"Cannot read {main.name}: {error.strerror or error}.") from error
    return digest.hexdigest()[:_KEY_DIGITS]
