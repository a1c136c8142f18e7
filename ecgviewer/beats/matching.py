"""Scoring detected beats against reference annotations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.beats.series import as_beats
from ecgviewer.records.record import Annotations
from ecgviewer.signals import Indices, as_rate

TOLERANCE_S = 0.15
# Ventricular flutter and fibrillation have no beats to find.
_UNSCORED_RHYTHMS = {"VFL", "VF", "VFIB"}


@dataclass(frozen=True)
class BeatScore:
    """Counts of found, missed and extra beats. Scores add; a ratio of nothing is NaN."""

    hits: int = 0
    misses: int = 0
    extras: int = 0

    def __add__(self, other: "BeatScore") -> "BeatScore":
        return BeatScore(
            self.hits + other.hits, self.misses + other.misses, self.extras + other.extras
        )

    @property
    def sensitivity(self) -> float:
        return self._share(self.misses)

    @property
    def positive_predictivity(self) -> float:
        return self._share(self.extras)

    @property
    def f1(self) -> float:
        return self._share((self.misses + self.extras) / 2)

    def _share(self, errors: float) -> float:
        return self.hits / (self.hits + errors) if self.hits + errors else float("nan")


@dataclass(frozen=True, eq=False)
class BeatMatch:
    """Sample indices of the reference beats `found` and `missed`, and of `extra` detections."""

    found: Indices
    missed: Indices
    extra: Indices

    @property
    def score(self) -> BeatScore:
        return BeatScore(len(self.found), len(self.missed), len(self.extra))


def match_beats(
    reference: ArrayLike, detected: ArrayLike, fs: float, *, tolerance: float = TOLERANCE_S
) -> BeatMatch:
    """Pair as many beats as possible, one to one, within `tolerance` seconds."""
    truth, found = as_beats(reference), as_beats(detected)
    reach = tolerance * as_rate(fs)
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
    return BeatMatch(truth[paired_truth], truth[~paired_truth], found[~paired_found])


def match_annotations(annotations: Annotations, detected: ArrayLike, fs: float) -> BeatMatch:
    """Match against a record's annotations, leaving out ventricular flutter and fibrillation."""
    truth, found = as_beats(annotations.beats), as_beats(detected)
    for span in annotations.rhythms:
        if span.label in _UNSCORED_RHYTHMS:
            truth, found = (b[(b < span.start * fs) | (b > span.stop * fs)] for b in (truth, found))
    return match_beats(truth, found, fs)
