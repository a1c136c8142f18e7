"""Columns of numbers, from any table or array, made into channels with a rate."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Channel, Contents
from ecgviewer.records.leads import millivolts_per, named_as_ecg
from ecgviewer.records.limits import check_channel_count
from ecgviewer.records.parts import candidate, read_part
from ecgviewer.records.tables.clock_faults import time_order
from ecgviewer.records.tables.clocks import Clock, read_clocks
from ecgviewer.records.tables.roles import Column as Column
from ecgviewer.records.tables.roles import Roles, probe_steps, roles_of
from ecgviewer.records.tables.timestamps import ClockJumps
from ecgviewer.signals import Floats, Indices, Mask

_LARGEST_VALUE = 1e30  # larger ones would overflow when squared, and are damage
_FEWEST_ROWS_OF_A_PART = 50


def fill_contents(
    contents: Contents,
    columns: list[Column],
    stated_fs: float | None,
    *,
    unit: str = "",
    lead: str = "",
    part: str | None = None,
) -> Contents:
    """Add the signals among `columns` to `contents`, at the rate of a header or a time column.

    `unit` and `lead` are what a header says of the signals as a whole. If the time column starts
    again or leaps ahead, the stretches are parts, and new contents are returned for `part`.
    """
    check_channel_count(len(columns))
    contents.loose = True
    columns = [replace(c, values=_finite(c.values)) for c in columns]
    roles = roles_of([c for c in columns if not np.isnan(c.values).all()])
    if not roles.signals:
        raise EcgError("it holds no column of samples.")
    roles = _in_time_order(_sample_rows(roles, contents.warnings), contents.warnings)
    if len(roles.signals[0].values) < 2:
        raise EcgError("it holds fewer than two samples.")

    jumps = _fill(contents, roles, stated_fs, unit, lead)
    edges = [0, *(jumps.rows.tolist() if jumps else ()), len(roles.signals[0].values)]
    stretches = [(a, b) for a, b in pairwise(edges) if b - a >= _FEWEST_ROWS_OF_A_PART]
    if not jumps or not stretches:
        return contents

    def stretch(first: int, end: int) -> Contents:
        own = replace(contents, channels=[], warnings=contents.warnings[:-1], start_time=None)
        _fill(own, _selected(roles, slice(first, end)), stated_fs, unit, lead)
        return own

    candidates = [
        candidate(f"Rows {first + 1:,} to {end:,}", partial(stretch, first, end))
        for first, end in stretches
    ]
    whole = replace(candidate("All rows, whatever their times", lambda: contents), is_extra=True)
    longest = max(end - first for first, end in stretches)
    default = next(n for n, (first, end) in enumerate(stretches) if end - first >= longest / 2)
    # A clock that was set back looks just like a second recording, so the user must say.
    if jumps.backwards and not stated_fs:
        default = len(stretches)
        contents.why_no_rate += (
            f"; open one stretch with --part 1 to {len(stretches)}, or all rows at one rate"
        )
    return read_part([*candidates, whole], part, default)


def _fill(
    contents: Contents, roles: Roles, stated_fs: float | None, unit: str, lead: str
) -> ClockJumps | None:
    """Add the channels. If jumps make the clock unusable, the last warning says so."""
    clocks, problems = read_clocks(roles.clocks, roles.ramps, stated_fs)
    places = _counted_places(roles.counters[0].values) if roles.counters else None
    if clocks and places is not None:
        # A counter knows better than the times of packets how many samples were lost.
        if clocks[0].timing.by_packet:
            spaced = [replace(c, values=_placed(c.values, places)) for c in roles.clocks]
            clocks = read_clocks(spaced, [], stated_fs)[0] or clocks
        else:
            places = None
    if places is not None:
        lost = places[-1] + 1 - len(places)
        contents.warnings.append(f"The sample counter skips {lost:,} samples; they are gaps.")
    fs = _rate(contents, clocks, stated_fs) if clocks else stated_fs
    jumps = next((each for each in problems if isinstance(each, ClockJumps)), None)
    if problems and not clocks:
        contents.why_no_rate = str(jumps or problems[-1])
        if stated_fs:
            contents.warnings.append(f"The header's rate is used, as {contents.why_no_rate}.")
        elif jumps:
            contents.warnings.append(f"The rows are shown one after another, although {jumps}.")

    signals = roles.signals
    voltages = [c for c in signals if millivolts_per(c.unit) and named_as_ecg(c.name) is not False]
    for number, column in enumerate(signals, len(contents.channels) + 1):
        values = column.values if places is None else _placed(column.values, places)
        name = column.name or (lead or "ECG" if len(signals) == 1 else f"Column {number}")
        is_ecg = True if column.known_ecg or voltages == [column] else None
        read = partial(_read_range, values)
        contents.channels.append(Channel(name, column.unit or unit, fs, len(values), read, is_ecg))
    return None if clocks else jumps


def _read_range(values: Floats, first: int, end: int) -> Floats:
    return values[first:end].astype(np.float64, copy=False)


def _finite(values: Floats) -> Floats:
    """Return `values` as floats with NaN for damage. A long column is copied only if need be."""
    with np.errstate(invalid="ignore"):
        if values.dtype not in (np.float32, np.float64):
            values = values.astype(np.float32 if values.dtype.itemsize <= 2 else np.float64)
        if len(values) and max(np.fmax.reduce(values), -np.fmin.reduce(values)) >= _LARGEST_VALUE:
            return np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan)
    return values


def _selected(roles: Roles, rows: slice | Mask | Indices) -> Roles:
    groups = (roles.clocks, roles.ramps, roles.counters, roles.signals)
    return Roles(*([replace(c, values=c.values[rows]) for c in group] for group in groups))


def _has_value(columns: list[Column]) -> Mask:
    found = np.isfinite(columns[0].values)
    for column in columns[1:]:
        found |= np.isfinite(column.values)
    return found


def _sample_rows(roles: Roles, warnings: list[str]) -> Roles:
    """Keep the rows that are samples, and not blank rows or totals."""
    if not (keys := roles.clocks + roles.counters):
        return roles
    keyed = _has_value(keys)
    kept = keyed | _has_value(roles.signals)
    first, count = int(np.argmax(kept)), np.count_nonzero(kept)
    # BIOPAC writes the number of samples below each heading.
    if not keyed[first] and roles.signals[0].values[first] == count - 1:
        kept[first] = False
    end = len(keyed) - int(np.argmax(keyed[::-1]))
    if np.count_nonzero(keyed) > 0.9 * count and kept[end:].any():
        warnings.append("The last rows have no time or number, and are left out.")
        kept[end:] = False
    first, end = int(np.argmax(kept)), len(kept) - int(np.argmax(kept[::-1]))
    return _selected(roles, slice(first, end) if kept[first:end].all() else kept)


def _in_time_order(roles: Roles, warnings: list[str]) -> Roles:
    keys = roles.clocks + roles.counters
    if keys and len(steps := probe_steps(keys[0].values)) and (steps < 0).all():
        warnings.append("The rows are in reverse order of time, and are turned around.")
        return _selected(roles, slice(None, None, -1))
    for clock in roles.clocks:
        if (order := time_order(clock.values, [c.values for c in roles.signals])) is not None:
            warnings.append("Some rows are out of order or repeated; they are sorted by time.")
            return _selected(roles, order)
    return roles


def _counted_places(counter: Floats) -> Indices | None:
    """Return where each row belongs if the counter, which may wrap around, skips numbers."""
    steps = np.diff(counter)
    if (steps == 1).all() or np.isnan(steps).any() or (steps % 1).any():
        return None
    if (steps < 0).any():
        period = float(np.ptp(counter)) + 1
        if math.log2(period) % 1:
            return None
        steps %= period
    if steps.min() < 1 or steps.max() == 1 or np.median(steps) != 1 or steps.mean() > 10:
        return None
    places = np.zeros(len(counter), np.int64)
    np.cumsum(steps, dtype=np.int64, out=places[1:])
    return places


def _placed(values: Floats, places: Indices) -> Floats:
    spaced = np.full(places[-1] + 1, np.nan, values.dtype)
    spaced[places] = values
    return spaced


def _rate(contents: Contents, clocks: list[Clock], stated: float | None) -> float | None:
    """Return the rate by the best of `clocks` and the header, and note its times in `contents`."""
    best = clocks[0].timing
    if stated and not clocks[0].is_named and best.doubt:
        return stated
    starts = (clock.start_time for clock in clocks)
    contents.start_time = contents.start_time or next(filter(None, starts), None)
    contents.first_stamp = clocks[0].first_stamp
    if stated and not math.isclose(stated, best.fs, rel_tol=0.05 if best.by_packet else 0.02):
        contents.why_no_rate = f"its header says {stated:g} Hz but its time column {best.fs:g} Hz"
        return None
    is_exact = stated and best.times is None and math.isclose(stated, best.fs, rel_tol=1e-4)
    fs = stated if stated and (is_exact or best.by_packet) else best.fs
    contents.times = best.times
    if best.times is not None and fs != best.fs:
        contents.times = best.times * (best.fs / fs)
    contents.rate_doubt = "" if stated else best.doubt
    if best.note:
        contents.warnings.append(best.note.replace(f"at {best.fs:g} Hz", f"at {fs:g} Hz").strip())
    return fs
