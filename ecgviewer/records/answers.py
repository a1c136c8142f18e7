"""What the user can say about a file that leaves its rate, unit or column unclear."""

from dataclasses import dataclass, replace

from ecgviewer.errors import EcgError
from ecgviewer.records.leads import is_raw, millivolts_per
from ecgviewer.records.record import Question
from ecgviewer.signals import as_rate


@dataclass(frozen=True)
class Answers:
    """The sampling rate (Hz), unit and lead that the user gave; None leaves it to the file."""

    fs: float | None = None
    unit: str | None = None
    lead: str | None = None

    def __post_init__(self) -> None:
        if self.fs is not None:
            object.__setattr__(self, "fs", as_rate(self.fs))
        if self.unit is not None and not (
            isinstance(self.unit, str) and (is_raw(self.unit) or millivolts_per(self.unit))
        ):
            raise EcgError(f"The unit must be V, mV, uV, nV or counts, not {self.unit!r}.")
        if self.lead is not None:
            object.__setattr__(self, "lead", str(self.lead))

    def filled(
        self, other: "Answers", questions: tuple[Question, ...] = ("fs", "unit", "lead")
    ) -> "Answers":
        """Take from `other` the answers to those `questions` that have none here."""
        missing = {name: getattr(other, name) for name in questions if getattr(self, name) is None}
        return replace(self, **missing)


class NeedsAnswer(EcgError):
    """A file cannot be opened until the caller gives its sampling rate or its ECG column.

    Attributes:
        questions: The arguments of `read_record` that are needed: "fs", "lead" or both.
    """

    def __init__(self, message: str, questions: tuple[Question, ...] = ()) -> None:
        super().__init__(message)
        self.questions = questions
