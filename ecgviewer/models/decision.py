"""What a network, or a system of several, makes of a strip before calibration."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ecgviewer.models.cards import Card
from ecgviewer.signals import Floats

_LEAST_PROBABILITY = 1e-4


@dataclass(frozen=True, eq=False)
class Decision:
    """A network's raw answer.

    Attributes:
        logits: One value for each of the model's outputs.
        stage: For a system of stages, a sentence on which one decided.
        reason: Why a rule calls the strip noisy; the logits then mean nothing.
        variants: The logits that other ways of running the system give, by name.
        course: Times in seconds, and the logits (time, class) from the signal up to each.
        features: The values that the last layer reads.
        stage_label: The label that the stage decided on, if it did.
        overruled: The sentence in place of `stage` where calibration gives another label.
    """

    logits: Floats
    stage: str = ""
    reason: str = ""
    variants: Mapping[str, Floats] = field(default_factory=dict)
    course: tuple[Floats, Floats] | None = None
    features: Floats | None = None
    stage_label: str = ""
    overruled: str = ""


def as_logits(probabilities: Floats) -> Floats:
    logits: Floats = np.log(np.maximum(probabilities, _LEAST_PROBABILITY))
    return logits


def calibrated(logits: Floats, card: Card) -> Floats:
    """Turn logits shaped (..., network, class) into probabilities shaped (..., class)."""
    pooled = np.asarray(card.scales) @ logits + card.biases
    pooled = np.where([label in card.classes for label in card.outputs], pooled, -np.inf)
    odds = np.exp(pooled - pooled.max(axis=-1, keepdims=True))
    probabilities: Floats = odds / odds.sum(axis=-1, keepdims=True)
    return probabilities
