"""Scores for a model that tells only AF from Normal."""

from dataclasses import dataclass

import numpy as np

from ecgviewer.signals import Floats, Indices, Mask
from ecgviewer.training.scoring import Estimate, bootstrap, percent


@dataclass(frozen=True)
class RocScores:
    """All but `auc` are percentages. `roc` holds the corners (false positives, sensitivity)."""

    records: int
    auc: Estimate
    accuracy: Estimate
    balanced_accuracy: Estimate
    sensitivity: Estimate
    specificity: Estimate
    roc: list[list[float]]


def area_under_curve(is_af: Mask, p_af: Floats) -> float:
    """The chance that an AF record ranks above a normal one; NaN without both."""
    from sklearn import config_context
    from sklearn.metrics import auc, roc_curve

    if not _has_both(is_af):
        return np.nan
    # The checks of `roc_auc_score` would make the bootstrap five times as slow.
    with config_context(skip_parameter_validation=True, assume_finite=True):
        return float(auc(*roc_curve(is_af, p_af, drop_intermediate=False)[:2]))


def roc_corners(is_af: Mask, p_af: Floats) -> Floats:
    """Return the ROC curve as rows of (false positives, sensitivity) in percent."""
    from sklearn.metrics import roc_curve

    if not _has_both(is_af):
        return np.empty((0, 2))
    corners: Floats = 100 * np.column_stack(roc_curve(is_af, p_af)[:2])
    return corners


def _has_both(is_af: Mask) -> bool:
    return bool(is_af.any() and not is_af.all())


def score_roc(is_af: Mask, p_af: Floats) -> RocScores:
    """Score the probabilities of AF against whether each record is AF."""
    right = (p_af > 0.5) == is_af

    def statistics(rows: Indices) -> Floats:
        af, hits = is_af[rows], right[rows]
        rates = [percent(hits[part].sum(), part.sum()) for part in (af, ~af)]
        return np.array(
            [area_under_curve(af, p_af[rows]), 100 * hits.mean(), np.mean(rates), *rates]
        )

    auc, accuracy, balanced, sensitivity, specificity = bootstrap(statistics, len(is_af))
    corners = roc_corners(is_af, p_af).tolist()
    return RocScores(len(is_af), auc, accuracy, balanced, sensitivity, specificity, corners)
