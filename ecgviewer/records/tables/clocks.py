"""Choosing among the time columns of a table: a device's clock beats the receiving computer's."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.start_times import from_unix, moment
from ecgviewer.records.tables.clock_faults import without_overflows, without_strays
from ecgviewer.records.tables.column_names import seconds_per
from ecgviewer.records.tables.roles import Column, probe_steps
from ecgviewer.records.tables.timestamps import Timing, timing_of, unwrap_clock
from ecgviewer.signals import Floats

# The ticks (s) of timers in devices, among them those of a watch crystal.
_TICKS = (1.0, 1e-3, 1e-6, 1e-9, 1 / 1024, 1 / 32_768)
_STEADY_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class Clock:
    """A time column and what it implies. `is_named` is False for one that merely rises."""

    column: Column
    timing: Timing
    is_named: bool = True

    @property
    def first_stamp(self) -> float:
        """The time of the first row, in seconds on this clock."""
        return _first(self.column.values) * self.timing.unit

    @property
    def start_time(self) -> datetime | None:
        """The moment of the first row, if the clock tells the date or the time of day."""
        stamp = self.first_stamp
        # Below an hour, a time of day cannot be told from the time since the start.
        if self.column.clock and 3600 <= stamp < 86_400:
            return moment(None, int(stamp // 3600), int(stamp % 3600 // 60), stamp % 60)
        return from_unix(stamp)


def read_clocks(
    named: list[Column], ramps: list[Column], stated_fs: float | None
) -> tuple[list[Clock], list[EcgError]]:
    """Return the usable clocks, the steadiest first, and why the others are unusable."""
    clocks: list[Clock] = []
    problems: list[EcgError] = []
    ramps = [ramp for ramp in ramps if (probe_steps(ramp.values) > 0).mean() > 0.9]
    # Those of a known unit go first, since they show the unit of the others.
    for column in sorted([*named, *ramps], key=lambda each: _unit_of(each) is None):
        stamps = unwrap_clock(column.values) if column.clock else without_overflows(column.values)
        mended = replace(column, values=without_strays(stamps))
        sure = next((c for c in clocks if c.is_named and not c.timing.doubt), None)
        unit = _unit_of(column) or (sure and _unit_by_comparison(mended.values, sure))
        try:
            timing = timing_of(mended.values, unit or None, stated_fs)
        except EcgError as error:
            problems += [error] if column in named else []
            continue
        if mended.values is not stamps:
            timing = replace(timing, note=f"Some timestamps are garbled. {timing.note}")
        if column not in named and not sure:
            doubt = f"The rising column {column.name} is taken as the time, for {timing.fs:g} Hz."
            timing = replace(timing, doubt=doubt)
        clocks.append(Clock(mended, timing, column in named))
    if problems and not any(clock.is_named for clock in clocks):
        clocks = []
    return sorted(clocks, key=_rank), problems


def _rank(clock: Clock) -> tuple[bool, float, bool, bool, float]:
    timing = clock.timing
    # A device that loses rows leaves a few long steps; a host's stamps are irregular throughout.
    unsteady = timing.unsteady if timing.unsteady > _STEADY_SHARE else 0.0
    return timing.by_packet, unsteady, bool(timing.doubt), bool(timing.note), timing.scatter


def _unit_of(column: Column) -> float | None:
    return 1.0 if column.clock else seconds_per(column.unit)


def _first(values: Floats) -> float:
    return float(values[np.argmax(np.isfinite(values))])


def _span(values: Floats) -> float:
    return _first(values[::-1]) - _first(values)


def _unit_by_comparison(stamps: Floats, known: Clock) -> float | None:
    """Return the unit (s) that makes `stamps` span as much time as a `known` clock."""
    if not (span := _span(stamps)) > 0:
        return None
    unit = _span(known.column.values) * known.timing.unit / span
    nearest = min(_TICKS, key=lambda tick: abs(math.log(tick / unit))) if unit > 0 else None
    if nearest == 1 / 1024 and not math.isclose(unit, nearest, rel_tol=0.002):
        nearest = 1e-3  # 2% apart, which the delay of a packet can make up in a short file
    return nearest if nearest and math.isclose(unit, nearest, rel_tol=0.1) else max(unit, 0.0)
