"""How edits are written as JSON, and read back with every value checked."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.findings import BEAT_TYPES, BOUNDARIES
from ecgviewer.records import Record
from ecgviewer.review.edits import Boundary, Item, Items, Mark, Note, ReportStrip, Retyping, Verdict
from ecgviewer.storage import atomic_path

VERSION = 1
_SAME_DURATION_S = 0.02
_TEXTS: WeakKeyDictionary[Retyping, str] = WeakKeyDictionary()


@dataclass(frozen=True)
class _Entry:
    """One item in a file. Its times are stretched by `scale`, and must lie below `limit` s."""

    fields: Mapping[str, Any]
    scale: float
    limit: float

    def value(self, key: str, *kinds: type) -> Any:
        if type(self.fields[key]) not in kinds:
            raise TypeError(key)
        return self.fields[key]

    def choice(self, key: str, *allowed: str) -> Any:
        if self.value(key, str) not in allowed:
            raise ValueError(key)
        return self.fields[key]

    def time(self, key: str, earliest: float = 0.0) -> float:
        seconds = float(self.value(key, int, float))
        if not earliest <= seconds < self.limit:
            raise ValueError(key)
        return self.scale * seconds

    def span(self) -> tuple[float, float]:
        start, stop = self.time("start"), self.time("stop")
        if stop < start:
            raise ValueError("a span ends before it starts")
        return start, stop


def _mark(entry: _Entry) -> Mark:
    return Mark(entry.value("lead", str), entry.time("time"), entry.value("is_beat", bool))


def _note(entry: _Entry) -> Note:
    return Note(*entry.span(), entry.value("label", str), entry.value("text", str))


def _retyping(entry: _Entry) -> Retyping:
    times = np.array(entry.value("milliseconds", list)) / 1000
    if times.ndim != 1 or not 0 <= times.min() <= times.max() < entry.limit:
        raise ValueError("milliseconds")
    beat_type = entry.choice("type", *BEAT_TYPES)
    return Retyping.at(entry.scale * times, beat_type, entry.value("order", int))


def _verdict(entry: _Entry) -> Verdict:
    label, text = entry.value("label", str), entry.value("text", str)
    source = entry.choice("source", "file", "model", "user")
    return Verdict(*entry.span(), label, entry.value("present", bool), source, text)


def _boundary(entry: _Entry) -> Boundary:
    lead, name = entry.value("lead", str), entry.choice("name", *BOUNDARIES)
    return Boundary(lead, name, *entry.span(), entry.time("offset", -entry.limit))


def _strip(entry: _Entry) -> ReportStrip:
    return ReportStrip(*entry.span(), entry.value("caption", str))


Sections = Mapping[str, tuple[type[Item], Callable[[_Entry], Item]]]
"""The lists in a file by name, each with the kind of item that it holds and that kind's reader."""

BEATS_AND_NOTES: Sections = {"beats": (Mark, _mark), "notes": (Note, _note)}
CORRECTIONS: Sections = {
    "types": (Retyping, _retyping),
    "episodes": (Verdict, _verdict),
    "boundaries": (Boundary, _boundary),
    "strips": (ReportStrip, _strip),
}


def items_in(sections: Sections, items: Items) -> Items:
    """Return those of `items` that a file with these `sections` holds."""
    kinds = tuple(kind for kind, _ in sections.values())
    return frozenset(item for item in items if isinstance(item, kinds))


def write_items(path: Path, record: Record, sections: Sections, items: Items, **more: str) -> bytes:
    """Write the `items` that belong in `sections`, and `more` fields. Return what was written."""
    header = {"version": VERSION, "record": record.name, "duration": record.duration, **more}
    parts = [json.dumps(header)[1:-1]]
    for name, (kind, _) in sections.items():
        chosen: list[Any] = [item for item in items if isinstance(item, kind)]
        if kind is Retyping:
            entries = ", ".join(map(_retyping_text, sorted(chosen)))
        else:
            entries = json.dumps([vars(item) for item in sorted(chosen)])[1:-1]
        parts.append(f'"{name}": [{entries}]')
    content = f"{{{', '.join(parts)}}}\n".encode("ascii")
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
    return content


def _retyping_text(retyping: Retyping) -> str:
    """Return a retyping as JSON. A family's is kept, since it is written again with every edit."""
    if (text := _TEXTS.get(retyping)) is None:
        milliseconds = np.frombuffer(retyping.milliseconds, np.int64).tolist()
        text = _TEXTS[retyping] = json.dumps({**vars(retyping), "milliseconds": milliseconds})
    return text


def read_items(path: Path, record: Record, sections: Sections, **expected: str) -> Items:
    """Return the items in a file, which must have the `expected` fields.

    The message of an `EcgError` completes the sentence "The file …".
    """
    try:
        document = json.loads(path.read_bytes())
        header = _Entry(document, 1.0, math.inf)
        if header.value("version", int) > VERSION:
            raise EcgError("is from a newer ECG Viewer")
        if document["version"] < 1:
            raise ValueError("version")
        if any(document[name] != value for name, value in expected.items()):
            raise EcgError("holds the edits of another record")
        # A file without a rate may be opened at another one later; edits stay on their samples.
        saved = header.time("duration")
        scale = 1.0 if abs(saved - record.duration) < _SAME_DURATION_S else record.duration / saved
        return frozenset(
            read(_Entry(fields, scale, saved + 1))
            for name, (_, read) in sections.items()
            for fields in header.value(name, list)
        )
    except EcgError:
        raise
    except OSError as error:
        raise EcgError(f"cannot be read ({error.strerror})") from error
    except (ValueError, KeyError, TypeError, ArithmeticError, RecursionError) as error:
        raise EcgError("is damaged") from error
