"""RR intervals and their statistics."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.beats.series import as_beats
from ecgviewer.signals import Floats, as_rate


@dataclass(frozen=True)
class RhythmStatistics:
    """Time-domain figures over all RR intervals, ectopic ones included; NaN for too few.

    Attributes:
        n_beats: The number of beats.
        n_intervals: The number of intervals between them that span no gap.
        heart_rate: The mean rate in beats a minute.
        sdnn: The standard deviation of the intervals, in ms.
        rmssd: The root mean square of the change from one interval to the next, in ms.
        pnn50: The percentage of those changes that exceed 50 ms.
    """

    n_beats: int
    n_intervals: int
    heart_rate: float
    sdnn: float
    rmssd: float
    pnn50: float


def rr_intervals(peaks: ArrayLike, fs: float, *, gaps: ArrayLike | None = None) -> Floats:
    """Return the seconds from each beat to the next, or NaN where a gap lies between them.

    Args:
        peaks: The sample index of each beat.
        fs: The sampling rate in Hz.
        gaps: One row `(start, stop)` of sample indices for each stretch without signal.

    Example:
        >>> rr_intervals([0, 300, 540, 1500], fs=300, gaps=[(600, 1400)]).tolist()
        [1.0, 0.8, nan]
    """
    beats = as_beats(peaks)
    intervals = np.diff(beats) / as_rate(fs)
    if gaps is not None:
        starts, stops = np.sort(np.asarray(gaps, np.int64).reshape(-1, 2), axis=0).T
        begun = np.searchsorted(starts, beats[1:], "right")
        over = np.searchsorted(stops, beats[:-1], "right")
        intervals[begun > over] = np.nan
    return intervals


def rhythm_statistics(
    peaks: ArrayLike, fs: float, *, gaps: ArrayLike | None = None
) -> RhythmStatistics:
    """Return heart rate, SDNN, RMSSD and pNN50. No interval or difference spans a gap.

    Args:
        peaks: The sample index of each beat.
        fs: The sampling rate in Hz.
        gaps: One row `(start, stop)` of sample indices for each stretch without signal.

    Example:
        >>> rhythm_statistics([0, 240, 480, 720], fs=300).heart_rate
        75.0
    """
    beats = as_beats(peaks)
    intervals = 1000 * rr_intervals(beats, fs, gaps=gaps)
    steps = np.diff(intervals)
    intervals, steps = intervals[~np.isnan(intervals)], steps[~np.isnan(steps)]
    return RhythmStatistics(
        n_beats=len(beats),
        n_intervals=len(intervals),
        heart_rate=60_000 / float(intervals.mean()) if len(intervals) else math.nan,
        sdnn=float(intervals.std(ddof=1)) if len(intervals) > 1 else math.nan,
        rmssd=math.sqrt(np.mean(steps**2)) if len(steps) else math.nan,
        # A step of exactly 50 ms must not count because of rounding.
        pnn50=100 * float(np.mean(np.abs(steps) > 50 + 1e-6)) if len(steps) else math.nan,
    )
