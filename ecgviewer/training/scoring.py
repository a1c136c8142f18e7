"""Scores of predictions against reference labels. The one scorer for every model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ecgviewer.models.labels import LABELS, NOISY
from ecgviewer.models.prediction import Probabilities
from ecgviewer.signals import Floats, Indices

_RESAMPLES = 2000
_CALIBRATION_BINS = 10
COVERAGE_THRESHOLDS = (0.0, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(frozen=True)
class Estimate:
    """A figure with its 95% bootstrap interval over records."""

    value: float
    low: float
    high: float

    def format(self, decimals: int = 1) -> str:
        if np.isnan(self.value):
            return "n/a"
        value, low, high = (f"{x:.{decimals}f}" for x in (self.value, self.low, self.high))
        return f"{value} ({low}{' to ' if self.low < 0 else '-'}{high})"


@dataclass(frozen=True)
class Coverage:
    """Of all records, `answered` % reach this confidence; `accuracy` % of those are right."""

    confidence: float
    answered: float
    accuracy: float


@dataclass(frozen=True)
class Variant:
    """Another way to run a system. `behind` is its paired distance to the system's score."""

    name: str
    challenge_score: Estimate
    behind: Estimate


@dataclass(frozen=True)
class Scores:
    """A classifier's scores on a set of records.

    Attributes:
        challenge_score: The CinC 2017 score in percent. For other classes than the bundled four,
            it is the mean F1 of those that occur.
        f1: In percent, by label. Its keys are also the rows and columns of `confusion`.
        accuracy: In percent.
        confusion: A row for each reference class, and a column for each predicted one.
    """

    records: int
    challenge_score: Estimate
    f1: dict[str, Estimate]
    accuracy: Estimate
    calibration_error: Estimate
    confusion: list[list[int]]
    coverage: list[Coverage]
    variants: list[Variant] = field(default_factory=list)

    @property
    def is_of_challenge(self) -> bool:
        """Whether the classes are those of CinC 2017."""
        return tuple(self.f1) == LABELS


def confusion_matrix(truth: Indices, predicted: Indices, classes: int = len(LABELS)) -> Indices:
    return np.bincount(truth * classes + predicted, minlength=classes**2).reshape(classes, -1)


def percent(part: float, whole: float) -> float:
    """Return the share in percent, or NaN of nothing."""
    return 100 * float(part) / float(whole) if whole else np.nan


def f1_by_class(confusion: Indices) -> Floats:
    """F1 in percent; NaN for a class that neither occurs nor is predicted."""
    totals = confusion.sum(axis=0) + confusion.sum(axis=1)
    return np.array([percent(2 * confusion[k, k], total) for k, total in enumerate(totals)])


def challenge_score(confusion: Indices) -> float:
    """The CinC 2017 score: the mean F1 of Normal, AF and Other."""
    return float(f1_by_class(confusion)[:3].mean())


def _headline_score(confusion: Indices, labels: Sequence[str]) -> float:
    if tuple(labels) == LABELS:
        return challenge_score(confusion)
    return float(f1_by_class(confusion)[confusion.any(axis=1)].mean())


def calibration_error(confidence: Floats, correct: Floats) -> float:
    """The expected calibration error of the top label, over ten bins of equal width."""
    bins = np.minimum((confidence * _CALIBRATION_BINS).astype(int), _CALIBRATION_BINS - 1)
    return float(np.abs(np.bincount(bins, confidence - correct)).sum() / len(confidence))


def bootstrap(statistics: Callable[[Indices], Floats], count: int) -> list[Estimate]:
    """Estimate `statistics(record indices)` over `count` records. The draws are seeded."""
    rng = np.random.default_rng(0)
    draws = np.array([statistics(rng.integers(count, size=count)) for _ in range(_RESAMPLES)])
    estimates = []
    for value, column in zip(statistics(np.arange(count)), draws.T, strict=True):
        defined = column[~np.isnan(column)]
        low, high = np.percentile(defined, (2.5, 97.5)) if defined.size else (np.nan, np.nan)
        estimates.append(Estimate(float(value), float(low), float(high)))
    return estimates


def score_variant(
    name: str, truth: Indices, own: Indices, system: Indices, labels: Sequence[str] = LABELS
) -> Variant:
    """Compare a variant's predicted classes with those of the system as it is shipped."""

    def statistics(rows: Indices) -> Floats:
        confusions = (confusion_matrix(truth[rows], p[rows], len(labels)) for p in (own, system))
        scores = [_headline_score(confusion, labels) for confusion in confusions]
        return np.array([scores[0], scores[1] - scores[0]])

    return Variant(name, *bootstrap(statistics, len(truth)))


def score(truth: Indices, probabilities: Floats, labels: Sequence[str] = LABELS) -> Scores:
    """Score probabilities shaped (record, class) against reference indices into `labels`."""
    predicted, confidence = probabilities.argmax(axis=1), probabilities.max(axis=1)
    correct = (predicted == truth).astype(float)

    def statistics(rows: Indices) -> Floats:
        confusion = confusion_matrix(truth[rows], predicted[rows], len(labels))
        error = calibration_error(confidence[rows], correct[rows])
        overall = _headline_score(confusion, labels), 100 * correct[rows].mean(), error
        return np.array([*overall, *f1_by_class(confusion)])

    challenge, accuracy, error, *f1 = bootstrap(statistics, len(truth))
    coverage = []
    for threshold in COVERAGE_THRESHOLDS:
        kept = correct[confidence >= threshold]
        answered = percent(len(kept), len(truth))
        coverage.append(Coverage(threshold, answered, percent(kept.sum(), len(kept))))
    return Scores(
        records=len(truth),
        challenge_score=challenge,
        f1=dict(zip(labels, f1, strict=True)),
        accuracy=accuracy,
        calibration_error=error,
        confusion=confusion_matrix(truth, predicted, len(labels)).tolist(),
        coverage=coverage,
    )


def answer_table(
    answers: Sequence[Probabilities], classes: Sequence[str]
) -> tuple[tuple[str, ...], Floats]:
    """Return the labels to score by, and the `answers` of a model of `classes` as (record, label).

    A record in which no rhythm could be read counts as called "~", even if that is no class.
    """
    table = np.array([[answer.get(label, 0.0) for label in classes] for answer in answers])
    unread = ~table.any(axis=1)
    if not unread.any():
        return tuple(classes), table
    if NOISY in classes:
        table[unread, classes.index(NOISY)] = 1
        return tuple(classes), table
    return (*classes, NOISY), np.column_stack([table, unread])
