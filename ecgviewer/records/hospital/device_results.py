"""What an ECG cart measured and said, as MUSE, DICOM, aECG, Sierra and SCP-ECG files store it."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ecgviewer.records.archives import unpacked
from ecgviewer.records.blocks import Block
from ecgviewer.records.contents import plain
from ecgviewer.records.hospital.reader import parse_file
from ecgviewer.records.leads import millivolts_per
from ecgviewer.records.limb_leads import with_limb_leads
from ecgviewer.records.record import Record
from ecgviewer.signals import Floats

_FORMATS = ("DICOM", "SCP-ECG", "Philips Sierra", "HL7 aECG", "GE MUSE")
# Our name of each value: ecgdatakit's attribute, then the keys under which it leaves the rest.
_VALUES = {
    "rate": ("heart_rate",),
    "rr": ("rr_interval",),
    "p_duration": ("pdur", "MDC_ECG_TIME_PD_P", "P Duration"),
    "pr": ("pr_interval",),
    "qrs": ("qrs_duration",),
    "qt": ("qt_interval",),
    "qtc_fridericia": ("qtc_fridericia",),
    "qtc_bazett": ("qtc_bazett",),
    "qtc": ("QTCorrected", "MDC_ECG_TIME_PD_QTc", "QTc Interval", "QTc interval global", "qtc"),
    "p_axis": ("p_axis",),
    "qrs_axis": ("qrs_axis",),
    "t_axis": ("t_axis",),
}
# The keys of each boundary of the median beat: in ms, and in MUSE's samples.
_BOUNDARIES = {
    "p_on": ("median_p_onset_ms", "median_p_onset"),
    "p_off": ("median_p_offset_ms", "median_p_offset"),
    "qrs_on": ("median_qrs_onset_ms", "median_q_onset"),
    "qrs_off": ("median_qrs_offset_ms", "median_q_offset"),
    "t_off": ("median_t_offset_ms", "median_t_offset"),
}
_INTERVALS = {
    "p_duration": ("p_on", "p_off"),
    "pr": ("p_on", "qrs_on"),
    "qrs": ("qrs_on", "qrs_off"),
    "qt": ("qrs_on", "t_off"),
}
# Devices write 0, 29999 or the like for what they could not measure.
_LONGEST_MS = 9000
_LONGEST_STATEMENT = 300


@dataclass(frozen=True)
class Statement:
    """A line of a stored interpretation: its `text`, written `by_device` or else by a person."""

    text: str
    by_device: bool


@dataclass(frozen=True, eq=False)
class DeviceReport:
    """The results that came with a record. None of them is ours.

    Attributes:
        values: Those that the file has of "rate" (bpm), "rr", "p_duration", "pr", "qrs", "qt",
            "qtc_fridericia", "qtc_bazett", "qtc" (ms; by a formula that the file does not name),
            "p_axis", "qrs_axis" and "t_axis" (degrees from −180 to 180).
        edited: Whether the file says that a person changed the values afterwards.
        median_beats: The device's median beat in mV, by lead.
        median_fs: Their sampling rate in Hz, or None without them.
        n_statements: How many lines `statements` returns.
        statements: Returns the interpretation. Free text can name the patient, so it counts as a
            patient detail: call this only when the user asks.
    """

    values: Mapping[str, float]
    edited: bool = False
    median_beats: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    median_fs: float | None = None
    n_statements: int = 0
    # A function, so that no dump of the fields can hold a name.
    statements: Callable[[], tuple[Statement, ...]] = field(default=tuple, repr=False)


def device_report(record: Record) -> DeviceReport | None:
    """Return the measurements, median beats and statements in the file of a `record`.

    Returns None if it has none: another format, or another recording than the file's main one.
    Raises `EcgError` if the file has changed or can no longer be read.
    """
    if record.path is None or record.format not in _FORMATS:
        return None
    with unpacked(record) as path:
        title, parsed, blocks, _ = parse_file(path or record.path)
    if record.part is not None and sum(not block.is_extra for block in blocks) > 1:
        return None
    beats, fs = _median_beats(blocks)
    values, statements = _values(parsed, fs if title == "GE MUSE" else None), _statements(parsed)
    if not (values or beats or statements):
        return None
    edited = "original_measurements" in parsed.raw_metadata
    return DeviceReport(values, edited, beats, fs, len(statements), lambda: statements)


def _median_beats(blocks: list[Block]) -> tuple[dict[str, Floats], float | None]:
    stored = next((b.contents.channels for b in blocks if b.title == "Median beat"), [])
    beats = {
        channel.name: scale * channel.read(0, channel.n_samples)
        for channel in with_limb_leads([replace(each, is_ecg=True) for each in stored])
        if (scale := millivolts_per(channel.unit)) and channel.fs and channel.fs == stored[0].fs
    }
    return beats, stored[0].fs if beats else None


def _values(parsed: Any, boundary_fs: float | None) -> dict[str, float]:
    """Return the plausible numbers. With `boundary_fs`, boundaries are samples at that rate."""
    stored = {**parsed.annotations, **parsed.measurements.to_dict()}
    times = {
        name: _number(stored.get(in_samples)) * 1000 / boundary_fs
        if boundary_fs
        else _number(stored.get(in_ms))
        for name, (in_ms, in_samples) in _BOUNDARIES.items()
    }
    values = {}
    for name, keys in _VALUES.items():
        numbers = [_number(stored.get(key)) for key in keys]
        if name in _INTERVALS:  # SCP-ECG stores only the boundaries
            first, last = (times[each] for each in _INTERVALS[name])
            numbers.append(last - first if first > 0 else math.nan)
        if name.endswith("axis"):
            usable = [180 - (180 - number) % 360 for number in numbers if abs(number) <= 360]
        else:
            usable = [number for number in numbers if 0 < number < _LONGEST_MS]
        if usable:
            values[name] = usable[0]
    if "rate" not in values and "rr" in values:
        values["rate"] = 60_000 / values["rr"]
    return values


def _number(value: object) -> float:
    """Return the number that `value` starts with, with seconds as ms; NaN if there is none."""
    found = re.match(r"\s*(-?\d{1,9}(?:\.\d+)?)\s*(s\b)?", str(value))
    return float(found[1]) * (1000 if found[2] else 1) if found else math.nan


def _statements(parsed: Any) -> tuple[Statement, ...]:
    final = parsed.interpretation
    lines = [
        (text, True) for text in parsed.annotations.get("machine_interpretation", "").split("\n")
    ]
    lines.append((parsed.annotations.get("rhythm", ""), True))  # aECG codes its rhythm apart
    by_device = final.source not in ("overread", "confirmed")
    lines += [(f"{text} ({why})" if why else text, by_device) for text, why in final.statements]
    lines.append((final.severity, by_device))
    tidy = (Statement(plain(text, _LONGEST_STATEMENT), by_device) for text, by_device in lines)
    return tuple(dict.fromkeys(statement for statement in tidy if statement.text))
