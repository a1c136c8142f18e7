"""EDF, EDF+, BDF and BDF+.

edfio interprets the header. Samples are read here by range: edfio loads a BDF file whole, and
maps an EDF file into memory, which would grow with every page of a Holter that is looked at.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path

import edfio
import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.contents import (
    Channel,
    Contents,
    cut_off_warning,
    length_text,
    plain,
    read_exactly,
    read_in_blocks,
)
from ecgviewer.records.decoding import decode
from ecgviewer.records.record import Span
from ecgviewer.records.start_times import later, moment
from ecgviewer.records.timebase import Piece, joined
from ecgviewer.records.wfdb.samples import int24
from ecgviewer.signals import Floats

_Signal = edfio.EdfSignal | edfio.BdfSignal

_NOTES_LABEL = b"(annotations)   "
_BLOCK_BYTES = 2**22
_FIRST_YEAR = 1985
_ONSET = rb"([+-]\d{1,12}(?:\.\d*)?)"
_RECORD_ONSET = re.compile(_ONSET + rb"[\x14\x15]")
_NOTE = re.compile(_ONSET + rb"(?:\x15(\d{1,12}(?:\.\d*)?))?\x14+([^\x00\x14][^\x00]*)")


@dataclass(frozen=True)
class _Data:
    """The data records of a file: `count` of them, of `size` bytes, from byte `offset`."""

    path: Path
    offset: int
    size: int
    count: int
    sample_bytes: int

    def columns(self, where: slice, first: int, end: int) -> bytes:
        """Return bytes `where` of each of the records `first` up to `end`."""
        start, width = self.offset + first * self.size, where.stop - where.start
        if self.size - width > 2**16:
            places = range(start + where.start, self.offset + end * self.size, self.size)
            return b"".join(read_exactly(self.path, place, width) for place in places)
        raw = read_exactly(self.path, start, (end - first) * self.size)
        return np.frombuffer(raw, np.uint8).reshape(-1, self.size)[:, where].tobytes()

    def blocks(self, where: slice) -> Iterator[bytes]:
        step = max(1, _BLOCK_BYTES // self.size)
        for first in range(0, self.count, step):
            yield self.columns(where, first, min(first + step, self.count))

    def samples(self, where: slice, skipped: int, first: int, end: int) -> Floats:
        """Return stored samples of one signal, counted from record `skipped`."""
        per_record = (where.stop - where.start) // self.sample_bytes

        def block(first: int, end: int) -> Floats:
            low, skip = divmod(first, per_record)
            raw = self.columns(where, skipped + low, skipped - (-end // per_record))
            is_bdf = self.sample_bytes == 3
            stored = int24(np.frombuffer(raw, np.uint8)) if is_bdf else np.frombuffer(raw, "<i2")
            return stored[skip : skip + end - first].astype(np.float64)

        return read_in_blocks(block, first, end, max(1, _BLOCK_BYTES // self.size) * per_record)


def read(path: Path) -> Contents:
    header, promised, raw = _read_header(path)
    kind = "BDF" if isinstance(header, edfio.Bdf) else "EDF"
    sample_bytes = 3 if kind == "BDF" else 2
    signals: tuple[_Signal, ...] = header.signals
    seconds = header.data_record_duration
    counts = [signal.samples_per_data_record for signal in signals]
    limits.check_extent(max(promised, 1) * max(counts), max(max(counts) / seconds, limits.MIN_RATE))
    edges = [0, *accumulate(count * sample_bytes for count in counts)]
    places = [slice(start, stop) for start, stop in pairwise(edges)]
    data = _Data(
        path, len(raw), edges[-1], (path.stat().st_size - len(raw)) // edges[-1], sample_bytes
    )
    if data.count < 1:
        raise EcgError("it is cut off: no complete data record follows the header.")

    contents = Contents(kind + (header.reserved[3:5] if header.reserved[3:4] == "+" else ""), [])
    if promised > data.count:
        contents.warnings.append(cut_off_warning(data.count * seconds, promised * seconds))
    elif 0 < promised < data.count:
        extra = length_text((data.count - promised) * seconds)
        contents.warnings.append(f"The file holds {extra} more than its header says; all is shown.")
    is_notes = [signal.label == _NOTES_LABEL.decode().strip() for signal in signals]
    notes = [p for p, flag in zip(places, is_notes, strict=True) if flag and p.stop > p.start]
    origin, runs = _runs(data, notes, seconds, discontinuous=contents.format.endswith("+D"))
    for signal, place, flag in zip(signals, places, is_notes, strict=True):
        if not flag and signal.samples_per_data_record:
            contents.channels.append(_channel(data, signal, place, runs))
    contents.events = _events(data, notes, origin)
    contents.on_demand = True
    contents.start_time = _start_time(raw, origin)
    contents.patient = {"Patient": decode(raw[8:88]), "Recording": decode(raw[88:168])}
    return contents


def _start_time(raw: bytes, origin: float) -> datetime | None:
    """Return the header's date and time, plus the `origin` (s) of the first data record."""
    clock = re.fullmatch(rb"([ \d]\d)\D([ \d]\d)\D([ \d]\d)", raw[176:184])
    if not clock:
        return None
    day = None
    written = re.fullmatch(rb"([ \d]\d)\D([ \d]\d)\D(..)", raw[168:176])
    full_year = re.match(rb"Startdate \d\d-\w{3}-(\d{4})", raw[88:168])
    # EDF+ writes X for an unknown date, and anonymisers write the first date that EDF can hold.
    if written and not raw.startswith(b"Startdate X", 88) and written[0] != b"01.01.85":
        if full_year:
            day = (int(full_year[1]), int(written[2]), int(written[1]))
        elif written[3].isdigit():
            year = _FIRST_YEAR + (int(written[3]) - _FIRST_YEAR) % 100
            day = (year, int(written[2]), int(written[1]))
    start = moment(day, int(clock[1]), int(clock[2]), int(clock[3]))
    return later(start, origin) or start


