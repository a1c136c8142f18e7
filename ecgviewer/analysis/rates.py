"""The heart rate over time, from the intervals that can be trusted."""

import math
from dataclasses import replace

import numpy as np

from ecgviewer.findings import UNREADABLE, Episode, Findings
from ecgviewer.signals import Floats, Indices

AVERAGED_INTERVALS = 8
"""The rate at a moment is the mean over this many intervals, so one odd beat sets no record."""


def mean_rate(intervals: Floats) -> float | None:
    """Return the beats a minute of `intervals` (s), leaving out NaN; None if none is left."""
    known = intervals[~np.isnan(intervals)]
    return 60 / float(known.mean()) if len(known) else None


def running_rate(findings: Findings) -> tuple[Floats, Floats]:
    """Return the times (s) and rates (bpm) of each unbroken run of `AVERAGED_INTERVALS`.

    A strip with fewer intervals gives one rate, over them all.
    """
    intervals, times = findings.intervals(), findings.times
    count = min(AVERAGED_INTERVALS, len(intervals))
    if not count:
        return np.empty(0), np.empty(0)
    broken = np.append(0, np.cumsum(np.isnan(intervals)))
    whole = broken[count:] == broken[:-count]
    first, last = times[:-count][whole], times[count:][whole]
    return (first + last) / 2, 60 * count / (last - first)


def rate_trend(findings: Findings, step_s: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the heart rate of `findings` for each step of `step_s` seconds.

    Returns:
        The middle of each step in seconds, then its lowest, mean and highest rate in beats a
        minute. A step without a readable interval has NaN.
    """
    count = max(1, math.ceil((findings.stop - findings.start) / step_s))

    def step_of(times: Floats) -> Indices:
        return np.asarray(np.clip((times - findings.start) // step_s, 0, count - 1), np.int64)

    intervals = findings.intervals()
    known = ~np.isnan(intervals)
    steps = step_of(findings.times[1:][known])
    seconds = np.bincount(steps, intervals[known], count)
    mean = 60 * np.bincount(steps, minlength=count) / np.where(seconds > 0, seconds, np.nan)
    lowest, highest = mean.copy(), mean.copy()
    times, rates = running_rate(findings)
    occupied, firsts = np.unique(step_of(times), return_index=True)
    if len(occupied):
        lowest[occupied] = np.fmin(mean[occupied], np.minimum.reduceat(rates, firsts))
        highest[occupied] = np.fmax(mean[occupied], np.maximum.reduceat(rates, firsts))
    return findings.start + (np.arange(count) + 0.5) * step_s, lowest, mean, highest


def episode_rate(findings: Findings, episode: Episode) -> float | None:
    """Return the mean bpm in an `episode` of `findings`; None for noise, VF or a single beat."""
    if episode.label in UNREADABLE:
        return None
    fs = findings.fs
    first, end = round(episode.start * fs), round(episode.stop * fs) + 1
    intervals: Floats = np.diff(findings.beats.between(first, end).samples) / fs
    # Looking for gaps and noise costs a pass over all episodes, which few short ones need.
    if len(intervals) > AVERAGED_INTERVALS and intervals.max() > 2 * np.median(intervals):
        intervals = replace(findings, beats=findings.beats.between(first, end)).intervals()
    return mean_rate(intervals)
