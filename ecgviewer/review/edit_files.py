"""Edits on disk: versioned JSON in the user's data folder, named by the record's content.

Beats and notes lie in `edits`, in the format that every release reads. All other corrections lie
in `corrections`, so no file of an earlier release has to be converted.
"""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records import Record, fingerprint, released_fingerprint
from ecgviewer.review.edit_formats import (
    BEATS_AND_NOTES,
    CORRECTIONS,
    VERSION,
    Sections,
    items_in,
    read_items,
    write_items,
)
from ecgviewer.review.edits import Change, Edits, Items
from ecgviewer.storage import atomic_path, locked, make_folder, user_dir

__all__ = ["VERSION", "EditFiles", "edits_folder", "load_edits", "read_saved_copy"]

_EVERYTHING = {**BEATS_AND_NOTES, **CORRECTIONS}


def edits_folder() -> Path:
    """Return the folder that holds the beats and notes of all records."""
    return user_dir("data") / "edits"


def load_edits(record: Record) -> Edits:
    """Return what the user has saved for `record`. Show its `problems` to them."""
    return EditFiles(record).load()


def read_saved_copy(record: Record, path: Path) -> Change:
    """Return the step that brings back a `record`'s edits from the copy at `path`."""
    try:
        items = read_items(path, record, _EVERYTHING, key=fingerprint(record))
    except EcgError as error:
        raise EcgError(f"The file {path} {error}.") from error
    return Change("Import edits", items)


class EditFiles:
    """The edit files of one record: one in each folder, unless one could not be read."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self.key = fingerprint(record)
        self._problems: list[str] = []
        self._edits = _Store(record, edits_folder(), BEATS_AND_NOTES, [self.key])
        self._corrections = _Store(
            record, edits_folder().with_name("corrections"), CORRECTIONS, [self.key]
        )
        if (sampled := released_fingerprint(record)) != self.key and self._inherits(sampled):
            self._edits.keys.append(sampled)

    def load(self) -> Edits:
        """Return all that is on disk, with a sentence for each file that is not used."""
        items: Items = frozenset()
        problems = list(self._problems)
        for store in (self._edits, self._corrections):
            readable, unreadable = store.read()
            items = items.union(*readable.values())
            problems += unreadable
        return Edits(items, tuple(problems))

    def save(self, change: Change) -> None:
        """Apply `change` to what is on disk now, which keeps the edits of another window."""
        with locked(edits_folder()):
            self._edits.save(change)
            self._corrections.save(change)

    def save_copy(self, items: Items, folder: Path) -> Path:
        """Write `items` to a new file in `folder`, and return its path."""
        stem = "".join(c if c.isalnum() or c in "-_" else "_" for c in self._record.name[:60])
        paths = (folder / f"{stem}-edits{f'-{n}' * (n > 1)}.json" for n in count(1))
        path = next(path for path in paths if not os.path.lexists(path))
        write_items(path, self._record, _EVERYTHING, items, key=self.key)
        return path

    def _inherits(self, sampled: str) -> bool:
        """Whether the edits stored under the `sampled` key of release 0.1 are this record's.

        That key missed changes in a large file, so the first content to ask becomes their owner.
        """
        if not self._edits.paths([sampled]):
            return False
        owner = edits_folder() / f"{sampled}.owner"
        with suppress(OSError):
            if owner.read_bytes().strip() == self.key.encode():
                return True
            self._problems.append(
                "Edits were made on another version of this record's file, and are not used. "
                f"To use them here instead, delete {owner} and open the record again."
            )
            return False
        with suppress(EcgError), atomic_path(owner) as scratch:
            scratch.write_text(self.key, encoding="ascii")
        return True


class _Store:
    """The files in `folder` named by one of a record's `keys`. New items go under the first."""

    _written: tuple[bytes, Items] | None = None

    def __init__(self, record: Record, folder: Path, sections: Sections, keys: list[str]) -> None:
        self._record, self._folder, self._sections = record, folder, sections
        self.keys = keys

    def paths(self, keys: list[str]) -> list[Path]:
        try:
            names = [path.name for path in self._folder.iterdir()]
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise EcgError(f"Cannot read the edits in {self._folder}: {error.strerror}.") from error
        ours = (name for name in names if name.startswith(tuple(keys)) and name.endswith(".json"))
        return [self._folder / name for name in sorted(ours)]

    def read(self) -> tuple[dict[Path, Items], list[str]]:
        readable, problems = {}, []
        for path in self.paths(self.keys):
            try:
                readable[path] = self._read(path)
            except EcgError as error:
                problems.append(
                    f"The edit file {path} {error}, so its edits are not used. "
                    "It is kept as it is, and new edits go to another file."
                )
        return readable, problems

    def save(self, change: Change) -> None:
        put, drop = (items_in(self._sections, items) for items in (change.put, change.drop))
        if not put and not drop:
            return
        readable, _ = self.read()
        own = (path for path in readable if path.name.startswith(self.keys[0]))
        target = next(own, None) or self._unused_path()
        make_folder(self._folder)
        self._write(target, (readable.pop(target, frozenset()) - drop) | put)
        for path, items in readable.items():
            if items & drop:
                self._write(path, items - drop)

    def _unused_path(self) -> Path:
        key, taken = self.keys[0], set(self.paths(self.keys))
        names = (f"{key}.json" if n == 1 else f"{key}-{n}.json" for n in count(1))
        return next(path for name in names if (path := self._folder / name) not in taken)

    def _read(self, path: Path) -> Items:
        """Parse a file, unless it is as we left it: a day's beat types take long."""
        with suppress(OSError):
            if self._written and self._written[0] == path.read_bytes():
                return self._written[1]
        return read_items(path, self._record, self._sections)

    def _write(self, path: Path, items: Items) -> None:
        self._written = write_items(path, self._record, self._sections, items), items
