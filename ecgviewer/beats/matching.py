"""Scoring detected beats against reference annotations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.beats.series import as_beats
from ecgviewer.records.record import Annotations
from ecgviewer.signals import Indices, Mask, as_rate

TOLERANCE_S = 0.15
# Ventricular flutter and fibrillation have no beats to find.
_UNSCORED_RHYTHMS = {"VFL", "VF", "VFIB"}


@dataclass(frozen=True)
class BeatScore:
    """Counts of found, missed and extra beats. Scores add; a ratio of nothing is NaN.

    Attributes:
        hits: Reference beats that were found.
        misses: Reference beats that were not.
        extras: Detections where the reference has no such beat.
    """

    hits: int = 0
    misses: int = 0
    extras: int = 0

    def __add__(self, other: "BeatScore") -> "BeatScore":
        return BeatScore(
            self.hits + other.hits, self.misses + other.misses, self.extras + other.extras
        )

    @property
    def sensitivity(self) -> float:
        """The share of the reference beats that were found, from 0 to 1."""
        return self._share(self.misses)

    @property
    def positive_predictivity(self) -> float:
        """The share of the detections that are right, from 0 to 1."""
        return self._share(self.extras)

    @property
    def f1(self) -> float:
        """The harmonic mean of sensitivity and positive predictivity."""
        return self._share((self.misses + self.extras) / 2)

    def _share(self, errors: float) -> float:
        return self.hits / (self.hits + errors) if self.hits + errors else float("nan")


@dataclass(frozen=True, eq=False)
class BeatMatch:
    """Which beats two lists agree on, as sample indices.

    Attributes:
        found: The reference beats that have a detection.
        missed: Those that have none.
        extra: The detections that have no reference beat.
    """

    found: Indices
    missed: Indices
    extra: Indices

    @property
    def score(self) -> BeatScore:
        """The three counts."""
        return BeatScore(len(self.found), len(self.missed), len(self.extra))


def match_beats(
    reference: ArrayLike, detected: ArrayLike, fs: float, *, tolerance: float = TOLERANCE_S
) -> BeatMatch:
    """Pair as many beats as possible, one to one.

    Args:
        reference: The sample index of each true beat.
        detected: The sample index of each detection.
        fs: The sampling rate in Hz.
        tolerance: How many seconds apart the two of a pair may be.

    Example:
        >>> match_beats([100, 400, 700], [104, 550, 698], fs=300).score
        BeatScore(hits=2, misses=1, extras=1)
    """
    truth, found = as_beats(reference), as_beats(detected)
    paired_truth, paired_found = pair_beats(truth, found, tolerance * as_rate(fs))
    return BeatMatch(truth[paired_truth], truth[~paired_truth], found[~paired_found])


def pair_beats(truth: Indices, found: Indices, reach: float) -> tuple[Mask, Mask]:
    """Tell which of two rising lists of beats have a partner within `reach` samples.

    The k-th of the one list that has a partner belongs to the k-th of the other.
    """
    paired_truth, paired_found = np.zeros(len(truth), bool), np.zeros(len(found), bool)
    wanted, offered = [*truth.tolist(), np.inf], [*found.tolist(), np.inf, np.inf]
    j = 0
    for i, beat in enumerate(wanted[:-1]):
        while offered[j] < beat - reach:
            j += 1
        # Pass over a detection for a closer one, unless the next beat could use that.
        while (
            abs(offered[j + 1] - beat) < abs(offered[j] - beat)
            and offered[j + 1] < wanted[i + 1] - reach
        ):
            j += 1
        if offered[j] <= beat + reach:
            paired_truth[i] = paired_found[j] = True
            j += 1
    return paired_truth, paired_found


def match_annotations(annotations: Annotations, detected: ArrayLike, fs: float) -> BeatMatch:
    """Match against a record's annotations, leaving out ventricular flutter and fibrillation.

    Args:
        annotations: The reference beats and rhythms.
        detected: The sample index of each detection.
        fs: The sampling rate in Hz.
    """
    lists = (as_beats(annotations.beats), as_beats(detected))
    truth, found = (beats[is_scored(beats, annotations, fs)] for beats in lists)
    return match_beats(truth, found, fs)


def is_scored(beats: Indices, annotations: Annotations, fs: float) -> Mask:
    """Tell which `beats` lie outside the annotated ventricular flutter and fibrillation."""
    scored = np.ones(len(beats), bool)
    for span in annotations.rhythms:
        if span.label in _UNSCORED_RHYTHMS:
            scored &= (beats < span.start * fs) | (beats > span.stop * fs)
    return scored
