"""The files that belong to a record besides its main one."""

from pathlib import Path

from ecgviewer.records.labs import brainvision_header
from ecgviewer.records.wfdb.annotations import annotation_paths
from ecgviewer.records.wfdb.reader import header_for, record_files

HEADER_SUFFIXES = (".hea", ".vhdr")
"""The endings of files that describe a record, and name the files with its samples."""

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")

_BRAINVISION_SUFFIXES = (".eeg", ".vmrk", ".dat", ".seg", ".avg")


def signal_files(main: Path) -> list[Path]:
    """Return `main` and the files that hold its samples. Some may be missing."""
    if main.suffix.lower() == ".vhdr":
        # The markers count too, since they say when each segment began.
        return [main, *brainvision_header.files_of(main)]
    if main.suffix.lower() != ".hea":
        return [main]
    named = record_files(main)
    segments = [path for path in named if path.suffix.lower() == ".hea"]
    return [main, *named, *(path for segment in segments for path in record_files(segment))]


def all_files(main: Path) -> list[Path]:
    """Return the signal files of a record, then its annotation files. Some may be missing."""
    annotations = annotation_paths(main) if main.suffix.lower() == ".hea" else []
    return list(dict.fromkeys([*signal_files(main), *annotations]))


def header_of(path: Path) -> Path | None:
    """Return the header that describes the signal or annotation file `path`, if there is one."""
    if path.suffix.lower() in PACKED_SUFFIXES:
        plain = path.with_suffix("")
        if plain.suffix.lower() not in (".mat", ".atr", *_BRAINVISION_SUFFIXES):
            return None
        headers = (plain.with_suffix(suffix) for suffix in HEADER_SUFFIXES)
        return next(filter(None, (h if h.is_file() else packed_twin(h) for h in headers)), None)
    if header := header_for(path):
        return header
    if path.suffix.lower() in _BRAINVISION_SUFFIXES:
        headers = (path.with_suffix(suffix) for suffix in (".vhdr", ".VHDR"))
        return next(filter(Path.is_file, headers), None)
    return None


def packed_twin(path: Path) -> Path | None:
    """Return the compressed file that stands in the place of `path`, like 100.dat.gz."""
    twins = (path.parent / (path.name + suffix) for suffix in PACKED_SUFFIXES)
    return next(filter(Path.is_file, twins), None)


def has_packed_samples(header: Path) -> bool:
    """Whether a header's signal files are there only in compressed form."""
    return any(not file.is_file() and packed_twin(file) for file in signal_files(header)[1:2])


def unpacked_name(path: Path) -> str:
    """Return the name of a file without the ending of its compression."""
    if path.suffix.lower() == ".xdfz":
        return f"{path.stem}.xdf"
    return path.stem if path.suffix.lower() in PACKED_SUFFIXES else path.name
