"""Fitting an adapted model's head. Every choice is made on records that were left out in turn."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgviewer.models.adapted_head import FOR_THE_FOREST, forest_logits, linear_logits, standardised
from ecgviewer.models.labels import output_labels
from ecgviewer.models.trees import DEEPEST, Arrays, forest_arrays
from ecgviewer.signals import Floats, Indices, Progress
from ecgviewer.training.calibration import fit_calibration

_FREEDOMS = (0.3, 3.0, 30.0)  # scikit-learn's C: the inverse of the penalty on the weights
_MOST_STEPS = 200
_TREES, _TRIAL_TREES = 200, 50
_FEATURES_A_SPLIT = 0.2
_OUTLIER_PERCENT = 2
_NEVER = -20.0  # the logit of a class without examples


def fit_head(
    descriptions: Floats,
    truth: Indices,
    folds: Indices,
    classes: Sequence[str],
    seed: int,
    progress: Progress,
) -> tuple[dict[str, NDArray[Any]], list[float]]:
    """Return the head's arrays, and a calibrating bias for each output.

    Args:
        descriptions: Shaped (record, number).
        truth: Each record's index among the model's outputs.
        folds: Each record's fold. The linear layer's penalty, its weight against the forest and
            the biases come from the answers for each fold when it is left out.
        classes: The labels that occur.
        seed: For the forest.
        progress: Is told the finished fraction, and may raise `Cancelled`.
    """
    outputs, scaling = len(output_labels(classes)), _scaling(descriptions)
    scaled = standardised(scaling, descriptions)
    linear = np.zeros((len(_FREEDOMS), len(truth), outputs))
    forest = np.zeros((len(truth), outputs))
    numbers = np.unique(folds)
    for done, fold in enumerate(numbers):
        seen, left_out = folds != fold, folds == fold
        if len(set(truth[seen])) < 2:
            continue
        for logits, freedom in zip(linear, _FREEDOMS, strict=True):
            progress(done / (len(numbers) + 1))
            layer = scaling | _linear_layer(scaled[seen], truth[seen], outputs, freedom)
            logits[left_out] = linear_logits(layer, descriptions[left_out])
        trees = _forest(descriptions[seen], truth[seen], outputs, _TRIAL_TREES, seed)
        forest[left_out] = forest_logits(trees, descriptions[left_out])
    progress(len(numbers) / (len(numbers) + 1))
    best = int(np.argmin([_log_loss(logits, truth) for logits in linear]))
    mixture, biases = fit_calibration(np.stack([linear[best], forest], axis=1), truth, classes)
    head = {
        **scaling,
        **_linear_layer(scaled, truth, outputs, _FREEDOMS[best]),
        **_forest(descriptions, truth, outputs, _TREES, seed),
        "mixture": np.array(mixture),
    }
    return head, biases


def _scaling(descriptions: Floats) -> dict[str, NDArray[Any]]:
    low, high = np.percentile(descriptions, (_OUTLIER_PERCENT, 100 - _OUTLIER_PERCENT), axis=0)
    usual = descriptions.clip(low, high)
    # A number that never varied here must not decide when it does.
    spread = np.where(high > low, usual.std(axis=0), np.inf)
    return {"centre": usual.mean(axis=0), "spread": spread}


def _linear_layer(
    scaled: Floats, truth: Indices, outputs: int, freedom: float
) -> dict[str, NDArray[Any]]:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression

    fitted = LogisticRegression(C=freedom, class_weight="balanced", max_iter=_MOST_STEPS)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fitted.fit(scaled, truth)
    weights, biases = np.zeros((outputs, scaled.shape[1])), np.full(outputs, _NEVER)
    biases[fitted.classes_] = 0
    rows = fitted.classes_[-len(fitted.coef_) :]  # of two classes, only the second has a row
    weights[rows], biases[rows] = fitted.coef_, fitted.intercept_
    return {"weights": weights, "biases": biases}


def _forest(descriptions: Floats, truth: Indices, outputs: int, trees: int, seed: int) -> Arrays:
    from sklearn.ensemble import RandomForestClassifier

    forest = RandomForestClassifier(
        trees,
        max_depth=DEEPEST,
        max_features=_FEATURES_A_SPLIT,
        class_weight="balanced",
        random_state=seed,
    )
    return forest_arrays(forest.fit(descriptions[:, FOR_THE_FOREST], truth), outputs)


def _log_loss(logits: Floats, truth: Indices) -> float:
    from scipy.special import log_softmax

    return float(-log_softmax(logits, axis=1)[np.arange(len(truth)), truth].mean())
