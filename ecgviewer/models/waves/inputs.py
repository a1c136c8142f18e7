"""What the wave network reads, and what its outputs mean. Training and use share this."""

import numpy as np

from ecgviewer.beats.conditioning import without_baseline
from ecgviewer.signals import Floats, bridge_gaps

RATE = 250
"""The rate of the network's input, and of its probabilities, in Hz."""

CLASSES = BASELINE, P_WAVE, QRS, ST_T = range(4)
"""What a sample can belong to. `ST_T` runs from the J point to the end of the T wave."""

_BASELINE_REACH_S = 1.2
_QRS_REACH_S = 0.16
_SPIKE_S = 0.012
_SIZE_SECONDS = 9
_LEVEL_GAIN = 6.0
_SLOPE_GAIN = 30.0


def normalised(y: Floats, fs: float) -> Floats:
    """Return `y`, at `fs` Hz, without gaps and wander, in units of the local QRS size."""
    from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

    filled = bridge_gaps(y)
    x = without_baseline(filled - filled[0], _odd(_BASELINE_REACH_S * fs))
    # Smoothing keeps a pacemaker's spikes from setting the size.
    complexes = uniform_filter1d(without_baseline(x, _odd(_QRS_REACH_S * fs)), _odd(_SPIKE_S * fs))
    seconds = np.arange(0, len(x), round(fs))
    tallest = maximum_filter1d(np.maximum.reduceat(np.abs(complexes), seconds), 2, mode="nearest")
    size = np.maximum(
        median_filter(tallest, _SIZE_SECONDS, mode="reflect"),
        # The quiet of a pause or a gap must not be blown up.
        0.2 * maximum_filter1d(tallest, 3, mode="nearest") + 1e-6 * tallest.max(),
    )
    if not size.all():
        return np.zeros(len(x), np.float32)
    return np.asarray(x / np.interp(np.arange(len(x)), seconds + fs / 2, size), np.float32)


def channels(x: Floats) -> Floats:
    """Return the level and the slope of `normalised` signals, on a new last axis but one.

    Both are compressed, so that a P wave counts beside a QRS complex ten times its size.
    """
    level, slope = _LEVEL_GAIN * x, _SLOPE_GAIN * np.gradient(x, axis=-1)
    return np.arcsinh(np.stack([level, slope], axis=-2), dtype=np.float32)


def _odd(samples: float) -> int:
    return 2 * round((samples - 1) / 2) + 1
