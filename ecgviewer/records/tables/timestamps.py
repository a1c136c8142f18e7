"""The sampling rate that a time column implies, and whether its steps are even."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.blocks import LONGEST_PAUSE_S
from ecgviewer.records.contents import length_text
from ecgviewer.records.limits import MAX_RATE
from ecgviewer.records.tables import packets
from ecgviewer.records.tables.clock_faults import median_step, steps_back
from ecgviewer.records.timebase import longest_step
from ecgviewer.signals import Floats, Indices

LOWEST_RATE = 5.0
"""A column that implies less (Hz) is in another unit, or times something other than samples."""

_UNITS = {"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_LONGEST_STEP_BACK_S = 5.0
_SHORTEST_STRETCH_S = 2.0
_HIGHEST_USUAL_RATE = 50_000.0
_FASTEST_USUAL_STEP_S = 0.0015  # stamps closer than this are unlikely to be a second true rate
_LEAST_DRIFT_S = 0.01  # over a whole recording, below which arrival times show no other rate
_PROBE_ROWS = 2**20


@dataclass(frozen=True, eq=False)
class Timing:
    """What a time column says.

    `times` (s, from 0) are given only if uneven. `scatter` is the misfit of the stamps, in steps,
    and `unsteady` the share of their steps that are irregular. `by_packet` says that they are
    arrival times. `unit` is the length in seconds of the column's unit.
    """

    fs: float
    times: Floats | None
    scatter: float
    note: str = ""
    doubt: str = ""
    unsteady: float = 0.0
    by_packet: bool = False
    unit: float = 1.0


class ClockJumps(EcgError):
    """The time column starts again, or leaps far ahead, at `rows`."""

    def __init__(self, message: str, rows: Indices, *, backwards: bool) -> None:
        super().__init__(message)
        self.rows = rows
        self.backwards = backwards


def unwrap_clock(seconds: Floats) -> Floats:
    """Carry times of day over midnight, and minutes and seconds over the hour."""
    known = np.isfinite(seconds)
    if known.any() and (top := np.fmax.reduce(seconds)) < 86_400:
        seconds = seconds.astype(np.float64)
        period = 3600 if top < 3600 else 86_400
        drops = np.diff(seconds[known], prepend=seconds[known][0]) < -period / 2
        seconds[known] += period * np.cumsum(drops)
    return seconds


def timing_of(stamps: Floats, unit: float | None, stated_fs: float | None = None) -> Timing:
    """Judge `stamps` in units of `unit` s (None: unknown). Raises `EcgError` if unusable.

    `stated_fs` (Hz) is the header's rate, which tells lost rows from stamps in bursts.
    """
    known = np.isfinite(stamps)
    rows = None if known.all() else np.flatnonzero(known)
    valid = stamps if rows is None else stamps[rows]
    if len(valid) < 2 or valid.min() == valid.max():
        raise EcgError("its time column stands still")
    doubt = ""
    if unit is None:
        unit, doubt = _likely_unit(valid, len(stamps))
    times = np.subtract(valid, valid[0], dtype=np.float64)
    times *= unit
    noise = 2 * float(np.spacing(float(max(abs(valid[0]), abs(valid[-1]))))) * unit
    column = _Stamps(times, rows, len(stamps), noise)
    _refuse_restarts(column)
    timing = _packet_timing(column, stated_fs) or _stepped_back(column) or _sample_timing(column)
    if not LOWEST_RATE <= timing.fs <= MAX_RATE:
        raise EcgError(f"its time column implies {timing.fs:.3g} Hz, which is no ECG's rate")
    if timing.fs > _HIGHEST_USUAL_RATE and not doubt:
        doubt = (
            f"The time column gives {timing.fs:,.0f} Hz, which is unusual; "
            "its unit may be wrong, or its decimal mark may group thousands."
        )
    doubts = (doubt, timing.doubt, _doubt_about_gaps(timing))
    return replace(timing, doubt=" ".join(filter(None, doubts)), unit=unit)


@dataclass(frozen=True, eq=False)
class _Stamps:
    """`times` (s, from 0) belong to `rows` (None: all) of `n_rows`, and are exact to `noise` s."""

    times: Floats
    rows: Indices | None
    n_rows: int
    noise: float

    def rows_at(self, indices: Indices) -> Indices:
        return indices if self.rows is None else self.rows[indices]

    @property
    def tick(self) -> float:
        """The last decimal place (s) in use. With a fixed number of digits, the end is coarsest."""
        tail = self.times[-200:] - self.times[-1]
        for places in range(9):
            if np.abs(tail - np.round(tail, places)).max() <= max(self.noise, 1e-10):
                return 10.0**-places
        return 0.0


def _usual_step(stamps: Floats) -> float:
    """Return the mean step over many rows, which neither bursts nor a few pauses disturb."""
    lag = min(max(len(stamps) // 8, 1), 4096)
    return float(np.median(np.diff(stamps[::lag].astype(np.float64)))) / lag


def _likely_unit(stamps: Floats, n_rows: int) -> tuple[float, str]:
    """Units differ by 1,000 and the rates of ECGs by less, so at most one unit fits."""
    step = (_usual_step(stamps) or float(np.ptp(stamps)) / len(stamps)) * len(stamps) / n_rows
    if median_step(stamps) == 1 and 0.5 < step < 1.5 and abs(stamps[0]) < 1e11:
        raise EcgError("its time column has no unit and counts in ones, like a sample counter")
    for name, unit in _UNITS.items() if step * LOWEST_RATE > 1 else ():
        if step * unit * LOWEST_RATE <= 1:
            rate = f"{1 / (step * unit):.4g} Hz"
            return unit, f"The time column has no unit; it is read as {name}, which gives {rate}."
    return 1.0, ""


def _refuse_restarts(stamps: _Stamps) -> None:
    times, drops = stamps.times, steps_back(stamps.times)
    falls = times[drops - 1] - times[drops]
    is_restart = (falls > _LONGEST_STEP_BACK_S) | ((times[drops] <= 0) & (falls > 0.25))
    if is_restart.any() or times[-1] <= 0:
        rows = stamps.rows_at(drops[is_restart] if is_restart.any() else drops)
        message = f"its time column runs backwards at row {rows[0] + 1:,} of the samples"
        raise ClockJumps(message, rows, backwards=True)


def _packet_timing(stamps: _Stamps, stated_fs: float | None) -> Timing | None:
    """Return the timing of stamps that come in bursts or only now and then; else None."""
    times, doubt = stamps.times, ""
    if len(times) < 0.6 * stamps.n_rows and len(times) > 2:
        firsts = lasts = np.arange(len(times))
    else:
        if (found := packets.find_packets(times, _usual_step(times))) is None:
            return None
        firsts, lasts, inner = found.firsts, found.lasts, found.inner_step
        if stated_fs and math.isclose(inner * stated_fs, 1, rel_tol=0.05):
            return None
        if inner > _FASTEST_USUAL_STEP_S:
            doubt = f"The stamps may also be of {1 / inner:.4g} Hz, with many rows missing."
    # A host stamps a packet when its last sample is in; a coarse clock ticks at the first.
    fits = [packets.fit_even_run(stamps.rows_at(ends), times[ends]) for ends in (lasts, firsts)]
    run = min(fits, key=lambda fit: (len(fit.after), fit.jitter))
    if run.step <= 0 or len(run.after) > max(2, len(firsts) / 4):
        return None
    fs = _simplest(1 / run.step, min((run.jitter + _LEAST_DRIFT_S) / float(times[-1]), 0.005))
    note = (
        "Rows share a timestamp or come in bursts, so the stamps are taken as the times of "
        f"packets, and the rows are spread evenly at {fs:g} Hz."
    )
    timing = _with_losses(stamps, fs, run, stamps.rows_at(firsts[run.after]), note)
    return replace(timing, doubt=doubt, unsteady=1.0, by_packet=True)


def _stepped_back(stamps: _Stamps) -> Timing | None:
    """Return the timing of a clock that was set back a little now and then; else None."""
    times, drops = stamps.times, steps_back(stamps.times)
    if not len(drops):
        return None
    fs, unsteady = _typical_rate(times, stamps.tick)
    # A clock that often steps back also steps ahead by as much, without losing a sample.
    leeway = 2 * float(np.max(times[drops - 1] - times[drops])) if len(drops) > 2 else 0.0
    rows = stamps.rows_at(np.arange(len(times)))
    run = packets.fit_even_run(rows, times, step=1 / fs, leeway=leeway)
    others = f" and {len(drops) - 1:,} more" if len(drops) > 1 else ""
    note = (
        f"The time column steps back at row {rows[drops[0]] + 1:,} of the samples{others}; "
        f"the rows are kept in their order and spread evenly at {fs:g} Hz."
    )
    return replace(_with_losses(stamps, fs, run, rows[run.after], note), unsteady=unsteady)


def _with_losses(
    stamps: _Stamps, fs: float, run: packets.EvenRun, rows: Indices, note: str
) -> Timing:
    """Spread the rows evenly, but for the pause that `run` found before each of `rows`."""
    if not len(rows):
        return Timing(fs, None, run.jitter * fs, note)
    times = np.ones(stamps.n_rows)
    times[0] = 0
    times[rows] += np.round(run.lost * fs)
    np.cumsum(times, out=times)
    times /= fs
    lost = f" About {length_text(float(run.lost.sum()))} are missing, and are shown as gaps."
    return Timing(fs, times, run.jitter * fs, note + lost)


def _sample_timing(stamps: _Stamps) -> Timing:
    """Return the timing of stamps that belong to single samples and never fall."""
    times, tick, note = stamps.times, stamps.tick, ""
    is_fresh = np.concatenate([[True], times[1:] > times[:-1]])
    if stamps.rows is not None or not is_fresh.all():
        fresh = np.flatnonzero(is_fresh)
        times = _spread(stamps.rows_at(fresh), times[fresh], stamps.n_rows)
        note = "Some rows share a timestamp or have none; they are spread evenly in time."
        tick = min(tick, 2 * float(times[-1]) / len(times))

    step, misfit = _straight_line(times)
    # Where a step is one tick, a misfit of one tick is a lost row and not rounding.
    rounding = 1.1 * tick if tick < 0.95 * step or note else 0.0
    if misfit <= max(rounding, 0.02 * step, 2 * stamps.noise):
        fs = _simplest(1 / step, (misfit + stamps.noise) / float(times[-1]))
        return Timing(fs, None, misfit / step, note)
    fs, unsteady = _typical_rate(times, tick)
    note += f" The timestamps are uneven; analysis uses an even resampling at {fs:g} Hz."
    return Timing(fs, times, misfit / step, note.strip(), unsteady=unsteady)


def _doubt_about_gaps(timing: Timing) -> str:
    """Question a reading that is mostly gaps, and refuse one that would be of no use."""
    times, fs = timing.times, timing.fs
    if times is None or (present := len(times) / (float(times[-1]) * fs)) >= 0.5:
        return ""
    steps = np.diff(times)
    if present < 0.005:
        message = "its time column jumps so far that nearly all would be a gap"
        leaps = np.flatnonzero(steps > min(LONGEST_PAUSE_S, float(steps.max()) / 2)) + 1
        raise ClockJumps(message, leaps, backwards=False)
    share = f"at {fs:g} Hz, {1 - present:.0%} of the recording"
    if len(times) / fs / (np.count_nonzero(steps > longest_step(fs)) + 1) < _SHORTEST_STRETCH_S:
        raise EcgError(f"its time column is unclear, since {share} would be gaps")
    return f"By the time column, {share} is gaps."


def _straight_line(times: Floats) -> tuple[float, float]:
    """Return the step (s) of the best even fit, and the range (s) of the misfit."""
    count, starts = len(times), range(0, len(times), _PROBE_ROWS)

    def centred(first: int) -> Floats:
        return np.arange(first, min(first + _PROBE_ROWS, count)) - (count - 1) / 2

    moment = sum(float(centred(first) @ times[first : first + _PROBE_ROWS]) for first in starts)
    step = moment / (count * (count**2 - 1) / 12)
    low, high = math.inf, -math.inf
    for first in starts:
        misfit = times[first : first + _PROBE_ROWS] - step * centred(first)
        low, high = min(low, float(misfit.min())), max(high, float(misfit.max()))
    return step, high - low


def _spread(rows: Indices, times: Floats, count: int) -> Floats:
    """Give all `count` rows a time, between and beyond the `times` of `rows`."""
    step = float(np.median(np.diff(times[:_PROBE_ROWS]) / np.diff(rows[:_PROBE_ROWS])))
    spread: Floats = np.interp(np.arange(count, dtype=np.float64), rows, times)
    spread[: rows[0]] += step * np.arange(-rows[0], 0)
    spread[rows[-1] :] += step * np.arange(count - rows[-1])
    spread -= spread[0]
    return spread


def _typical_rate(times: Floats, tick: float) -> tuple[float, float]:
    """Return the rate (Hz) between the pauses, and the share of steps that do not keep to it."""
    steps = np.diff(times[:_PROBE_ROWS])
    median = float(np.median(steps))
    regular = np.abs(steps - median) <= min(max(1.1 * tick, 0.02 * median), 0.6 * median)
    unsteady = 1 - float(regular.mean())
    mean = float(times[-1]) / (len(times) - 1)
    if unsteady > 0.2:
        regular = steps <= longest_step(1 / mean)
    usual = steps[regular]
    if not len(usual) or usual.mean() <= 0:
        return 1 / mean, 1.0
    error = 2 * float(usual.std() / usual.mean()) / math.sqrt(len(usual))
    return _simplest(1 / float(usual.mean()), min(error, 0.005)), unsteady


def _simplest(fs: float, relative_error: float) -> float:
    """Return the roundest rate that the stamps cannot tell from `fs`."""
    for places in range(6):
        if abs(round(fs, places) - fs) <= fs * max(relative_error, 1e-9):
            return float(round(fs, places))
    return fs
