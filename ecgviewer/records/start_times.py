"""The date and time at which a recording began, from the ways in which files write them."""

import re
from datetime import UTC, date, datetime, time, timedelta

from ecgviewer.records.record import UNKNOWN_DATE

_ISO = re.compile(
    r"(?<!\d)(\d{4})[-/.](\d\d)[-/.](\d\d)[ T_]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?"
    r"\s?(Z|UTC|[AaPp][Mm])?"
)
# Seconds since 1970 of the years 2000 and 2100. Smaller stamps count from a device's start.
_UNIX_TIMES = (946_684_800, 4_102_444_800)
_LONGEST_DELAY_S = 366 * 86_400
_LATEST_YEAR = 9000  # so that adding a record's length cannot overflow


def moment(
    day: tuple[int, int, int] | None, hours: int, minutes: int, seconds: float
) -> datetime | None:
    """Combine (year, month, day), which may be unknown or invalid, with a time of day."""
    if not (0 <= hours < 24 and 0 <= minutes < 60 and 0 <= seconds < 61):
        return None
    try:
        known = date(*day) if day and UNKNOWN_DATE.year < day[0] < _LATEST_YEAR else UNKNOWN_DATE
    except (ValueError, OverflowError):
        known = UNKNOWN_DATE
    if known == UNKNOWN_DATE and not (hours or minutes or seconds):
        return None  # what anonymisers and devices without a clock write
    return datetime.combine(known, time(hours, minutes)) + timedelta(seconds=seconds)


def from_text(text: str) -> datetime | None:
    """Find a date and time in the order year, month, day. The clock is kept as it is written."""
    if not (match := _ISO.search(text)):
        return None
    year, month, day, hours, minutes = (int(match[group]) for group in range(1, 6))
    suffix = (match[8] or "").upper()
    if suffix in ("AM", "PM"):
        hours = hours % 12 + 12 * (suffix == "PM")
    found = moment((year, month, day), hours, minutes, float(f"{match[6] or 0}.{match[7] or 0}"))
    return found.replace(tzinfo=UTC) if found and suffix in ("Z", "UTC") else found


def from_unix(seconds: float) -> datetime | None:
    """Return the moment in UTC, if `seconds` can be a count since 1970."""
    is_plausible = _UNIX_TIMES[0] <= seconds < _UNIX_TIMES[1]
    return datetime.fromtimestamp(seconds, UTC) if is_plausible else None


def later(start: datetime | None, seconds: float) -> datetime | None:
    """Return the moment `seconds` after `start`; None if that is unknown or absurdly far."""
    return start + timedelta(seconds=seconds) if start and abs(seconds) < _LONGEST_DELAY_S else None


def seconds_of(start: datetime) -> float:
    """Return a moment as seconds since 1970, by its own clock, to compare it with others."""
    return start.replace(tzinfo=UTC).timestamp()


def start_text(start: datetime) -> str:
    """Write a start as "2024-01-31 14:05:09", without an unknown date and with "UTC" if it is."""
    pattern = "%H:%M:%S" if start.date() == UNKNOWN_DATE else "%Y-%m-%d %H:%M:%S"
    return f"{start:{pattern} %Z}".strip()
