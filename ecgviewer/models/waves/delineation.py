"""`delineate`: the wave network, run over a lead of any length, rate, unit and polarity."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.beats import detect_r_peaks, is_small_animal
from ecgviewer.beats.detection import MIN_RATE
from ecgviewer.errors import EcgError
from ecgviewer.findings import BOUNDARIES, Waves
from ecgviewer.models.findings_network import FindingsModel, Network, bundled_model
from ecgviewer.models.waves.boundaries import find_boundaries
from ecgviewer.models.waves.inputs import CLASSES, RATE, channels, normalised
from ecgviewer.signals import Floats, Indices, as_rate, as_signal, bridge_short_gaps, resample

NAME = "waves"
"""The name of the bundled model, and of its one network."""

# Multiples of 16 s keep every chunk on the same grid of the network's steps.
_CHUNK_S = 608
_MARGIN_S = 16  # more than the scaling, the network and a beat's neighbours reach


def delineate(
    y: ArrayLike, fs: float, *, peaks: ArrayLike | None = None, model: FindingsModel | None = None
) -> Waves:
    """Mark the P wave, the QRS complex and the end of the T wave in every beat of one lead.

    Args:
        y: The samples, in any unit and either polarity. NaN marks a gap.
        fs: The sampling rate in Hz, 50 or more.
        peaks: The rising sample indices of the beats. By default `detect_r_peaks` finds them.
        model: Another model than the bundled one, as `ecgviewer train --model waves` makes it.

    Returns:
        For each boundary one sample position a beat, as a float. It is NaN where the wave is
        absent, as the P wave is in AF, or is cut by a gap or an end of the signal. The network
        knows only human hearts, so all are NaN for a small animal.

    Example:
        >>> from ecgviewer.records.simulated.examples import simulated_record
        >>> record = simulated_record("sinus", duration=10)
        >>> waves = delineate(record.signal(), record.fs)
        >>> qrs_ms = 1000 * (waves.qrs_off - waves.qrs_on) / record.fs
        >>> bool(60 < np.nanmedian(qrs_ms) < 120)
        True
    """
    samples, rate = as_signal(y), as_rate(fs)
    if rate < MIN_RATE:
        raise EcgError(f"Marking waves needs {MIN_RATE:g} Hz or more; the rate is {rate:g} Hz.")
    beats = detect_r_peaks(samples, rate) if peaks is None else _checked(peaks, len(samples))
    network = (model or bundled_model(NAME)).networks[NAME]
    boundaries = np.full((len(BOUNDARIES), len(beats)), np.nan)
    for start in range(0, math.ceil(len(samples) / rate), _CHUNK_S):
        first, end = (
            max(0, round((start - _MARGIN_S) * rate)),
            (start + _CHUNK_S + _MARGIN_S) * rate,
        )
        near = np.flatnonzero((beats >= first) & (beats < end))
        own = (beats[near] >= start * rate) & (beats[near] < (start + _CHUNK_S) * rate)
        if own.any() and not is_small_animal(beats[near], rate):
            found = _delineate_chunk(samples[first : int(end)], rate, beats[near] - first, network)
            boundaries[:, near[own]] = first + found[:, own]
    p_on, p_off, qrs_on, qrs_off, t_off = boundaries
    return Waves(p_on, p_off, qrs_on, qrs_off, t_off, beats)


def _checked(peaks: ArrayLike, length: int) -> Indices:
    beats = np.asarray(peaks)
    if beats.ndim != 1 or beats.dtype.kind not in "iuf" or not np.all(np.diff(1.0 * beats) > 0):
        raise EcgError("The peaks must be a 1-D array of rising sample indices.")
    if len(beats) and not 0 <= beats[0] <= beats[-1] <= length - 1:
        raise EcgError(f"The peaks must lie within the signal's {length} samples.")
    return np.asarray(np.rint(beats), np.int64)


def _delineate_chunk(y: Floats, fs: float, peaks: Indices, network: Network) -> Floats:
    x = resample(bridge_short_gaps(y, fs), fs, RATE)
    if len(x) < 2 or not np.nansum(np.abs(np.diff(x))):
        return np.full((len(BOUNDARIES), len(peaks)), np.nan)
    return find_boundaries(wave_probabilities(x, network), peaks * RATE / fs) * fs / RATE


def wave_probabilities(x: Floats, network: Network) -> Floats:
    """Return the probability of each class at each sample of `x`, at `RATE`; NaN in gaps.

    It is the mean for the lead and for its mirror image, so polarity cannot matter.
    """
    inputs = channels(normalised(x, RATE))
    logits = network(np.stack([inputs, -inputs]))
    # A step of the network answers for two samples, one after the other.
    by_sample = logits.reshape(2, 2, len(CLASSES), -1).transpose(0, 2, 3, 1)
    odds = np.exp(by_sample - by_sample.max(axis=1, keepdims=True)).reshape(2, len(CLASSES), -1)
    mean = (odds / odds.sum(axis=1, keepdims=True)).mean(axis=0)[:, : len(x)]
    return np.where(np.isnan(x), np.float32(np.nan), mean)
