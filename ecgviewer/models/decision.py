"""What a network, or a system of several, makes of a strip before calibration."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ecgviewer.signals import Floats

_LEAST_PROBABILITY = 1e-4


@dataclass(frozen=True, eq=False)
class Decision:
    """`logits` has one value for each of the four labels.

    Attributes:
        stage: For a system of stages, a sentence on which one decided.
        reason: Why a rule calls the strip noisy; the logits then mean nothing.
        variants: The logits that other ways of running the system give, by name.
        course: Times in seconds, and the logits (time, class) from the signal up to each.
        features: The values that the last layer reads.
    """

    logits: Floats
    stage: str = ""
    reason: str = ""
    variants: Mapping[str, Floats] = field(default_factory=dict)
    course: tuple[Floats, Floats] | None = None
    features: Floats | None = None


def as_logits(probabilities: Floats) -> Floats:
    logits: Floats = np.log(np.maximum(probabilities, _LEAST_PROBABILITY))
    return logits
