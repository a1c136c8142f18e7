"""The cleaned 200 Hz signal that both detectors work on.

Every filter here has a finite response, so a chunk gives the same values as the whole record.
"""

import math

import numpy as np

from ecgviewer.signals import Floats, Indices, bridge_gaps

WORK_RATE = 200
_BLOCK = 8192  # output samples at a time, to work within the cache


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
    means = np.empty(size)
    for first in range(0, size, _BLOCK):
        cells = np.arange(first - 0.5, min(first + _BLOCK, size))
        means[first : first + _BLOCK] = _means_between(y, origin + 0.5 + cells * step)
    # In two halves, since NumPy has a much faster loop for up to 11 taps.
    half = len(_LOW_PASS) // 2
    padded = np.pad(means, half, mode="edge")
    smooth = np.correlate(padded[half:], _LOW_PASS[half:])
    smooth += np.correlate(padded[: size + half - 1], _LOW_PASS[:half])
    return smooth


def _means_between(y: Floats, edges: Floats) -> Floats:
    """Mean of `y - y[0]` between fractional positions. The running sum suits any rate."""
    edges = np.clip(edges, 0, len(y))
    first = int(edges[0])
    piece = y[first : int(edges[-1]) + 1]
    total = np.zeros(len(piece) + 2)
    np.cumsum(piece - y[0], out=total[1:-1])
    edges -= first
    whole = edges.astype(np.intp)
    below = total[whole]
    return np.diff(below + (edges - whole) * (total[1:][whole] - below)) / np.diff(edges)


def without_baseline(x: Floats, width: int) -> Floats:
    """Subtract from `x` its triangular moving average, which reaches `width` samples each way."""
    from scipy.ndimage import uniform_filter1d

    once = uniform_filter1d(x, width, mode="nearest")
    return np.asarray(x - uniform_filter1d(once, width, mode="nearest"))


def windows_at(x: Floats, centres: Indices, reach: int, step: int = 1) -> Floats:
    """Return a row of `x` from `-reach` to `reach` around each centre; the ends are held."""
    return np.take(x, centres[:, None] + np.arange(-reach, reach + 1, step), mode="clip")
