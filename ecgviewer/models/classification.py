"""From a signal or a record to a prediction."""

from collections.abc import Callable
from dataclasses import replace

from numpy.typing import ArrayLike

from ecgviewer.errors import EcgError
from ecgviewer.models.catalogue import ModelChoice
from ecgviewer.models.prediction import Prediction
from ecgviewer.models.strip import checked_peaks
from ecgviewer.records import Record
from ecgviewer.signals import Floats, Indices, as_rate, as_signal
from ecgviewer.spectra.threads import single_threaded

LONGEST_STRIP_S = 120.0
"""Past this length one label says too little, and a record gets a timeline."""
EXCERPT_S = 30.0
_EXCERPTS_TRIED = 20


def classify(
    y: ArrayLike, fs: float, model: ModelChoice = None, *, peaks: ArrayLike | None = None
) -> Prediction:
    """Classify the rhythm of one ECG lead.

    Args:
        y: The samples, in any unit, with NaN in gaps. Of a signal longer than two minutes only
            the first readable 30 s are classified, and the prediction is marked as `partial`.
        fs: The sampling rate in Hz, 50 or more.
        model: A bundled model's name, or the folder of a trained one. Default: the best one.
        peaks: R-peaks as sample indices, to use in place of the detector's.

    Returns:
        The class and its probabilities. A flat line or too few beats is no error: the label is
        then "~", and `reason` says why.

    Example:
        >>> from ecgviewer.records.simulated.examples import simulated_record
        >>> record = simulated_record("af")
        >>> classify(record.signal(), record.fs).name
        'AF'
    """
    samples = as_signal(y)
    beats = None if peaks is None else checked_peaks(peaks, len(samples))
    return _classify(lambda a, b: samples[a:b], 0, len(samples), as_rate(fs), model, beats)


def classify_record(
    record: Record,
    lead: str | None = None,
    model: ModelChoice = None,
    *,
    start: float = 0.0,
    stop: float | None = None,
    peaks: ArrayLike | None = None,
) -> Prediction:
    """Classify a stretch of one lead of a record as `classify` does, reading no more of the file.

    Args:
        record: What `read_record` returned.
        lead: The lead's name. Default: the record's default lead.
        model: A bundled model's name, or the folder of a trained one. Default: the best one.
        start: Where the stretch begins, in seconds from the start of the record.
        stop: Where it ends. Default: at the end of the record.
        peaks: R-peaks as sample indices into the whole record, in place of the detector's.

    Raises:
        EcgError: If the lead is no ECG, or is sampled at less than 50 Hz.
    """
    chosen = record.lead(lead)
    if not chosen.is_ecg:
        raise EcgError(f"'{chosen.name}' in {record.name} is not an ECG lead, so has no rhythm.")
    first = max(0, round(start * record.fs))
    end = record.n_samples if stop is None else min(record.n_samples, round(stop * record.fs))
    beats = None if peaks is None else checked_peaks(peaks, record.n_samples)
    return _classify(lambda a, b: record.samples(lead, a, b), first, end, record.fs, model, beats)


def _classify(
    read: Callable[[int, int], Floats],
    first: int,
    end: int,
    fs: float,
    model: ModelChoice,
    peaks: Indices | None,
) -> Prediction:
    from ecgviewer.models.model import load_model

    loaded = load_model(model)

    def predict(a: int, b: int) -> Prediction:
        inside = None if peaks is None else peaks[(peaks >= a) & (peaks < b)] - a
        with single_threaded():
            prediction = loaded.predict(loaded.prepare(read(a, b), fs, inside))
        return replace(prediction, span=(a / fs, b / fs))

    spans = spans_to_try(first, end, fs)
    if spans == [(first, end)]:
        return predict(first, end)
    for span in spans:
        prediction = predict(*span)
        if not prediction.reason:
            return replace(prediction, partial=True)
    return replace(prediction, partial=True, span=(first / fs, prediction.span[1]))


def spans_to_try(first: int, end: int, fs: float) -> list[tuple[int, int]]:
    """Return the ranges of samples of which the first readable one gives a stretch its label."""
    if end - first <= LONGEST_STRIP_S * fs:
        return [(first, end)]
    length = round(EXCERPT_S * fs)
    starts = range(first, end - length + 1, length)[:_EXCERPTS_TRIED]
    return [(start, start + length) for start in starts]


def start_to_classify(record: Record) -> Floats:
    """Return as much of the default lead as gives `classify` the answer of `classify_record`."""
    if not record.lead().is_ecg:
        raise EcgError(
            f"'{record.default_lead}' in {record.name} is not an ECG lead, so has no rhythm."
        )
    end = spans_to_try(0, record.n_samples, record.fs)[-1][1]
    # One sample more, so that the start of a long record is not taken for a short one.
    return record.samples(None, 0, end + 1)
