"""The median beat of each lead, and the boundaries of its waves over all leads."""

from collections.abc import Sequence

import numpy as np

from ecgviewer.analysis.measurements.results import MEDIAN_RATE, TIMES, MedianBeats
from ecgviewer.analysis.measurements.usual_beats import Excerpt, median_of
from ecgviewer.findings import BOUNDARIES
from ecgviewer.models.waves import delineate
from ecgviewer.records import Lead
from ecgviewer.signals import Floats, Indices, Mask

LEVEL_S = 0.016
"""The level of a beat is its mean over this time before the QRS complex."""

# A lead has a boundary if half of its beats put it within this many seconds of their median.
_AGREEMENT_S = {"p_on": 0.03, "p_off": 0.03, "qrs_on": 0.025, "qrs_off": 0.03, "t_off": 0.05}
# The earliest start and the latest end, as quantiles, so that one stray lead does not decide.
_QUANTILE = {"p_on": 0.15, "p_off": 0.85, "qrs_on": 0.25, "qrs_off": 0.75, "t_off": 0.75}
_LEAST_SHARE_WITH_P = 0.25
_IN_STEP_S = 0.05
_MOST_MARKED_LEADS = 18
_USUAL_ONSET_S = -0.06
_LAGS = np.rint(TIMES * MEDIAN_RATE).astype(np.int64)

_IN_AF = "There is no P wave in atrial fibrillation."
_NO_P = "No P wave was found before the usual beats."
_WANDERING_P = "The P waves keep no fixed distance from the QRS complexes."
_NO_QRS = "The start or the end of the QRS complex cannot be read."
_NO_T = "The end of the T wave cannot be read."


def median_beats(leads: Sequence[Lead], excerpts: Sequence[Excerpt], in_af: bool) -> MedianBeats:
    """Return the median of the chosen beats in the `excerpts`, whose rows are the `leads`."""
    has_signal = np.concatenate([_has_signal(each) for each in excerpts])
    live = np.flatnonzero(has_signal.any(axis=0))
    has_signal = has_signal[:, live]
    marks = np.concatenate([_marks(each, live) for each in excerpts])
    own = {
        name: _agreed(marks[:, index], has_signal, _AGREEMENT_S[name])
        for index, name in enumerate(BOUNDARIES)
    }
    has_qrs = ~np.isnan(own["qrs_on"] + own["qrs_off"])
    has_qrs &= _in_step((own["qrs_on"] + own["qrs_off"]) / 2, has_signal.sum(axis=0))
    has_p = has_qrs & ~np.isnan(own["p_on"] + own["p_off"])
    has_p &= not in_af and has_p.sum() >= _LEAST_SHARE_WITH_P * has_qrs.sum()
    own = {n: np.where(has_p if n.startswith("p") else has_qrs, v, np.nan) for n, v in own.items()}
    overall = {
        name: float(np.quantile(times[~np.isnan(times)], _QUANTILE[name]))
        for name, times in own.items()
        if not np.isnan(times).all()
    }
    if "p_off" in overall:
        overall["p_off"] = min(overall["p_off"], overall["qrs_on"])

    many_p = 2 * np.count_nonzero(~np.isnan(marks[:, 0])) > np.count_nonzero(has_signal)
    no_p = _IN_AF if in_af else _WANDERING_P if many_p else _NO_P
    why_not = {"p_on": no_p, "p_off": no_p, "t_off": _NO_T} if has_qrs.any() else {}
    onset = overall.get("qrs_on", _USUAL_ONSET_S)
    beats = np.concatenate([_levelled(each, live, onset) for each in excerpts])
    return MedianBeats(
        leads=tuple(leads[row] for row in live.tolist()),
        values=median_of(np.where(has_signal[:, :, None], beats, np.nan)),
        counts=tuple(has_signal.sum(axis=0).tolist()),
        centres=np.concatenate([each.start + each.centres / MEDIAN_RATE for each in excerpts]),
        lead_boundaries=own,
        boundaries=overall,
        why_not={name: why_not.get(name, _NO_QRS) for name in BOUNDARIES if name not in overall},
    )


def _around(signals: Floats, centres: Indices, lags: Indices) -> Floats:
    """Return the samples at `lags` from `centres` as (beat, lead, lag); NaN beyond the ends."""
    positions = centres[:, None] + lags
    inside = (positions >= 0) & (positions < signals.shape[1])
    return np.where(inside, signals.take(positions, axis=1, mode="clip"), np.nan).swapaxes(0, 1)


def _has_signal(excerpt: Excerpt) -> Mask:
    """Tell for each beat and lead whether the QRS complex is there: neither in a gap, nor flat."""
    complexes = _around(excerpt.signals, excerpt.centres, _LAGS[np.abs(TIMES) <= -_USUAL_ONSET_S])
    return np.asarray(np.ptp(complexes, axis=2) > 1e-9 * np.abs(complexes).max(axis=2))


def _marks(excerpt: Excerpt, rows: Indices) -> Floats:
    """Return the boundaries as (beat, boundary, lead), in seconds from each beat's centre."""
    marks = np.full((len(excerpt.chosen), len(BOUNDARIES), len(rows)), np.nan)
    peaks = excerpt.peaks.copy()
    peaks[excerpt.chosen] = excerpt.centres.clip(0, excerpt.signals.shape[1] - 1)
    peaks, places = np.unique(peaks, return_inverse=True)
    for column, row in enumerate(rows[:_MOST_MARKED_LEADS]):
        waves = delineate(excerpt.signals[row], MEDIAN_RATE, peaks=peaks)
        for index, name in enumerate(BOUNDARIES):
            marks[:, index, column] = getattr(waves, name)[places[excerpt.chosen]]
    return np.asarray((marks - excerpt.centres[:, None, None]) / MEDIAN_RATE)


def _agreed(marks: Floats, has_signal: Mask, tolerance: float) -> Floats:
    """Return the median of (beat, lead) for each lead in which enough beats agree, else NaN."""
    middle = median_of(marks)
    agreeing = (np.abs(marks - middle) <= tolerance).sum(axis=0)
    return np.where(2 * agreeing >= has_signal.sum(axis=0), middle, np.nan)


def _in_step(middles: Floats, counts: Indices) -> Mask:
    """Tell which leads have their QRS complex when those with the most beats have theirs.

    Leads that were recorded one after the other may stand at the wrong times in their file.
    """
    counts = np.where(np.isnan(middles), 0, counts)
    if not counts.any():
        return counts > 0
    return np.asarray(np.abs(middles - np.median(middles[counts == counts.max()])) <= _IN_STEP_S)


def _levelled(excerpt: Excerpt, rows: Indices, onset: float) -> Floats:
    """Return the beats as (beat, lead, time), less straight lines from one's level to the next.

    A high-pass filter would remove the wander too, but it would bend the ST segment.
    """
    signals = excerpt.signals[rows]
    lags = _LAGS[(onset - LEVEL_S <= TIMES) & (onset >= TIMES)]
    levels, knots = (
        _around(signals, excerpt.centres, lags).mean(axis=2),
        excerpt.centres + lags.mean(),
    )
    for signal, level in zip(signals, levels.T, strict=True):
        known = ~np.isnan(level)
        indices = np.arange(len(signal))
        signal -= np.interp(indices, knots[known], level[known]) if known.any() else np.nan
    return _around(signals, excerpt.centres, _LAGS)
