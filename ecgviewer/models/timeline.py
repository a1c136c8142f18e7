"""The rhythm of a long record, window by window, and the AF episodes in it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.models.catalogue import ModelChoice
from ecgviewer.models.classification import classify_record
from ecgviewer.models.labels import AF, LABELS, NOISY, are_bundled, output_labels
from ecgviewer.models.prediction import Prediction, in_label_order
from ecgviewer.records import Record
from ecgviewer.records.record import Span
from ecgviewer.signals import Floats, Mask, Progress, true_runs

WINDOW_S = 15.0
PENDING = ""


@dataclass(frozen=True, eq=False)
class Timeline:
    """Windows that tile a record, each with a label once it has been classified.

    Attributes:
        edges: Where the windows meet, in seconds; one entry more than there are windows.
        probabilities: Shaped (window, class), and NaN while a window is pending.
        uncertain: Whether each window's confidence is below the threshold on the model's card.
        classes: The label of each column of `probabilities`.
    """

    edges: Floats
    probabilities: Floats
    uncertain: Mask
    classes: tuple[str, ...] = LABELS

    @classmethod
    def pending(cls, duration: float) -> "Timeline":
        """Return the empty timeline of `duration` seconds; the last window takes the rest."""
        count = max(1, int(duration // WINDOW_S))
        edges = np.append(np.arange(count) * WINDOW_S, duration)
        return cls(edges, np.full((count, len(LABELS)), np.nan), np.zeros(count, bool))

    def __len__(self) -> int:
        return len(self.uncertain)

    def window(self, index: int) -> tuple[float, float]:
        """Start and stop of a window in seconds."""
        return float(self.edges[index]), float(self.edges[index + 1])

    def with_window(self, index: int, prediction: Prediction) -> "Timeline":
        """Return a copy in which this window is filled in."""
        probabilities, uncertain = self.probabilities.copy(), self.uncertain.copy()
        classes = output_labels(prediction.probabilities)
        if classes != self.classes:  # the first answer of a model with classes of its own
            probabilities = np.full((len(self), len(classes)), np.nan)
        probabilities[index] = in_label_order(prediction.probabilities)
        uncertain[index] = prediction.uncertain
        return replace(self, probabilities=probabilities, uncertain=uncertain, classes=classes)

    def next_pending(self, near: float = 0.0) -> int | None:
        """Return the pending window that is nearest to this time (s), or None if all are done."""
        waiting = np.flatnonzero(self.labels == PENDING)
        if not waiting.size:
            return None
        return int(waiting[np.argmin(np.abs(self.edges[waiting] + WINDOW_S / 2 - near))])

    @property
    def labels(self) -> "np.ndarray[tuple[int], np.dtype[np.str_]]":
        """One label a window; "" while it is pending."""
        likeliest = np.array(self.classes)[self.probabilities.argmax(axis=1)]
        likeliest = np.where(self.probabilities.any(axis=1), likeliest, NOISY)
        return np.where(np.isnan(self.probabilities[:, 0]), PENDING, likeliest)

    def seconds(self, *labels: str) -> float:
        """Return the time that has one of these labels."""
        return float(np.diff(self.edges)[np.isin(self.labels, labels)].sum())

    @property
    def episodes(self) -> list[Span]:
        """Runs of AF windows. Unreadable time ends an episode: nothing is known about it."""
        return [
            Span(float(self.edges[first]), float(self.edges[end]), AF)
            for first, end in true_runs(self.labels == AF)
            if are_bundled(self.classes)
        ]

    @property
    def unreadable_seconds(self) -> float:
        """The time that is noisy, flat or missing."""
        return self.seconds(NOISY)

    @property
    def readable_seconds(self) -> float:
        """The time that has been given a rhythm."""
        return self.seconds(*(label for label in self.classes if label != NOISY))

    @property
    def af_burden(self) -> float | None:
        """The share of the readable time that is AF, or None if there is none or no AF class."""
        readable = self.readable_seconds
        return self.seconds(AF) / readable if readable and are_bundled(self.classes) else None


def rhythm_timeline(
    record: Record,
    lead: str | None = None,
    model: ModelChoice = None,
    *,
    peaks: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Timeline:
    """Classify one lead of a record in windows of 15 s.

    Args:
        record: What `read_record` returned.
        lead: The lead's name. Default: the record's default lead.
        model: A bundled model's name, or the folder of a trained one. Default: the best one.
        peaks: R-peaks as sample indices into the whole record, in place of the detector's.
        progress: Is told the finished fraction after each window, and may raise `Cancelled`.

    Example:
        >>> from ecgviewer.records.simulated.examples import simulated_record
        >>> timeline = rhythm_timeline(simulated_record("af", duration=30))
        >>> timeline.labels.tolist(), timeline.af_burden
        (['A', 'A'], 1.0)
    """
    timeline = Timeline.pending(record.duration)
    for index in range(len(timeline)):
        start, stop = timeline.window(index)
        prediction = classify_record(record, lead, model, start=start, stop=stop, peaks=peaks)
        timeline = timeline.with_window(index, prediction)
        if progress:
            progress((index + 1) / len(timeline))
    return timeline
