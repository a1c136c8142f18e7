"""Choosing the beats that stand for a stretch, and laying them exactly over each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgviewer.analysis.measurements.results import MEDIAN_RATE
from ecgviewer.beats.conditioning import windows_at
from ecgviewer.findings import Findings, inside_spans
from ecgviewer.records import Lead, Record
from ecgviewer.signals import (
    Floats,
    Indices,
    Mask,
    as_signal,
    bridge_short_gaps,
    resample,
)

EXCERPT_S = 10
MOST_EXCERPTS = 12
"""A stretch that is longer than this many excerpts is sampled, so that any length is quick."""

_MARGIN_S = 2.5  # what the network reads around a beat
_LEAST_NORMAL_SHARE = 0.2
_QRS_REACH = round(0.1 * MEDIAN_RATE)
_LARGEST_SHIFT = round(0.07 * MEDIAN_RATE)
_SLOPE_SMOOTHING = 0.006 * MEDIAN_RATE
_ALIKE = 0.85
_ALIKE_TO_BEST = 0.85
_LEAST_LIKENESS = 0.5


@dataclass(frozen=True, eq=False)
class Excerpt:
    """A piece of all leads at `MEDIAN_RATE`.

    Attributes:
        start: The time of its first sample, in seconds from the start of the record.
        signals: A row for each lead.
        peaks: Every beat in it, as indices into the rows.
        chosen: Which of the `peaks` are measured.
        centres: The chosen beats' positions, once they have been aligned.
    """

    start: float
    signals: Floats
    peaks: Indices
    chosen: Indices
    centres: Indices


def usual_candidates(findings: Findings) -> tuple[Mask, str, bool]:
    """Return which beats may be usual, their type, and whether they lie in AF.

    They are the normal beats, unless those are rare, as with a pacemaker. Where AF comes and goes,
    they are the beats of the rhythm that has more.
    """
    readable = ~inside_spans(findings.times, findings.unreadable_spans())
    counts = findings.beats[readable].counts()
    is_normal = counts["N"] >= _LEAST_NORMAL_SHARE * readable.sum()
    beat_type = "N" if is_normal else max(counts, key=counts.__getitem__)
    candidates = readable & (findings.beats.types == beat_type)
    in_af = inside_spans(findings.times, findings.spans("AF"))
    mostly_af = bool(2 * np.count_nonzero(candidates & in_af) > np.count_nonzero(candidates))
    return candidates & (in_af == mostly_af), beat_type, mostly_af


def read_excerpts(
    record: Record, leads: Sequence[Lead], times: Floats, candidates: Mask
) -> list[Excerpt]:
    """Read the signal around the `candidates` among the beats at `times` (s), or a fair sample."""
    wanted = times[candidates]
    spans = [(wanted[0], wanted[-1])]
    if wanted[-1] - wanted[0] > EXCERPT_S * MOST_EXCERPTS:
        spans = []
        for part in np.array_split(wanted, min(MOST_EXCERPTS, len(wanted))):
            middle = part[len(part) // 2]
            near = part[np.abs(part - middle) <= EXCERPT_S / 2]
            spans.append((near[0], near[-1]))
    excerpts = []
    for earliest, latest in spans:
        first = max(0, round((earliest - _MARGIN_S) * record.fs))
        end = round((latest + _MARGIN_S) * record.fs)
        rows = (as_signal(record.samples(lead.name, first, end)) for lead in leads)
        signals = [resample(bridge_short_gaps(y, record.fs), record.fs, MEDIAN_RATE) for y in rows]
        start = first / record.fs
        inside = slice(*np.searchsorted(times, [start, end / record.fs]))
        positions = np.rint((times[inside] - start) * MEDIAN_RATE).clip(0, len(signals[0]) - 1)
        peaks, kept = np.unique(positions.astype(np.int64), return_index=True)
        is_chosen = (candidates & (times >= earliest) & (times <= latest))[inside][kept]
        chosen = np.flatnonzero(is_chosen)
        excerpts.append(Excerpt(start, np.array(signals), peaks, chosen, peaks[chosen]))
    return excerpts


def aligned_alike(excerpts: Sequence[Excerpt]) -> list[Excerpt]:
    """Keep the chosen beats that have the most common shape, and find the centre of each.

    The centre is that of the QRS complex's slopes in all leads, so it does not depend on the lead
    in which the beats were found.
    """
    from scipy.ndimage import gaussian_filter1d

    reach = _QRS_REACH + _LARGEST_SHIFT
    slopes = np.concatenate(
        [
            np.stack([windows_at(row, each.centres, reach) for row in smooth], axis=1)
            for each in excerpts
            for smooth in [gaussian_filter1d(each.signals, _SLOPE_SMOOTHING, order=1)]
        ]
    )
    slopes = _weighted(slopes)
    shifted = sliding_window_view(np.nan_to_num(slopes), 2 * _QRS_REACH + 1, axis=2)
    flat = _unit_rows(shifted[:, :, _LARGEST_SHIFT])
    typical = int(np.argmax((np.maximum(flat @ flat.T, 0) ** 4).sum(axis=1)))
    template, beats = shifted[typical, :, _LARGEST_SHIFT], np.arange(len(slopes))
    for _ in range(2):  # first on one typical beat, then on the median of its like
        shifts = np.einsum("blsk,lk->bs", shifted, template).argmax(axis=1)
        complexes = sliding_window_view(slopes, 2 * _QRS_REACH + 1, axis=2)[beats, :, shifts]
        likeness = _likeness(complexes, template)
        least = min(_ALIKE, _ALIKE_TO_BEST * float(np.quantile(likeness, 0.75)))
        usual = likeness >= max(least, _LEAST_LIKENESS)
        if not usual.any():
            return []
        template = np.nan_to_num(median_of(complexes[usual]))
    moves = shifts - _LARGEST_SHIFT + _centre(template)
    edges = np.cumsum([len(each.chosen) for each in excerpts])[:-1]
    return [
        replace(each, chosen=each.chosen[keep], centres=(each.centres + move)[keep])
        for each, keep, move in zip(
            excerpts, np.split(usual, edges), np.split(moves, edges), strict=True
        )
        if keep.any()
    ]


def median_of(values: Floats) -> Floats:
    """Return the median along the first axis, skipping NaN; quicker than `np.nanmedian`."""
    ordered, count = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0, keepdims=True)
    low, high = (np.take_along_axis(ordered, k, 0) for k in ((count - 1) // 2, count // 2))
    return np.asarray((low[0] + high[0]) / 2)


def _weighted(slopes: Floats) -> Floats:
    """Weigh each lead of (beat, lead, time): its unit does not count, but noise and gaps do."""
    steady = np.nan_to_num(median_of(slopes))
    energy = np.nan_to_num(median_of(np.square(slopes).sum(axis=2)))
    gain = np.sqrt(np.square(steady).sum(axis=1)) / np.where(energy > 0, energy, np.inf)
    gain *= np.mean(~np.isnan(slopes[:, :, slopes.shape[2] // 2]), axis=0)
    return np.asarray(slopes * gain[:, None], np.float32)


def _unit_rows(complexes: Floats) -> Floats:
    rows = complexes.reshape(len(complexes), -1)
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12))


def _likeness(complexes: Floats, template: Floats) -> Floats:
    """Return each beat's correlation with the template, over the leads that both of them have."""
    shared = ~np.isnan(complexes) & template.any(axis=1, keepdims=True)
    own, other = (_unit_rows(np.where(shared, each, 0)) for each in (complexes, template))
    return np.asarray((own * other).sum(axis=1))


def _centre(template: Floats) -> int:
    energy = np.square(template).sum(axis=0)
    return round(float(energy @ np.arange(-_QRS_REACH, _QRS_REACH + 1) / energy.sum()))
