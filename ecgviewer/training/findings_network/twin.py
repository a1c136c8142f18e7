"""A `Layout` as a torch module, and its export to the NumPy runtime."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ecgviewer.models.findings_network import Conv, Layout, Network, Up
from ecgviewer.signals import Floats


class TorchNetwork(nn.Module):
    """Maps (batch, channel, time) to logits with the same axes, as `Network` does.

    It works on images that are one row high, for which the CPU has faster kernels.
    """

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.layout = layout
        self.convolutions, self.norms = nn.ModuleDict(), nn.ModuleDict()
        channels = layout.inputs
        for index, layer in enumerate(layout.layers):
            if isinstance(layer, Conv):
                self.convolutions[str(index)] = nn.Conv2d(
                    channels,
                    layer.channels,
                    (1, layer.kernel),
                    (1, layer.stride),
                    (0, layer.padding),
                    (1, layer.dilation),
                    bias=False,
                )
                self.norms[str(index)] = nn.BatchNorm2d(layer.channels)
                channels = layer.channels
        self.head = nn.Conv2d(channels, layout.outputs, 1)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, inputs: Tensor) -> Tensor:
        x = inputs[:, :, None].contiguous(memory_format=torch.channels_last)
        strides, outputs = self.layout.strides, list[Tensor]()
        for index, layer in enumerate(self.layout.layers):
            if isinstance(layer, Up):
                finer, factor = outputs[layer.skip], strides[index - 1] // strides[index]
                x = functional.interpolate(x, scale_factor=(1, factor))
                x = finer + (x if x.shape == finer.shape else x[..., : finer.shape[-1]])
            else:
                update = self.norms[str(index)](self.convolutions[str(index)](x)).relu_()
                x = x + update if layer.residual else update
            outputs.append(x)
        logits: Tensor = self.head(x)[:, :, 0]
        return logits

    def export(self) -> Network:
        """Return the network for NumPy, with batch normalisation folded into the weights."""
        state = {name: value.numpy() for name, value in self.state_dict().items()}
        arrays: dict[str, Floats] = {
            "head.weight": state["head.weight"][:, :, 0, 0].T,
            "head.bias": state["head.bias"],
        }
        for index, norm in self.norms.items():
            scale, shift, mean, variance = (
                state[f"norms.{index}.{name}"]
                for name in ("weight", "bias", "running_mean", "running_var")
            )
            gain = scale / np.sqrt(variance + norm.eps)
            arrays[f"{index}.weight"] = state[f"convolutions.{index}.weight"][:, :, 0].T * gain
            arrays[f"{index}.bias"] = shift - mean * gain
        return Network(self.layout, {k: v.astype(np.float32, "C") for k, v in arrays.items()})
