"""Runs the trained networks over any number of beats."""

from collections.abc import Iterable, Mapping

import numpy as np

from ecgviewer.models.beat_types.features import Inputs
from ecgviewer.models.beat_types.network import CLASSES, PASSAGE_BEATS, Network, kinships
from ecgviewer.signals import Floats

_MARGIN_BEATS = 12  # at each end of a passage, where the neighbours are too few
_PASSAGES_AT_ONCE = 6  # so that the work stays in the cache
_FEWEST_BEATS = 5  # the network's longest step, and one


def class_probabilities(inputs: Inputs, members: Iterable[Mapping[str, Floats]]) -> Floats:
    """Return the mean opinion of networks with the weights `members`, as (beat, class)."""
    count, networks = len(inputs.trust), [Network(weights) for weights in members]
    size = max(min(count, PASSAGE_BEATS), _FEWEST_BEATS)
    last = max(count - size, 0)
    starts = np.r_[np.arange(0, last, PASSAGE_BEATS - 2 * _MARGIN_BEATS), last]
    total = np.empty((count, len(CLASSES)), np.float32)
    for first in range(0, len(starts), _PASSAGES_AT_ONCE):
        beats = starts[first : first + _PASSAGES_AT_ONCE, None] + np.arange(size)
        passages = Inputs(*(part.take(beats, axis=0, mode="clip") for part in inputs))
        real = beats < count
        together = (real[:, :, None] == real[:, None, :]).astype(np.float32)
        kin = kinships(passages, together)
        scores = np.array([network.log_odds(passages, together, kin) for network in networks])
        odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
        shares = (odds / odds.sum(axis=-1, keepdims=True)).mean(axis=0)
        for start, share in zip(beats[:, 0], shares, strict=True):
            skipped = _MARGIN_BEATS if start else 0
            total[start + skipped : start + size] = share[skipped : count - start]
    return total
