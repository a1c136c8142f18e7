"""The shape of a 1-D convolutional network, which training and the NumPy runtime both follow."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Conv:
    """A zero-padded convolution, batch normalisation and a rectifier.

    Attributes:
        channels: How many channels it gives.
        kernel: Its odd number of taps.
        stride: It keeps every `stride`-th step, starting with the first.
        dilation: The steps from one tap to the next.
        residual: Whether its input is added to its output.
    """

    channels: int
    kernel: int = 3
    stride: int = 1
    dilation: int = 1
    residual: bool = False

    @property
    def padding(self) -> int:
        """The steps that it reads on either side."""
        return self.kernel // 2 * self.dilation


@dataclass(frozen=True)
class Up:
    """The way up in a U-Net: each step is repeated, and an earlier, finer output is added.

    Attributes:
        skip: The index of the layer whose output is added. It has as many channels as this
            layer's input, and sets the rate that the input is brought to.
    """

    skip: int


@dataclass(frozen=True)
class Layout:
    """A chain of layers, followed by a linear head that is applied at every step.

    Attributes:
        inputs: The number of input channels.
        layers: The layers in order.
        outputs: The number of the head's channels.

    Example:
        >>> layout = Layout(1, (Conv(8, 5), Conv(8, 5, stride=2), Up(skip=0)), outputs=4)
        >>> layout.strides
        [1, 2, 1]
    """

    inputs: int
    layers: tuple[Conv | Up, ...]
    outputs: int

    @property
    def strides(self) -> list[int]:
        """For each layer, the input samples from one step of its output to the next."""
        strides = [1]
        for layer in self.layers:
            if isinstance(layer, Up):
                strides.append(strides[layer.skip + 1])
            else:
                strides.append(strides[-1] * layer.stride)
        return strides[1:]

    @property
    def reach(self) -> int:
        """How many input samples on either side can change an output, at most."""
        return sum(
            stride * (layer.padding if isinstance(layer, Conv) else 1)
            for layer, stride in zip(self.layers, [1, *self.strides], strict=False)
        )

    def to_json(self) -> dict[str, Any]:
        """Return the layout as plain dictionaries."""
        return asdict(self)

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Layout":
        """Return the layout that `to_json` described."""
        layers = tuple(Up(**each) if "skip" in each else Conv(**each) for each in fields["layers"])
        return cls(fields["inputs"], layers, fields["outputs"])