def _read_header(path: Path) -> tuple[edfio.Edf | edfio.Bdf, int, bytes]:
    """Return edfio's reading of the header, the promised number of records, and its bytes."""
    with path.open("rb") as file:
        raw = file.read(256)
        try:
            promised, n_signals = int(raw[236:244]), int(raw[252:256])
            seconds = float(raw[244:252].replace(b",", b"."))
        except ValueError:
            raise EcgError("it does not start with a valid EDF or BDF header.") from None
        limits.check_channel_count(n_signals)
        raw += file.read(256 * n_signals)
    if len(raw) < 256 * (n_signals + 1):
        raise EcgError("it is cut off inside its header.")
    if not 0 < seconds < math.inf:
        raise EcgError(f"it holds no signal: its data records last {seconds:g} s.")

    # edfio gets a file of no records, in which it sees annotations as signals with a place.
    copy = bytearray(raw.replace(b"\0", b" "))
    copy[184:192], copy[236:244] = b"%-8d" % len(raw), b"0       "
    for numbers in (slice(244, 252), slice(256 + 104 * n_signals, 256 + 136 * n_signals)):
        copy[numbers] = copy[numbers].replace(b",", b".")
    text = re.sub(rb"[EB]DF Annotations ", _NOTES_LABEL, bytes(copy))
    load = edfio.read_bdf if raw[0] == 255 else edfio.read_edf
    try:
        places = range(256 + 216 * n_signals, 256 + 224 * n_signals, 8)
        counts = [int(text[at : at + 8]) for at in places]
        # A signal may be empty, as unused annotation channels are.
        if min(counts) < 0 or max(counts) < 1:
            raise ValueError
        return load(text, header_encoding="latin-1"), promised, raw
    except ValueError:
        raise EcgError("its header gives a signal no valid number of samples a record.") from None


def _runs(
    data: _Data, notes: list[slice], seconds: float, *, discontinuous: bool
) -> tuple[float, list[tuple[float, int, int]]]:
    """Return the first record's onset, and (start in s, first record, records) of each stretch."""
    if not discontinuous:
        match = _RECORD_ONSET.match(data.columns(notes[0], 0, 1)) if notes else None
        return float(match[1]) if match else 0.0, [(0.0, 0, data.count)]
    if not notes:
        raise EcgError("it is marked as discontinuous, but holds no times.")
    width = notes[0].stop - notes[0].start
    origin = 0.0
    starts: list[tuple[float, int]] = []
    places = ((raw, at) for raw in data.blocks(notes[0]) for at in range(0, len(raw), width))
    for number, (raw, at) in enumerate(places):
        if not (match := _RECORD_ONSET.match(raw, at)):
            raise EcgError(f"data record {number + 1} of this discontinuous file has no time.")
        origin = origin if starts else float(match[1])
        onset = float(match[1]) - origin
        pause = onset - starts[-1][0] - (number - starts[-1][1]) * seconds if starts else math.inf
        if pause < -seconds / 2:
            raise EcgError(f"data record {number + 1} starts before the one before it ends.")
        if pause > min(1e-3, seconds / 2):
            starts.append((onset, number))
    ends = [number for _, number in starts[1:]] + [data.count]
    return origin, [(t, first, end - first) for (t, first), end in zip(starts, ends, strict=True)]


def _channel(
    data: _Data, signal: _Signal, place: slice, runs: list[tuple[float, int, int]]
) -> Channel:
    fs, per_record = float(f"{signal.sampling_frequency:.12g}"), signal.samples_per_data_record
    pieces = []
    for onset, first, count in runs:
        start = round(onset * fs)
        pieces.append(Piece(start, start + count * per_record, partial(data.samples, place, first)))
    stored = joined(pieces)
    try:
        gain = (signal.physical_max - signal.physical_min) / (
            signal.digital_max - signal.digital_min
        )
        offset = signal.physical_min - gain * signal.digital_min
    except (ValueError, ZeroDivisionError):
        gain = offset = 0.0
    unit = decode(signal.physical_dimension.encode("latin-1"))
    if not (1e-30 < abs(gain) < 1e30 and abs(offset) < 1e30):
        gain, offset, unit = 1.0, 0.0, "counts"

    def read(first: int, end: int) -> Floats:
        values = stored(first, end)
        values *= gain
        values += offset
        return values

    name = decode(signal.label.encode("latin-1"))
    ranges = tuple((piece.start, piece.stop) for piece in pieces)
    return Channel(name, unit, fs, pieces[-1].stop, read, stored=ranges)


def _events(data: _Data, notes: list[slice], origin: float) -> tuple[Span, ...]:
    events = []
    adjacent = notes and sum(p.stop - p.start for p in notes) == notes[-1].stop - notes[0].start
    for place in [slice(notes[0].start, notes[-1].stop)] if adjacent else notes:
        for raw in data.blocks(place):
            for onset, length, texts in _NOTE.findall(raw):
                start = float(onset) - origin
                stop = start + float(length or 0)
                events += [Span(start, stop, plain(decode(t))) for t in texts.split(b"\x14") if t]
    return tuple(sorted(events, key=lambda span: span.start))
