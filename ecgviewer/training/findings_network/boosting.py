"""The export of scikit-learn's histogram-boosted trees to the NumPy runtime."""

from typing import Any

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.models.findings_network.trees import MOST_LEAVES, Trees


def export_trees(classifier: Any) -> Trees:
    """Return a fitted `HistGradientBoostingClassifier` with numeric features as `Trees`.

    The columns of its probabilities follow `classifier.classes_`.
    """
    # scikit-learn has no public way to the nodes; a test compares the two predictions.
    rounds = classifier._predictors
    grown = [tree.nodes for trees in rounds for tree in trees]
    leaves = max(int(nodes["is_leaf"].sum()) for nodes in grown)
    if leaves > MOST_LEAVES:
        raise EcgError(f"A tree has {leaves} leaves, and at most {MOST_LEAVES} can be stored.")
    values = np.zeros((len(grown), leaves), np.float32)
    owners, left_leaves = [], []
    for tree, nodes in enumerate(grown):
        masks = np.zeros(len(nodes), np.uint64)
        _number_leaves(nodes, 0, 0, values[tree], masks)
        left_leaves.append(masks[nodes["is_leaf"] == 0])
        owners.append(np.full(len(left_leaves[-1]), tree, np.int32))
    splits = np.concatenate([nodes[nodes["is_leaf"] == 0] for nodes in grown])
    return Trees(
        {
            "tree": np.concatenate(owners),
            "feature": splits["feature_idx"].astype(np.int16),
            "threshold": splits["num_threshold"].astype(np.float64),
            "missing_goes_left": splits["missing_go_to_left"].astype(bool),
            "left_leaves": np.concatenate(left_leaves),
            "values": values.reshape(len(rounds), -1, leaves),
            "baseline": np.ravel(classifier._baseline_prediction),
        }
    )


def _number_leaves(nodes: Any, index: int, first: int, values: Any, masks: Any) -> int:
    """Fill in the subtree at `index`, whose leaves count from `first`; return the next number."""
    node = nodes[index]
    if node["is_leaf"]:
        values[first] = node["value"]
        return first + 1
    middle = _number_leaves(nodes, node["left"], first, values, masks)
    masks[index] = (1 << middle) - (1 << first)
    return _number_leaves(nodes, node["right"], middle, values, masks)
