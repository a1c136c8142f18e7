"""Rats and mice, whose ECG is much like a human one that is played five times too fast."""

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.beats import network
from ecgviewer.beats.conditioning import WORK_RATE, condition, windows_at
from ecgviewer.beats.quality import template_correlation
from ecgviewer.beats.series import as_beats
from ecgviewer.signals import Floats, as_rate, bridge_gaps

SLOWDOWN = 5
"""The detectors read a small animal's ECG as if its sampling rate were this much lower."""

_FASTEST_HUMAN_BPM = 290
_FEWEST_BEATS = 5
_SLOWEST_ANIMAL_BPM = 230  # below this the detectors need no help
_LOWEST_RATE = 100.0
_PROBE_S = 2.0
_MOST_PROBES = 12
_LEAST_SHARE_OF_PROBES = 0.25
_LEAST_EVENNESS = 0.4
_LEAST_LIKENESS = 0.75
_LONGEST_QRS_S = 0.04
_LEAST_SHARE_IN_QRS = 0.75
_MAINS_HZ = (50, 60)


def is_small_animal(peaks: ArrayLike, fs: float) -> bool:
    """Tell whether beats come faster than a human heart's, so that no human model applies.

    Args:
        peaks: The sample index of each beat.
        fs: The sampling rate in Hz.

    Returns:
        True if the median rate of at least five beats is above 290 a minute.

    Example:
        >>> is_small_animal(range(0, 6000, 150), fs=1000)
        True
    """
    beats = as_beats(peaks)
    if len(beats) < _FEWEST_BEATS:
        return False
    return bool(60 * as_rate(fs) / np.median(np.diff(beats)) > _FASTEST_HUMAN_BPM)


def shows_small_animal(y: Floats, fs: float) -> bool:
    """Tell from a few seconds here and there whether `y` has very fast, very narrow complexes.

    Ventricular flutter and fibrillation are as fast but not narrow, and noise does not repeat.
    """
    size = min(len(y), round(_PROBE_S * fs))
    if fs < _LOWEST_RATE or size < _PROBE_S * fs / 2:
        return False
    pieces = y[: len(y) // size * size].reshape(-1, size)
    usable = np.flatnonzero(np.ptp(pieces[:, :: max(1, size // 32)], axis=1) > 0)
    chosen = usable[np.linspace(0, len(usable) - 1, min(len(usable), _MOST_PROBES)).astype(int)]
    needed = max(1.0, _LEAST_SHARE_OF_PROBES * len(chosen))
    busy = [probe for probe in map(bridge_gaps, pieces[chosen]) if _is_evenly_busy(probe, fs)]
    for done, probe in enumerate(busy):
        if not 0 < needed <= len(busy) - done:
            break
        needed -= _has_narrow_fast_beats(probe, fs)
    return needed <= 0


def slowed(y: Floats, fs: float, origin: float = 0.0) -> Floats:
    """Return `condition` of `y` at `fs / SLOWDOWN`, less the hum, which it would then let pass."""
    from scipy.signal import filtfilt, iirnotch

    x = condition(y, fs / SLOWDOWN, origin)
    for mains in _MAINS_HZ:
        x = filtfilt(*iirnotch(mains, 12, SLOWDOWN * WORK_RATE), x)
    return x


def _is_evenly_busy(y: Floats, fs: float) -> bool:
    """Tell whether every quarter second has a steep slope. This spares most human ECGs the rest."""
    lag, size = max(1, round(0.005 * fs)), int(60 / _SLOWEST_ANIMAL_BPM * fs)
    slopes = np.abs(y[lag:] - y[:-lag])
    steepest = np.sort(slopes[: len(slopes) // size * size].reshape(-1, size).max(axis=1))
    return bool(steepest[len(steepest) // 4] > _LEAST_EVENNESS * steepest[-2])


def _has_narrow_fast_beats(y: Floats, fs: float) -> bool:
    rate = SLOWDOWN * WORK_RATE
    x = slowed(y, fs)
    beats = network.find_complexes(x)
    if len(beats) < _FEWEST_BEATS - 1:
        return False
    interval = float(np.median(np.diff(beats)))
    if 60 * rate / interval < _SLOWEST_ANIMAL_BPM or len(beats) * interval < 0.6 * len(x):
        return False
    # The slopes leave out baseline wander, and the steepest one aligns the beats.
    slopes, reach = np.gradient(x), round(_LONGEST_QRS_S / 2 * rate)
    complexes = windows_at(slopes, beats, reach)
    mean = complexes.mean(axis=0)
    beats = beats - reach + np.argmax(complexes * np.sign(mean[np.abs(mean).argmax()]), axis=1)
    half = max(int(interval / 2), reach)
    energy = windows_at(slopes, beats, half).mean(axis=0) ** 2
    in_qrs = energy[half - reach : half + reach + 1].sum() / (energy.sum() + np.finfo(float).tiny)
    return (
        in_qrs > _LEAST_SHARE_IN_QRS and template_correlation(slopes, rate, beats) > _LEAST_LIKENESS
    )
