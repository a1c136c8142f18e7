"""The rows of a folder's list: what is known of each record, and filters and counts of rows."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

from ecgviewer.models import LABEL_NAMES, LABELS, Prediction
from ecgviewer.models.labels import are_bundled

Obstacle = Literal["", "long", "unclear", "bad"]
"""Why a record has no class: it needs a timeline, it needs the user's answer, or it fails."""
Only = Literal["", "disagreement", "uncertain", "bad", "unlabelled"]

_BUNDLED_CLASS_OF = {
    **dict.fromkeys(("sr", "nsr", "sinus rhythm", "normal sinus rhythm"), "N"),
    **dict.fromkeys(("afib", "atrial fibrillation"), "A"),
    "noise": "~",
    **{word.casefold(): label for label, name in LABEL_NAMES.items() for word in (label, name)},
}


@lru_cache(maxsize=4096)
def class_of(word: str, classes: tuple[str, ...]) -> str:
    """Return which of a model's `classes` a label in a table or of a user means, or ""."""
    if word in classes:
        return word
    if are_bundled(classes):
        return _BUNDLED_CLASS_OF.get(word.casefold(), "")
    return next((label for label in classes if label.casefold() == word.casefold()), "")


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
class RecordFacts:
    """What reading a record has shown.

    Attributes:
        duration: The length in seconds.
        rhythms: The names of the rhythms that its file annotates.
        answer: The model's answer for its default lead.
        obstacle: Why there can be no answer.
        problem: The sentence that goes with an obstacle.
        key: The `signal_key` of the lead, which tells whether a model has learned from it.
    """

    duration: float | None = None
    rhythms: str = ""
    answer: Answer | None = None
    obstacle: Obstacle = ""
    problem: str = ""
    key: str = ""


@dataclass(eq=False, slots=True)
class Row:
    """One listed record. In the window, only the GUI thread changes it.

    Attributes:
        name: Its path below the listed folder, without the ending unless that tells it apart.
        listed: Its label in the folder's table.
        patient: Its patient in that table.
        own: The label that the user gave it.
        classes: The labels of the model whose answer it holds.
    """

    path: Path
    name: str
    listed: str = ""
    found: RecordFacts = RecordFacts()
    patient: str = ""
    own: str = ""
    classes: tuple[str, ...] = LABELS

    @property
    def reference(self) -> str:
        """The label in the folder's table, or else the annotated rhythms."""
        return self.listed or self.found.rhythms

    @property
    def reference_class(self) -> str:
        """The reference as one of the model's classes, or "" if it is something else."""
        return class_of(self.reference, self.classes)

    @property
    def expected(self) -> str:
        """What the prediction is compared with: the user's label, or else the reference.

        It is one of the model's classes if it means one.
        """
        label = self.own or self.reference
        return class_of(label, self.classes) or label

    @property
    def predicted(self) -> str:
        return self.found.answer.label if self.found.answer else ""

    @property
    def fails_to_open(self) -> bool:
        return self.found.obstacle == "bad" and self.found.duration is None

    @property
    def disagrees(self) -> bool:
        """Whether the model could have given the `expected` label, and gave another."""
        return self.predicted not in ("", self.expected) and self.expected in self.classes

    @property
    def rank_to_check(self) -> tuple[int, float] | None:
        """Sorts first what most needs a look; None without an answer.

        Disagreements lead, the most confident first. The other answers follow, the least
        confident first, and last come those that the user has labelled without dispute.
        """
        if (answer := self.found.answer) is None:
            return None
        if self.disagrees:
            return 0, -answer.confidence
        return 2 if self.own else 1, answer.confidence


@dataclass(frozen=True)
class Filter:
    """What a row must have to be shown; "" lets all pass. `reference` is its `expected` label."""

    search: str = ""
    reference: str = ""
    predicted: str = ""
    only: Only = ""

    def apply(self, rows: Iterable[Row]) -> list[Row]:
        for word in self.search.casefold().split():
            rows = [row for row in rows if word in row.name.casefold()]
        if self.reference:
            rows = [row for row in rows if row.expected == self.reference]
        if self.predicted:
            rows = [row for row in rows if row.predicted == self.predicted]
        return [row for row in rows if self._is_only(row)] if self.only else list(rows)

    def _is_only(self, row: Row) -> bool:
        if self.only == "uncertain":
            return bool(row.found.answer and row.found.answer.uncertain)
        if self.only == "unlabelled":
            return not row.own
        return row.disagrees if self.only == "disagreement" else bool(row.found.problem)


def compared(rows: Iterable[Row]) -> list[Row]:
    """Return the rows whose expected label and prediction are both classes of the model."""
    return [row for row in rows if row.predicted in row.classes and row.expected in row.classes]


def confusion(rows: Iterable[Row]) -> Counter[tuple[str, str]]:
    """Count the `compared` rows by expected class and predicted class."""
    return Counter((row.expected, row.predicted) for row in compared(rows))
