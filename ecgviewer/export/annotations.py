"""Beats and rhythms as a WFDB annotation file."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.export.targets import export_path
from ecgviewer.findings import BEAT_TYPES, EPISODE_LABELS, Findings
from ecgviewer.findings.track import rhythm_track
from ecgviewer.records.record import Record
from ecgviewer.signals import Indices

Annotation = tuple[int, str, str]
"""A sample index, a WFDB symbol and a note."""

_RHYTHM_CHANGE, _NO_EPISODE = "+", "(N"


def write_beat_annotations(path: Path, record: Record, peaks: Indices) -> None:
    """Mark each beat "N", as WFDB's own detectors do: it says "a beat", not "a normal one".

    The file states the record's rate, so the samples are right also where a frame holds several.
    """
    _write(path, record, [(sample, "N", "") for sample in peaks.tolist()])


def write_annotations(path: Path, record: Record, findings: Findings) -> None:
    """Write each beat with the symbol of its type, and a `+` with the rhythm at each change.

    WFDB has one rhythm at a time; see `findings.track`. "(N" ends an episode.
    """
    _write(path, record, annotations_of(findings))


def annotations_of(findings: Findings) -> list[Annotation]:
    """Return the beats and the changes of rhythm in `findings`, in order of time."""
    changes: dict[int, str] = {}
    for episode in rhythm_track(findings.episodes):
        changes[round(episode.start * findings.fs)] = f"({EPISODE_LABELS[episode.label].wfdb}"
        if episode.stop < findings.stop:
            changes[round(episode.stop * findings.fs)] = _NO_EPISODE
    beats = zip(findings.beats.samples.tolist(), findings.beats.types.tolist(), strict=True)
    rows = [(sample, _RHYTHM_CHANGE, note) for sample, note in changes.items()]
    return sorted(rows + [(sample, BEAT_TYPES[name].wfdb, "") for sample, name in beats])


def annotation_bytes(annotations: Sequence[Annotation], fs: float) -> bytes:
    """Return the contents of a file of one or more `annotations`, whose samples are at `fs` Hz."""
    import wfdb

    samples, symbols, notes = map(list, zip(*annotations, strict=True))
    # wfdb builds the file's name from parts, and takes only plain letters in them.
    with TemporaryDirectory() as folder:
        wfdb.wrann("a", "ann", np.array(samples), symbols, aux_note=notes, fs=fs, write_dir=folder)
        return Path(folder, "a.ann").read_bytes()


def _write(path: Path, record: Record, annotations: Sequence[Annotation]) -> None:
    if not annotations:
        raise EcgError(f"{record.name} has no beats, so there is no annotation file to write.")
    with export_path(path, record) as scratch:
        scratch.write_bytes(annotation_bytes(annotations, record.fs))
