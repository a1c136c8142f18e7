"""Checks and look-ups on sorted arrays of beat positions."""

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.errors import EcgError
from ecgviewer.signals import Floats, Indices, Mask

NO_BEATS: Indices = np.empty(0, np.int64)
NO_GAPS: Indices = np.empty((0, 2), np.int64)


def as_beats(peaks: ArrayLike) -> Indices:
    """Return `peaks` as sorted, distinct sample indices."""
    try:
        values = np.asarray(peaks)
        usable = values.ndim == 1 and values.dtype.kind in "iuf"
    except ValueError:
        usable = False
    if not usable or not np.all(np.isfinite(values) & (values == np.round(values))):
        raise EcgError("Beats must be a 1-D array of whole sample numbers.")
    beats = values.astype(np.int64)
    return beats if np.all(np.diff(beats) > 0) else np.unique(beats)


def nearest(beats: Indices, samples: Indices) -> Indices:
    """Return for each sample the index of the closest of `beats`, which must not be empty."""
    after = np.minimum(np.searchsorted(beats, samples), len(beats) - 1)
    before = np.maximum(after - 1, 0)
    return np.where(samples - beats[before] <= beats[after] - samples, before, after)


def sums_within(positions: Indices, values: Floats, reach: int) -> Floats:
    """Return for each of the sorted `positions` the sum of the `values` within `reach` of it."""
    totals = np.concatenate([[0], np.cumsum(values, dtype=float)])
    first, end = np.searchsorted(positions, [positions - reach, positions + reach + 1])
    return np.asarray(totals[end] - totals[first])


def is_near(samples: Indices, beats: Indices, reach: float) -> Mask:
    """Tell for each sample whether one of `beats` lies within `reach` samples of it."""
    if not len(beats):
        return np.zeros(len(samples), bool)
    return np.asarray(np.abs(beats[nearest(beats, samples)] - samples) <= reach)
