"""AdaBoost on stumps that abstain where their feature is missing (Conroy et al. 2016)."""

import numpy as np
import torch
from torch import Tensor, nn

from ecgviewer.signals import Floats, Mask

ROUNDS = 400
_THRESHOLDS = 31
_SHRINKAGE = 0.2


class Stumps(nn.Module):
    """Each stump reads one `feature`, and adds one of its two `votes` to the margin."""

    feature: Tensor
    threshold: Tensor
    votes: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("feature", torch.zeros(ROUNDS, dtype=torch.int64))
        self.register_buffer("threshold", torch.zeros(ROUNDS, dtype=torch.float64))
        self.register_buffer("votes", torch.zeros(ROUNDS, 2, dtype=torch.float64))

    def margin(self, features: Floats) -> float:
        """Return half the log-odds of the positive class."""
        values = features[self.feature.numpy()]
        below, above = self.votes.numpy().T
        return float(np.where(values > self.threshold.numpy(), above, below) @ ~np.isnan(values))

    def fit(self, features: Floats, positive: Mask) -> None:
        """Learn from features shaped (record, feature), with confidence-rated votes."""
        count, width = features.shape
        known = ~np.isnan(features)
        levels = np.arange(1, _THRESHOLDS + 1) / (_THRESHOLDS + 1)
        cuts = np.nanquantile(np.where(known.any(axis=0), features, 0), levels, axis=0).T
        bins = np.column_stack(
            [np.searchsorted(c, f) for c, f in zip(cuts, features.T, strict=True)]
        )
        bins[~known] = _THRESHOLDS + 1
        shape = (2, width, _THRESHOLDS + 2)
        cells = np.ravel_multi_index((positive[:, None].astype(int), np.arange(width), bins), shape)
        weights, sign = np.full(count, 1 / count), np.where(positive, 1.0, -1.0)
        for stump in range(ROUNDS):
            mass = np.bincount(cells.ravel(), np.repeat(weights, width), np.prod(shape))
            running = mass.reshape(shape).cumsum(axis=2)
            below = running[..., :_THRESHOLDS]
            above = running[..., _THRESHOLDS, None] - below
            abstained = (running[..., -1] - running[..., _THRESHOLDS]).sum(axis=0)
            # The total weight that would be left, which each round makes as small as it can.
            left = 2 * (np.sqrt(below.prod(axis=0)) + np.sqrt(above.prod(axis=0).clip(0)))
            feature, cut = np.unravel_index((left + abstained[:, None]).argmin(), left.shape)
            sides = np.array([below[:, feature, cut], above[:, feature, cut]]) + 1 / count
            votes = _SHRINKAGE * 0.5 * np.log(sides[:, 1] / sides[:, 0])
            cast = votes[(bins[:, feature] > cut).astype(int)] * known[:, feature]
            weights *= np.exp(-sign * cast)
            weights /= weights.sum()
            self.feature[stump], self.threshold[stump] = int(feature), float(cuts[feature, cut])
            self.votes[stump] = torch.from_numpy(votes)
