"""Scores for AF alone, on data sets that do not use the four classes."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.models.timeline import Timeline
from ecgviewer.records.record import Span
from ecgviewer.signals import Floats, Indices, Mask
from ecgviewer.training.scoring import Estimate, bootstrap, percent

FIBRILLATION = "AFIB"
FLUTTER = "AFL"
RHYTHM_TABLE = "labels.csv"


@dataclass(frozen=True)
class AfScores:
    """In percent, by record or by duration."""

    records: int
    sensitivity: Estimate
    positive_predictivity: Estimate
    specificity: Estimate
    f1: Estimate


def read_rhythm_table(folder: Path) -> dict[str, bool]:
    """Return whether each record of `labels.csv` (record,rhythm) is AF. Flutter is left out."""
    path = folder / RHYTHM_TABLE
    try:
        with path.open(newline="", encoding="utf-8-sig") as lines:
            rhythms = {row["record"]: row["rhythm"].strip() for row in csv.DictReader(lines)}
    except (OSError, KeyError, UnicodeError, AttributeError) as error:
        raise EcgError(f"{path} must be a table with the columns record and rhythm.") from error
    if FIBRILLATION not in rhythms.values():
        raise EcgError(f"No record in {path} has the rhythm {FIBRILLATION}.")
    return {name: rhythm == FIBRILLATION for name, rhythm in rhythms.items() if rhythm != FLUTTER}


def record_counts(is_af: Mask, called_af: Mask) -> Floats:
    """Return a row (hit, missed, false, rightly clear) for each record."""
    table = [is_af & called_af, is_af & ~called_af, ~is_af & called_af, ~is_af & ~called_af]
    return np.column_stack(table).astype(float)


def duration_counts(timeline: Timeline, rhythms: Sequence[Span]) -> Floats:
    """Return the seconds (hit, missed, false, rightly clear) of one record.

    Reference flutter is left out. AF in time that the timeline calls unreadable is missed.
    """

    def called(name: str) -> tuple[float, float]:
        spans = [span for span in rhythms if span.label == name]
        shared = sum(
            max(0.0, min(span.stop, episode.stop) - max(span.start, episode.start))
            for span in spans
            for episode in timeline.episodes
        )
        return shared, sum(span.stop - span.start for span in spans) - shared

    hit, missed = called(FIBRILLATION)
    in_flutter, clear_flutter = called(FLUTTER)
    false = sum(episode.stop - episode.start for episode in timeline.episodes) - hit - in_flutter
    clear = timeline.edges[-1] - hit - missed - false - in_flutter - clear_flutter
    return np.maximum([hit, missed, false, clear], 0.0)


def score_af(counts: Floats) -> AfScores:
    """Pool rows of (hit, missed, false, rightly clear), one for each record."""

    def statistics(rows: Indices) -> Floats:
        hit, missed, false, clear = counts[rows].sum(axis=0)
        return np.array(
            [
                percent(hit, hit + missed),
                percent(hit, hit + false),
                percent(clear, clear + false),
                percent(2 * hit, 2 * hit + missed + false),
            ]
        )

    return AfScores(len(counts), *bootstrap(statistics, len(counts)))
