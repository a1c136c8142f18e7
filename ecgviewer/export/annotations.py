"""Beats as a WFDB annotation file."""

from pathlib import Path
from tempfile import TemporaryDirectory

from ecgviewer.errors import EcgError
from ecgviewer.export.targets import export_path
from ecgviewer.records.record import Record
from ecgviewer.signals import Indices


def write_beat_annotations(path: Path, record: Record, peaks: Indices) -> None:
    """Mark each beat "N", as WFDB's own detectors do: it says "a beat", not "a normal one".

    The file states the record's rate, so the samples are right also where a frame holds several.
    """
    if not len(peaks):
        raise EcgError(f"{record.name} has no beats, so there is no annotation file to write.")
    import wfdb

    # wfdb builds the file's name from parts, and takes only plain letters in them.
    with export_path(path, record) as scratch, TemporaryDirectory() as folder:
        wfdb.wrann("beats", "ann", peaks, ["N"] * len(peaks), fs=record.fs, write_dir=folder)
        scratch.write_bytes(Path(folder, "beats.ann").read_bytes())
