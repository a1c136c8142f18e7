"""A labelled folder: its records, their labels and patients, and the folds that they lie in."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ecgviewer.cohort.label_files import read_cells
from ecgviewer.cohort.label_tables import REFERENCE_TABLE, LabelTable, TableChoice, find_table
from ecgviewer.cohort.listing import list_rows
from ecgviewer.cohort.own_labels import load_labels, own_labels_of
from ecgviewer.cohort.rows import Row
from ecgviewer.errors import EcgError
from ecgviewer.models.labels import LABELS, are_bundled
from ecgviewer.records import Record, read_record
from ecgviewer.signals import Floats, Indices

FOLDS_FILE = "FOLDS.csv"
N_FOLDS = 10
REPORT_FOLD = 0
Reader = Callable[[Path], Record]


@dataclass(frozen=True)
class Entry:
    """One labelled record. Its `patient` is "" if no table names one; `reader` opens it."""

    name: str
    path: Path
    label: str
    fold: int
    patient: str = ""
    reader: Reader = field(default=read_record, compare=False, repr=False)

    def open(self) -> Record:
        return self.reader(self.path)

    def read(self) -> tuple[Floats, float]:
        """Return the default lead and its rate in Hz."""
        record = self.open()
        return record.signal(), record.fs


@dataclass(frozen=True)
class LabelSource:
    """Where a folder's labels and folds come from. The default is the folder's own tables.

    Attributes:
        table: The table of labels and its columns.
        own: Take the labels that the user gave in the window, and only patients from a table.
        folds: A table of `name,fold`. Records that it does not list are left out.
        without: Labels whose records are left out.
        reader: Opens a record.
    """

    table: TableChoice | None = None
    own: bool = False
    folds: Path | None = None
    without: Collection[str] = ()
    reader: Reader = read_record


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


def split_folder(
    folder: Path, calibration_fold: int = 1, source: LabelSource | None = None
) -> Split:
    """List a folder's labelled records, and set one fold aside to calibrate on."""
    if calibration_fold == REPORT_FOLD:
        raise EcgError(f"Fold {REPORT_FOLD} is kept for reporting; calibrate on another.")
    entries = list_entries(folder, source)
    calibration = in_folds(entries, {calibration_fold})
    training = [entry for entry in entries if entry.fold not in (REPORT_FOLD, calibration_fold)]
    if len({entry.label for entry in training}) < 2:
        raise EcgError(f"The training folds of {folder} must hold at least two classes.")
    return Split(folder.resolve().name, entries, training, calibration)


def list_entries(
    folder: Path, source: LabelSource | None = None, n_folds: int = N_FOLDS
) -> list[Entry]:
    """List the labelled records. Without a table of folds, they are dealt into `n_folds`."""
    source = source or LabelSource()
    if not folder.is_dir():
        raise EcgError(f"{folder} is not a folder.")
    rows, problems = list_rows([folder], source.table)
    if problems and (source.table or not source.own):
        raise problems[0]
    if source.own:
        labels = own_labels_of([row.path for row in rows], load_labels())
    else:
        labels = {row.path: row.listed for row in rows if row.listed}
        if not source.table and not source.folds:
            _require_all_named(folder, [row.path for row in rows])
    if not labels:
        raise EcgError(_why_no_labels(folder, source))
    labels = {path: label for path, label in labels.items() if label not in source.without}
    return entries_of(rows, labels, folder, source, n_folds)


def entries_of(
    rows: Iterable[Row], labels: Mapping[Path, str], folder: Path, source: LabelSource, n_folds: int
) -> list[Entry]:
    """Return an entry for each of a `folder`'s rows that has one of the `labels`, by name."""
    stems = Counter(path.stem for path in labels)
    named = {
        row.path.stem if stems[row.path.stem] == 1 else row.name: row
        for row in rows
        if row.path in labels
    }
    patients = {name: row.patient for name, row in named.items() if row.patient}
    if table := fold_table(folder, source):
        folds = _read_folds(table, () if source.folds else named)
        named = {name: row for name, row in named.items() if name in folds}
        _require_patients_apart(table, patients, folds)
        if not named:
            raise EcgError(f"{table} lists none of the labelled records of {folder}.")
    else:
        folds = deal_folds(
            {name: labels[row.path] for name, row in named.items()}, n_folds, patients
        )
    return [
        Entry(name, row.path, labels[row.path], folds[name], row.patient, source.reader)
        for name, row in sorted(named.items())
    ]


