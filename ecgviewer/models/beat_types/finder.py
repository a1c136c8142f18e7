"""From the samples of one or two leads to typed beats."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecgviewer.beats.candidates import Candidates, find_candidates
from ecgviewer.beats.conditioning import WORK_RATE, condition
from ecgviewer.beats.detection import (
    DEFAULT_DETECTOR,
    MIN_INTERVAL_S,
    check_detectable,
    detect_r_peaks,
)
from ecgviewer.beats.placement import nearest_peaks
from ecgviewer.beats.small_animals import shows_small_animal
from ecgviewer.errors import EcgError
from ecgviewer.findings import Beats
from ecgviewer.models.beat_types.classifier import class_probabilities
from ecgviewer.models.beat_types.conducted import seem_ventricular
from ecgviewer.models.beat_types.features import network_inputs
from ecgviewer.models.beat_types.network import CLASSES
from ecgviewer.models.beat_types.runs import with_whole_runs
from ecgviewer.models.beat_types.shapes import sample_shapes
from ecgviewer.models.findings_network import FindingsModel, bundled_model
from ecgviewer.signals import Floats, Indices, Mask, as_rate, as_signal, bridge_short_gaps

NAME = "beat-types"
"""The name of the model, on its card and for `ecgviewer train --model`."""

_TYPES = np.array(CLASSES[:-1])
_CONDUCTED_TYPES = 2  # N and S come first


def find_beats(
    leads: Sequence[Floats],
    fs: float,
    detector: str = DEFAULT_DETECTOR,
    model: FindingsModel | None = None,
) -> Beats:
    """Find the beats in a stretch of up to about half an hour, and type each N, S, V or Q.

    A small animal's beats are all Q, since the model knows only human hearts.

    Args:
        leads: The lead to place the beats in, and a second one of the same length if there is
            one. Unit and polarity do not matter, and NaN marks a gap.
        fs: The sampling rate in Hz.
        detector: "default" searches both leads. With "pan-tompkins", the beats are those that
            it finds in the first.
        model: A model from `ecgviewer train --model beat-types`; the bundled one if None.

    Returns:
        The beats, with samples counted from the start of `leads`.

    Example:
        >>> from ecgviewer.records.simulated.examples import simulated_record
        >>> record = simulated_record("sinus")
        >>> set(find_beats([record.signal()], record.fs).types.tolist())
        {'N'}
    """
    fs = as_rate(fs)
    check_detectable(fs, detector)
    signals = [bridge_short_gaps(as_signal(y), fs) for y in leads[:2]]
    if len({len(y) for y in signals}) != 1:
        raise EcgError("Beats are found in one lead, or in two of the same length.")
    for y in signals:
        if shows_small_animal(y, fs):
            peaks = detect_r_peaks(y, fs, method=detector)
            return Beats(peaks, np.full(len(peaks), "Q"))
    model = model or bundled_model(NAME)
    x = np.array([condition(y, fs) for y in signals])
    if detector == DEFAULT_DETECTOR:
        return _search(signals, fs, x, model)
    peaks = detect_r_peaks(signals[0], fs, method=detector)
    positions = np.minimum(np.rint(peaks * WORK_RATE / fs).astype(np.int64), x.shape[1] - 1)
    found = find_candidates(x, _missing(signals, fs, x.shape[1]), positions)
    return Beats(peaks, with_whole_runs(peaks / fs, _classified(x, found, model)[1]))


def _search(signals: Sequence[Floats], fs: float, x: Floats, model: FindingsModel) -> Beats:
    found = find_candidates(x, _missing(signals, fs, x.shape[1]))
    real, types = _classified(x, found, model)
    peaks, on_signal = _placed(signals, fs, x, found)
    kept = np.flatnonzero(on_signal & (real > model.card.settings["least_beat_probability"]))
    kept = kept[np.argsort(peaks[kept], kind="stable")]
    # Two candidates on one complex: the less likely goes.
    while len(close := np.flatnonzero(np.diff(peaks[kept]) < MIN_INTERVAL_S * fs)):
        kept = np.delete(kept, close + (real[kept[close]] >= real[kept[close + 1]]))
    return Beats(peaks[kept], with_whole_runs(peaks[kept] / fs, types[kept]))


def _missing(signals: Sequence[Floats], fs: float, size: int) -> Mask:
    """Tell for each lead and working sample whether it lies in a gap."""
    samples = np.rint(np.arange(size) * (fs / WORK_RATE)).astype(np.int64)
    return np.array([np.isnan(y).take(samples, mode="clip") for y in signals])


def _classified(
    x: Floats, found: Candidates, model: FindingsModel
) -> tuple[Floats, NDArray[np.str_]]:
    """Return the probability that each candidate is a beat, and its type if it is one."""
    if not len(found.positions):
        return np.empty(0), _TYPES[:0]
    inputs = network_inputs(sample_shapes(x, found), found)
    probabilities = class_probabilities(inputs, model.arrays.values())
    scores = probabilities[:, :-1] * [model.card.settings["type_weights"][name] for name in _TYPES]
    types = _TYPES[scores.argmax(axis=1)]
    conducted = seem_ventricular(found.positions / WORK_RATE, inputs, types == "V", types == "N")
    types[conducted] = _TYPES[scores[conducted, :_CONDUCTED_TYPES].argmax(axis=1)]
    return 1 - probabilities[:, -1], types


def _placed(
    signals: Sequence[Floats], fs: float, x: Floats, found: Candidates
) -> tuple[Indices, Mask]:
    """Return each candidate's peak, and whether there is a signal at it.

    It is the peak in the first lead, unless only the second shows the beat.
    """
    peaks = nearest_peaks(signals[0], fs, x[0], found.positions)
    there = ~np.isnan(signals[0][peaks])
    unseen = ~there | (found.log_odds[:, 0] < np.minimum(found.log_odds[:, -1], 0))
    if len(signals) > 1 and unseen.any():
        others = nearest_peaks(signals[1], fs, x[1], found.positions)
        unseen &= ~np.isnan(signals[1][others])
        return np.where(unseen, others, peaks), there | unseen
    return peaks, there
