"""What a model says about a strip."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ecgviewer.models.labels import LABEL_NAMES, LABELS, NOISY
from ecgviewer.signals import Floats

Probabilities = Mapping[str, float]


def by_label(values: Floats) -> dict[str, float]:
    return dict(zip(LABELS, map(float, values), strict=True))


def in_label_order(probabilities: Probabilities) -> list[float]:
    return [probabilities[label] for label in LABELS]


def likeliest(probabilities: Probabilities) -> str:
    return max(LABELS, key=probabilities.__getitem__)


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """A rhythm class with its probabilities, by the labels "N", "A", "O" and "~".

    Attributes:
        model: The model's name.
        span: The stretch that was classified, in seconds.
        partial: The record is too long for one label, so `span` is only a part of it.
        reason: Why no rhythm could be read (the label is then "~"), or "".
        uncertain: The confidence is below the threshold on the model's card.
        members: For a combined model, each member's own probabilities by its name.
        classes: The labels that the model can give. It forces any rhythm into one of them.
        stage: For a system of stages, a sentence on which one decided.
        variants: The probabilities from other ways of running the system, by name.
        features: What the last layer of Dense18+ read, if the model includes it.
    """

    probabilities: Probabilities
    model: str
    span: tuple[float, float]
    partial: bool = False
    reason: str = ""
    uncertain: bool = False
    members: Mapping[str, Probabilities] = field(default_factory=dict)
    classes: tuple[str, ...] = LABELS
    stage: str = ""
    variants: Mapping[str, Probabilities] = field(default_factory=dict)
    features: Floats | None = field(default=None, compare=False, repr=False)

    @classmethod
    def unreadable(cls, reason: str, model: str, span: tuple[float, float]) -> "Prediction":
        certainly_noisy = {label: float(label == NOISY) for label in LABELS}
        return cls(probabilities=certainly_noisy, model=model, span=span, reason=reason)

    @property
    def label(self) -> str:
        return likeliest(self.probabilities)

    @property
    def confidence(self) -> float:
        """The probability of `label`."""
        return self.probabilities[self.label]

    @property
    def members_disagree(self) -> bool:
        return any(likeliest(member) != self.label for member in self.members.values())

    @property
    def restriction(self) -> str:
        """A sentence if the model knows only some of the classes, or ""."""
        if set(self.classes) == set(LABELS):
            return ""
        names = " against ".join(LABEL_NAMES[label] for label in reversed(self.classes))
        return f"{names} only: any other rhythm, or noise, is called one of these."

    @property
    def note(self) -> str:
        """All that qualifies the label, in plain sentences, or ""."""
        start, stop = self.span
        sentences = (
            (self.reason, self.reason),
            (self.restriction, self.restriction),
            (self.stage, self.stage),
            (self.uncertain, "Uncertain."),
            (self.members_disagree, "The members disagree."),
            (self.partial, f"Only {start:.0f}–{stop:.0f} s of a long record; see its timeline."),
        )
        return " ".join(sentence for holds, sentence in sentences if holds)
