"""The model card: all that is needed to run a model, and what a user should know about it."""

import json
import math
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ecgviewer.errors import EcgError
from ecgviewer.models.labels import LABELS, are_bundled, output_labels
from ecgviewer.models.strip import FIRST_PREPROCESSING, PREPROCESSING
from ecgviewer.storage import atomic_path

CARD_FILE = "card.json"
WEIGHTS_FILE = "weights.safetensors"
FORMAT_VERSION = 2
"""Version 2 added `preprocessing`, and classes other than the bundled four."""


@dataclass(frozen=True, kw_only=True)
class Card:
    """The contents of a model folder's `card.json`.

    Attributes:
        name: The model's row in the model table.
        summary: What it is, in one line.
        limits: What it must not be used for, in sentences.
        classes: The labels that it can give: some of "N", "A", "O" and "~", or a user's own.
        departures: What differs from the paper that it follows.
        preprocessing: The version of `strip.prepare` that it was trained with.
        settings: How a strip becomes the network's input.
        members: For a combined model, its subfolders.
        scales, biases: The calibration. The probabilities are the softmax of the biases plus
            the scaled logits of the network, or of each member's network.
        variants: The scales and biases for other ways of running the system, by name.
        uncertain_below: The confidence under which an answer is marked as uncertain.
        training: Data, split, schedule and command.
        scores: Results by data set, as `ecgviewer evaluate --update-card` stores them.
    """

    name: str
    summary: str = ""
    limits: list[str] = field(default_factory=list)
    classes: list[str] = field(default_factory=lambda: list(LABELS))
    departures: list[str] = field(default_factory=list)
    preprocessing: int = FIRST_PREPROCESSING
    settings: dict[str, Any] = field(default_factory=dict)
    members: list[str] = field(default_factory=list)
    scales: list[float] = field(default_factory=lambda: [1.0])
    biases: list[float] = field(default_factory=lambda: [0.0] * len(LABELS))
    variants: dict[str, dict[str, list[float]]] = field(default_factory=dict)
    uncertain_below: float = 0.0
    training: dict[str, Any] = field(default_factory=dict)
    scores: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        words = all(isinstance(label, str) and label.strip() for label in self.classes)
        fewest = 1 if words and are_bundled(self.classes) else 2
        if not words or not fewest <= len(set(self.classes)) == len(self.classes):
            raise ValueError("its classes must be two or more different labels")
        if self.preprocessing not in range(FIRST_PREPROCESSING, PREPROCESSING + 1):
            raise ValueError(f"its preprocessing, {self.preprocessing!r}, is not known here")
        if len(self.scales) != max(1, len(self.members)) or len(self.biases) != len(self.outputs):
            raise ValueError("it needs one scale for each network and one bias for each class")
        numbers = (*self.scales, *self.biases, self.uncertain_below)
        if not all(isinstance(value, int | float) and math.isfinite(value) for value in numbers):
            raise ValueError("its scales, biases and threshold must be numbers")
        if any(not member.isidentifier() for member in self.members):
            raise ValueError("its members must be plain folder names")
        for name in self.variants:
            self.of_variant(name)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The labels that get a probability, in order. That of one outside `classes` is 0."""
        return output_labels(self.classes)

    def of_variant(self, name: str) -> "Card":
        """Return the card with the calibration of one of `variants`."""
        own = self.variants[name]
        return replace(self, scales=own["scales"], biases=own["biases"], variants={})

    def write(self, folder: Path) -> None:
        """Write `card.json` into `folder`, in the oldest version that can hold this card."""
        fields = {"version": FORMAT_VERSION, **asdict(self)}
        if self.preprocessing == FIRST_PREPROCESSING and are_bundled(self.classes):
            fields["version"] = 1
            del fields["preprocessing"]
        text = json.dumps(fields, indent=2, ensure_ascii=False)
        with atomic_path(folder / CARD_FILE) as scratch:
            scratch.write_text(text + "\n", encoding="utf-8")

    @classmethod
    def read(cls, folder: Path) -> "Card":
        """Return the card in `folder`, or raise an `EcgError` that says what is wrong with it."""
        path = folder / CARD_FILE
        try:
            fields = json.loads(path.read_text(encoding="utf-8-sig"))
            if fields.pop("version") <= FORMAT_VERSION:
                return cls(**fields)
        except OSError as error:
            raise EcgError(f"Cannot read the model card {path}: {error.strerror}.") from error
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise EcgError(f"{path} is not a valid model card: {error}.") from error
        raise EcgError(f"{path} was written by a newer ECG Viewer; update to use this model.")
