"""A random forest as plain arrays, so that it is stored and run without a pickle."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgviewer.signals import Floats

DEEPEST = 200
Arrays = Mapping[str, NDArray[Any]]


def forest_arrays(forest: Any, outputs: int) -> dict[str, NDArray[Any]]:
    """Return the nodes of scikit-learn's fitted `forest` as one table. A leaf is its own child.

    The forest's classes are indices below `outputs`.
    """
    trees = [each.tree_ for each in forest.estimators_]
    roots = np.cumsum([0, *(tree.node_count for tree in trees)])
    children = []
    for root, tree in zip(roots, trees, strict=False):
        pairs = np.column_stack([tree.children_left, tree.children_right])
        children.append(root + np.where(pairs < 0, np.arange(len(pairs))[:, None], pairs))
    shares = np.zeros((roots[-1], outputs), np.float32)
    shares[:, forest.classes_] = np.concatenate([tree.value[:, 0] for tree in trees])
    return {
        "roots": roots[:-1].astype(np.int32),
        "feature": np.concatenate([tree.feature for tree in trees]).clip(0).astype(np.int32),
        "threshold": np.concatenate([tree.threshold for tree in trees]),
        "successors": np.concatenate(children).astype(np.int32),
        "shares": shares,
    }


def forest_shares(forest: Arrays, features: Floats) -> Floats:
    """Return the trees' mean vote (record, class) on `features` (record, feature)."""
    nodes = np.tile(forest["roots"], (len(features), 1))
    for _ in range(DEEPEST):
        values = np.take_along_axis(features, forest["feature"][nodes], axis=1)
        goes_right = values > forest["threshold"][nodes]
        nodes, before = forest["successors"][nodes, goes_right.astype(int)], nodes
        if np.array_equal(nodes, before):
            break
    shares: Floats = forest["shares"][nodes].mean(axis=1)
    return shares
