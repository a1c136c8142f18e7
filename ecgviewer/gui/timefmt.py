"""Times as people read and type them, and round places for the ticks of a time axis."""

import math
import re
from datetime import datetime

from ecgviewer.errors import EcgError

_DAY = 86_400  # s
_MOST_FRACTIONS = 12  # ticks with decimals, which are harder to read than whole seconds
_TICK_STEPS = (
    *(0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12, 24, 48, 96, 240)),
)


def format_time(seconds: float, decimals: int = 0, *, hours: bool = False) -> str:
    """Return `m:ss`, or `h:mm:ss` from one hour on or if `hours`."""
    whole, fraction = divmod(round(abs(seconds) * 10**decimals), 10**decimals)
    minutes, second = divmod(whole, 60)
    hour, minute = divmod(minutes, 60)
    text = f"{hour}:{minute:02}:{second:02}" if hour or hours else f"{minute}:{second:02}"
    sign = "−" if seconds < 0 and (whole or fraction) else ""
    return f"{sign}{text}.{fraction:0{decimals}}" if decimals else sign + text


def seconds_of_day(moment: datetime) -> float:
    """Return the seconds since midnight on the clock of `moment`."""
    return 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6


def format_clock(seconds: float, decimals: int = 0) -> str:
    """Return `hh:mm:ss` for `seconds` since some midnight."""
    text = format_time(round(seconds, decimals) % _DAY, decimals, hours=True)
    return text if text[2] == ":" else f"0{text}"


def format_moment(seconds: float, clock: float | None) -> str:
    """Return a time in a record as its axis shows it; `clock` is that of the viewer's state."""
    return format_time(seconds) if clock is None else format_clock(clock + seconds)


def format_duration(seconds: float) -> str:
    """Return a length such as `9.5 s`, `30 min 6 s` or `24 h`."""
    if round(seconds, 1) < 60:
        return f"{round(seconds, 1):g} s"
    if round(seconds) < 3600:
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes} min {rest} s" if rest else f"{minutes} min"
    hours, rest = divmod(round(seconds / 60), 60)
    return f"{hours} h {rest} min" if rest else f"{hours} h"


def parse_time(text: str) -> float:
    """Return the seconds of `90`, `1:30` or `0:01:30.5`."""
    cleaned = text.strip().replace(",", ".").removesuffix("s").strip()
    if not re.fullmatch(r"([0-9]{1,9}:){0,2}[0-9]{1,9}(\.[0-9]*)?", cleaned):
        raise EcgError(f"{text!r} is not a time. Type seconds, m:ss or h:mm:ss.")
    return float(sum(float(p) * 60**i for i, p in enumerate(reversed(cleaned.split(":")))))


def parse_clock(text: str, clock: float, near: float, duration: float) -> float:
    """Return the seconds into a record at which its clock shows `hh:mm` or `hh:mm:ss`.

    `clock` is the seconds from midnight to the record's start. If the record passes that time on
    several days, the one nearest to `near` seconds is taken.
    """
    match = re.fullmatch(r"([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]*)?)?", text.strip())
    if match is None:
        raise EcgError(f"{text!r} is not a time of day. Type hh:mm, hh:mm:ss or seconds.")
    first = (parse_time(match[0] if match[2] else f"{match[0]}:00") - clock) % _DAY
    if first > duration:
        span = f"{format_clock(clock)} to {format_clock(clock + duration)}"
        raise EcgError(f"The record runs from {span}, and does not reach {match[0]}.")
    return first + _DAY * min(max(round((near - first) / _DAY), 0), (duration - first) // _DAY)


def time_ticks(
    start: float, stop: float, width: float, digit_width: float, clock: float | None = None
) -> list[tuple[float, str]]:
    """Return `(seconds, label)` for an axis `width` px long, spaced so that no labels touch.

    The labels are `m:ss` like all times in the window, or the time of day if `clock` gives the
    seconds from midnight to time 0.
    """
    if not (stop > start and width > 0):
        return []

    def name(time: float, step: float) -> str:
        decimals = max(0, -math.floor(math.log10(step)))
        if clock is not None:
            return format_clock(time + clock, decimals)
        return format_time(time, decimals, hours=stop >= 3600)

    for step in _TICK_STEPS:
        if step < 1 and stop - start > _MOST_FRACTIONS * step:
            continue
        digits = step / (stop - start) * width / digit_width
        if digits >= len(name(stop, step)) + 3:
            break
    shift = clock or 0.0
    first, last = (start + shift) / step, (stop + shift) / step
    times = (n * step - shift for n in range(math.ceil(first - 1e-9), math.floor(last + 1e-9) + 1))
    return [(time, name(time, step)) for time in times]
