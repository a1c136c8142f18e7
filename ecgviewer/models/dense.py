"""Dense18+ (Zhao, Särkkä and Rad 2020, Table 2) on the beat-averaged image."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn

from ecgviewer.models.image import IMAGE_SETTINGS, strip_image
from ecgviewer.models.labels import LABELS
from ecgviewer.models.strip import Strip
from ecgviewer.signals import Floats

SETTINGS = IMAGE_SETTINGS
_FIRST_KERNELS = 64
_GROWTH = 48
_BLOCKS = 4
_LAYERS_PER_BLOCK = 4


def build() -> nn.Module:
    return Dense18Plus()


def encode(strip: Strip, settings: Mapping[str, Any]) -> Floats:
    """Return the network's input, shaped (1, frequency, time)."""
    return strip_image(strip, settings).values[None]


class _DenseLayer(nn.Module):
    def __init__(self, channels: int) -> None:
        super().__init__()
        self.norm = nn.BatchNorm2d(channels)
        self.convolution = nn.Conv2d(channels, _GROWTH, 3, padding=1, bias=False)

    def activate(self, x: Tensor) -> Tensor:
        return torch.relu_(self.norm(x))

    def forward(self, x: Tensor) -> Tensor:
        return torch.cat([x, self.convolution(self.activate(x))], dim=1)


def _transition(channels: int) -> nn.Sequential:
    # The paper pools after the 1×1 convolution. The two commute, and this costs a quarter.
    return nn.Sequential(
        nn.BatchNorm2d(channels),
        nn.ReLU(inplace=True),
        nn.AvgPool2d(2),
        nn.Conv2d(channels, channels // 2, 1, bias=False),
    )


class Dense18Plus(nn.Module):
    """A 7×7 convolution, four dense blocks, and both global poolings: 1,571,172 parameters.

    Table 2 prints a 1×1 convolution in each dense layer, but the paper's text, depth and
    parameter count all fit plain BN–ReLU–3×3 layers, so those are built.
    """

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Conv2d(1, _FIRST_KERNELS, 7, padding=3, bias=False)
        layers: list[nn.Module] = []
        channels = _FIRST_KERNELS
        for block in range(_BLOCKS):
            if block:
                layers.append(_transition(channels))
                channels //= 2
            for _ in range(_LAYERS_PER_BLOCK):
                layers.append(_DenseLayer(channels))
                channels += _GROWTH
        self.blocks = nn.Sequential(*layers, nn.BatchNorm2d(channels), nn.ReLU())
        self.output = nn.Linear(2 * channels, len(LABELS))

    def first_layer(self, image: Tensor) -> tuple[Tensor, Tensor]:
        """Return the first convolution's maps, and the same after the next BN and ReLU."""
        maps = self.first(image)
        following = self.blocks[0]
        assert isinstance(following, _DenseLayer)
        return maps, following.activate(maps)

    def head(self, maps: Tensor) -> Tensor:
        logits: Tensor = self.output(torch.cat([maps.mean((2, 3)), maps.amax((2, 3))], dim=1))
        return logits

    def forward(self, image: Tensor) -> Tensor:
        return self.head(self.blocks(self.first(image)))
