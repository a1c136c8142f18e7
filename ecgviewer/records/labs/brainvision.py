"""BrainVision records: a `.vhdr` header, a data file that is read by range, and `.vmrk` markers."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.blocks import read_segments
from ecgviewer.records.contents import (
    Channel,
    Contents,
    cut_off_warning,
    plain,
    read_exactly,
    read_in_blocks,
)
from ecgviewer.records.decoding import decode
from ecgviewer.records.labs.brainvision_header import (
    Sections,
    fields_of,
    named_files,
    read_sections,
)
from ecgviewer.records.record import Span
from ecgviewer.records.start_times import moment
from ecgviewer.signals import Floats

_Stored = Callable[[int, int, int], Floats]
"""Reads `(channel index, first sample, end sample)`, unscaled."""

_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_BLOCK_SAMPLES = 2**21
_SEGMENT_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d{8})")


def read(path: Path, part: str | None = None) -> Contents:
    """Read the record whose header is `path`, or its segment with the number `part`."""
    sections = read_sections(path)
    common = sections.get("common infos", {})
    try:
        n_channels = int(common["numberofchannels"])
        fs = float(f"{1e6 / float(common['samplinginterval'].replace(',', '.')):.9g}")
    except (KeyError, ValueError, ZeroDivisionError):
        raise EcgError("its header lacks a valid NumberOfChannels or SamplingInterval.") from None
    if common.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise EcgError("it holds spectra and not samples; export the time domain.")
    limits.check_channel_count(n_channels)
    limits.check_extent(0, fs)
    data, markers = named_files(path, sections)
    if not data.is_file():
        raise EcgError(f"the signal file is missing: {plain(data.name)}.")

    contents = Contents("BrainVision", [], on_demand=True)
    is_text = (
        common.get("dataformat", "ASCII").upper() == "ASCII" and "binary infos" not in sections
    )
    open_data = _text_samples if is_text else _binary_samples
    stored, n_samples = open_data(data, sections, n_channels, contents.warnings)
    if n_samples < (promised := int(common.get("datapoints") or 0)):
        if _is_vectorised(sections) and not is_text:
            raise EcgError(f"{data.name} is cut off, so its channels cannot be told apart.")
        contents.warnings.append(cut_off_warning(n_samples / fs, promised / fs))
    for index in range(n_channels):
        entry = sections.get("channel infos", {}).get(f"ch{index + 1}", "")
        name, _reference, resolution, unit = fields_of(entry, 4)
        samples = partial(_scaled, partial(stored, index), float(resolution or 1))
        contents.channels.append(Channel(name, unit or "µV", fs, n_samples, samples))
    segments = _add_markers(contents, markers, fs) if markers.is_file() else []
    return read_segments(contents, segments, part)


def _is_vectorised(sections: Sections) -> bool:
    return sections["common infos"].get("dataorientation", "").upper() == "VECTORIZED"


def _scaled(stored: Callable[[int, int], Floats], scale: float, first: int, end: int) -> Floats:
    with np.errstate(all="ignore"):
        values = stored(first, end) * scale
    values[np.isinf(values)] = np.nan
    return values


def _binary_samples(
    path: Path, sections: Sections, n_channels: int, warnings: list[str]
) -> tuple[_Stored, int]:
    binary = sections.get("binary infos", {})
    coding = binary.get("binaryformat", "INT_16").upper()
    if coding not in _TYPES:
        raise EcgError(f"its samples are in the unknown format {plain(coding, 20)}.")
    order = ">" if binary.get("usebigendianorder", "").upper() == "YES" else "<"
    dtype = np.dtype(order + _TYPES[coding])
    offset, trailer = (int(binary.get(key) or 0) for key in ("dataoffset", "trailersize"))
    size = max(path.stat().st_size - offset - trailer, 0)
    n_samples, rest = divmod(size, n_channels * dtype.itemsize)
    is_vectorised = _is_vectorised(sections)
    if rest and is_vectorised:
        raise EcgError(f"{path.name} is cut off, so its channels cannot be told apart.")
    if rest:
        warnings.append("The file is cut off; the part that is there is shown.")

    def block(index: int, first: int, end: int) -> Floats:
        width = 1 if is_vectorised else n_channels
        start = index * n_samples + first if is_vectorised else first * n_channels
        count = (end - first) * width
        raw = read_exactly(path, offset + start * dtype.itemsize, count * dtype.itemsize)
        with np.errstate(invalid="ignore"):
            return np.frombuffer(raw, dtype)[index % width :: width].astype(np.float64)

    def stored(index: int, first: int, end: int) -> Floats:
        step = max(1, _BLOCK_SAMPLES // n_channels)
        return read_in_blocks(partial(block, index), first, end, step)

    return stored, n_samples


def _text_samples(
    path: Path, sections: Sections, n_channels: int, _warnings: list[str]
) -> tuple[_Stored, int]:
    layout = sections.get("ascii infos", {})
    text = decode(limits.read_whole(path)).replace(layout.get("decimalsymbol") or ".", ".")
    skipped_lines, skipped = (int(layout.get(key) or 0) for key in ("skiplines", "skipcolumns"))
    lines = filter(str.strip, text.splitlines()[skipped_lines:])
    table = np.array([np.array(line.split()[skipped:], np.float64) for line in lines], ndmin=2)
    table = table if _is_vectorised(sections) else table.T
    if len(table) != n_channels:
        raise EcgError(f"{path.name} holds {len(table)} channels, and its header {n_channels}.")
    return lambda index, first, end: table[index, first:end], table.shape[1]


def _add_markers(contents: Contents, path: Path, fs: float) -> list[tuple[float, datetime | None]]:
    """Add the markers as events, and return the place (s) and the date of each new segment."""
    events, segments = [], []
    for entry in read_sections(path).get("marker infos", {}).values():
        kind, description, position, points, _channel, date = fields_of(entry, 6)
        if not position.isdecimal():
            continue
        start = max(int(position) - 1, 0) / fs
        if kind.casefold() == "new segment":
            segments.append((start, _date(date)))
        else:
            length = int(points) / fs if points.isdecimal() and int(points) > 1 else 0.0
            events.append(Span(start, start + length, plain(description or kind)))
    contents.events = tuple(sorted(events, key=lambda event: event.start))
    return segments


def _date(text: str) -> datetime | None:
    if not (match := _SEGMENT_DATE.fullmatch(text)):
        return None
    year, month, day, hours, minutes, microseconds = map(int, match.groups())
    return moment((year, month, day), hours, minutes, microseconds / 1e6)
