"""GoogLeNet (Szegedy et al. 2015) and InceptionV3 (2016), without their auxiliary outputs."""

from collections import OrderedDict

import torch
from torch import Tensor, nn
from torch.nn import functional

from ecgviewer.models.labels import LABELS

_GOOGLENET_SIZE = 128
# For each module: the widths of its 1×1 branch, of both steps of two 3×3 branches, and of its pool.
_GOOGLENET_STAGES = {
    3: ((64, 96, 128, 16, 32, 32), (128, 128, 192, 32, 96, 64)),
    4: (
        (192, 96, 208, 16, 48, 64),
        (160, 112, 224, 24, 64, 64),
        (128, 128, 256, 24, 64, 64),
        (112, 144, 288, 32, 64, 64),
        (256, 160, 320, 32, 128, 128),
    ),
    5: ((256, 160, 320, 32, 128, 128), (384, 192, 384, 48, 128, 128)),
}


def _unit(inputs: int, outputs: int, kernel: int | tuple[int, int], stride: int = 1) -> nn.Module:
    rows, columns = (kernel, kernel) if isinstance(kernel, int) else kernel
    conv = nn.Conv2d(inputs, outputs, kernel, stride, (rows // 2, columns // 2), bias=False)
    return nn.Sequential(OrderedDict(conv=conv, bn=nn.BatchNorm2d(outputs, 1e-3), relu=nn.ReLU()))


class _Branches(nn.Module):
    """Runs its branches side by side, and joins their channels."""

    def __init__(self, *branches: nn.Module) -> None:
        super().__init__()
        for number, branch in enumerate(branches, 1):
            self.add_module(f"branch{number}", branch)

    def forward(self, x: Tensor) -> Tensor:
        return torch.cat([branch(x) for branch in self.children()], dim=1)


class GoogLeNet(nn.Sequential):
    """Names and shapes are those of the common ImageNet weights, so that these can be loaded."""

    def __init__(self) -> None:
        layers = OrderedDict(conv1=_unit(3, 64, 7, 2), pool1=nn.MaxPool2d(3, 2, 1))
        layers.update(conv2=_unit(64, 64, 1), conv3=_unit(64, 192, 3))
        inputs = 192
        for stage, modules in _GOOGLENET_STAGES.items():
            layers[f"pool{stage}"] = nn.MaxPool2d(3, 2, 1)
            for letter, (plain, a, b, c, d, pooled) in zip("abcde", modules, strict=False):
                layers[f"inception{stage}{letter}"] = _Branches(
                    _unit(inputs, plain, 1),
                    nn.Sequential(_unit(inputs, a, 1), _unit(a, b, 3)),
                    nn.Sequential(_unit(inputs, c, 1), _unit(c, d, 3)),
                    nn.Sequential(nn.MaxPool2d(3, 1, 1), _unit(inputs, pooled, 1)),
                )
                inputs = plain + b + d + pooled
        layers["head"] = _head(inputs)
        super().__init__(layers)

    def forward(self, input: Tensor) -> Tensor:
        enlarged = functional.interpolate(input, _GOOGLENET_SIZE, mode="bilinear")
        logits: Tensor = super().forward(enlarged.expand(-1, 3, -1, -1))  # type: ignore[no-untyped-call]
        return logits


def _head(inputs: int) -> nn.Module:
    full = nn.Linear(inputs, len(LABELS))
    return nn.Sequential(nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Dropout(0.2), full)


def _chain(
    inputs: int, *steps: tuple[int, int | tuple[int, int]], stride: int = 1
) -> nn.Sequential:
    """Units of (width, kernel) in a row; the last one has the stride."""
    units = []
    for number, (outputs, kernel) in enumerate(steps, 1):
        units.append(_unit(inputs, outputs, kernel, stride if number == len(steps) else 1))
        inputs = outputs
    return nn.Sequential(*units)


def _averaged(inputs: int, outputs: int) -> nn.Module:
    return nn.Sequential(nn.AvgPool2d(3, 1, 1), _unit(inputs, outputs, 1))


def _square_module(inputs: int, pooled: int) -> nn.Module:
    return _Branches(
        _unit(inputs, 64, 1),
        _chain(inputs, (48, 1), (64, 5)),
        _chain(inputs, (64, 1), (96, 3), (96, 3)),
        _averaged(inputs, pooled),
    )


def _factorised_module(width: int) -> nn.Module:
    across, down = (1, 7), (7, 1)
    return _Branches(
        _unit(768, 192, 1),
        _chain(768, (width, 1), (width, across), (192, down)),
        _chain(768, (width, 1), (width, down), (width, across), (width, down), (192, across)),
        _averaged(768, 192),
    )


def _widened_module(inputs: int) -> nn.Module:
    def fork() -> nn.Module:
        return _Branches(_unit(384, 384, (1, 3)), _unit(384, 384, (3, 1)))

    return _Branches(
        _unit(inputs, 320, 1),
        _chain(inputs, (384, 1)).append(fork()),
        _chain(inputs, (448, 1), (384, 3)).append(fork()),
        _averaged(inputs, 192),
    )


def inception_v3() -> nn.Module:
    """Without the first sub-sampling, and padded, so that a small image lasts to the end."""
    return nn.Sequential(
        _chain(1, (32, 3), (32, 3), (64, 3)),
        nn.MaxPool2d(3, 2, 1),
        _chain(64, (80, 1), (192, 3)),
        nn.MaxPool2d(3, 2, 1),
        *(_square_module(*widths) for widths in ((192, 32), (256, 64), (288, 64))),
        _Branches(
            _unit(288, 384, 3, 2),
            _chain(288, (64, 1), (96, 3), (96, 3), stride=2),
            nn.MaxPool2d(3, 2, 1),
        ),
        *map(_factorised_module, (128, 160, 160, 192)),
        _Branches(
            _chain(768, (192, 1), (320, 3), stride=2),
            _chain(768, (192, 1), (192, (1, 7)), (192, (7, 1)), (192, 3), stride=2),
            nn.MaxPool2d(3, 2, 1),
        ),
        *map(_widened_module, (1280, 2048)),
        _head(2048),
    )
