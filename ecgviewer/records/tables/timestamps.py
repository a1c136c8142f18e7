"""The sampling rate that a time column implies, and whether its steps are even."""

import math
from dataclasses import dataclass

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.limits import MAX_RATE
from ecgviewer.records.timebase import longest_step
from ecgviewer.signals import Floats

LOWEST_RATE = 5.0
"""A column that implies less (Hz) is in another unit, or times something other than samples."""

_UNITS = {"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}


@dataclass(frozen=True, eq=False)
class Timing:
    """`times` (s, from 0) are given only if uneven. `scatter` is their misfit, in steps."""

    fs: float
    times: Floats | None
    scatter: float
    note: str = ""
    doubt: str = ""


def unwrap_clock(seconds: Floats) -> Floats:
    """Carry times of day over midnight, and minutes and seconds over the hour."""
    known = np.isfinite(seconds)
    if known.any() and (top := seconds[known].max()) < 86_400:
        seconds = seconds.copy()
        period = 3600 if top < 3600 else 86_400
        drops = np.diff(seconds[known], prepend=seconds[known][0]) < -period / 2
        seconds[known] += period * np.cumsum(drops)
    return seconds


def timing_of(stamps: Floats, unit: float | None) -> Timing:
    """Judge `stamps` in units of `unit` s (None: unknown). Raises `EcgError` if unusable."""
    rows = np.flatnonzero(np.isfinite(stamps))
    steps = np.diff(stamps[rows])
    if (steps < 0).any():
        row = rows[int(np.argmax(steps < 0)) + 1] + 1
        raise EcgError(f"its time column runs backwards at row {row:,} of the samples")
    if not steps.any():
        raise EcgError("its time column stands still")
    doubt = ""
    if unit is None:
        unit, doubt = _likely_unit(stamps[rows])
    noise = 2 * float(np.spacing(np.abs(stamps[rows]).max())) * unit
    times = (stamps - stamps[rows[0]]) * unit
    # With a fixed number of digits, the last stamps are the coarsest.
    tick = _resolution(times[rows[-200:]] - times[rows[-1]], noise)

    note = ""
    fresh = rows[np.diff(times[rows], prepend=-1) > 0]
    if len(fresh) < len(times):
        # Rows that share a stamp came in one packet, or were stamped by a coarse clock, whose
        # first tick began before the recording did.
        coarse = len(fresh) > 3 and len(fresh) < len(times) / 2
        fresh = fresh[1:] if coarse and np.allclose(np.diff(times[fresh]), tick) else fresh
        times = _spread(fresh, times[fresh], len(times))
        note = "Some rows share a timestamp or have none; they are spread evenly in time."
        tick = min(tick, 2 * float(times[-1]) / len(times))

    index = np.arange(len(times)) - (len(times) - 1) / 2
    step = float(index @ times / (index @ index))
    misfit = float(np.ptp(times - step * index))
    # Where a step is one tick, a misfit of one tick is a lost row and not rounding.
    rounding = 1.1 * tick if tick < 0.95 * step or note else 0.0
    if misfit <= max(rounding, 0.02 * step, 2 * noise):
        timing = Timing(
            _simplest(1 / step, (misfit + noise) / times[-1]), None, misfit / step, note, doubt
        )
    else:
        fs = _typical_rate(np.diff(times), tick)
        note += f" The timestamps are uneven; analysis uses an even resampling at {fs:g} Hz."
        timing = Timing(fs, times, misfit / step, note.strip(), doubt)
        if times[-1] * fs > 200 * len(times):
            raise EcgError("its time column jumps so far that nearly all would be a gap")
    if not LOWEST_RATE <= timing.fs <= MAX_RATE:
        raise EcgError(f"its time column implies {timing.fs:.3g} Hz, which is no ECG's rate")
    return timing


def _likely_unit(stamps: Floats) -> tuple[float, str]:
    """Units differ by 1,000 and the rates of ECGs by less, so at most one unit fits."""
    steps = np.diff(stamps)
    step = float(np.median(steps) if steps.all() else steps.mean())
    if step == 1 and abs(stamps[0]) < 1e11:
        raise EcgError("its time column has no unit and counts in ones, like a sample counter")
    if step * LOWEST_RATE <= 1:
        return 1.0, ""
    for name, unit in _UNITS.items():
        if step * unit * LOWEST_RATE <= 1:
            rate = f"{1 / (step * unit):.4g} Hz"
            return unit, f"The time column has no unit; it is read as {name}, which gives {rate}."
    return 1.0, ""


def _resolution(times: Floats, noise: float) -> float:
    """Return the last decimal place (s) that the stamps use."""
    for places in range(9):
        if np.abs(times - np.round(times, places)).max() <= max(noise, 1e-10):
            return 10.0**-places
    return 0.0


def _spread(rows: np.ndarray, times: Floats, count: int) -> Floats:
    step = float(np.median(np.diff(times) / np.diff(rows)))
    every = np.arange(count)
    spread: Floats = np.interp(every, rows, times) + step * (every - every.clip(rows[0], rows[-1]))
    return spread - float(spread[0])


def _typical_rate(steps: Floats, tick: float) -> float:
    median = float(np.median(steps))
    regular = np.abs(steps - median) <= min(max(1.1 * tick, 0.02 * median), 0.6 * median)
    if regular.mean() < 0.8:
        regular = steps <= longest_step(1 / float(steps.mean()))
    usual = steps[regular]
    error = 2 * float(usual.std() / usual.mean()) / math.sqrt(len(usual))
    return _simplest(1 / float(usual.mean()), min(error, 0.005))


def _simplest(fs: float, relative_error: float) -> float:
    """Return the roundest rate that the stamps cannot tell from `fs`."""
    for places in range(6):
        if abs(round(fs, places) - fs) <= fs * max(relative_error, 1e-9):
            return float(round(fs, places))
    return fs
