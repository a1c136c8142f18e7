"""A labelled folder: records, `REFERENCE.csv`, and optionally `FOLDS.csv`."""

import csv
import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.models.labels import LABELS
from ecgviewer.records import find_records, read_record, reference_labels
from ecgviewer.signals import Floats, Indices

FOLDS_FILE = "FOLDS.csv"
N_FOLDS = 10
REPORT_FOLD = 0


@dataclass(frozen=True)
class Entry:
    """One labelled record."""

    name: str
    path: Path
    label: str
    fold: int

    def read(self) -> tuple[Floats, float]:
        """Return the default lead and its rate in Hz."""
        record = read_record(self.path)
        return record.signal(), record.fs


@dataclass(frozen=True)
class Split:
    """A folder's records by use. Fold 0 is in neither part: it is kept for reporting."""

    name: str
    entries: Sequence[Entry]
    training: Sequence[Entry]
    calibration: Sequence[Entry]

    def of_classes(self, labels: Collection[str]) -> "Split":
        """Keep to these classes. `entries` stays whole, since it tells which data this is."""
        training, calibration = (
            [entry for entry in part if entry.label in labels]
            for part in (self.training, self.calibration)
        )
        if not calibration or len({entry.label for entry in training}) < 2:
            raise EcgError(f"{self.name} has too few records of {' and '.join(labels)}.")
        return Split(self.name, self.entries, training, calibration)


def split_folder(folder: Path, calibration_fold: int = 1) -> Split:
    if calibration_fold == REPORT_FOLD:
        raise EcgError(f"Fold {REPORT_FOLD} is kept for reporting; calibrate on another.")
    entries = list_entries(folder)
    calibration = in_folds(entries, {calibration_fold})
    training = [entry for entry in entries if entry.fold not in (REPORT_FOLD, calibration_fold)]
    if len({entry.label for entry in training}) < 2:
        raise EcgError(f"The training folds of {folder} must hold at least two classes.")
    return Split(folder.resolve().name, entries, training, calibration)


def list_entries(folder: Path) -> list[Entry]:
    """List the labelled records. Without `FOLDS.csv`, each class is dealt into ten folds."""
    if not folder.is_dir():
        raise EcgError(f"{folder} is not a folder.")
    labels = reference_labels(folder)
    if not labels:
        raise EcgError(f"{folder} has no REFERENCE.csv with rows of record name and label.")
    paths = {path.stem: path for path in find_records(folder)}
    for name, label in labels.items():
        if label not in LABELS:
            raise EcgError(f"REFERENCE.csv gives {name} the label {label!r}; use N, A, O or ~.")
        if name not in paths:
            raise EcgError(f"REFERENCE.csv names {name}, which is not in {folder}.")
    table = folder / FOLDS_FILE
    folds = _read_folds(table, labels) if table.exists() else deal_folds(labels)
    return [Entry(name, paths[name], labels[name], folds[name]) for name in sorted(labels)]


def in_folds(entries: Sequence[Entry], folds: Collection[int]) -> list[Entry]:
    """Return the entries of these folds, of which there must be some."""
    chosen = [entry for entry in entries if entry.fold in folds]
    if not chosen:
        raise EcgError(f"No labelled record is in fold {', '.join(map(str, sorted(folds)))}.")
    return chosen


def class_indices(entries: Sequence[Entry]) -> Indices:
    return np.array([LABELS.index(entry.label) for entry in entries], np.int64)


def digest(entries: Sequence[Entry]) -> str:
    """A short hash of names and labels, which tells one training set from another."""
    listing = "\n".join(f"{entry.name},{entry.label}" for entry in entries)
    return hashlib.sha256(listing.encode()).hexdigest()[:16]


def _read_folds(table: Path, names: Collection[str]) -> dict[str, int]:
    with table.open(newline="", encoding="utf-8-sig", errors="replace") as lines:
        rows = [[cell.strip() for cell in row] for row in csv.reader(lines)]
    folds = {row[0]: int(row[1]) for row in rows if len(row) > 1 and row[1].isdecimal()}
    for name in names:
        if name not in folds:
            raise EcgError(f"{table} has no row '{name},FOLD' with a whole number for the fold.")
    return folds


def deal_folds(labels: dict[str, str], folds: int = N_FOLDS) -> dict[str, int]:
    """Return a fold for each name, with each class spread evenly."""
    # By a hash of the name: the same on every machine, and unrelated to the order of recording.
    dealt = sorted(labels, key=lambda name: (labels[name], hashlib.sha256(name.encode()).digest()))
    return {name: position % folds for position, name in enumerate(dealt)}
