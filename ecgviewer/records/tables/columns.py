"""Columns of numbers, from any table or array, sorted into time, counter and signals."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents, channel_of
from ecgviewer.records.leads import is_generic, millivolts_per, named_as_ecg
from ecgviewer.records.limits import check_channel_count
from ecgviewer.records.tables.column_names import is_counter_name, is_time, seconds_per
from ecgviewer.records.tables.timestamps import Timing, timing_of, unwrap_clock
from ecgviewer.signals import Floats


@dataclass(frozen=True, eq=False)
class Column:
    """`name` and `unit` may be empty. A `clock` column holds dates or times of day, in seconds."""

    name: str
    unit: str
    values: Floats
    clock: bool = False
    known_ecg: bool = False


def fill_contents(
    contents: Contents,
    columns: list[Column],
    stated_fs: float | None,
    *,
    unit: str = "",
    lead: str = "",
) -> Contents:
    """Add the signals among `columns` to `contents`, at the rate of a header or a time column.

    `unit` and `lead` are what a header says of the signals as a whole.
    """
    check_channel_count(len(columns))
    contents.loose = True
    columns = [replace(c, values=_finite(c.values)) for c in columns]
    columns = [c for c in columns if not np.isnan(c.values).all()]
    clocks = [c for i, c in enumerate(columns) if _is_clock(c, i, len(columns))]
    counters = [c for c in columns if c not in clocks and len(columns) > 1 and _is_counter(c)]
    signals = [c for c in columns if c not in clocks and c not in counters]
    if not signals:
        raise EcgError("it holds no column of samples.")

    rows = _sample_rows(clocks + counters, signals, contents.warnings)
    if len(rows) < 2:
        raise EcgError("it holds fewer than two samples.")
    fs = _rate(contents, [replace(c, values=c.values[rows]) for c in clocks], stated_fs)
    places = None if clocks or not counters else _counted_places(counters[0].values[rows])
    if places is not None:
        lost = places[-1] + 1 - len(places)
        contents.warnings.append(f"The sample counter skips {lost:,} samples; they are gaps.")

    voltages = [c for c in signals if millivolts_per(c.unit) and named_as_ecg(c.name) is not False]
    for column in signals:
        values = column.values[rows]
        if places is not None:
            values = np.full(places[-1] + 1, np.nan)
            values[places] = column.values[rows]
        name = column.name or (
            lead or "ECG" if len(signals) == 1 else f"Column {len(contents.channels) + 1}"
        )
        is_ecg = True if column.known_ecg or voltages == [column] else None
        contents.channels.append(channel_of(name, column.unit or unit, fs, values, is_ecg=is_ecg))
    return contents


def _finite(values: Floats) -> Floats:
    """Values that would overflow when squared are damage, not signal."""
    with np.errstate(invalid="ignore"):
        values = np.asarray(values, dtype=np.float64)
        return np.where(np.abs(values) < 1e30, values, np.nan)


def _steps(column: Column) -> Floats:
    return np.diff(column.values[np.isfinite(column.values)])


def _is_clock(column: Column, position: int, n_columns: int) -> bool:
    steps = _steps(column)
    if column.clock or (is_time(column.name, column.unit) and not named_as_ecg(column.name)):
        return True
    # A first column that never falls is a time, in whichever language it is headed.
    rising = len(steps) >= 8 and bool((steps >= 0).all() and (steps > 0).mean() > 0.9)
    placed = n_columns > 1 and (position == 0 or (not column.name and len(steps) >= 100))
    if not (placed and rising) or named_as_ecg(column.name) or millivolts_per(column.unit):
        return False
    counted = bool(column.name) and is_counter_name(column.name)
    return bool(seconds_per(column.unit)) or not (counted or np.median(steps) == 1)


def _is_counter(column: Column) -> bool:
    steps = _steps(column)
    if not len(steps) or named_as_ecg(column.name) or millivolts_per(column.unit):
        return False
    if column.name and is_counter_name(column.name):
        return bool((steps == 1).mean() > 0.7 or (steps >= 0).all())
    needed = 0.9 if is_generic(column.name) else 0.99
    return bool((steps == 1).mean() > needed)


def _sample_rows(keys: list[Column], signals: list[Column], warnings: list[str]) -> np.ndarray:
    """Return the rows that are samples, in the order of time, without blank rows and totals."""
    valued = np.logical_or.reduce([np.isfinite(c.values) for c in signals])
    if not keys:
        return np.arange(len(valued))
    keyed = np.logical_or.reduce([np.isfinite(c.values) for c in keys])
    rows = np.flatnonzero(keyed | valued)
    # BIOPAC writes the number of samples below each heading.
    if not keyed[rows[0]] and signals[0].values[rows[0]] == len(rows) - 1:
        rows = rows[1:]
    last = np.flatnonzero(keyed)[-1]
    if keyed[rows].mean() > 0.9 and rows[-1] > last:
        warnings.append("The last rows have no time or number, and are left out.")
        rows = rows[rows <= last]
    if len(steps := _steps(keys[0])) and (steps < 0).all():
        warnings.append("The rows are in reverse order of time, and are turned around.")
        return rows[::-1]
    return rows


def _counted_places(counter: Floats) -> np.ndarray | None:
    """Return where each row belongs if the counter, which may wrap around, skips numbers."""
    steps = np.diff(counter)
    if np.isnan(steps).any() or (steps % 1).any():
        return None
    if (steps < 0).any():
        period = float(np.ptp(counter)) + 1
        if math.log2(period) % 1:
            return None
        steps %= period
    if steps.min() < 1 or steps.max() == 1 or np.median(steps) != 1 or steps.mean() > 10:
        return None
    return np.concatenate([[0], np.cumsum(steps)]).astype(np.int64)


def _rate(contents: Contents, clocks: list[Column], stated: float | None) -> float | None:
    timings: list[Timing] = []
    for clock in clocks:
        try:
            if clock.clock:
                timings.append(timing_of(unwrap_clock(clock.values), 1.0))
            else:
                timings.append(timing_of(clock.values, seconds_per(clock.unit)))
        except EcgError as error:
            contents.why_no_rate = str(error)
    if not timings:
        if clocks and stated:
            contents.warnings.append(f"The header's rate is used, as {contents.why_no_rate}.")
        return stated
    # A device's own clock is steadier than that of the phone which received the samples.
    best = min(timings, key=lambda t: (bool(t.note), bool(t.doubt), t.scatter))
    if stated and not math.isclose(stated, best.fs, rel_tol=0.02):
        contents.why_no_rate = f"its header says {stated:g} Hz but its time column {best.fs:g} Hz"
        return None
    contents.times = best.times
    contents.rate_doubt = "" if stated else best.doubt
    contents.warnings += [best.note] if best.note else []
    agrees = stated and best.times is None and math.isclose(stated, best.fs, rel_tol=1e-4)
    return stated if agrees else best.fs
