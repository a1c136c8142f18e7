"""Scores for a model that tells only AF from Normal."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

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
    positives, negatives = int(is_af.sum()), int((~is_af).sum())
    above = rankdata(p_af)[is_af].sum() - positives * (positives + 1) / 2
    return percent(above, positives * negatives) / 100


def roc_corners(is_af: Mask, p_af: Floats) -> Floats:
    order = np.argsort(-p_af)
    last_of_value = np.append(np.diff(p_af[order]) != 0, True)
    counts = np.column_stack([~is_af[order], is_af[order]]).cumsum(axis=0)[last_of_value]
    counts = np.vstack([[0, 0], counts])
    steps = np.diff(counts, axis=0)
    turns = steps[:-1, 0] * steps[1:, 1] != steps[:-1, 1] * steps[1:, 0]
    corners: Floats = 100 * counts[np.r_[True, turns, True]] / np.maximum(counts[-1], 1)
    return corners


def score_roc(is_af: Mask, p_af: Floats) -> RocScores:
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
