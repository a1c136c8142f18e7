"""What a model says about a strip."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ecgviewer.models.labels import LABELS, NOISY, class_names, output_labels
from ecgviewer.signals import Floats

Probabilities = Mapping[str, float]
"""A probability for each label that a model has an output for."""


def by_label(values: Floats, labels: Sequence[str] = LABELS) -> dict[str, float]:
    """Pair a network's output `values` with its `labels`."""
    return dict(zip(labels, map(float, values), strict=True))


def in_label_order(probabilities: Probabilities) -> list[float]:
    """Return the probabilities in the order of the model's outputs."""
    return [probabilities[label] for label in output_labels(probabilities)]


def likeliest(probabilities: Probabilities) -> str:
    """Return the label with the highest probability."""
    return max(output_labels(probabilities), key=probabilities.__getitem__)


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """A model's answer for a stretch of ECG: a class, and the probability of each class.

    Attributes:
        probabilities: From 0 to 1 by label: "N", "A", "O" and "~" for the bundled models, and
            the classes on its card for a model that was trained on other labels.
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
    def unreadable(
        cls, reason: str, model: str, span: tuple[float, float], labels: Sequence[str] = LABELS
    ) -> "Prediction":
        """Return the answer for a stretch without a rhythm, from a model with these outputs."""
        shares = {label: float(label == NOISY) for label in labels}
        return cls(
            probabilities=shares, model=model, span=span, reason=reason, classes=tuple(labels)
        )

    @property
    def label(self) -> str:
        """The likeliest class, or "~" if no rhythm could be read."""
        return NOISY if self.reason else likeliest(self.probabilities)

    @property
    def names(self) -> dict[str, str]:
        """The word for each label, such as "AF" for "A"."""
        return class_names(self.probabilities)

    @property
    def name(self) -> str:
        """The word for `label`."""
        return self.names.get(self.label, "No rhythm")

    @property
    def confidence(self) -> float:
        """The probability of `label`."""
        return self.probabilities.get(self.label, 0.0)

    @property
    def members_disagree(self) -> bool:
        """Whether a member of a combined model would have given another label."""
        return any(likeliest(member) != self.label for member in self.members.values())

    @property
    def restriction(self) -> str:
        """A sentence if the model knows only some of the classes, or ""."""
        if set(self.classes) == set(self.probabilities):
            return ""
        names = " against ".join(self.names[label] for label in reversed(self.classes))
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
