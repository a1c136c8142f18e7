"""From evidence at each moment to stretches of time, and small operations on those stretches."""

import numpy as np

from ecgviewer.findings import inside_spans, merged_spans
from ecgviewer.signals import Floats, Indices, Mask, true_runs


def likeliest_runs(evidence: Floats, switch_cost: float, edge_cost: float = 0.0) -> Indices:
    """Return the runs `(first, end)` that hold the most `evidence`, less a cost for each switch.

    This is the Viterbi path of a chain with two states. A run that is already under way at the
    start, or still at the end, pays `edge_cost` there in place of `switch_cost`.
    """
    if not np.any(evidence > 0):
        return np.empty((0, 2), np.int64)
    # How far the best path that ends in a run is ahead of the best one that does not.
    ahead, leads = -edge_cost, []
    for value in evidence.tolist():
        ahead = min(max(ahead, -switch_cost), switch_cost) + value
        leads.append(ahead)
    lead = np.array(leads)
    decided = np.abs(lead) >= switch_cost
    lead[-1], decided[-1] = lead[-1] - edge_cost, True
    # Until the lead is decisive, both paths share the state of the next decisive moment.
    moments = np.flatnonzero(decided)
    return true_runs(lead[moments[np.searchsorted(moments, np.arange(len(lead)))]] > 0)


def without(spans: Floats, removed: Floats) -> Floats:
    """Return what is left of `spans` outside `removed`; all are rows of `(start, stop)`."""
    edges = np.unique(np.concatenate([spans.ravel(), removed.ravel()]))
    middles = (edges[:-1] + edges[1:]) / 2
    kept = inside_spans(middles, merged_spans(spans)) & ~inside_spans(
        middles, merged_spans(removed)
    )
    return merged_spans(np.column_stack([edges[:-1], edges[1:]])[kept])


def overlapping(spans: Floats, others: Floats) -> Mask:
    """Tell for each of `spans` whether it shares time with one of the `merged_spans` `others`."""
    begun = np.searchsorted(others[:, 0], spans[:, 1], "left")
    return np.asarray(begun > np.searchsorted(others[:, 1], spans[:, 0], "right"))
