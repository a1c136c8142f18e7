"""The files that belong to a record besides its main one."""

from pathlib import Path

from ecgviewer.records.wfdb.annotations import annotation_paths
from ecgviewer.records.wfdb.reader import record_files


def signal_files(main: Path) -> list[Path]:
    """Return `main` and the files that hold its samples. Some may be missing."""
    if main.suffix.lower() != ".hea":
        return [main]
    named = record_files(main)
    segments = [path for path in named if path.suffix.lower() == ".hea"]
    return [main, *named, *(path for segment in segments for path in record_files(segment))]


def all_files(main: Path) -> list[Path]:
    """Return the signal files of a record, then its annotation files. Some may be missing."""
    annotations = annotation_paths(main) if main.suffix.lower() == ".hea" else []
    return list(dict.fromkeys([*signal_files(main), *annotations]))
