"""Which columns of a table are clocks, which count, and which are signals."""

from dataclasses import dataclass, field

import numpy as np

from ecgviewer.records.leads import is_generic, millivolts_per, named_as_ecg
from ecgviewer.records.start_times import from_unix
from ecgviewer.records.tables.column_names import is_counter_name, is_time, seconds_per
from ecgviewer.signals import Floats

_PROBES, _PROBE_ROWS = 16, 2**14
_FEWEST_RISES = 8


@dataclass(frozen=True, eq=False)
class Column:
    """`name` and `unit` may be empty. A `clock` column holds dates or times of day, in seconds."""

    name: str
    unit: str
    values: Floats
    clock: bool = False
    known_ecg: bool = False


@dataclass
class Roles:
    """A table's columns by their role. `ramps` rise like a clock, but are not named as one."""

    clocks: list[Column] = field(default_factory=list)
    ramps: list[Column] = field(default_factory=list)
    counters: list[Column] = field(default_factory=list)
    signals: list[Column] = field(default_factory=list)


def roles_of(columns: list[Column]) -> Roles:
    """Sort `columns` by their names and by how their values move. No ramp becomes a signal."""
    roles = Roles()
    for position, column in enumerate(columns):
        steps = probe_steps(column.values)
        if column.clock or (is_time(column.name, column.unit) and not named_as_ecg(column.name)):
            roles.clocks.append(column)
        elif len(columns) == 1 or _is_named_as_lead(column):
            roles.signals.append(column)
        elif _is_counter(column, steps):
            roles.counters.append(column)
        elif not is_ramp(steps):
            roles.signals.append(column)
        elif _is_surely_a_clock(column, position, steps):
            roles.clocks.append(column)
        elif named_as_ecg(column.name) is False and (steps > 0).mean() <= 0.9:
            roles.signals.append(column)  # a temperature, say, which is never taken for a lead
        else:
            roles.ramps.append(column)
    return roles


def probe_steps(values: Floats) -> Floats:
    """Return the steps between a column's numbers; of a long one, those in a few places."""
    starts = range(0, len(values), max(len(values) // _PROBES, _PROBE_ROWS))
    probes = (values[first : first + _PROBE_ROWS].astype(np.float64) for first in starts)
    return np.concatenate([np.diff(probe[np.isfinite(probe)]) for probe in probes])


def _is_named_as_lead(column: Column) -> bool:
    is_lead_name = named_as_ecg(column.name) and not is_generic(column.name)
    return bool(column.known_ecg or is_lead_name or millivolts_per(column.unit))


def _is_counter(column: Column, steps: Floats) -> bool:
    if not len(steps) or (seconds_per(column.unit) and is_ramp(steps)):
        return False
    ones = float((steps == 1).mean())
    if column.name and is_counter_name(column.name):
        return ones > 0.7 or bool((steps >= 0).all())
    return ones > (0.9 if is_generic(column.name) else 0.99)


def is_ramp(steps: Floats) -> bool:
    """A signal falls about as often as it rises; a timer falls only where it starts again."""
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises >= _FEWEST_RISES and falls <= rises / 12)


def _is_surely_a_clock(column: Column, position: int, steps: Floats) -> bool:
    first = float(column.values[np.argmax(np.isfinite(column.values))])
    is_unix_time = any(from_unix(first / 1000**power) for power in range(4))
    if seconds_per(column.unit) or is_unix_time:
        return True
    # A first column that keeps rising is a time, in whichever language it is headed.
    is_placed = position == 0 or (not column.name and len(steps) >= 100)
    return is_placed and (steps > 0).mean() > 0.9 and np.median(steps) != 1