def fold_table(folder: Path, source: LabelSource) -> Path | None:
    """Return the table that gives the records their folds, if there is one."""
    return source.folds or (folder / FOLDS_FILE if (folder / FOLDS_FILE).exists() else None)


def in_folds(entries: Sequence[Entry], folds: Collection[int]) -> list[Entry]:
    """Return the entries of these folds, of which there must be some."""
    chosen = [entry for entry in entries if entry.fold in folds]
    if not chosen:
        raise EcgError(f"No labelled record is in fold {', '.join(map(str, sorted(folds)))}.")
    return chosen


def classes_of(entries: Iterable[Entry]) -> tuple[str, ...]:
    """Return the labels that occur, in the order that a model gives them."""
    labels = {entry.label for entry in entries}
    return tuple(sorted(labels, key=LABELS.index if are_bundled(labels) else None))


def class_indices(entries: Sequence[Entry], labels: Sequence[str] = LABELS) -> Indices:
    """Return where each entry's label stands among a model's output `labels`."""
    return np.array([labels.index(entry.label) for entry in entries], np.int64)


def digest(entries: Sequence[Entry]) -> str:
    """A short hash of names and labels, which tells one training set from another."""
    listing = "\n".join(f"{entry.name},{entry.label}" for entry in entries)
    return hashlib.sha256(listing.encode(errors="replace")).hexdigest()[:16]


def deal_folds(
    labels: dict[str, str], folds: int = N_FOLDS, patients: Mapping[str, str] | None = None
) -> dict[str, int]:
    """Return a fold for each name, with each class spread evenly and each patient in one fold."""
    if not patients:
        dealt = sorted(labels, key=lambda name: (labels[name], _shuffled(name)))
        return {name: position % folds for position, name in enumerate(dealt)}
    groups: dict[str, list[str]] = defaultdict(list)
    for name in labels:
        groups[f"patient {patients[name]}" if patients.get(name) else name].append(name)
    totals, fold_of = Counter(labels.values()), dict[str, int]()
    held = [Counter[str]() for _ in range(folds)]
    # Those with the rarest classes go first, each to the fold that has least of what it brings.
    for group in sorted(
        groups, key=lambda g: (min(totals[labels[n]] for n in groups[g]), _shuffled(g))
    ):
        brought = Counter(labels[name] for name in groups[group])
        crowding = [sum(own[k] * n / totals[k] ** 2 for k, n in brought.items()) for own in held]
        fold = int(np.argmin(crowding))
        held[fold] += brought
        fold_of |= dict.fromkeys(groups[group], fold)
    return fold_of


def _shuffled(name: str) -> bytes:
    """Sorts names in one way on every machine, unrelated to the order of recording."""
    return hashlib.sha256(name.encode(errors="replace")).digest()


def _why_no_labels(folder: Path, source: LabelSource) -> str:
    if source.own:
        return f"No record in {folder} has been labelled in the window."
    if source.table:
        return f"{source.table.path} gives no record in {folder} a label."
    return (
        f"{folder} has no REFERENCE.csv with rows of record name and label, and no other table "
        "of labels. Name one with --labels, or take those from the window with --own-labels."
    )


def _require_all_named(folder: Path, records: Sequence[Path]) -> None:
    """REFERENCE.csv defines a data set, so a score on a part of it would mislead."""
    table = find_table(folder, records, by_content=False)
    is_reference = table and table.name.casefold() == REFERENCE_TABLE
    if table and is_reference and (absent := LabelTable(table, records).read().absent):
        raise EcgError(f"REFERENCE.csv names {absent[0]}, which is not in {folder}.")


def _read_folds(table: Path, needed: Iterable[str]) -> dict[str, int]:
    rows = read_cells(table)
    folds = {row[0]: int(row[1]) for row in rows if len(row) > 1 and row[1].isdecimal()}
    for name in sorted(needed):
        if name not in folds:
            raise EcgError(f"{table} has no row '{name},FOLD' with a whole number for the fold.")
    return folds


def _require_patients_apart(
    table: Path, patients: Mapping[str, str], folds: Mapping[str, int]
) -> None:
    first: dict[str, str] = {}
    for name, patient in sorted(patients.items()):
        if name in folds and folds[other := first.setdefault(patient, name)] != folds[name]:
            raise EcgError(f"{table} puts {other} and {name}, of one patient, in different folds.")
