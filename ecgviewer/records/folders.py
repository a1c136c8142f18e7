"""Records in folders: finding them, their labels, and cheap facts for a long list."""

import csv
import io
import os
import re
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.companions import PACKED_SUFFIXES, header_of
from ecgviewer.records.decoding import decode, looks_like_text
from ecgviewer.records.formats import BY_SUFFIX, HEAD_BYTES, ON_DEMAND_SUFFIXES
from ecgviewer.records.identity import fingerprint as fingerprint
from ecgviewer.records.limits import read_whole
from ecgviewer.records.reading import PathLike, main_file, read_record
from ecgviewer.records.wfdb.header import read_header
from ecgviewer.records.wfdb.reader import record_files

# Tables that come with data sets and hold no signal.
_SIDE_FILE = re.compile(
    r"(reference|records|annotators|folds|labels|readme|licen[cs]e|(sha\d+|md5)sums)([-_.].*)?"
)
_NEVER_PART_OF_WFDB = (".edf", ".bdf", ".csv", ".xml", ".vhdr", ".zip", ".acq", ".xdf", ".h5")
_PROBE_BYTES = 2**21
_USUAL_COMPRESSION = 4


def find_records(folder: PathLike) -> list[Path]:
    """Return one path for each record in `folder` and below, in natural order.

    Left out are hidden files, label tables, and the segments and signal files of WFDB records.
    No record is opened, so some of the paths may turn out to be unreadable.

    Args:
        folder: The folder to search.

    Raises:
        EcgError: The folder cannot be listed.
    """
    root = Path(folder)
    try:
        os.scandir(root).close()
    except OSError as error:
        raise EcgError(f"Cannot list {root}: {error.strerror or error}.") from error
    found: list[Path] = []
    for parent, folders, files in os.walk(root):
        folders[:] = sorted((name for name in folders if name[0] != "."), key=natural_order)
        found += _records_among(Path(parent), [n for n in files if not n.startswith((".", "~$"))])
    return found


def natural_order(name: str) -> str:
    """Return a key that sorts "r2" before "r10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())


def _records_among(folder: Path, names: list[str]) -> list[Path]:
    headers = {name[:-4].casefold(): name for name in names if name.lower().endswith(".hea")}
    records, with_signals = set(headers.values()), set()
    for name in names:
        stem, suffix = os.path.splitext(name.casefold())  # noqa: PTH122 (Path is slow in bulk)
        if stem in headers and suffix not in _NEVER_PART_OF_WFDB:
            if suffix in (".dat", ".mat"):
                with_signals.add(stem)
            elif suffix == ".ecg" and _has_mark(folder / name):
                records.add(name)
        elif suffix in PACKED_SUFFIXES:
            if is_record_name(name) and not header_of(folder / name):
                records.add(name)
        elif not _SIDE_FILE.fullmatch(stem) and (suffix in BY_SUFFIX or _has_mark(folder / name)):
            records.add(name)
    # Only a header with no signal file of its own name can be the master of segments.
    for stem in headers.keys() - with_signals:
        records -= {path.name for path in record_files(folder / headers[stem])} - {headers[stem]}
    return [folder / name for name in sorted(records, key=natural_order)]


def is_record_name(name: str) -> bool:
    """Whether a file, which may be compressed, has the ending of a format and is no label table."""
    stem, suffix = os.path.splitext(name.casefold())  # noqa: PTH122 (Path is slow in bulk)
    if suffix in PACKED_SUFFIXES:
        return is_record_name(stem)
    return suffix in BY_SUFFIX and not _SIDE_FILE.fullmatch(stem)


def has_binary_mark(head: bytes) -> bool:
    """Whether a file's first bytes are those of a format whose files often lack an ending."""
    suffixes = (".edf", ".ecg", ".atc", ".dcm", ".scp")
    return any(BY_SUFFIX[suffix].recognises(head) for suffix in suffixes)


def _has_mark(path: Path) -> bool:
    """Whether a file with an unknown ending, as DICOM files often have, is in a binary format."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError:
        return False
    return path.name != "DICOMDIR" and has_binary_mark(head)


def reference_labels(folder: PathLike) -> dict[str, str]:
    """Return the label of each record by its name, from the folder's `REFERENCE.csv`.

    The file has a record's name in its first column and the label in its second, as in the
    PhysioNet challenge of 2017. Without such a file the result is empty.

    Args:
        folder: The folder that holds the records and the file.

    Raises:
        EcgError: The file is there but cannot be read.
    """
    paths = [Path(folder) / name for name in ("REFERENCE.csv", "reference.csv", "REFERENCE.CSV")]
    path = next((path for path in paths if path.is_file()), None)
    if path is None:
        return {}
    try:
        raw = read_whole(path)
        if raw and not looks_like_text(raw[:HEAD_BYTES]):
            raise EcgError("it is not text.")
        text = decode(raw)
        separator = max(",;\t", key=text.count)
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
    except (OSError, csv.Error, EcgError) as error:
        raise EcgError(f"Cannot read {path}: {error}") from error
    labels = {}
    for row in rows:
        name, label = (cell.strip() for cell in [*row, "", ""][:2])
        if name and label and name.casefold() not in ("record", "recording", "name", "file"):
            labels[re.sub(r"^.*[/\\]|\.(hea|mat|dat)$", "", name)] = label
    return labels


def _is_small(path: Path) -> bool:
    is_packed = BY_SUFFIX.get(path.suffix.lower()) is BY_SUFFIX[".zip"]
    return path.stat().st_size <= _PROBE_BYTES // (_USUAL_COMPRESSION if is_packed else 1)


def probe_duration(path: PathLike) -> float | None:
    """Return a record's length in seconds, or None if it is unclear, unreadable or slow to find.

    This is meant for long lists of records: it reads only headers and files of up to 2 MB.

    Args:
        path: Any file of the record.
    """
    try:
        main = main_file(path)
        if main.suffix.lower() == ".hea":
            header = read_header(main)
            if header.fs and header.n_frames:
                return header.n_frames / header.fs
        if main.suffix.lower() in ON_DEMAND_SUFFIXES or _is_small(main):
            return read_record(main).duration
    except (EcgError, OSError):
        pass
    return None
