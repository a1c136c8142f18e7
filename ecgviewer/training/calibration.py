"""Turning logits into honest probabilities, on records that no network was trained on."""

from collections.abc import Collection

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from ecgviewer.models.labels import LABELS, are_bundled, output_labels
from ecgviewer.signals import Floats, Indices

UNCERTAIN_BELOW = 0.7
# Noise is so rare that even odds would miss half of it, and give those records a rhythm.
_CLASS_WEIGHTS = np.array([1.0, 1.0, 1.0, 3.0])
# Worth a few records: keeps a small calibration set from giving extreme values.
_PULL = 2.0


def fit_calibration(
    logits: Floats, truth: Indices, classes: Collection[str] = LABELS
) -> tuple[list[float], list[float]]:
    """Fit a scale for each network and a bias for each class by maximum likelihood.

    `logits` is shaped (record, network, class). With several networks, the scales are also
    their weights in the combination.
    """
    count, outputs = logits.shape[1], output_labels(classes)
    weights = _CLASS_WEIGHTS if are_bundled(classes) else np.ones(len(outputs))
    start = np.array([1 / count] * count + [0.0] * len(outputs))
    ruled_out = np.where([label in classes for label in outputs], 0, -np.inf)

    def loss(values: Floats) -> float:
        pooled = log_softmax(values[:count] @ logits + values[count:] + ruled_out, axis=1)
        fit = -weights[truth] @ pooled[np.arange(len(truth)), truth]
        return float(fit + _PULL * np.sum((values - start) ** 2))

    bounds = [(0, None)] * count + [(None, None)] * len(outputs)
    fitted = np.round(minimize(loss, start, bounds=bounds).x, 4).tolist()
    return fitted[:count], fitted[count:]
