"""Scores typed beats against reference annotations, beat by beat, as WFDB's `bxb` does."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ecgviewer.beats.matching import TOLERANCE_S, BeatScore, is_scored, pair_beats
from ecgviewer.findings import Beats
from ecgviewer.findings.labels import beat_type_of
from ecgviewer.records.record import Annotations

FUSION = "F"
"""The reference type of a fusion of a ventricular and a normal beat."""
ABSENT = "O"
"""Stands for the partner of a beat that only one side has."""
SCORED_TYPES = ("V", "S")
# Reference beats that may be given this type without blame (ANSI/AAMI EC57).
_EXCUSED = {"V": (FUSION, "Q"), "S": ("Q",)}


@dataclass(frozen=True)
class TypeScores:
    """The `counts` of each pair `(reference type, found type)`. Scores add."""

    counts: Counter[tuple[str, str]] = field(default_factory=Counter)

    def __add__(self, other: "TypeScores") -> "TypeScores":
        return TypeScores(self.counts + other.counts)

    @property
    def beats(self) -> BeatScore:
        """The score of all beats, whatever their type."""
        misses = sum(n for (_, found), n in self.counts.items() if found == ABSENT)
        extras = sum(n for (true, _), n in self.counts.items() if true == ABSENT)
        return BeatScore(self.counts.total() - misses - extras, misses, extras)

    def of_type(self, kind: str) -> BeatScore:
        """Return the score of one of `SCORED_TYPES`. Missed and extra beats count against it."""
        hits, pairs = self.counts[kind, kind], self.counts.items()
        wanted = sum(n for (true, _), n in pairs if true == kind)
        given = sum(n for (true, found), n in pairs if found == kind and true not in _EXCUSED[kind])
        return BeatScore(hits, wanted - hits, given - hits)


def score_types(annotations: Annotations, beats: Beats, fs: float) -> TypeScores:
    """Pair `beats` with the reference within 150 ms, outside ventricular flutter and fibrillation.

    Args:
        annotations: The reference beats with their WFDB symbols, and the rhythms.
        beats: The beats to score.
        fs: The sampling rate in Hz.
    """
    samples, order = np.unique(annotations.beats, return_index=True)
    symbols = [annotations.symbols[k] for k in order]
    types = np.array([s if s == FUSION else beat_type_of(s) for s in symbols], "U1")
    truth, found = (
        b[is_scored(b.samples, annotations, fs)] for b in (Beats(samples, types), beats)
    )
    paired_truth, paired_found = pair_beats(truth.samples, found.samples, TOLERANCE_S * fs)
    answers = np.full(len(truth), ABSENT)
    answers[paired_truth] = found.types[paired_found]
    counts = Counter(zip(truth.types.tolist(), answers.tolist(), strict=True))
    counts.update((ABSENT, kind) for kind in found.types[~paired_found].tolist())
    return TypeScores(counts)
