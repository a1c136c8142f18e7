"""The rows of the record list, and how they are listed, filtered and counted."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ecgviewer.errors import EcgError
from ecgviewer.models import LABEL_NAMES, Prediction
from ecgviewer.records import find_records, reference_labels

Obstacle = Literal["", "long", "unclear", "bad"]
"""Why a record has no class: it needs a timeline, it needs the user's answer, or it fails."""
Only = Literal["", "disagreement", "uncertain", "bad"]

_CLASS_OF = {"afib": "A", "noise": "~"} | {
    word.casefold(): label for label, name in LABEL_NAMES.items() for word in (label, name)
}


@dataclass(frozen=True)
class Answer:
    """What the list keeps of a prediction. With a `reason`, no rhythm could be read.

    `features` are Dense18+'s as float16, for the map; they are empty for a model without it.
    """

    label: str
    confidence: float
    uncertain: bool
    reason: str
    features: bytes = b""

    @classmethod
    def of(cls, prediction: Prediction) -> "Answer":
        features = (
            b"" if prediction.features is None else prediction.features.astype("f2").tobytes()
        )
        verdict = prediction.label, prediction.confidence, prediction.uncertain, prediction.reason
        return cls(*verdict, features)


@dataclass(frozen=True)
class Findings:
    """What reading a record has shown. `duration` is in seconds; `rhythms` are annotated ones."""

    duration: float | None = None
    rhythms: str = ""
    answer: Answer | None = None
    obstacle: Obstacle = ""
    problem: str = ""


@dataclass(eq=False, slots=True)
class Row:
    """`listed` is the label in REFERENCE.csv. Only the GUI thread changes `found`."""

    path: Path
    name: str
    listed: str = ""
    found: Findings = Findings()

    @property
    def reference(self) -> str:
        return self.listed or self.found.rhythms

    @property
    def reference_class(self) -> str:
        """The reference as one of the four labels, or "" if it is something else."""
        return _CLASS_OF.get(self.reference.casefold(), "")

    @property
    def predicted(self) -> str:
        return self.found.answer.label if self.found.answer else ""

    @property
    def fails_to_open(self) -> bool:
        return self.found.obstacle == "bad" and self.found.duration is None

    @property
    def disagrees(self) -> bool:
        return bool(self.predicted) and self.reference_class not in ("", self.predicted)


@dataclass(frozen=True)
class Filter:
    """What a row must have to be shown; "" lets all pass."""

    search: str = ""
    reference: str = ""
    predicted: str = ""
    only: Only = ""

    def apply(self, rows: Iterable[Row]) -> list[Row]:
        for word in self.search.casefold().split():
            rows = [row for row in rows if word in row.name.casefold()]
        if self.reference:
            rows = [row for row in rows if row.reference_class == self.reference]
        if self.predicted:
            rows = [row for row in rows if row.predicted == self.predicted]
        return [row for row in rows if self._is_only(row)] if self.only else list(rows)

    def _is_only(self, row: Row) -> bool:
        if self.only == "uncertain":
            return bool(row.found.answer and row.found.answer.uncertain)
        return row.disagrees if self.only == "disagreement" else bool(row.found.problem)


def confusion(rows: Iterable[Row]) -> Counter[tuple[str, str]]:
    """Count the records that have both, by reference class and predicted class."""
    pairs = ((row.reference_class, row.found.answer.label) for row in rows if row.found.answer)
    return Counter(pair for pair in pairs if pair[0])


def list_rows(collection: Sequence[Path]) -> tuple[list[Row], list[str]]:
    """Return a row for each record among these files and folders, and what went wrong."""
    problems: list[str] = []
    labels: dict[str, dict[str, str]] = {}

    def label_in(folder: str, name: str) -> str:
        if folder not in labels:
            labels[folder] = {}
            try:
                labels[folder] = reference_labels(folder)
            except EcgError as error:
                problems.append(str(error))
        return labels[folder].get(name, "")

    rows: dict[str, Row] = {}
    for root in sorted(collection, key=lambda path: str(path).casefold()):
        is_folder = os.path.isdir(root)  # noqa: PTH112 (never raises)
        try:
            paths = find_records(root) if is_folder else [root]
        except EcgError as error:
            problems.append(str(error))
            continue
        top = str(root if is_folder else root.parent)
        base = top if len(collection) == 1 else str(root.parent)
        # Plain strings from here on: Path's own methods would double the time of a long list.
        for path in paths:
            full, stem = str(path), path.stem
            folder = full[: -len(path.name) - 1] or top
            name = full[len(base) : len(full) - len(path.suffix)].lstrip(os.sep)
            rows.setdefault(full, Row(path, name, label_in(folder, stem) or label_in(top, stem)))
    uses = Counter(row.name for row in rows.values())
    for row in rows.values():
        if uses[row.name] > 1:
            row.name += row.path.suffix
    return list(rows.values()), problems
