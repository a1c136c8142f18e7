"""The part of an adapted model that learns a user's labels: a linear layer and a random forest.

Both read a description of the strip, which the three bundled networks make.
"""

from dataclasses import dataclass

import numpy as np

from ecgviewer.models.trees import Arrays, forest_shares
from ecgviewer.signals import Floats

PARTS = {"measures": 246, "answers": 12, "beats": 258, "waveform": 256, "image": 736}
"""How many numbers each part of a description has, in order.

They are the named measures, the three networks' logits, and what each network's last layers read.
"""
FOR_THE_FOREST = slice(PARTS["measures"] + PARTS["answers"])
PREFIX = "head."
"""Begins the names of the head's arrays in the model's weights."""
_MOST_DEVIATIONS = 4
_LEAST_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class Description:
    """What the bundled networks make of a record.

    Attributes:
        values: The numbers of `PARTS`, or None if no rhythm can be read.
        small_animal: Whether the heart beats as fast as only a small animal's does.
    """

    values: Floats | None
    small_animal: bool = False


def standardised(head: Arrays, descriptions: Floats) -> Floats:
    """Scale descriptions, shaped (record, number), so that each part weighs about the same."""
    deviations = (descriptions - head["centre"]) / head["spread"]
    sizes = list(PARTS.values())
    limited = deviations.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)
    scaled: Floats = limited / np.sqrt(np.repeat(sizes, sizes))
    return scaled


def linear_logits(head: Arrays, descriptions: Floats) -> Floats:
    """Return the linear layer's logits, shaped (record, class)."""
    logits: Floats = standardised(head, descriptions) @ head["weights"].T + head["biases"]
    return logits


def forest_logits(head: Arrays, descriptions: Floats) -> Floats:
    """Return the logarithm of the forest's vote, shaped (record, class)."""
    logits: Floats = np.log(forest_shares(head, descriptions[:, FOR_THE_FOREST]) + _LEAST_SHARE)
    return logits


def head_logits(head: Arrays, descriptions: Floats) -> Floats:
    """Return the weighted sum of the two, shaped (record, class)."""
    linear, forest = head["mixture"]
    logits: Floats = linear * linear_logits(head, descriptions)
    return logits + float(forest) * forest_logits(head, descriptions)
