"""A trained convolutional network, run in NumPy."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgviewer.models.findings_network.layout import Conv, Layout, Up
from ecgviewer.signals import Floats

_TILE_SAMPLES = 16384  # so that the layers of a tile stay in the processor's cache
_TILE_PER_MARGIN = 16
_FEW_CHANNELS = 12  # up to here, one product over all taps is quicker than one for each tap


@dataclass(frozen=True, eq=False)
class Network:
    """A `Layout` with its weights. Batch normalisation is folded into the convolutions.

    Attributes:
        layout: The layers.
        arrays: For layer 3, "3.weight" shaped (tap, input, output) and "3.bias"; and
            "head.weight" shaped (input, output) and "head.bias".
    """

    layout: Layout
    arrays: Mapping[str, Floats]

    def __call__(self, inputs: Floats) -> Floats:
        """Return the head's logits for `inputs` shaped (channel, time) or (batch, channel, time).

        The result has the same axes. Its step k lies at input sample `k * layout.strides[-1]`.
        Any length will do: a long input is run in overlapping tiles, with the same result.
        """
        if inputs.ndim == 2:
            return np.asarray(self(inputs[None])[0])
        count, _, length = inputs.shape
        coarsest, stride = max(self.layout.strides), self.layout.strides[-1]
        margin = -(-self.layout.reach // coarsest) * coarsest
        tile = max(_TILE_SAMPLES // coarsest * coarsest, _TILE_PER_MARGIN * margin)
        logits = np.empty((count, self.layout.outputs, -(-length // stride)), np.float32)
        together = max(1, tile // max(1, length))
        for row in range(0, count, together):
            rows = slice(row, row + together)
            for first in range(0, length, tile):
                before = min(first, margin)
                piece = inputs[rows, :, first - before : first + tile + margin]
                steps = self._forward(np.asarray(piece.swapaxes(1, 2), np.float32))
                kept = steps[:, before // stride : (before + tile) // stride]
                logits[rows, :, first // stride : (first + tile) // stride] = kept.swapaxes(1, 2)
        return logits

    def _forward(self, x: Floats) -> Floats:
        """Run all layers on (batch, time, channel)."""
        strides, outputs = self.layout.strides, list[Floats]()
        for index, layer in enumerate(self.layout.layers):
            if isinstance(layer, Up):
                finer = outputs[layer.skip]
                x = np.repeat(x, strides[index - 1] // strides[index], 1)[:, : finer.shape[1]]
                x += finer
            else:
                update = _convolve(x, layer, self.arrays[f"{index}.weight"])
                update += self.arrays[f"{index}.bias"]
                np.maximum(update, 0, out=update)
                x = np.add(update, x, out=update) if layer.residual else update
            outputs.append(x)
        return x @ self.arrays["head.weight"] + self.arrays["head.bias"]


def _convolve(x: Floats, layer: Conv, weight: Floats) -> Floats:
    count, length, channels = x.shape
    padded = np.zeros((count, length + 2 * layer.padding, channels), np.float32)
    padded[:, layer.padding : layer.padding + length] = x
    if channels <= _FEW_CHANNELS:
        spans = sliding_window_view(padded, 2 * layer.padding + 1, axis=1)
        taps = spans[:, :: layer.stride, :, :: layer.dilation].swapaxes(2, 3)
        frames = np.ascontiguousarray(taps).reshape(count, -1, layer.kernel * channels)
        return np.asarray(frames @ weight.reshape(layer.kernel * channels, -1))
    total: Floats = padded[:, : length : layer.stride] @ weight[0]
    product = np.empty_like(total)
    for tap in range(1, layer.kernel):
        first = tap * layer.dilation
        total += np.matmul(padded[:, first : first + length : layer.stride], weight[tap], product)
    return total
