"""Carries the type S through a long supraventricular tachycardia.

Far from its onset such a run looks like sinus tachycardia, and the network sees only a minute.
What sets it apart is that it starts and stops at once, and keeps its rate in between.
"""

import numpy as np
from numpy.typing import NDArray

from ecgviewer.signals import Floats, true_runs

_FEWEST_BEATS = 4
_LONGEST_INTERVAL_S = 0.6
_BEATS_BEFORE = 8
_SUDDEN = 1.3  # the least ratio of the intervals outside and inside the run
_SMOOTHING_BEATS = 7
_MOST_UNREST = 0.04  # the usual change from one interval to the next, as a share


def with_whole_runs(times: Floats, types: NDArray[np.str_]) -> NDArray[np.str_]:
    """Return `types` of beats at `times` (s), with N made S until each sudden fast run ends."""
    from scipy.ndimage import median_filter

    runs = true_runs(types == "S")
    runs = runs[(runs[:, 1] - runs[:, 0] >= _FEWEST_BEATS) & (runs[:, 0] > _BEATS_BEFORE)]
    if not len(runs):
        return types
    intervals, types = np.diff(times, prepend=2 * times[0] - times[1]), types.copy()
    cycle = median_filter(intervals, _SMOOTHING_BEATS, mode="nearest")
    changes = np.abs(np.diff(intervals, prepend=intervals[0])) / cycle
    uneven = median_filter(changes, 3 * _SMOOTHING_BEATS, mode="nearest") > _MOST_UNREST
    for first, end in runs:
        before = float(np.median(intervals[first - _BEATS_BEFORE : first]))
        slowest = min(before / _SUDDEN, _LONGEST_INTERVAL_S)
        if np.median(intervals[first:end]) > slowest:
            continue
        stop = end + int(np.append(cycle[end:] > slowest, True).argmax())
        faded = stop < len(types) and (
            intervals[max(stop - 2, end) : stop + 2].max() < _SUDDEN * cycle[stop - _FEWEST_BEATS]
        )
        if stop > end and not faded and uneven[end:stop].mean() < 0.25:
            rest = types[end:stop]
            rest[rest == "N"] = "S"
    return types
