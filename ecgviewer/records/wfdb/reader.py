"""WFDB records of one segment or many."""

import re
from collections import Counter
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.contents import Channel, Contents, listing, presume_ecg
from ecgviewer.records.leads import conversion_factor, millivolts_per
from ecgviewer.records.start_times import moment
from ecgviewer.records.timebase import Piece, at_rate, joined
from ecgviewer.records.wfdb.annotations import add_annotations
from ecgviewer.records.wfdb.header import Header, SignalSpec, read_header
from ecgviewer.records.wfdb.samples import beside, is_null, segment_channels, wrong_checksums

_CHECKED_AT_ONCE_SAMPLES = 2**22


def read(path: Path) -> Contents:
    """Read the record whose header is `path`, with the annotation files beside it."""
    header = read_header(path)
    if header.segments:
        layout, segments = _segment_headers(header)
        channels = _joined_channels(header, layout, segments)
        stored = [segment for _, segment in segments]
    else:
        channels, stored = segment_channels(header), [header]
    contents = Contents("WFDB", presume_ecg(channels), details={"Start": header.start})
    contents.on_demand = True
    contents.start_time = _start_time(header.start)
    n_stored = sum((each.n_frames or 0) * len(each.signals) for each in stored)
    if n_stored <= _CHECKED_AT_ONCE_SAMPLES:
        contents.warnings += _checksum_warnings(stored)
    else:
        contents.verify = partial(_checksum_warnings, stored)
    contents.suggested_fs = 250.0
    contents.patient = _comment_fields(header.comments)
    if header.segments:
        contents.details["Segments"] = str(len(header.segments))
    if header.fs:
        duration = max(channel.n_samples / (channel.fs or header.fs) for channel in channels)
        add_annotations(contents, path, header.fs, duration)
    else:
        n_samples = max(channel.n_samples for channel in channels)
        contents.annotate = lambda rated, fs: add_annotations(rated, path, fs, n_samples / fs)
    return contents


def _checksum_warnings(headers: list[Header]) -> list[str]:
    wrong = dict.fromkeys(name for header in headers for name in wrong_checksums(header))
    problem = "the samples may be damaged, or may not belong to this header"
    return [f"The checksum of {listing(wrong, 3)} is wrong: {problem}."] if wrong else []


def _start_time(text: str) -> datetime | None:
    """The format has the time first, then day, month and year. Some writers swap the two."""
    clock = re.search(r"(?:(\d\d?):)?(\d\d?):(\d\d?(?:\.\d+)?)", text)
    if not clock:
        return None
    day = re.search(r"(\d\d?)/(\d\d?)/(\d{4})", text)
    known = (int(day[3]), int(day[2]), int(day[1])) if day else None
    return moment(known, int(clock[1] or 0), int(clock[2]), float(clock[3]))


def _comment_fields(comments: tuple[str, ...]) -> dict[str, str]:
    """Comments are free text that often describes the person, so all count as patient details."""
    fields = {}
    for number, comment in enumerate(comments[:100], 1):
        match = re.fullmatch(r"(\w[\w ]{0,30}):\s*(.*)", comment)
        if match and match[1] not in fields:
            fields[match[1]] = match[2]
        else:
            fields[f"Comment {number}"] = comment
    return fields


def _segment_headers(master: Header) -> tuple[tuple[SignalSpec, ...], list[tuple[int, Header]]]:
    """Return the signals of the layout, and (first frame, header) of each segment with samples."""
    paths = {name: beside(master.path, f"{name}.hea") for name, _ in master.segments if name != "~"}
    if missing := [path.name for path in paths.values() if not path.is_file()]:
        raise EcgError(f"the header names segments that are missing: {listing(missing)}.")
    layout: tuple[SignalSpec, ...] = ()
    segments, start = [], 0
    for position, (name, n_frames) in enumerate(master.segments):
        if name != "~" and (n_frames or not position):
            try:
                header = read_header(paths[name])
            except EcgError as error:
                raise EcgError(f"in segment {paths[name].name}, {error}") from error
            if header.segments:
                raise EcgError(f"segment {name} has segments of its own, which WFDB forbids.")
            if not n_frames:
                layout = header.signals
            elif not all(map(is_null, header.signals)):
                # A checksum is of the whole segment, of which the master may use only a part.
                signals = header.signals
                if header.n_frames != n_frames:
                    signals = tuple(replace(signal, checksum=None) for signal in signals)
                segments.append(
                    (start, replace(header, fs=1.0, n_frames=n_frames, signals=signals))
                )
        start += n_frames
    return layout, segments


def _numbered(names: list[str]) -> list[tuple[str, int]]:
    """Tell signals of the same name apart by how many came before."""
    seen: Counter[str] = Counter()
    keys = []
    for name in names:
        keys.append((name, seen[name]))
        seen[name] += 1
    return keys


def _joined_channels(
    master: Header, layout: tuple[SignalSpec, ...], segments: list[tuple[int, Header]]
) -> list[Channel]:
    """Join segments by signal name, in the layout's order. Where a segment lacks one, it is NaN."""
    total = sum(n_frames for _, n_frames in master.segments)
    limits.check_extent(total, max(master.fs or 250.0, limits.MIN_RATE))
    parts: dict[tuple[str, int], list[tuple[int, int, Channel]]] = {
        key: [] for key in _numbered([signal.name for signal in layout])
    }
    for start, header in segments:
        channels = segment_channels(header)
        for key, channel in zip(_numbered([c.name for c in channels]), channels, strict=True):
            parts.setdefault(key, []).append((start, start + (header.n_frames or 0), channel))
    limits.check_channel_count(len(parts))

    channels = []
    for (name, _), found in parts.items():
        # A lead that no segment holds must not become the default in place of one that is there.
        if not found and segments:
            continue
        # With a frame rate of 1, a segment channel's rate is its samples a frame.
        per_frame = round(max((channel.fs or 1 for _, _, channel in found), default=1))
        units = [channel.unit for _, _, channel in found] or ["mV"]
        unit = next((unit for unit in units if millivolts_per(unit)), units[0])
        pieces = [
            Piece(
                start * per_frame,
                end * per_frame,
                at_rate(part, per_frame),
                # A segment in a unit that cannot be converted is a gap, not a wrong amplitude.
                conversion_factor(part.unit, unit) if millivolts_per(unit) else 1.0,
            )
            for start, end, part in found
        ]
        fs = master.fs and master.fs * per_frame
        stored = tuple((piece.start, piece.stop) for piece in pieces)
        channels.append(Channel(name, unit, fs, total * per_frame, joined(pieces), stored=stored))
    return channels


def header_for(path: Path) -> Path | None:
    """Return the header that describes the signal or annotation file `path`, if there is one."""
    stems = dict.fromkeys([path.stem, re.sub(r"[_-]?[a-zA-Z]+$|_\d$", "", path.stem)])
    for stem in stems:
        for header in (path.with_name(f"{stem}.hea"), path.with_name(f"{stem}.HEA")):
            if not header.is_file():
                continue
            if stem == path.stem and path.suffix.lower() in (".dat", ".mat", ".atr", ".qrs"):
                return header
            if path in record_files(header):
                return header
    return None


def record_files(header: Path) -> list[Path]:
    """Return the files that a header names: signal files, or the headers of its segments."""
    try:
        parsed = read_header(header)
    except (EcgError, OSError):
        return []
    names = [signal.file for signal in parsed.signals]
    names += [f"{name}.hea" for name, _ in parsed.segments]
    return [beside(header, name) for name in dict.fromkeys(names) if not name.startswith("~")]
