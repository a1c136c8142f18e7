"""WFDB records of one segment or many."""

import re
from collections import Counter
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.contents import Channel, Contents, listing, presume_ecg
from ecgviewer.records.leads import millivolts_per
from ecgviewer.records.start_times import moment
from ecgviewer.records.timebase import Piece, at_rate, joined
from ecgviewer.records.wfdb.annotations import add_annotations
from ecgviewer.records.wfdb.header import Header, read_header
from ecgviewer.records.wfdb.samples import beside, segment_channels


def read(path: Path) -> Contents:
    header = read_header(path)
    channels = _joined_channels(header) if header.segments else segment_channels(header)
    contents = Contents("WFDB", presume_ecg(channels), details={"Start": header.start})
    contents.on_demand = True
    contents.start_time = _start_time(header.start)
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


def _segment_headers(master: Header) -> list[tuple[int, int, Header]]:
    """Return (first frame, frames, header) of each segment that has samples."""
    paths = {name: beside(master.path, f"{name}.hea") for name, _ in master.segments if name != "~"}
    if missing := [path.name for path in paths.values() if not path.is_file()]:
        raise EcgError(f"the header names segments that are missing: {listing(missing)}.")
    segments, start = [], 0
    for name, n_frames in master.segments:
        if name != "~" and n_frames:
            try:
                header = read_header(paths[name])
            except EcgError as error:
                raise EcgError(f"in segment {paths[name].name}, {error}") from error
            if header.segments:
                raise EcgError(f"segment {name} has segments of its own, which WFDB forbids.")
            segments.append((start, n_frames, replace(header, fs=1.0, n_frames=n_frames)))
        start += n_frames
    return segments


def _joined_channels(master: Header) -> list[Channel]:
    """Join segments by signal name; a signal is NaN wherever a segment lacks it."""
    total = sum(n_frames for _, n_frames in master.segments)
    limits.check_extent(total, max(master.fs or 250.0, limits.MIN_RATE))
    parts: dict[tuple[str, int], list[tuple[int, int, Channel]]] = {}
    for start, n_frames, header in _segment_headers(master):
        seen: Counter[str] = Counter()
        for channel in segment_channels(header):
            seen[channel.name] += 1
            key = (channel.name, seen[channel.name])
            parts.setdefault(key, []).append((start, start + n_frames, channel))
    limits.check_channel_count(len(parts))

    channels = []
    for (name, _), found in parts.items():
        # With a frame rate of 1, a segment channel's rate is its samples a frame.
        per_frame = round(max(channel.fs or 1 for _, _, channel in found))
        units = [channel.unit for _, _, channel in found]
        unit = next((unit for unit in units if millivolts_per(unit)), units[0])
        pieces = [
            Piece(
                start * per_frame,
                end * per_frame,
                at_rate(part, per_frame),
                _scale(part.unit, unit),
            )
            for start, end, part in found
        ]
        fs = master.fs and master.fs * per_frame
        channels.append(Channel(name, unit, fs, total * per_frame, joined(pieces)))
    return channels


def _scale(unit: str, target: str) -> float:
    """A segment in a unit that cannot be converted becomes a gap, not a wrong amplitude."""
    have, want = millivolts_per(unit), millivolts_per(target)
    return 1.0 if not want else have / want if have else np.nan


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
