"""Heart rate variability (HRV) on normal-to-normal intervals.

The measures and bands are those of the Task Force of the European Society of Cardiology and the
North American Society of Pacing and Electrophysiology (1996).
"""

import math
from dataclasses import dataclass

import numpy as np

from ecgviewer.findings import Findings, inside_spans
from ecgviewer.signals import Floats

LF_BAND_HZ = (0.04, 0.15)
HF_BAND_HZ = (0.15, 0.4)
SHORTEST_SPECTRUM_S = 120
_SEGMENT_S = 300
_LEAST_COVERAGE = 0.8
_RESAMPLING_HZ = 4
_LONGEST_SPLINE_BEATS = 4
_NOT_SINUS = ("AF", "SVT", "VT", "pause")
# Against the median of its neighbours, a missed beat doubles an interval and a false one halves it.
_NEIGHBOURS, _PLAUSIBLE = 11, (0.6, 1.7)
_PNN_STEP_MS = 50 + 1e-6  # a step of exactly 50 ms must not count because of rounding


@dataclass(frozen=True)
class Hrv:
    """Heart rate variability. A measure is None where there are too few intervals for it.

    Attributes:
        n_intervals: The number of normal-to-normal (NN) intervals.
        mean_nn: Their mean in ms.
        sdnn: Their standard deviation in ms.
        rmssd: The root mean square of the steps from one to the next, in ms.
        pnn50: The percentage of those steps that exceed 50 ms.
        lf: The power from 0.04 to 0.15 Hz in ms², averaged over 5-minute segments.
        hf: The power from 0.15 to 0.4 Hz in ms², likewise.
        lf_hf: Their ratio.
        sd1: The width of the Poincaré plot across its diagonal, in ms.
        sd2: Its length along the diagonal, in ms.
        note: Why measures are missing, or "".
    """

    n_intervals: int = 0
    mean_nn: float | None = None
    sdnn: float | None = None
    rmssd: float | None = None
    pnn50: float | None = None
    lf: float | None = None
    hf: float | None = None
    lf_hf: float | None = None
    sd1: float | None = None
    sd2: float | None = None
    note: str = ""


def normal_intervals(findings: Findings) -> Floats:
    """Return the seconds from each beat of `findings` to the next; NaN unless it is NN.

    An NN interval lies between two N beats, outside gaps, noise, AF, tachycardias of ectopic beats
    and pauses. One under 0.6 or over 1.7 times the median of its neighbours is taken for a false
    or a missed beat, and left out too.
    """
    from scipy.ndimage import median_filter

    intervals, times = findings.intervals(), findings.times
    normal = findings.beats.types == "N"
    ectopic = inside_spans((times[:-1] + times[1:]) / 2, findings.spans(*_NOT_SINUS))
    kept = np.flatnonzero(normal[:-1] & normal[1:] & ~ectopic & ~np.isnan(intervals))
    result = np.full(len(intervals), np.nan)
    if len(kept):
        ratio = intervals[kept] / median_filter(intervals[kept], _NEIGHBOURS, mode="mirror")
        kept = kept[(ratio >= _PLAUSIBLE[0]) & (ratio <= _PLAUSIBLE[1])]
        result[kept] = intervals[kept]
    return result


def hrv(findings: Findings) -> Hrv:
    """Return the heart rate variability of `findings`; for a stretch, use `findings.between`.

    Steps are taken only between NN intervals that share a beat. LF and HF need two minutes in
    which four fifths of the time are NN intervals.
    """
    intervals = 1000 * normal_intervals(findings)
    known = ~np.isnan(intervals)
    nn = intervals[known]
    if len(nn) < 2:
        note = findings.caveat or "There are too few normal-to-normal intervals."
        return Hrv(len(nn), note=note)
    paired = known[:-1] & known[1:]
    before, after = intervals[:-1][paired], intervals[1:][paired]
    steps = after - before
    lf, hf = _band_powers(findings.times[1:][known], nn)
    return Hrv(
        n_intervals=len(nn),
        mean_nn=float(nn.mean()),
        sdnn=float(nn.std(ddof=1)),
        rmssd=math.sqrt(np.mean(steps**2)) if len(steps) else None,
        pnn50=100 * float(np.mean(np.abs(steps) > _PNN_STEP_MS)) if len(steps) else None,
        lf=lf,
        hf=hf,
        lf_hf=lf / hf if lf is not None and hf else None,
        sd1=float(steps.std(ddof=1)) / math.sqrt(2) if len(steps) > 1 else None,
        sd2=float((after + before).std(ddof=1)) / math.sqrt(2) if len(steps) > 1 else None,
        note="LF and HF need two minutes of mostly normal beats." if lf is None else "",
    )


def _band_powers(times: Floats, nn: Floats) -> tuple[float, float] | tuple[None, None]:
    """Return LF and HF in ms² by Welch's method, from the segments that are mostly NN."""
    from scipy.interpolate import CubicSpline
    from scipy.signal import periodogram

    length = min(_SEGMENT_S, times[-1] - times[0])
    if length < SHORTEST_SPECTRUM_S:
        return None, None
    spare = times[-1] - times[0] - length
    starts = times[0] + np.linspace(0, spare, math.ceil(2 * spare / length) + 1)
    first, end = np.searchsorted(times, [starts, starts + length])
    seconds = np.append(0, np.cumsum(nn)) / 1000
    starts = starts[seconds[end] - seconds[first] >= _LEAST_COVERAGE * length]
    if not len(starts):
        return None, None
    grid = starts[:, None] + np.arange(int(length * _RESAMPLING_HZ)) / _RESAMPLING_HZ
    # A spline swings far out in a long hole, where a straight line does no harm.
    in_hole = np.diff(times, append=times[-1]) > _LONGEST_SPLINE_BEATS * np.median(nn) / 1000
    straight = in_hole[np.searchsorted(times, grid, "right") - 1]
    series = np.where(straight, np.interp(grid, times, nn), CubicSpline(times, nn)(grid))
    frequencies, density = periodogram(series, _RESAMPLING_HZ, "hann", detrend="linear")
    power = density.mean(axis=0) * frequencies[1]
    lf, hf = (
        float(power[(frequencies >= low) & (frequencies < high)].sum())
        for low, high in (LF_BAND_HZ, HF_BAND_HZ)
    )
    return lf, hf
