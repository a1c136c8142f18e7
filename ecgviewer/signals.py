"""Checks and small operations on sample arrays that every stage needs."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgviewer.errors import EcgError

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

Progress = Callable[[float], None]
"""Told the finished fraction, 0 to 1. It may raise `Cancelled` to stop the work."""

LONGEST_BRIDGE_S = 0.04
"""A gap this short cannot hide a QRS complex, so the analysis takes it for lost samples."""


def progress_within(progress: Progress | None, start: float, stop: float) -> Progress:
    """Return the progress of a stage that takes the whole work from `start` to `stop`."""
    return lambda done: progress(start + (stop - start) * done) if progress else None


def as_signal(y: ArrayLike) -> Floats:
    """Return `y` as a 1-D float64 array with NaN for every sample that is not finite."""
    try:
        if np.iscomplexobj(y):
            raise TypeError("it is complex")
        if isinstance(y, np.ma.MaskedArray):
            y = np.ma.filled(y.astype(np.float64), np.nan)
        samples = np.asarray(y, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise EcgError(f"The signal must be an array of real numbers: {error}") from None
    if samples.ndim != 1:
        raise EcgError(f"The signal must be one lead, a 1-D array; its shape is {samples.shape}.")
    if samples.size == 0:
        raise EcgError("The signal is empty.")
    infinite = np.isinf(samples)
    return np.where(infinite, np.nan, samples) if infinite.any() else samples


def as_rate(fs: float) -> float:
    """Return the sampling rate `fs` (Hz) as a positive, finite float."""
    try:
        rate = float(fs)
    except (TypeError, ValueError):
        rate = math.nan
    if not 0 < rate < math.inf:
        raise EcgError(f"The sampling rate must be a positive number of Hz, not {fs!r}.")
    return rate


def true_runs(mask: Mask) -> Indices:
    """Return one row `(start, stop)` for each run of True; `stop` is exclusive."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges.astype(np.int64).reshape(-1, 2)


def bridge_gaps(y: Floats) -> Floats:
    """Replace NaN by straight lines between the neighbours; all NaN becomes zeros."""
    missing = np.isnan(y)
    if not missing.any():
        return y
    if missing.all():
        return np.zeros_like(y)
    bridged = y.copy()
    bridged[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), y[~missing])
    return bridged


def bridge_short_gaps(y: Floats, fs: float) -> Floats:
    """Draw straight lines across gaps of up to `LONGEST_BRIDGE_S` in `y`, sampled at `fs` Hz.

    Longer gaps, and those at either end, stay NaN.
    """
    missing = np.isnan(y)
    if not missing.any():
        return y
    first, end = true_runs(missing).T
    short = (end - first <= LONGEST_BRIDGE_S * fs + 1e-9) & (first > 0) & (end < len(y))
    if not short.any():
        return y
    lost = np.flatnonzero(missing)[np.repeat(short, end - first)]
    known = np.union1d(first[short] - 1, end[short])
    bridged = y.copy()
    bridged[lost] = np.interp(lost, known, y[known])
    return bridged


def resample(y: Floats, fs: float, target_fs: float) -> Floats:
    """Bring `y` from `fs` to `target_fs` (Hz), without aliasing. Gaps stay NaN.

    Output sample k lies at k / target_fs seconds, also where the ratio is no small fraction.
    """
    if fs == target_fs:
        return y
    from scipy.signal import resample_poly

    ratio = target_fs / fs
    fraction = Fraction(ratio).limit_denominator(max(100, math.ceil(2 / ratio)))
    filled = bridge_gaps(y)
    # The filter's phases differ slightly in gain, which would turn an offset into a ripple.
    offset = filled.mean()
    result: Floats = offset + resample_poly(
        filled - offset, fraction.numerator, fraction.denominator, padtype="edge"
    )
    positions = np.arange(max(1, round(len(y) * ratio))) / ratio
    if math.isclose(fraction, ratio, rel_tol=1e-12):
        result = result[: len(positions)]
    else:
        from scipy.ndimage import map_coordinates

        result = map_coordinates(result, [positions * float(fraction)], order=3, mode="nearest")
    if filled is not y:
        result[np.interp(positions, np.arange(len(y)), np.isnan(y).astype(float)) > 0] = np.nan
    return result
