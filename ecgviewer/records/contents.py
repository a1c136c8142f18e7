"""What a reader finds in a file, before the user's answers make a `Record` of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.errors import EcgError
from ecgviewer.records.leads import millivolts_per, named_as_ecg
from ecgviewer.records.record import NoiseSpan, Part, Span
from ecgviewer.records.watch import FileWatch
from ecgviewer.signals import Floats


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal in the file's own `unit` and at its own rate `fs` (Hz; None if not stated).

    `read(first, end)` is safe in several threads, and its result is never written to. `is_ecg`
    is None where the format does not say, so that the name decides. `stored` lists the ranges
    (first, end) outside which all is known to be a gap, or is None if there are no such gaps.
    """

    name: str
    unit: str
    fs: float | None
    n_samples: int
    read: Callable[[int, int], Floats]
    is_ecg: bool | None = None
    derived: bool = False
    stored: tuple[tuple[int, int], ...] | None = None


@dataclass(eq=False)
class Contents:
    """The channels of a file and what it says about them. All times are in seconds.

    `loose` marks tables and arrays, where the user may overrule the rate and the unit. `times`
    are the timestamps of all channels, given only where they are uneven. `limb_leads` says
    that leads I and II are true limb leads, from which the other four follow.

    `on_demand` says that the channels read from disk, and not from memory. `name` replaces the
    file's as the name of the record. `annotate` adds the annotations of a file that states no
    rate, once the user has given one (Hz). `first_stamp` is the first value (s) of a table's
    time column. The other fields are those of `Record`.
    """

    format: str
    channels: list[Channel]
    warnings: list[str] = field(default_factory=list)
    details: dict[str, str] = field(default_factory=dict)
    patient: dict[str, str] = field(default_factory=dict, repr=False)
    beat_times: Floats = field(default_factory=lambda: np.empty(0))
    beat_symbols: tuple[str, ...] = ()
    rhythms: tuple[Span, ...] = ()
    events: tuple[Span, ...] = ()
    loose: bool = False
    limb_leads: bool = False
    times: Floats | None = None
    why_no_rate: str = "the file gives no sampling rate"
    rate_doubt: str = ""
    suggested_fs: float | None = None
    noise: tuple[NoiseSpan, ...] = ()
    start_time: datetime | None = None
    parts: tuple[Part, ...] = ()
    part: str | None = None
    name: str = ""
    key: str | None = None
    calibration: Span | None = None
    on_demand: bool = False
    watch: FileWatch | None = None
    annotate: Callable[["Contents", float], None] | None = None
    verify: Callable[[], list[str]] = list
    first_stamp: float | None = None


def channel_of(
    name: str,
    unit: str,
    fs: float | None,
    values: ArrayLike,
    *,
    is_ecg: bool | None = None,
    derived: bool = False,
) -> Channel:
    """Wrap samples that are already in memory. Infinite values become gaps."""
    with np.errstate(invalid="ignore"):
        samples = np.array(values, dtype=np.float64)
    samples[np.isinf(samples)] = np.nan
    return Channel(name, unit, fs, len(samples), lambda a, b: samples[a:b], is_ecg, derived)


def presume_ecg(channels: list[Channel]) -> list[Channel]:
    """For formats made for the ECG: take a voltage whose name says nothing as a lead."""
    kinds = [named_as_ecg(channel.name) for channel in channels]
    if False in kinds and True not in kinds:
        return channels
    return [
        replace(c, is_ecg=True) if kind is None and (not c.unit or millivolts_per(c.unit)) else c
        for c, kind in zip(channels, kinds, strict=True)
    ]


def cut_off_warning(present: float, promised: float) -> str:
    """Say that only `present` of `promised` seconds are there."""
    return (
        f"The file is cut off: it holds {length_text(present)} "
        f"of the {length_text(promised)} that its header promises."
    )


def read_exactly(path: Path, offset: int, count: int) -> bytes:
    """Read `count` bytes. Each call opens the file anew, so nothing is locked or shared."""
    try:
        with path.open("rb") as file:
            file.seek(offset)
            raw = file.read(count)
    except OSError as error:
        raise EcgError(f"Cannot read {path.name} any more: {error.strerror or error}.") from error
    if len(raw) < count:
        raise EcgError(f"{path.name} has become shorter since it was opened; open it again.")
    return raw


def read_in_blocks(read: Callable[[int, int], Floats], first: int, end: int, step: int) -> Floats:
    """Join reads of `step` samples, so that one channel of many never needs them all in memory."""
    if end - first <= step:
        return read(first, end)
    joined = np.empty(end - first)
    for start in range(first, end, step):
        stop = min(start + step, end)
        joined[start - first : stop - first] = read(start, stop)
    return joined


def plain(text: object, limit: int = 80) -> str:
    """Make one short line of text from a file, without control characters."""
    line = " ".join("".join(c if c.isprintable() else " " for c in str(text)[: 4 * limit]).split())
    return line if len(line) <= limit else f"{line[: limit - 1]}…"


def listing(names: Iterable[str], limit: int = 8) -> str:
    """Join names for a message, and count those beyond `limit`."""
    items = list(names)
    rest = f" and {len(items) - limit} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + rest


def length_text(seconds: float) -> str:
    """Write a length as people say it: "9.5 s", "25 min", "2 h 5 min"."""
    if seconds < 120:
        return f"{round(seconds, 2):g} s"
    minutes, rest = divmod(round(seconds), 60)
    parts = ((minutes // 60, "h"), (minutes % 60, "min"), (rest if minutes < 60 else 0, "s"))
    return " ".join(f"{count} {unit}" for count, unit in parts if count)
