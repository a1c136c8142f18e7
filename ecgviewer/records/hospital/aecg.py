"""The series and sequence sets of an HL7 aECG file, of which ecgdatakit reads only one."""

import re
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from ecgdatakit.parsing.helpers import normalize_lead_label, unique_labels
from ecgdatakit.parsing.helpers.xml import parse_xml_root

from ecgviewer.errors import EcgError
from ecgviewer.records.blocks import Block
from ecgviewer.records.contents import Channel, Contents, channel_of
from ecgviewer.records.leads import COUNTS, conversion_factor, millivolts_per
from ecgviewer.records.limits import check_extent
from ecgviewer.records.start_times import later, moment, seconds_of
from ecgviewer.records.tables.column_names import seconds_per

_TIMESTAMP = re.compile(r"(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d(?:\.\d+)?)?")
_LEAD_PREFIX = "_ECG_LEAD_"


def read_sequence_sets(path: Path) -> list[Block]:
    """Return each set of simultaneous leads in the file, the representative beats included."""
    root = parse_xml_root(path.read_bytes())
    document_start = _effective_time(root)
    blocks: list[Block] = []
    all_series = root.findall("component/series")
    for number, series in enumerate(all_series, 1):
        # A series that has no time of its own cannot be placed among others.
        start = _effective_time(series) or (document_start if len(all_series) == 1 else None)
        for each in [series, *series.findall("derivation/derivedSeries")]:
            code = _attribute(each, "code", "code").upper()
            is_beat = code == "REPRESENTATIVE_BEAT" or (each is not series and not code)
            sets = each.findall("component/sequenceSet")
            for position, sequence_set in enumerate(sets, 1):
                title = f"Series {number}" + (f", set {position}" if len(sets) > 1 else "")
                title = "Median beat" if is_beat else title + (each is not series) * ", derived"
                contents, offset = _read_set(sequence_set, start, is_alone=len(all_series) == 1)
                if contents.channels:
                    blocks.append(Block(title, contents, offset, is_beat or each is not series))
    return blocks


def _attribute(parent: Element, path: str, name: str) -> str:
    element = parent.find(path)
    return "" if element is None else element.get(name, "").strip()


def _timestamp(text: str) -> datetime | None:
    if not (match := _TIMESTAMP.match(text)):
        return None
    year, month, day, hours, minutes = (int(match[group]) for group in range(1, 6))
    return moment((year, month, day), hours, minutes, float(match[6] or 0))


def _effective_time(parent: Element) -> datetime | None:
    paths = ("effectiveTime/low", "effectiveTime/center", "effectiveTime")
    return next(filter(None, (_timestamp(_attribute(parent, p, "value")) for p in paths)), None)


def _seconds(sequence: Element, path: str) -> float:
    value, unit = _attribute(sequence, path, "value"), _attribute(sequence, path, "unit")
    return float(value or 0) * (seconds_per(unit or "s") or 0.0)


def _read_set(
    sequence_set: Element, series_start: datetime | None, *, is_alone: bool
) -> tuple[Contents, float | None]:
    """Return the leads of a set, and its start in seconds on a clock that the file shares."""
    sequences = [
        (_attribute(sequence, "code", "code"), sequence)
        for sequence in sequence_set.findall("component/sequence")
    ]
    leads = [(code, sequence) for code, sequence in sequences if _LEAD_PREFIX in code.upper()]
    clocks = [(code.upper(), each) for code, each in sequences if code.upper().startswith("TIME_")]
    contents = Contents("HL7 aECG", [])
    if not leads:
        return contents, None
    if not clocks or (step := _seconds(clocks[0][1], "value/increment")) <= 0:
        raise EcgError("one of its sequence sets gives no time between samples.")
    kind, clock = clocks[0]
    fs = round(1 / step, 6)
    check_extent(0, fs)
    names = unique_labels([_lead_name(code) for code, _ in leads])
    contents.channels = [
        _channel(name, sequence, fs) for name, (_, sequence) in zip(names, leads, strict=True)
    ]
    if kind == "TIME_ABSOLUTE":
        start, delay = _timestamp(_attribute(clock, "value/head", "value")), 0.0
    else:
        start, delay = series_start, _seconds(clock, "value/head")
    if start is None:
        return contents, delay if is_alone and kind != "TIME_ABSOLUTE" else None
    contents.start_time = later(start, delay)
    return contents, seconds_of(start) + delay


def _lead_name(code: str) -> str:
    label = code[code.upper().index(_LEAD_PREFIX) + len(_LEAD_PREFIX) :]
    return "-aVR" if label.upper() == "AVRNEG" else str(normalize_lead_label(label))


def _channel(name: str, sequence: Element, fs: float) -> Channel:
    digits = np.array((sequence.findtext("value/digits") or "").split(), dtype=np.float64)
    if not len(digits):
        raise EcgError("one of its leads holds no samples.")
    unit = _attribute(sequence, "value/scale", "unit")
    if not millivolts_per(unit):
        return channel_of(name, COUNTS, fs, digits)
    scale = float(_attribute(sequence, "value/scale", "value") or 1)
    origin = float(_attribute(sequence, "value/origin", "value") or 0)
    if millivolts_per(origin_unit := _attribute(sequence, "value/origin", "unit")):
        origin *= conversion_factor(origin_unit, unit)
    return channel_of(name, unit, fs, digits * scale + origin)
