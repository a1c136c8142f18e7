"""Dense18+ (Zhao, Särkkä and Rad 2020, Table 2) on the beat-averaged image."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn

from ecgviewer.models.decision import Decision
from ecgviewer.models.image import IMAGE_SETTINGS, strip_image
from ecgviewer.models.labels import LABELS
from ecgviewer.models.model import as_batch
from ecgviewer.models.strip import Strip
from ecgviewer.models.views import BLOCKS, LAYERS_PER_BLOCK, Picture
from ecgviewer.signals import Floats

SETTINGS = IMAGE_SETTINGS
_FIRST_KERNELS = 64
_GROWTH = 48


def build() -> nn.Module:
    return Dense18Plus()


def densenet18() -> nn.Module:
    return Dense18Plus(both_poolings=False)


def cnn18() -> nn.Module:
    return Dense18Plus(connected=False)


def encode(strip: Strip, settings: Mapping[str, Any]) -> Floats:
    """Return the network's input, shaped (1, frequency, time)."""
    return strip_image(strip, settings).values[None]


def picture(network: nn.Module, strip: Strip, settings: Mapping[str, Any]) -> Picture:
    image = strip_image(strip, settings)
    return Picture("Averaged image", image.values, image.frequencies, image.times)


def decide(network: nn.Module, strip: Strip, settings: Mapping[str, Any]) -> Decision:
    image = as_batch(encode(strip, settings))
    if not isinstance(network, Dense18Plus):
        return Decision(network(image)[0].double().numpy())
    features = network.pooled(network.blocks(network.first(image)))[0]
    return Decision(network.output(features).double().numpy(), features=features.numpy())


class _DenseLayer(nn.Module):
    def __init__(self, channels: int, connected: bool) -> None:
        super().__init__()
        self.connected = connected
        self.norm = nn.BatchNorm2d(channels)
        self.relu = nn.ReLU(inplace=True)
        self.convolution = nn.Conv2d(channels, _GROWTH, 3, padding=1, bias=False)

    def activate(self, x: Tensor) -> Tensor:
        activations: Tensor = self.relu(self.norm(x))
        return activations

    def forward(self, x: Tensor) -> Tensor:
        made: Tensor = self.convolution(self.activate(x))
        return torch.cat([x, made], dim=1) if self.connected else made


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

    With only the average pooling it is the paper's DenseNet18, and not `connected` its CNN18.
    """

    def __init__(self, *, connected: bool = True, both_poolings: bool = True) -> None:
        super().__init__()
        self.both_poolings = both_poolings
        self.first = nn.Conv2d(1, _FIRST_KERNELS, 7, padding=3, bias=False)
        layers: list[nn.Module] = []
        channels = _FIRST_KERNELS
        for block in range(BLOCKS):
            if block:
                layers.append(_transition(channels))
                channels //= 2
            for _ in range(LAYERS_PER_BLOCK):
                layers.append(_DenseLayer(channels, connected))
                channels = channels * connected + _GROWTH
        self.blocks = nn.Sequential(*layers, nn.BatchNorm2d(channels), nn.ReLU())
        self.output = nn.Linear((1 + both_poolings) * channels, len(LABELS))

    def first_layer(self, image: Tensor) -> tuple[Tensor, Tensor]:
        """Return the first convolution's maps, and the same after the next BN and ReLU."""
        maps = self.first(image)
        following = self.blocks[0]
        assert isinstance(following, _DenseLayer)
        return maps, following.activate(maps)

    def layer(self, image: Tensor, number: int) -> tuple[Tensor, Tensor, Tensor]:
        """Return a convolution's weights, its maps, and the same after the next BN and ReLU.

        `number` is 1 for the first convolution, and then counts the dense layers up to 17.
        """
        if number == 1:
            return self.first.weight, *self.first_layer(image)
        dense = [pair for pair in enumerate(self.blocks) if isinstance(pair[1], _DenseLayer)]
        index, chosen = dense[number - 2]
        assert isinstance(chosen, _DenseLayer)
        maps = self.blocks[: index + 1](self.first(image))
        following = self.blocks[index + 1].modules()
        norm = next(module for module in following if isinstance(module, nn.BatchNorm2d))
        return chosen.convolution.weight, maps[:, -_GROWTH:], norm(maps)[:, -_GROWTH:].relu()

    def pooled(self, maps: Tensor) -> Tensor:
        mean = maps.mean((2, 3))
        return torch.cat([mean, maps.amax((2, 3))], dim=1) if self.both_poolings else mean

    def head(self, maps: Tensor) -> Tensor:
        logits: Tensor = self.output(self.pooled(maps))
        return logits

    def forward(self, image: Tensor) -> Tensor:
        return self.head(self.blocks(self.first(image)))
