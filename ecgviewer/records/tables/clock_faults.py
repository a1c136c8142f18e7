"""Faults of time columns that have one sure remedy: overflows, stray stamps and swapped rows."""

import numpy as np

from ecgviewer.signals import Floats, Indices

_TIMER_BITS = (16, 24, 31, 32)
_STRAY_STEPS = 50
_MOST_FAULTY_SHARE = 0.05


def steps_back(stamps: Floats) -> Indices:
    """Return the index of each stamp that is lower than the one before it."""
    return np.flatnonzero(stamps[1:] < stamps[:-1]) + 1


def median_step(stamps: Floats) -> float:
    """Return the median step between stamps, judged by the first million."""
    steps = np.diff(stamps[: 2**20].astype(np.float64))
    steps = steps[np.isfinite(steps)]
    return float(np.median(steps)) if len(steps) else 0.0


def without_overflows(stamps: Floats) -> Floats:
    """Carry on where a timer of 16 to 32 bits, such as an Arduino's `micros()`, overflows."""
    drops = steps_back(stamps)
    if not len(drops):
        return stamps
    falls = stamps[drops - 1].astype(np.float64) - stamps[drops]
    reach = _STRAY_STEPS * median_step(stamps)
    for period in (2.0**bits for bits in _TIMER_BITS):
        overflows = drops[(falls <= period) & (falls > max(period - reach, period / 2))]
        if len(overflows) and np.fmax.reduce(stamps) < period:
            carried = np.zeros(len(stamps))
            carried[overflows] = period
            np.cumsum(carried, out=carried)
            carried += stamps
            return carried
    return stamps


def without_strays(stamps: Floats) -> Floats:
    """Blank the single stamps that lie far from two neighbours which agree with each other.

    A serial line that drops a digit makes these, most often in the first or the last row.
    """
    drops = steps_back(stamps)
    reach = _STRAY_STEPS * median_step(stamps)
    if len(stamps) < 8 or reach <= 0 or len(drops) > _MOST_FAULTY_SHARE * len(stamps):
        return stamps
    last = len(stamps) - 1
    suspects = np.unique(np.concatenate([drops - 1, drops, [0, last]]))
    # At either end, the two stamps next to it take the place of the neighbours.
    before = np.where(suspects == 0, 1, np.where(suspects == last, last - 2, suspects - 1))
    after = np.where(suspects == 0, 2, np.where(suspects == last, last - 1, suspects + 1))
    across = stamps[after] - stamps[before]
    distance = np.abs(stamps[suspects] - stamps[before])
    # A first or last row may also be a true packet of its own, a little apart from the rest.
    is_ordered_end = ~np.isin(suspects, [drops - 1, drops])
    needed = np.where(is_ordered_end, reach * len(stamps), reach)
    strays = suspects[(across >= 0) & (across <= reach / 10) & (distance > needed)]
    if not len(strays):
        return stamps
    mended = stamps.astype(np.float64)
    mended[strays] = np.nan
    return mended


def time_order(stamps: Floats, signals: list[Floats]) -> Indices | None:
    """Return the rows in order and without repeats, if packets came out of order or twice.

    Return None if the rows are in order, or if sorting would interleave different stretches.
    """
    step = median_step(stamps)
    if step <= 0 or not len(steps_back(stamps)) or np.isnan(stamps).any():
        return None
    order = np.argsort(stamps, kind="stable")
    repeats = np.flatnonzero(np.diff(stamps[order]) == 0) + 1
    for values in signals:
        if not np.array_equal(values[order[repeats]], values[order[repeats - 1]], equal_nan=True):
            return None
    order = np.delete(order, repeats)
    steps = np.diff(stamps[order])
    # In true order the steps are even. Stamps that only jitter do not become so by sorting.
    is_even = steps.min() > 0.75 * step and np.mean(steps > 1.25 * step) < _MOST_FAULTY_SHARE
    new_pauses = np.sum(steps > 1.5 * step) >= np.sum(np.diff(stamps) > 1.5 * step)
    return order if is_even and (len(repeats) or not new_pauses) else None
