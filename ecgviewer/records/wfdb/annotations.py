"""Reference beats, rhythms and notes from a WFDB annotation file."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents, plain
from ecgviewer.records.record import Span

ANNOTATORS = ("atr", "ecg", "ari", "qrsc", "qrs")
"""Endings of annotation files, the most trusted first."""

_BEATS = dict(enumerate("NLRaVFJASEj/Q", 1)) | {
    25: "B",
    30: "?",
    34: "e",
    35: "n",
    38: "f",
    41: "r",
}
_NOISE, _NOTE, _RHYTHM, _FLUTTER_ON, _FLUTTER_OFF = 14, 22, 28, 32, 33
_MAX_BYTES = 2**25  # 62 days of beats take about half of this
_SKIP, _AUX = 59, 63


def _entries(raw: bytes) -> Iterator[tuple[int, int, str]]:
    """Yield (tick, code, note). The words hold a 6-bit code and 10 bits of time or length."""
    words = np.frombuffer(raw, "<u2", len(raw) // 2).tolist()
    tick = position = 0
    pending: tuple[int, int, str] | None = None
    while position < len(words) and words[position]:
        code, value = divmod(words[position], 1024)
        position += 1
        if code == _SKIP:
            swapped = raw[2 * position : 2 * position + 4]
            tick += int.from_bytes(swapped[2:] + swapped[:2], "little", signed=True)
            position += 2
        elif code == _AUX:
            note = raw[2 * position : 2 * position + value].split(b"\0")[0].decode("latin-1")
            pending = pending and (pending[0], pending[1], note)
            position += (value + 1) // 2
        elif code < _SKIP:
            if pending:
                yield pending
            tick += value
            pending = (tick, code, "")
    if position >= len(words) or any(words[position:]):
        raise EcgError("it is cut off or damaged")
    if pending:
        yield pending


def add_annotations(contents: Contents, header: Path, frame_rate: float, duration: float) -> None:
    """Add the annotation files beside `header`, until one has beats. Damage is a warning."""
    used = []
    for ending in ANNOTATORS:
        path = header.with_suffix(f".{ending.upper() if header.suffix.isupper() else ending}")
        if not path.is_file():
            continue
        try:
            with path.open("rb") as file:
                # ISHNE Holter files end in .ecg too.
                if file.peek(8).startswith(b"ISHNE"):
                    continue
                entries = list(_entries(file.read(min(path.stat().st_size, _MAX_BYTES))))
        except (EcgError, OSError):
            contents.warnings.append(f"{path.name} is not used: it is damaged or too large.")
            continue
        _interpret(contents, entries, frame_rate, duration)
        used.append(path.name)
        contents.details["Annotations"] = ", ".join(used)
        if contents.beat_symbols:
            if ending in ("ari", "qrs"):
                contents.warnings.append(
                    f"The beats in {path.name} may be a detector's, unchecked."
                )
            return


def _interpret(
    contents: Contents, entries: list[tuple[int, int, str]], rate: float, duration: float
) -> None:
    for _, _, note in entries[:10]:
        if match := re.match(r"## time resolution: (\d{1,9}\.?\d*)", note):
            rate = max(float(match[1]), 1e-3)
    entries.sort(key=lambda entry: entry[0])
    beats = [(tick, _BEATS[code]) for tick, code, _ in entries if code in _BEATS]
    contents.beat_times = np.array([tick for tick, _ in beats], dtype=np.float64) / rate
    contents.beat_symbols = tuple(symbol for _, symbol in beats)

    changes: list[tuple[float, str]] = []
    events = []
    rhythm = ""
    for tick, code, note in entries:
        if not note and code in _BEATS:
            continue
        time = min(max(tick / rate, 0.0), duration)
        if note.startswith("(") and (code == _RHYTHM or code in _BEATS):
            name = plain(note[1:])
            rhythm = rhythm if name == "VFL" else name
            changes.append((time, name))
        elif code in (_FLUTTER_ON, _FLUTTER_OFF):
            changes.append((time, "VFL" if code == _FLUTTER_ON else rhythm))
        elif note and code in (_NOTE, _NOISE, _RHYTHM) and tick > 0 and note != "None":
            events.append(Span(time, time, plain(note)))
    stops = [time for time, _ in changes[1:]] + [duration]
    contents.rhythms = contents.rhythms or tuple(
        Span(start, stop, label)
        for (start, label), stop in zip(changes, stops, strict=False)
        if label and stop > start
    )
    contents.events += tuple(events)
