"""WFDB headers, parsed strictly, so that a broken line is named and not misread."""

import math
import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.contents import plain
from ecgviewer.records.decoding import decode

MAX_HEADER_BYTES = 2**23

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_INTEGER = r"[-+]?\d{1,30}"
_RECORD_LINE = re.compile(
    rf"(?P<name>\S+?)(?:/(?P<segments>\d{{1,30}}))?\s+(?P<signals>\d{{1,30}})"
    rf"(?:\s+(?P<fs>{_NUMBER})(?:/{_NUMBER}(?:\({_NUMBER}\))?)?"
    r"(?:\s+(?P<frames>\d{1,30})(?:\s+(?P<start>\d[\w:./-]*(?:\s+\d[\w:./-]*)?))?)?)?"
)
_SIGNAL_LINE = re.compile(
    r"(?P<file>\S+)\s+(?P<format>\d{1,3})"
    r"(?:x(?P<per_frame>\d{1,9}))?(?::(?P<skew>\d{1,9}))?(?:\+(?P<offset>\d{1,15}))?"
    rf"(?:\s+(?P<gain>{_NUMBER})(?:\((?P<baseline>{_NUMBER})\))?(?:/(?P<unit>\S*))?"
    rf"(?:\s+{_INTEGER}(?:\s+(?P<zero>{_NUMBER})(?:\s+(?P<initial>{_NUMBER})"
    rf"(?:\s+(?P<checksum>{_NUMBER})(?:\s+{_INTEGER})?)?)?)?)?(?:\s+(?P<name>.*))?)?"
)
_SIGNAL_FILE = re.compile(r"(?i)\S+\.(?:dat|mat)\s")
_SEGMENT_LINE = re.compile(r"(?P<name>\S+)\s+(?P<frames>\d{1,30})")


@dataclass(frozen=True)
class SignalSpec:
    """One signal line. A sample is `(stored - baseline) / gain` in `unit`."""

    file: str
    format: int
    per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: float
    initial: float
    unit: str
    name: str
    checksum: int | None = None


@dataclass(frozen=True)
class Header:
    """`fs` counts frames a second. `n_frames` is None where the header gives no length."""

    path: Path
    fs: float | None
    n_frames: int | None
    start: str
    signals: tuple[SignalSpec, ...]
    segments: tuple[tuple[str, int], ...]
    comments: tuple[str, ...]


def looks_like_header(head: bytes) -> bool:
    lines = [line.strip() for line in decode(head, partial=True).splitlines()]
    lines = [line for line in lines if line and not line.startswith("#")]
    if len(lines) < 2 or not (record := _RECORD_LINE.fullmatch(lines[0][:500])):
        return False
    if record["segments"]:
        return bool(_SEGMENT_LINE.fullmatch(lines[1]))
    return bool(re.match(r"\S+\.[a-zA-Z]\w*\s+\d", lines[1][:500]))


def read_header(path: Path) -> Header:
    if path.stat().st_size > MAX_HEADER_BYTES:
        raise EcgError("it is too large for a WFDB header.")
    stripped = [line.strip() for line in decode(path.read_bytes()).strip("\x1a\0").splitlines()]
    comments = tuple(line.lstrip("# ") for line in stripped if line.startswith("#"))
    lines = [(n, line) for n, line in enumerate(stripped, 1) if line and not line.startswith("#")]
    if not lines:
        raise EcgError("the WFDB header has no record line.")
    record = _match(_RECORD_LINE, "record", *lines[0])
    limits.check_channel_count(int(record["signals"]))
    fs = float(record["fs"]) if record["fs"] else None
    n_frames = int(record["frames"] or 0) or None
    if fs is not None and not 0 < fs < math.inf:
        raise EcgError(f"line {lines[0][0]} of the header gives a sampling rate of {fs:g} Hz.")
    if fs is not None:
        limits.check_extent(n_frames or 0, max(fs, limits.MIN_RATE))

    # "mitdb/100" is a name after its folder, and not 100 segments, if a signal file follows.
    has_segments = record["segments"] and not (lines[1:] and _SIGNAL_FILE.match(lines[1][1]))
    kind, pattern = ("segment", _SEGMENT_LINE) if has_segments else ("signal", _SIGNAL_LINE)
    count = int(record["segments" if has_segments else "signals"])
    rows = [_match(pattern, kind, *line) for line in lines[1 : count + 1]]
    if len(rows) < count or not count:
        raise EcgError(
            f"line {lines[0][0]} of the header promises {count} {kind}s, but {len(rows)} follow."
        )
    if has_segments:
        signals, segments = [], [(_local(row["name"], path), int(row["frames"])) for row in rows]
    else:
        signals, segments = [_signal(row, path) for row in rows], []
    start = record["start"] or ""
    return Header(path, fs, n_frames, start, tuple(signals), tuple(segments), comments)


def _match(pattern: re.Pattern[str], kind: str, number: int, line: str) -> re.Match[str]:
    if match := pattern.fullmatch(line[:1000]):
        return match
    # Only what resembles a header is quoted: a foreign file's first line may hold a name.
    quote = f": “{plain(line, 60)}”" if re.match(r"\S+\s+\d+\b(?![-./])", line[:200]) else ""
    raise EcgError(f"line {number} of the header is not a valid WFDB {kind} line{quote}.")


def _local(name: str, header: Path) -> str:
    """Keep a header from reaching outside its own folder, or to another machine."""
    path = PureWindowsPath(name)
    # A writer may have left its own absolute path before a file that now lies beside the header.
    is_plain = re.fullmatch(r"\w[\w.+-]{0,200}", path.name)
    if path.anchor and is_plain and (header.parent / path.name).is_file():
        return path.name
    if path.anchor or ".." in path.parts or ":" in name or "\0" in name:
        raise EcgError(f"the header names a file outside its own folder: {plain(name)}.")
    return name


def _signal(row: re.Match[str], header: Path) -> SignalSpec:
    gain, zero = float(row["gain"] or 0), float(row["zero"] or 0)
    baseline = float(row["baseline"] or zero)
    if not (gain == 0 or 1e-30 < abs(gain) < 1e30) or abs(baseline) > 1e30:
        raise EcgError(f"the header gives an impossible gain or baseline for {plain(row['file'])}.")
    return SignalSpec(
        file=_local(row["file"], header),
        format=int(row["format"]),
        per_frame=int(row["per_frame"] or 1) or 1,
        skew=int(row["skew"] or 0),
        offset=int(row["offset"] or 0),
        # The format defines a gain of zero as uncalibrated, to be drawn as if it were 200.
        gain=gain or 200.0,
        baseline=baseline,
        initial=float(row["initial"] or zero),
        unit=(row["unit"] or "mV") if gain else "",
        name=row["name"] or "",
        checksum=int(row["checksum"]) if re.fullmatch(_INTEGER, row["checksum"] or "") else None,
    )
