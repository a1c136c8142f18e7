"""The 40-layer DenseNet of Rubin et al., which normalises each frequency row on its own."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from ecgviewer.models.labels import LABELS

_BLOCKS = 3
_GROUPS = 3
_LAYERS_PER_GROUP = 4


class RowNorm(nn.BatchNorm1d):
    """Batch normalisation with one mean and variance a row, over batch, channels and time."""

    def forward(self, x: Tensor) -> Tensor:
        # In channels-last memory a row is one run of values, so these views copy nothing.
        rows = x.permute(0, 2, 3, 1)
        return super().forward(rows.flatten(2)).view(rows.shape).permute(0, 3, 1, 2)


def _activation(rows: int) -> nn.Sequential:
    return nn.Sequential(nn.ReLU(), RowNorm(rows))


class DenseGroup(nn.Module):
    """Four dense layers: each is a 3×3 convolution of all before it, a ReLU and a `RowNorm`.

    What the four take from the group's input is computed at once, as one wide convolution runs
    much faster than four narrow ones. The function is the same.
    """

    def __init__(self, channels: int, growth: int, rows: int) -> None:
        super().__init__()
        self.from_input = nn.Conv2d(channels, _LAYERS_PER_GROUP * growth, 3, padding=1)
        self.from_layers = nn.ModuleList(
            nn.Conv2d(count * growth, growth, 3, padding=1, bias=False)
            for count in range(1, _LAYERS_PER_GROUP)
        )
        self.activations = nn.ModuleList(_activation(rows) for _ in range(_LAYERS_PER_GROUP))

    def forward(self, x: Tensor) -> Tensor:
        first, *later = self.from_input(x).chunk(_LAYERS_PER_GROUP, dim=1)
        made = self.activations[0](first)
        for share, convolve, activate in zip(
            later, self.from_layers, self.activations[1:], strict=True
        ):
            made = torch.cat([made, activate(convolve(made) + share)], dim=1)
        return torch.cat([x, made], dim=1)


class RowDenseNet(nn.Module):
    """Three blocks of twelve layers, with transitions that halve rows and columns."""

    def __init__(self, rows: int, growth: int) -> None:
        super().__init__()
        channels = 2 * growth
        layers: list[nn.Module] = [nn.Conv2d(1, channels, 3, padding=1), _activation(rows)]
        for block in range(_BLOCKS):
            if block:
                rows //= 2
                layers += [nn.AvgPool2d(2), nn.Conv2d(channels, channels, 1), _activation(rows)]
            for _ in range(_GROUPS):
                layers.append(DenseGroup(channels, growth, rows))
                channels += _LAYERS_PER_GROUP * growth
        self.layers = nn.Sequential(*layers)
        self.output = nn.Linear(channels, len(LABELS))

    def forward(self, segments: Tensor) -> Tensor:
        pooled = functional.adaptive_avg_pool2d(self.layers(segments), 1)
        logits: Tensor = self.output(pooled.flatten(1))
        return logits
