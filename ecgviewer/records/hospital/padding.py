"""Telling a padding value from real samples of the same value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgviewer.signals import Mask, true_runs

_SHORTEST_RUN_S = 0.1
_SHORTEST_RUN_SAMPLES = 8
_LONGEST_BASELINE_S = 2.0
_SLOWEST_BEAT_S = 3.0


def padded(stored: NDArray[Any], padding: int, fs: float) -> Mask:
    """Return which samples of a lead at `fs` Hz are padding.

    A value that the signal also passes through, as 0 is, counts as padding only in a run.
    """
    matches: Mask = stored == padding
    if matches.all() or not matches.any():
        return matches
    others = stored[~matches]
    low, high = float(others.min()), float(others.max())
    margin = (high - low) / 2
    if not low - margin <= padding <= high + margin:
        return matches
    runs = true_runs(matches)
    lengths = runs[:, 1] - runs[:, 0]
    is_long = lengths >= max(_SHORTEST_RUN_S * fs, _SHORTEST_RUN_SAMPLES)
    is_very_long = lengths >= _LONGEST_BASELINE_S * fs
    # A heavily filtered or synthetic ECG rests on zero between any two beats.
    if np.sum(is_long & ~is_very_long) >= max(4, len(others) / fs / _SLOWEST_BEAT_S):
        is_long = is_very_long
    mask = np.zeros(len(stored), bool)
    for first, end in runs[is_long]:
        mask[first:end] = True
    return mask
