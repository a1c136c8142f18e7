"""What a file says about its own signal, in the same types as our analysis."""

import numpy as np

from ecgviewer.findings import Beats, Episode, Findings, beat_type_of, episode_label_of
from ecgviewer.records import Annotations, Record

_SINUS_RHYTHM = ("N", "NSR")


def file_findings(record: Record, annotations: Annotations | None = None) -> Findings:
    """Return a record's own annotations as findings whose source is "file".

    Sinus rhythm is no episode. A rhythm that we have no label for, and a remark, keep the file's
    own words.

    Args:
        record: The record.
        annotations: Annotations to use in place of the record's own.
    """
    given = record.annotations if annotations is None else annotations
    types = np.array([beat_type_of(symbol) for symbol in given.symbols], "U1")
    rhythms = (
        Episode(span.start, span.stop, episode_label_of(span.label), "file")
        for span in given.rhythms
        if span.label not in _SINUS_RHYTHM
    )
    events = (Episode(e.start, e.stop, episode_label_of(e.label), "file") for e in given.events)
    return Findings(
        fs=record.fs,
        start=0.0,
        stop=record.duration,
        lead=record.default_lead,
        beats=Beats(given.beats, types, "file"),
        episodes=tuple(sorted([*rhythms, *events])),
    )
