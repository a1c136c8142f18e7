"""Small networks on the measures of a whole strip, and on its table of beats."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ecgviewer.models.beat_table import N_COLUMNS, N_SCALARS, beat_table
from ecgviewer.models.labels import LABELS
from ecgviewer.models.measures import measure
from ecgviewer.models.strip import Strip
from ecgviewer.signals import Floats

SETTINGS: Mapping[str, Any] = {}
N_MEASURES = 246
"""`measures.named_measures` gives their names."""
N_BRANCHES = 3
MOST_BEATS = 64
"""In a training example. A longer table is read whole, but its length counts as this."""
_QUANTILES = (0.005, 0.05, 0.2, 0.5, 0.8, 0.95, 0.995)
_MEASURE_WIDTH = 128
_BEAT_WIDTH = 64
_DILATIONS = (1, 2, 1)


def build() -> nn.Module:
    return FeatureNet()


def encode(strip: Strip, settings: Mapping[str, Any]) -> Floats:
    """Return the measures, and then the rows of the beat table, as one vector."""
    return np.concatenate([measure(strip), beat_table(strip).ravel()])


def split(encoded: Tensor) -> tuple[Tensor, Tensor]:
    """Return the measures (record, measure) and tables (record, beat, column) of a batch."""
    return encoded[:, :N_MEASURES], encoded[:, N_MEASURES:].reshape(len(encoded), -1, N_COLUMNS)


class FeatureNet(nn.Module):
    """The mean logits of one network on the measures and two on the beats.

    In training each branch answers alone, along a last axis, so that they make different errors.
    """

    def __init__(self) -> None:
        super().__init__()
        self.on_measures = MeasureNet()
        self.on_beats = nn.ModuleList(BeatNet() for _ in range(N_BRANCHES - 1))

    def forward(self, encoded: Tensor) -> Tensor:
        measures, table = split(encoded)
        answers = [self.on_measures(measures), *(branch(table) for branch in self.on_beats)]
        logits = torch.stack(answers, dim=2)
        return logits if self.training else logits.mean(dim=2)


class MeasureNet(nn.Module):
    """Two hidden layers over a piecewise-linear encoding (Gorishniy et al. 2022).

    Each measure becomes one ramp between each pair of its quantiles. That gives the network the
    thresholds and the indifference to outliers that trees have.
    """

    knots: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("knots", torch.zeros(N_MEASURES, len(_QUANTILES)))
        self.layers = nn.Sequential(
            nn.Linear(N_MEASURES * (len(_QUANTILES) - 1), _MEASURE_WIDTH),
            nn.SiLU(),
            nn.Dropout(0.3),
            nn.Linear(_MEASURE_WIDTH, _MEASURE_WIDTH),
            nn.SiLU(),
            nn.Dropout(0.3),
            nn.Linear(_MEASURE_WIDTH, len(LABELS)),
        )
        self.drop_measures = nn.Dropout1d(0.3)

    def learn_quantiles(self, measures: Tensor) -> None:
        """Place the ramps on the training set, shaped (record, measure)."""
        self.knots.copy_(measures.quantile(torch.tensor(_QUANTILES), dim=0).T)

    def forward(self, measures: Tensor) -> Tensor:
        ramps = (measures[..., None] - self.knots[:, :-1]) / self.knots.diff().clamp(min=1e-6)
        # Zero at the median, so that a dropped measure reads as an ordinary value.
        centred = ramps.clamp(0, 1) - (torch.tensor(_QUANTILES[:-1]) < 0.5).float()
        logits: Tensor = self.layers(2 * self.drop_measures(centred).flatten(1))
        return logits


class BeatNet(nn.Module):
    """Residual convolutions along the beats, each of which sees four on either side."""

    def __init__(self) -> None:
        super().__init__()
        self.scalars = nn.Linear(N_SCALARS, _BEAT_WIDTH)
        self.outline = nn.Sequential(
            nn.Dropout(0.15), nn.Linear(N_COLUMNS - N_SCALARS, _BEAT_WIDTH)
        )
        self.layers = nn.ModuleList(
            nn.Sequential(
                nn.LayerNorm(3 * _BEAT_WIDTH),
                nn.Linear(3 * _BEAT_WIDTH, _BEAT_WIDTH),
                nn.SiLU(),
                nn.Dropout(0.1),
            )
            for _ in _DILATIONS
        )
        self.head = nn.Sequential(
            nn.Dropout(0.2),
            nn.Linear(2 * _BEAT_WIDTH + 1, _BEAT_WIDTH),
            nn.SiLU(),
            nn.Linear(_BEAT_WIDTH, len(LABELS)),
        )

    def forward(self, table: Tensor) -> Tensor:
        logits: Tensor = self.head(self.pooled(table))
        return logits

    def pooled(self, table: Tensor) -> Tensor:
        """Sum up tables shaped (record, beat, column), in which rows of zeros are padding."""
        scalars, outline = table[..., :N_SCALARS], table[..., N_SCALARS:]
        present = (scalars != 0).any(dim=2, keepdim=True).float()
        x = functional.silu(self.scalars(scalars) + self.outline(outline)) * present
        for d, layer in zip(_DILATIONS, self.layers, strict=True):
            padded = functional.pad(x, (0, 0, d, d))
            x = (x + layer(torch.cat([padded[:, : -2 * d], x, padded[:, 2 * d :]], 2))) * present
        count = present.sum(dim=1)
        length = (2 * count.clamp(max=MOST_BEATS) / MOST_BEATS).log()
        pooled = [x.sum(dim=1) / count, (x - 9 * (1 - present)).amax(dim=1), length]
        return torch.cat(pooled, dim=1)
