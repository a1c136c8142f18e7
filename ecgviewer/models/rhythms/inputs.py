"""What the two rhythm networks read: a lead's waveform, and the sequence of its beats."""

import numpy as np

from ecgviewer.beats.conditioning import WORK_RATE, condition, windows_at, without_baseline
from ecgviewer.signals import Floats, Indices, Mask

RATE = 100
"""The waveform network's sampling rate in Hz."""

CELL = 32
"""Samples from one of its answers to the next."""

CELL_S = CELL / RATE
STATES = ("beating", "VF", "noise", "still")
"""What a lead may show in a cell. "still" is a quiet line with no QRS complex nearby."""

BEATING, FIBRILLATING, NOISY, STILL = range(len(STATES))
SEQUENCE_FEATURES = ("interval", "change", "prematurity", "ventricular", "measured")
"""What the sequence network is told about each beat."""

_BASELINE_SAMPLES = 81
_QRS_REACH = 6
_USUAL_BEATS = 61
_LOCAL_SECONDS = 13
# A pause must stay small, however long it lasts.
_LEAST_SHARE_OF_USUAL = 0.4
_INTERVAL_RANGE_S = (0.2, 3.0)
_NEIGHBOURS = 9


def waveform(y: Floats, fs: float) -> Floats:
    """Return the lead `y` at `RATE`, from about 0.7 to 33 Hz, with gaps bridged."""
    return without_drift(condition(y, fs)[:: WORK_RATE // RATE])


def without_drift(x: Floats) -> Floats:
    """Return `x`, sampled at `RATE`, without what is slower than about 0.7 Hz."""
    return without_baseline(x, _BASELINE_SAMPLES)


def usual_size(x: Floats, beats: Indices) -> Floats:
    """Return for each sample of the `waveform` `x` the height of the QRS complexes around it.

    `beats` are positions in `x`. Without any, the height of the waves themselves is taken.
    """
    from scipy.ndimage import median_filter

    least = 1e-6 * np.abs(x).max() + np.finfo(np.float32).tiny
    if not len(beats):
        return np.full(len(x), max(float(np.median(_tallest(x))), least))
    heights = np.abs(windows_at(x, beats, _QRS_REACH)).max(axis=1)
    if len(beats) <= _USUAL_BEATS:
        return np.full(len(x), max(float(np.median(heights)), least))
    usual = np.maximum(median_filter(heights, _USUAL_BEATS, mode="reflect"), least)
    return np.asarray(np.interp(np.arange(len(x)), beats, usual))


def _tallest(x: Floats) -> Floats:
    """Return for each second the largest deflection in it and the second before."""
    tallest = np.maximum.reduceat(np.abs(x), np.arange(0, len(x), RATE))
    tallest[1:] = np.maximum(tallest[1:], tallest[:-1])
    return np.asarray(tallest)


def network_input(x: Floats) -> Floats:
    """Bring a `waveform`, given in units of its `usual_size`, to a steady height near 1."""
    from scipy.ndimage import median_filter

    tallest = _tallest(x)
    if len(tallest) <= _LOCAL_SECONDS:
        size = np.full(len(tallest), np.median(tallest))
    else:
        size = median_filter(tallest, _LOCAL_SECONDS, mode="reflect")
    middles = RATE * (np.arange(len(size)) + 0.5)
    smooth = np.interp(np.arange(len(x)), middles, np.maximum(size, _LEAST_SHARE_OF_USUAL))
    # The compression gives P waves and f waves more weight, and artefacts less.
    return np.asarray(np.arcsinh(3 * x / smooth), np.float32)


def sequence_input(intervals: Floats, ventricular: Mask) -> Floats:
    """Return the `SEQUENCE_FEATURES` as rows, with a column for each beat.

    Args:
        intervals: The seconds since the beat before; NaN where that is not known.
        ventricular: Whether each beat is a V beat.
    """
    from scipy.ndimage import median_filter

    measured = np.isfinite(intervals)
    features = np.zeros((len(SEQUENCE_FEATURES), len(intervals)), np.float32)
    if measured.any():
        logs = np.log(np.clip(intervals[measured], *_INTERVAL_RANGE_S))
        change = np.diff(logs, prepend=logs[0])
        early = logs - median_filter(logs, _NEIGHBOURS, mode="mirror")
        # Differences of a few percent tell sinus rhythm from AF as much as large ones do.
        features[:3, measured] = 2 * (logs + 0.3), np.arcsinh(15 * change), np.arcsinh(15 * early)
    features[3:] = ventricular, measured
    return features
