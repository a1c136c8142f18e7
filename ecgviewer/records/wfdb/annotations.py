"""Reference beats, rhythms, noise marks and notes from a WFDB annotation file."""

import re
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents, plain
from ecgviewer.records.decoding import decode
from ecgviewer.records.record import NoiseSpan, Span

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
_SKIP, _SUBTYPE, _CHANNEL, _AUX = 59, 61, 62, 63
_MAX_BYTES = 2**25  # 62 days of beats take about half of this
_SAME_BEAT_S = 0.12
_ALL_UNREADABLE = 255
_MARKED_SIGNALS = 4  # a noise mark has four bits for "noisy" and four for "unreadable"
_FLUTTER_NAMES = ("VFL", "VF", "VFIB")


@dataclass(slots=True)
class Entry:
    """One annotation. `tick` counts frames, unless the file states a time resolution."""

    tick: int
    code: int
    channel: int
    subtype: int = 0
    note: str = ""


def annotation_paths(header: Path) -> list[Path]:
    """Return where the annotation files of a record would be, the most trusted first."""
    endings = [ending.upper() if header.suffix.isupper() else ending for ending in ANNOTATORS]
    return [header.with_suffix(f".{ending}") for ending in endings]


def read_entries(path: Path) -> list[Entry]:
    """Parse an annotation file. Each word holds a 6-bit code and 10 bits of time or length."""
    if path.stat().st_size > _MAX_BYTES:
        raise EcgError("it is too large for a WFDB annotation file")
    raw = path.read_bytes()
    words = np.frombuffer(raw, "<u2", len(raw) // 2).tolist()
    entries: list[Entry] = []
    tick = position = channel = 0
    while position < len(words) and words[position]:
        code, value = divmod(words[position], 1024)
        position += 1
        if code < _SKIP:
            tick += value
            entries.append(Entry(tick, code, channel))
        elif code == _SKIP:
            swapped = raw[2 * position : 2 * position + 4]
            tick += int.from_bytes(swapped[2:] + swapped[:2], "little", signed=True)
            position += 2
        elif code == _AUX:
            note = raw[2 * position : 2 * position + value].split(b"\0")[0]
            if entries:
                entries[-1].note = note.decode("ascii") if note.isascii() else decode(note)
            position += (value + 1) // 2
        elif code == _SUBTYPE and entries:
            entries[-1].subtype = value % 256
        elif code == _CHANNEL and entries:
            channel = entries[-1].channel = value % 256  # it holds until the next change
    if position >= len(words) or any(words[position:]):
        raise EcgError("it is cut off or damaged, or is no WFDB annotation file")
    return entries


def stated_resolution(entries: list[Entry]) -> float | None:
    """Return the ticks a second that the file states in its first notes, if it does."""
    for entry in entries[:10]:
        if match := re.match(r"## time resolution: (\d{1,9}\.?\d*)", entry.note):
            return max(float(match[1]), 1e-3)
    return None


def add_annotations(contents: Contents, header: Path, frame_rate: float, duration: float) -> None:
    """Add the annotation files beside `header`, until one has beats. Damage is a warning."""
    used = []
    for path in filter(Path.is_file, annotation_paths(header)):
        try:
            with path.open("rb") as file:
                if file.read(5) == b"ISHNE":  # these Holter files end in .ecg too
                    continue
            entries = read_entries(path)
        except (EcgError, OSError):
            contents.warnings.append(f"{path.name} is not used: it is damaged or too large.")
            continue
        add_entries(contents, entries, stated_resolution(entries) or frame_rate, duration)
        used.append(path.name)
        contents.details["Annotations"] = ", ".join(used)
        if contents.beat_symbols:
            if path.suffix.lower() in (".ari", ".qrs"):
                contents.warnings.append(
                    f"The beats in {path.name} may be a detector's, unchecked."
                )
            return


def add_entries(contents: Contents, entries: list[Entry], rate: float, duration: float) -> None:
    """Add `entries`, at `rate` ticks a second, to the contents of a record of `duration` s."""
    entries = sorted(entries, key=lambda entry: entry.tick)
    beats = _one_mark_a_beat([entry for entry in entries if entry.code in _BEATS], rate)
    contents.beat_times = np.array([beat.tick for beat in beats], dtype=np.float64) / rate
    contents.beat_symbols = tuple(_BEATS[beat.code] for beat in beats)

    others = [
        (min(max(entry.tick / rate, 0.0), duration), entry)
        for entry in entries
        if entry.note or entry.code not in _BEATS
    ]
    contents.rhythms = contents.rhythms or _rhythms(others, duration)
    contents.noise = contents.noise or _noise(others, duration)
    contents.events += tuple(
        Span(time, time, plain(entry.note))
        for time, entry in others
        if entry.code in (_NOTE, _NOISE, _RHYTHM) and _is_remark(entry)
    )


def _names_a_rhythm(entry: Entry) -> bool:
    return entry.note.startswith("(") and (entry.code == _RHYTHM or entry.code in _BEATS)


def _is_remark(entry: Entry) -> bool:
    # Notes at the very start define the time resolution and the annotator's own codes.
    return entry.tick > 0 and entry.note not in ("", "None") and not _names_a_rhythm(entry)


def _one_mark_a_beat(beats: list[Entry], rate: float) -> list[Entry]:
    """Merge the marks that one beat has on several channels, and keep the lowest channel's."""
    if len({beat.channel for beat in beats}) < 2:
        return beats
    kept: list[Entry] = []
    channels: set[int] = set()
    first_tick = 0
    for beat in beats:
        if kept and beat.channel not in channels and beat.tick - first_tick <= _SAME_BEAT_S * rate:
            channels.add(beat.channel)
            if beat.channel < kept[-1].channel:
                kept[-1] = beat
        else:
            kept.append(beat)
            channels, first_tick = {beat.channel}, beat.tick
    return kept


def _rhythms(entries: list[tuple[float, Entry]], duration: float) -> tuple[Span, ...]:
    """A rhythm lasts until the next one. "[" and "]" enclose flutter or fibrillation."""
    changes: list[tuple[float, str]] = []
    resumed = ""
    for time, entry in entries:
        if _names_a_rhythm(entry):
            name = plain(entry.note[1:])
            resumed = resumed if name in _FLUTTER_NAMES else name
            changes.append((time, name))
        elif entry.code == _FLUTTER_ON and not (changes and changes[-1][1] in _FLUTTER_NAMES):
            changes.append((time, "VFL"))
        elif entry.code == _FLUTTER_OFF:
            changes.append((time, resumed))
    # Flutter is often marked twice, by a bracket and by its name.
    changes = [next(repeats) for _, repeats in groupby(changes, key=lambda change: change[1])]
    return tuple(
        Span(start, stop, label)
        for (start, label), (stop, _) in pairwise([*changes, (duration, "")])
        if label and stop > start
    )


def _noise(entries: list[tuple[float, Entry]], duration: float) -> tuple[NoiseSpan, ...]:
    """The subtype of a "~" mark says which signals are noisy or unreadable until the next."""
    marks = [(time, entry.subtype) for time, entry in entries if entry.code == _NOISE]
    spans = []
    for (start, bits), (stop, _) in pairwise([*marks, (duration, 0)]):
        if stop <= start:
            continue
        if bits == _ALL_UNREADABLE:
            spans.append(NoiseSpan(start, stop, None, unreadable=True))
            continue
        for signal in range(_MARKED_SIGNALS):
            unreadable = bool(bits >> (_MARKED_SIGNALS + signal) & 1)
            if unreadable or bits >> signal & 1:
                spans.append(NoiseSpan(start, stop, signal, unreadable))
    return tuple(spans)
