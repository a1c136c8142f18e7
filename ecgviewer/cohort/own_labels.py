"""The labels that a user gives to records, kept in the user's data folder by their content.

They stand apart from a table's reference labels and from a model's predictions.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ecgviewer.errors import EcgError
from ecgviewer.records import fingerprint, source_files
from ecgviewer.storage import atomic_path, locked, user_dir

VERSION = 1
_QUICK_BYTES = 2**24


class Labelled(NamedTuple):
    """What is stored for one record.

    Attributes:
        label: The user's label, or "" for none.
        record: The record's name, which is only there for people who read the file.
        size: The bytes of its largest file, so that other large records need not be hashed.
    """

    label: str
    record: str
    size: int = 0


Labels = Mapping[str, Labelled]
"""By the record's `fingerprint`."""


def labels_path() -> Path:
    return user_dir("data") / "labels" / "labels.json"


def load_labels() -> dict[str, Labelled]:
    """Return all the user's labels. A damaged or newer file raises `EcgError` and is kept."""
    path = labels_path()
    advice = "It is left as it is, and no label can be saved until it is moved or mended."
    try:
        document = json.loads(path.read_bytes())
        if document["version"] <= VERSION:
            labels = {key: Labelled(**entry) for key, entry in document["labels"].items()}
            if any(tuple(map(type, entry)) != (str, str, int) for entry in labels.values()):
                raise TypeError
            return labels
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise EcgError(f"Cannot read the labels in {path}: {error.strerror}.") from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise EcgError(f"The file of labels {path} is damaged. {advice}") from error
    raise EcgError(f"The file of labels {path} is from a newer ECG Viewer. {advice}")


def identify(path: Path) -> tuple[str, int]:
    """Return the key of the label of the record at `path`, and its `Labelled.size`."""
    return fingerprint(path), _size(path)


def own_labels_of(
    paths: Iterable[Path], labels: Labels, check: Callable[[], object] = lambda: None
) -> dict[Path, str]:
    """Return the label of each of these records that has one among the user's `labels`.

    `check` is called before each record, and may raise `Cancelled`.
    """
    sizes, found = {entry.size for entry in labels.values()}, {}
    for path in paths if labels else ():
        check()
        with suppress(EcgError):  # what cannot be read cannot have been labelled
            size = _size(path)
            if (size <= _QUICK_BYTES or size in sizes) and (key := fingerprint(path)) in labels:
                found[path] = labels[key].label
    return found


def _size(path: Path) -> int:
    try:
        return max(
            (file.stat().st_size for file in source_files(path) if file.is_file()), default=0
        )
    except OSError as error:
        raise EcgError(f"Cannot read {path.name}: {error.strerror}.") from error


class LabelHistory:
    """The user's labels with undo and redo. A step counts only once it has been saved.

    Attributes:
        labels: All labels, as they were on disk after the last step.
        done: For each step that can be undone, the labels that it replaced.
        undone: The same for each step that can be redone.
    """

    def __init__(self) -> None:
        self.labels: Labels = {}
        self.done: list[Labels] = []
        self.undone: list[Labels] = []

    def do(self, change: Labels) -> None:
        """Give these records these labels, as one step."""
        if replaced := self._save(change):
            self.done.append(replaced)
            self.undone.clear()

    def undo(self) -> Labels:
        """Take the last step back, and return the labels that this has restored."""
        self.undone.append(self._save(self.done[-1]))
        return self.done.pop()

    def redo(self) -> Labels:
        """Repeat the step that was last undone, and return its labels."""
        self.done.append(self._save(self.undone[-1]))
        return self.undone.pop()

    def _save(self, change: Labels) -> Labels:
        """Change what is on disk now, which keeps another window's labels. Return what it was."""
        path = labels_path()
        with locked(path):
            stored = load_labels()
            before = {key: stored.get(key, new._replace(label="")) for key, new in change.items()}
            labels = {key: entry for key, entry in {**stored, **change}.items() if entry.label}
            entries = {key: entry._asdict() for key, entry in labels.items()}
            with atomic_path(path) as scratch:
                text = json.dumps({"version": VERSION, "labels": entries})
                scratch.write_text(text + "\n", encoding="ascii")
        self.labels = labels
        return {key: entry for key, entry in before.items() if entry.label != change[key].label}
