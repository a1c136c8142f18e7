"""The multiplex groups of a DICOM waveform (PS3.3, C.10.9), of which ecgdatakit reads only one."""

import math
import re
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import pydicom
from ecgdatakit.parsing.helpers import normalize_lead_label, unique_labels

from ecgviewer.errors import EcgError
from ecgviewer.records.blocks import Block
from ecgviewer.records.contents import Channel, Contents, channel_of, plain
from ecgviewer.records.hospital.padding import padded
from ecgviewer.records.leads import COUNTS, millivolts_per
from ecgviewer.records.limits import check_channel_count, check_extent
from ecgviewer.signals import Floats

# The numbers of leads in SCP-ECG and IEEE 11073, which DICOM's codes end in.
_LEADS = {
    **dict(enumerate("I II V1 V2 V3 V4 V5 V6 V7 V2R V3R V4R V5R V6R V7R X Y Z CC5 CM5".split(), 1)),  # noqa: SIM905
    **dict(enumerate("III aVR aVL aVF -aVR V8 V9 V8R V9R".split(), 61)),  # noqa: SIM905
}
_UNSIGNED = ("UB", "US", "UL", "UV")
_AUDIO = ("MB", "AB")
_LONGEST_BEAT_S = 2.0
_PRINTED_PAGE_S = 10.0


def read_groups(path: Path) -> list[Block]:
    """Return the file's multiplex groups, with their start times where these can be known."""
    dataset = pydicom.dcmread(path)
    order = ">" if dataset.original_encoding[1] is False else "<"
    groups = [
        group
        for group in dataset.get("WaveformSequence") or []
        if group.get("WaveformData")
        and group.get("NumberOfWaveformSamples")
        and group.get("WaveformSampleInterpretation") not in _AUDIO
    ]
    blocks = [_block(group, number, order) for number, group in enumerate(groups, 1)]
    strips = [block for block in blocks if not block.is_extra]
    if len(strips) > 1 and not any(block.start is not None for block in strips):
        starts = _implied_starts(strips)
        return [replace(block, start=starts.get(block)) for block in blocks]
    return [replace(block, start=block.start or 0.0) for block in blocks]


def _block(group: Any, number: int, order: str) -> Block:
    n_channels, n_samples = int(group.NumberOfWaveformChannels), int(group.NumberOfWaveformSamples)
    fs = round(float(group.SamplingFrequency), 6)
    check_channel_count(n_channels)
    check_extent(n_samples, fs)
    kind = "u" if group.get("WaveformSampleInterpretation") in _UNSIGNED else "i"
    dtype = np.dtype(f"{order}{kind}{group.WaveformBitsAllocated // 8}")
    if len(group.WaveformData) < n_channels * n_samples * dtype.itemsize:
        raise EcgError(f"its waveform group {number} is cut off.")
    stored = np.frombuffer(group.WaveformData, dtype, n_channels * n_samples)
    padding = group.get("WaveformPaddingValue")
    definitions: list[Any] = [*(group.get("ChannelDefinitionSequence") or []), *[{}] * n_channels]
    names = unique_labels([_lead_name(definitions[n]) or f"Ch{n + 1}" for n in range(n_channels)])
    channels = []
    for index, lead in enumerate(stored.reshape(n_samples, n_channels).T):
        values = lead.astype(np.float64)
        if isinstance(padding, bytes) and len(padding) >= dtype.itemsize:
            values[padded(lead, int(np.frombuffer(padding, dtype, 1)[0]), fs)] = np.nan
        channels.append(_channel(definitions[index], names[index], values, fs))

    label = plain(group.get("MultiplexGroupLabel") or "")
    # A filtered rhythm strip is DERIVED too, so the length has a say.
    is_beat = bool(re.search("(?i)median|representative|average", label)) or (
        group.get("WaveformOriginality") == "DERIVED" and n_samples / fs <= _LONGEST_BEAT_S
    )
    title = "Median beat" if is_beat else f"Group {number} {label}".strip()
    offset_ms = _number(group.get("MultiplexGroupTimeOffset"))
    start = None if offset_ms is None else offset_ms / 1000
    return Block(title, Contents("DICOM", channels), start, is_beat)


def _number(value: Any) -> float | None:
    try:
        return float(value) if math.isfinite(float(value)) else None
    except (TypeError, ValueError):
        return None


def _code(definition: Any, sequence: str) -> tuple[str, str, str]:
    """Return the scheme, value and meaning of a coded entry."""
    entry = (definition.get(sequence) or [{}])[0]
    value = entry.get("CodeValue") or entry.get("LongCodeValue")
    scheme, meaning = entry.get("CodingSchemeDesignator"), entry.get("CodeMeaning")
    return str(scheme or "").strip(), str(value or "").strip(), str(meaning or "").strip()


def _lead_name(definition: Any) -> str:
    scheme, value, meaning = _code(definition, "ChannelSourceSequence")
    coded = re.fullmatch(r"(2:|5\.6\.3-9-|)(\d{1,4})", value)
    if coded and (coded[1] or scheme == "MDC") and int(coded[2]) in _LEADS:
        return _LEADS[int(coded[2])]
    named = value[len("MDC_ECG_LEAD_") :] if value.upper().startswith("MDC_ECG_LEAD_") else ""
    text = named or re.split("[,(]", meaning)[0].strip() or definition.get("ChannelLabel")
    return str(normalize_lead_label(str(text))) if text else ""


def _channel(definition: Any, name: str, values: Floats, fs: float) -> Channel:
    _, unit, spelt_out = _code(definition, "ChannelSensitivityUnitsSequence")
    if not millivolts_per(unit) and (millivolts_per(spelt_out) or not unit):
        unit = spelt_out
    sensitivity = _number(definition.get("ChannelSensitivity"))
    if not (sensitivity and unit):
        return channel_of(name, COUNTS, fs, values)
    gain = sensitivity * (_number(definition.get("ChannelSensitivityCorrectionFactor")) or 1.0)
    baseline = _number(definition.get("ChannelBaseline")) or 0.0
    return channel_of(name, re.sub(r"[\[\]]", "", unit), fs, values * gain + baseline)


def _implied_starts(strips: list[Block]) -> dict[Block, float]:
    """Return start times (s) for groups that state none, if their layout shows them.

    A page of 4 × 3 or 2 × 6 leads is stored as groups that follow each other, and perhaps rhythm
    strips as long as all of them together (PS3.3, A.34.3.4.4).
    """

    def hold_different_leads(blocks: list[Block]) -> bool:
        names = [channel.name for block in blocks for channel in block.contents.channels]
        return len(set(names)) == len(names)

    longest = max(block.duration for block in strips)
    short = [block for block in strips if block.duration < 0.9 * longest]
    columns, page = (short, longest) if short else (strips, _PRINTED_PAGE_S)
    durations = [block.duration for block in columns]
    if hold_different_leads(columns) and math.isclose(sum(durations), page, rel_tol=0.05):
        starts = zip(columns, accumulate(durations, initial=0.0), strict=False)
        return dict.fromkeys(strips, 0.0) | dict(starts)
    if hold_different_leads(strips):
        strips[0].contents.warnings.append(
            "The file gives no times for its groups of leads; they are shown as simultaneous."
        )
        return dict.fromkeys(strips, 0.0)
    return {}
