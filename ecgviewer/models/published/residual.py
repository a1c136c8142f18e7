"""ResNet18 and ResNet34 (He et al. 2016), without the first pooling, for small images."""

from collections.abc import Sequence

from torch import Tensor, nn

from ecgviewer.models.labels import LABELS

_WIDTHS = (64, 128, 256, 512)


def _normalised(inputs: int, outputs: int, kernel: int, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, kernel // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs))


class _Block(nn.Module):
    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        stride = outputs // inputs
        self.residual = nn.Sequential(
            _normalised(inputs, outputs, 3, stride), nn.ReLU(), _normalised(outputs, outputs, 3)
        )
        self.shortcut = _normalised(inputs, outputs, 1, stride) if stride > 1 else nn.Identity()

    def forward(self, x: Tensor) -> Tensor:
        total: Tensor = self.residual(x) + self.shortcut(x)
        return total.relu_()


def _resnet(blocks: Sequence[int]) -> nn.Module:
    widths = [width for width, count in zip(_WIDTHS, blocks, strict=True) for _ in range(count)]
    return nn.Sequential(
        _normalised(1, _WIDTHS[0], 7, 2),
        nn.ReLU(),
        *map(_Block, [_WIDTHS[0], *widths], widths),
        nn.AdaptiveAvgPool2d(1),
        nn.Flatten(),
        nn.Linear(_WIDTHS[-1], len(LABELS)),
    )


def resnet18() -> nn.Module:
    return _resnet((2, 2, 2, 2))


def resnet34() -> nn.Module:
    return _resnet((3, 4, 6, 3))
