"""The cleaned 200 Hz signal that both detectors work on.

Every filter here has a finite response, so a chunk gives the same values as the whole record.
"""

import math

import numpy as np

from ecgviewer.signals import Floats, bridge_gaps

WORK_RATE = 200


def _low_pass_taps() -> Floats:
    """Half amplitude near 33 Hz, with zeros at both mains frequencies."""
    lags = np.arange(-8, 9)
    taps = np.sinc(2 * 42 / WORK_RATE * lags) * np.kaiser(len(lags), 3)
    for mains in (50, 60):
        taps = np.convolve(taps, [1, -2 * math.cos(2 * math.pi * mains / WORK_RATE), 1])
    return np.asarray(taps / taps.sum())


_LOW_PASS = _low_pass_taps()


def condition(y: Floats, fs: float, origin: float = 0.0) -> Floats:
    """Return `y` at `WORK_RATE`, low-passed and with gaps bridged, in the units of `y`.

    Output sample k lies at input position `origin + k * fs / WORK_RATE`.
    """
    y = bridge_gaps(y)
    step = fs / WORK_RATE
    size = int((len(y) - 1 - origin) / step) + 1
    # Means over each output sample's own stretch, read off the running sum, suit any rate.
    edges = np.clip(origin + 0.5 + (np.arange(size + 1) - 0.5) * step, 0, len(y))
    total = np.empty(len(y) + 2)
    total[0] = total[-1] = 0
    np.subtract(y, y[0], out=total[1:-1])
    np.cumsum(total, out=total)
    whole = edges.astype(np.intp)
    below = total[whole]
    means = np.diff(below + (edges - whole) * (total[whole + 1] - below)) / np.diff(edges)
    return np.convolve(np.pad(means, len(_LOW_PASS) // 2, mode="edge"), _LOW_PASS, "valid")


def without_baseline(x: Floats, width: int) -> Floats:
    """Subtract from `x` its triangular moving average, which reaches `width` samples each way."""
    from scipy.ndimage import uniform_filter1d

    once = uniform_filter1d(x, width, mode="nearest")
    return np.asarray(x - uniform_filter1d(once, width, mode="nearest"))


def windows_at(x: Floats, centres: np.ndarray, reach: int, step: int = 1) -> Floats:
    """Return a row of `x` from `-reach` to `reach` around each centre; the ends are held."""
    return np.take(x, centres[:, None] + np.arange(-reach, reach + 1, step), mode="clip")
