"""A small network on the measures of rhythm, beat shape and noise."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn

from ecgviewer.models.labels import LABELS
from ecgviewer.models.measures import measure
from ecgviewer.models.strip import Strip
from ecgviewer.signals import Floats

SETTINGS: Mapping[str, Any] = {}
N_MEASURES = 246
_QUANTILES = (0.005, 0.05, 0.2, 0.5, 0.8, 0.95, 0.995)
_WIDTH = 128


def build() -> nn.Module:
    return FeatureNet()


def encode(strip: Strip, settings: Mapping[str, Any]) -> Floats:
    return measure(strip)


class FeatureNet(nn.Module):
    """Two hidden layers over a piecewise-linear encoding (Gorishniy et al. 2022).

    Each measure becomes one ramp between each pair of its quantiles. That gives the network the
    thresholds and the indifference to outliers that trees have.
    """

    knots: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("knots", torch.zeros(N_MEASURES, len(_QUANTILES)))
        self.layers = nn.Sequential(
            nn.Linear(N_MEASURES * (len(_QUANTILES) - 1), _WIDTH),
            nn.SiLU(),
            nn.Dropout(0.3),
            nn.Linear(_WIDTH, _WIDTH),
            nn.SiLU(),
            nn.Dropout(0.3),
            nn.Linear(_WIDTH, len(LABELS)),
        )
        self.drop_measures = nn.Dropout1d(0.2)

    def learn_quantiles(self, measures: Tensor) -> None:
        """Place the ramps on the training set, shaped (record, measure)."""
        self.knots.copy_(measures.quantile(torch.tensor(_QUANTILES), dim=0).T)

    def forward(self, measures: Tensor) -> Tensor:
        ramps = (measures[..., None] - self.knots[:, :-1]) / self.knots.diff().clamp(min=1e-6)
        # Zero at the median, so that a dropped measure reads as an ordinary value.
        centred = ramps.clamp(0, 1) - (torch.tensor(_QUANTILES[:-1]) < 0.5).float()
        logits: Tensor = self.layers(2 * self.drop_measures(centred).flatten(1))
        return logits
