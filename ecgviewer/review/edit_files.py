"""Edits on disk: versioned JSON in the user's data folder, named by the record's content."""

import json
import math
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from ecgviewer.errors import EcgError
from ecgviewer.records import Record, fingerprint
from ecgviewer.review.edits import Change, Edits, Items, Mark, Note
from ecgviewer.storage import atomic_path, user_dir

VERSION = 1
_SAME_DURATION_S = 0.02


def edits_folder() -> Path:
    return user_dir("data") / "edits"


def load_edits(record: Record) -> Edits:
    """Return what the user has saved for `record`. Show its `problems` to them."""
    return EditFiles(record).load()


class EditFiles:
    """The edit files of one record. There is one, unless one of them could not be read."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self.key = fingerprint(record)
        self._folder = edits_folder()

    def load(self) -> Edits:
        readable, problems = self._read_all()
        return Edits(frozenset().union(*readable.values()), tuple(problems))

    def save(self, change: Change) -> None:
        """Apply `change` to what is on disk now, which keeps the edits of another window."""
        readable, _ = self._read_all()
        target = next(iter(readable), None) or self._unused_path()
        with suppress(OSError):  # the write below names the cause
            self._folder.mkdir(parents=True, exist_ok=True)
        self._write(target, (readable.pop(target, frozenset()) - change.drop) | change.put)
        for path, items in readable.items():
            if items & change.drop:
                self._write(path, items - change.drop)

    def _unused_path(self) -> Path:
        taken = set(self._paths())
        names = (f"{self.key}.json" if n == 1 else f"{self.key}-{n}.json" for n in count(1))
        return next(path for name in names if (path := self._folder / name) not in taken)

    def _paths(self) -> list[Path]:
        try:
            names = [path.name for path in self._folder.iterdir()]
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise EcgError(f"Cannot read the edits in {self._folder}: {error.strerror}.") from error
        ours = (name for name in names if name.startswith(self.key) and name.endswith(".json"))
        return [self._folder / name for name in sorted(ours)]

    def _read_all(self) -> tuple[dict[Path, Items], list[str]]:
        readable, problems = {}, []
        for path in self._paths():
            try:
                readable[path] = _read(path, self._record.duration)
            except EcgError as error:
                problems.append(
                    f"The edit file {path} {error}, so its edits are not used. "
                    "It is kept as it is, and new edits go to another file."
                )
        return readable, problems

    def _write(self, path: Path, items: Items) -> None:
        marks = sorted(item for item in items if isinstance(item, Mark))
        document = {
            "version": VERSION,
            "record": self._record.name,
            "duration": self._record.duration,
            "beats": [vars(mark) for mark in marks],
            "notes": [vars(note) for note in Edits(items).notes],
        }
        with atomic_path(path) as scratch:
            scratch.write_text(json.dumps(document) + "\n", encoding="ascii")


def _read(path: Path, duration: float) -> Items:
    try:
        document = json.loads(path.read_bytes())
        version = _field(document, "version", int)
        if version > VERSION:
            raise EcgError("is from a newer ECG Viewer")
        if version < 1:
            raise ValueError(version)
        return _items(document, duration)
    except EcgError:
        raise
    except OSError as error:
        raise EcgError(f"cannot be read ({error.strerror})") from error
    except (ValueError, KeyError, TypeError, ArithmeticError, RecursionError) as error:
        raise EcgError("is damaged") from error


def _items(document: dict[str, Any], duration: float) -> Items:
    # A file without a rate may be opened at another one later; edits stay on their samples.
    saved = _seconds(document, "duration", math.inf)
    scale = 1.0 if abs(saved - duration) < _SAME_DURATION_S else duration / saved

    def time(entry: Any, key: str) -> float:
        return scale * _seconds(entry, key, saved + 1)

    marks = [
        Mark(_field(entry, "lead", str), time(entry, "time"), _field(entry, "is_beat", bool))
        for entry in _field(document, "beats", list)
    ]
    notes = [
        Note(time(e, "start"), time(e, "stop"), _field(e, "label", str), _field(e, "text", str))
        for e in _field(document, "notes", list)
    ]
    if any(note.stop < note.start for note in notes):
        raise ValueError("a note ends before it starts")
    return frozenset([*marks, *notes])


def _field(entry: Any, key: str, *kinds: type) -> Any:
    if type(entry[key]) not in kinds:
        raise TypeError(key)
    return entry[key]


def _seconds(entry: Any, key: str, limit: float) -> float:
    value = float(_field(entry, key, int, float))
    if not 0 <= value < limit:
        raise ValueError(key)
    return value
