"""Reference labels from any table: which table, which columns, and each record's label."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ecgviewer.cohort.label_files import TABLE_SUFFIXES, Cells, RecordNames, read_cells
from ecgviewer.errors import EcgError

REFERENCE_TABLE = "reference.csv"
"""The table of the CinC challenges: rows of `name,label`, usually without headings."""

_TABLE_NAME = re.compile(r"(reference|labels)([-_.].*)?")
_MOST_OTHER_TABLES = 5
_LARGEST_OTHER_BYTES = 2**22
_RECORD_HEADING = re.compile(r"(record(ing)?|file|ecg|exam)(name|id|path)?|name|id|path")
_PATIENT_HEADING = re.compile(
    r"(patient|subject|participant|person|animal)(id|no|number|name)?|pid"
)
# The first that fits exactly one column is taken.
_LABEL_HEADINGS = (
    re.compile(r"(my|own)label"),
    re.compile(r"labels?|reference"),
    re.compile(r"class|category|rhythm|diagnosis|dx|target|group|condition"),
)
_FOLD_HEADING = re.compile(r"(strat)?fold|split")
_NUMBER = re.compile(r"[-+]?[\d.,]*(e[-+]?\d+)?|nan")


@dataclass(frozen=True)
class TableChoice:
    """A table and its columns, each by heading or by its number from 1.

    None leaves a column to be worked out, and "" for `label` or `patient` says that there is none.
    """

    path: Path
    record: str | None = None
    label: str | None = None
    patient: str | None = None


@dataclass(frozen=True)
class TableLabels:
    """What a table says of a folder's records.

    Attributes:
        labels: The label of each record that has one.
        patients: The patient of each record, if a column names them.
        absent: The names in the table that no record has.
    """

    labels: dict[Path, str] = field(default_factory=dict)
    patients: dict[Path, str] = field(default_factory=dict)
    absent: list[str] = field(default_factory=list)


class UnclearColumns(EcgError):
    """Only the user can say which columns of the table at `path` are meant."""

    def __init__(self, message: str, path: Path) -> None:
        super().__init__(message)
        self.path = path


class LabelTable:
    """A table that has been read, with a guess at each of its columns; None where it is unclear.

    Attributes:
        headings: The words over each column, or its number from 1 if the table has none.
        rows: The cells below the headings.
    """

    def __init__(self, path: Path, records: Sequence[Path]) -> None:
        self.path, self._names = path, RecordNames(path.parent, records)
        cells = read_cells(path)
        headed = bool(cells) and self._is_heading(cells)
        self.rows: Cells = cells[headed:]
        numbers = [str(number + 1) for number in range(len(cells[0]) if cells else 0)]
        self.headings = numbers
        if headed:
            self.headings = [cell or n for cell, n in zip(cells[0], numbers, strict=True)]
        self.record_column = self._guess_record()
        self.patient_column = self._headed(_PATIENT_HEADING)
        self.label_column = self._guess_label(self.record_column)

    def read(self, choice: TableChoice | None = None) -> TableLabels:
        """Return the labels in the chosen columns, or else in the guessed ones."""
        if not self.rows:
            return TableLabels()
        choice = choice or TableChoice(self.path)
        record = self._column(choice.record, self.record_column)
        label = self._column(choice.label, self._guess_label(record))
        patient = self._column(choice.patient, self.patient_column)
        if record is None or (label is None and choice.label != ""):
            role = "names the records" if record is None else "holds the labels"
            listed = ", ".join(self.headings)
            message = f"It is unclear which column of {self.path.name} {role}: {listed}."
            raise UnclearColumns(message, self.path)
        found = TableLabels()
        for row in (row for row in self.rows if row[record]):
            paths = self._names.find(row[record])
            word = "" if label is None else row[label]
            if word and not paths:
                found.absent.append(row[record])
            for path in paths:
                if word and found.labels.setdefault(path, word) != word:
                    raise EcgError(
                        f"{self.path.name} gives {row[record]} two labels, "
                        f"{found.labels[path]!r} and {word!r}; a record takes one."
                    )
                if patient is not None and row[patient]:
                    found.patients[path] = row[patient]
        return found

    @property
    def looks_like_labels(self) -> bool:
        """Whether it names records, each once, beside words. A signal's numbers might name some."""
        holds_predictions = "uncertain" in self.headings  # as our own commands' tables do
        if (column := self.record_column) is None or holds_predictions:
            return False
        rows = [row for row in self.rows if self._names.find(row[column])]
        others = (cell for row in rows for index, cell in enumerate(row) if index != column)
        has_words = any(not _NUMBER.fullmatch(cell.lower()) for cell in others)
        has_heading = any(self._headed(heading) is not None for heading in _LABEL_HEADINGS)
        return 1 < len(rows) == len({row[column] for row in rows}) and (has_words or has_heading)

    def _is_heading(self, cells: Cells) -> bool:
        first = cells[0]
        if any(self._names.find(cell) for cell in first):
            return False
        known = (_RECORD_HEADING, _PATIENT_HEADING, *_LABEL_HEADINGS)
        if any(heading.fullmatch(_word(cell)) for heading in known for cell in first):
            return True
        # Otherwise it may be the row of an absent record, whose label would come again.
        recurs = any(a == b for row in cells[1:] for a, b in zip(row, first, strict=True))
        return len(cells) > 1 and not recurs and not any(map(str.isdigit, first[0]))

    def _headed(self, heading: re.Pattern[str]) -> int | None:
        fitting = [k for k, words in enumerate(self.headings) if heading.fullmatch(_word(words))]
        return fitting[0] if len(fitting) == 1 else None

    def _guess_record(self) -> int | None:
        columns = list(zip(*self.rows, strict=True))
        counts = [sum(bool(self._names.find(cell)) for cell in set(cells)) for cells in columns]
        # Ages and row numbers may also name records that are called 1, 2, 3 and so on.
        likely = [k for k, count in enumerate(counts) if 2 * count > max(counts)]
        headed = [k for k in likely if _RECORD_HEADING.fullmatch(_word(self.headings[k]))]
        same = len({tuple(tuple(self._names.find(c)) for c in columns[k]) for k in likely}) == 1
        if len(headed) == 1 or same:
            return (headed or likely)[0]
        return 0 if self._is_reference else None

    def _guess_label(self, record: int | None) -> int | None:
        for heading in _LABEL_HEADINGS:
            column = self._headed(heading)
            if column is not None and any(row[column] for row in self.rows):
                return column
        taken = (record, self.patient_column, self._headed(_FOLD_HEADING))
        left = [k for k in range(len(self.headings)) if k not in taken]
        return left[0] if len(left) == 1 or (left and self._is_reference) else None

    @property
    def _is_reference(self) -> bool:
        return self.path.name.casefold() == REFERENCE_TABLE

    def _column(self, wanted: str | None, guess: int | None) -> int | None:
        if not wanted:
            return guess if wanted is None else None
        folded = [heading.casefold() for heading in self.headings]
        if wanted.casefold() in folded:
            return folded.index(wanted.casefold())
        if wanted.isdecimal() and 1 <= int(wanted) <= len(folded):
            return int(wanted) - 1
        message = f"{self.path.name} has no column {wanted!r}; it has {', '.join(self.headings)}."
        raise UnclearColumns(message, self.path)


def find_table(folder: Path, records: Sequence[Path], *, by_content: bool = True) -> Path | None:
    """Return the folder's table of labels, if it has one.

    That is REFERENCE.csv, or else one whose name begins with "labels" or "reference". Failing
    those, and `by_content`, it is one of a few other tables that lists the folder's `records`.
    """
    try:
        names = sorted(os.listdir(folder), key=lambda name: (len(name), name))  # noqa: PTH208
    except OSError:
        return None
    tables = [
        folder / name
        for name in names
        if name.lower().endswith(TABLE_SUFFIXES) and not name.startswith((".", "~$"))
    ]
    named = [path for path in tables if _TABLE_NAME.fullmatch(path.stem.casefold())]
    if named:
        return min(named, key=lambda path: path.name.casefold() != REFERENCE_TABLE)
    for path in tables if by_content and len(tables) <= _MOST_OTHER_TABLES else ():
        with suppress(EcgError, OSError):  # it was only a guess
            others = [record for record in records if record != path]
            small = path.stat().st_size <= _LARGEST_OTHER_BYTES
            if small and len(others) > 1 and LabelTable(path, others).looks_like_labels:
                return path
    return None


def _word(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())
