"""From the network's probabilities to each beat's boundaries, in samples at the network's rate.

A boundary lies where its wave's probability passes half of its top. That is the median of where
a cardiologist might put it, and it falls between samples.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgviewer.models.waves.inputs import P_WAVE, QRS, RATE, ST_T
from ecgviewer.signals import Floats, Indices

_QRS_SEARCH = round(0.08 * RATE)
_QRS_REACH = round(0.26 * RATE)
_LONGEST_PR = round(0.56 * RATE)
_LONGEST_ST_T = round(0.8 * RATE)
_SHORTEST_WAVE = 0.02 * RATE
_LEAST_QRS = 0.2
_LEAST_T = 0.4
_LEAST_OWN_P = 0.2
_LEAST_P = 0.5
_OWN_P_WEIGHT = 0.55
_NEIGHBOURS = 4
_PREFER_NEAR = 0.3  # of two P waves, the nearer wins unless the other is this much likelier


def find_boundaries(probabilities: Floats, peaks: Floats) -> Floats:
    """Return a row for each of `findings.BOUNDARIES`, and a column for each of the `peaks`.

    `probabilities` is shaped (class, sample). Where it is NaN, in a gap, no wave may reach.
    """
    centres = np.rint(peaks).astype(np.int64)
    qrs_on, qrs_off = _qrs(probabilities[QRS], centres)
    starts, ends = (np.where(np.isnan(edge), peaks, edge) for edge in (qrs_on, qrs_off))
    p_on, p_off = _p_wave(probabilities[P_WAVE], starts, np.append(-np.inf, ends[:-1]))
    t_off = _t_end(probabilities[ST_T], ends, np.append(starts[1:], np.inf))
    no_complex = np.isnan(qrs_on) & np.isnan(qrs_off)
    boundaries = np.array([p_on, np.minimum(p_off, starts), qrs_on, qrs_off, t_off])
    return np.where(no_complex, np.nan, boundaries)


def _qrs(probability: Floats, centres: Indices) -> tuple[Floats, Floats]:
    lags = np.arange(-_QRS_REACH, _QRS_REACH + 1)
    rows = _rows(probability, centres[:, None] + lags)
    nearness = np.where(np.abs(lags) <= _QRS_SEARCH, 1 - 0.5 * np.abs(lags) / _QRS_SEARCH, 0)
    onset, end, top = _edges(rows, np.argmax(np.nan_to_num(rows) * nearness, axis=1))
    origin = np.where(top >= _LEAST_QRS, centres - _QRS_REACH, np.nan)
    return origin + onset, origin + end


def _p_wave(probability: Floats, qrs_on: Floats, previous_end: Floats) -> tuple[Floats, Floats]:
    positions = np.ceil(qrs_on).astype(np.int64)[:, None] + np.arange(-_LONGEST_PR, 3)
    rows = np.where(positions < previous_end[:, None], 0, _rows(probability, positions))
    rows[:, -1] = 0
    nearness = np.linspace(1 - _PREFER_NEAR, 1, rows.shape[1])
    known = np.nan_to_num(rows)
    seeds = np.argmax(known * nearness, axis=1)
    onset, end, top = _edges(rows, seeds)
    # A ripple of fibrillation can look like a P wave, but not at the same place beat after beat.
    neighbours = np.pad(np.arange(len(rows)), _NEIGHBOURS, "reflect")
    around = np.median(
        known[sliding_window_view(neighbours, 2 * _NEIGHBOURS + 1), seeds[:, None]], 1
    )
    belief = _OWN_P_WEIGHT * top + (1 - _OWN_P_WEIGHT) * around
    present = (top >= _LEAST_OWN_P) & (belief >= _LEAST_P) & (end - onset >= _SHORTEST_WAVE)
    origin = np.where(present, positions[:, 0], np.nan)
    return origin + onset, origin + end


def _t_end(probability: Floats, qrs_off: Floats, next_start: Floats) -> Floats:
    positions = np.ceil(qrs_off).astype(np.int64)[:, None] + np.arange(_LONGEST_ST_T)
    rows = np.where(positions > next_start[:, None], 0, _rows(probability, positions))
    known = np.nan_to_num(rows)
    half = known.max(axis=1) / 2
    # The best place for one step down, which a dip inside a notched T wave does not move.
    last = np.argmax(np.cumsum(known - half[:, None], axis=1), axis=1)
    end = _crossing(rows, last, last + 1, half)
    return np.where((2 * half >= _LEAST_T) & (end >= _SHORTEST_WAVE), positions[:, 0] + end, np.nan)


def _rows(values: Floats, positions: Indices) -> Floats:
    """Return `values` at `positions`, and NaN beyond their ends."""
    inside = (positions >= 0) & (positions < len(values))
    return np.where(inside, values.take(positions, mode="clip"), np.nan)


def _edges(rows: Floats, seeds: Indices) -> tuple[Floats, Floats, Floats]:
    """Return where the hill at each row's seed passes half its top on each side, and the top."""
    columns, each = np.arange(rows.shape[1]), np.arange(len(rows))
    top = rows[each, seeds]
    for _ in range(2):  # a seed may lie on the flank
        low = ~(rows >= top[:, None] / 2)
        before = np.where(low & (columns < seeds[:, None]), columns, -1).max(axis=1)
        after = np.where(low & (columns > seeds[:, None]), columns, len(columns)).min(axis=1)
        half = top / 2
        top = np.where((columns > before[:, None]) & (columns < after[:, None]), rows, 0).max(
            axis=1
        )
    return _crossing(rows, before + 1, before, half), _crossing(rows, after - 1, after, half), top


def _crossing(rows: Floats, inner: Indices, outer: Indices, level: Floats) -> Floats:
    """Return where each row passes its `level` between two columns; NaN if one is unknown."""
    padded, each = np.pad(rows, ((0, 0), (1, 1)), constant_values=np.nan), np.arange(len(rows))
    high, low = padded[each, inner + 1], padded[each, outer + 1]
    share = (high - level) / np.maximum(high - low, np.finfo(np.float32).tiny)
    return np.asarray(inner + (outer - inner) * share.clip(0, 1))
