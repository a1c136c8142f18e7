"""The detector's network in torch, and its training loop."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from tqdm import trange

from ecgviewer.beats.network import CHANNELS, DILATIONS, STRIDE, TAPS
from ecgviewer.signals import Floats
from ecgviewer.training.detector.examples import Examples
from ecgviewer.training.optimiser import make_optimisers

_BATCH = 16
_LEARNING_RATE = 8e-3


class Network(nn.Module):
    """What `ecgviewer.beats.network.log_odds` computes, on a batch and with gradients."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Linear(TAPS, CHANNELS, bias=False)
        self.layers = nn.ModuleList(nn.Linear(3 * CHANNELS, CHANNELS) for _ in DILATIONS)
        self.head = nn.Linear(CHANNELS, 1)
        with torch.no_grad():
            self.stem.weight *= 4
            self.head.bias.fill_(-2.5)

    def forward(self, z: Tensor) -> Tensor:
        n_cells = -(-z.shape[1] // STRIDE)
        margin = TAPS // 2 + sum(DILATIONS) * STRIDE
        frames = functional.pad(z, (margin, margin)).unfold(1, TAPS, STRIDE)
        hidden = self.stem(frames).abs().log1p()
        for d, layer in zip(DILATIONS, self.layers, strict=True):
            centre = hidden[:, d:-d]
            taps = torch.cat([hidden[:, : -2 * d], centre, hidden[:, 2 * d :]], dim=2)
            hidden = centre + layer(taps).relu()
        scores: Tensor = self.head(hidden)[:, :n_cells, 0]
        return scores

    def arrays(self) -> dict[str, Floats]:
        """Return the weights in the layout of the NumPy network."""
        state = {name: value.numpy() for name, value in self.state_dict().items()}
        layers = [
            np.c_[state[f"layers.{k}.weight"], state[f"layers.{k}.bias"]]
            for k in range(len(DILATIONS))
        ]
        weights = {
            "stem": state["stem.weight"],
            "layers": np.array(layers),
            "head": state["head.weight"][0],
            "offset": state["head.bias"],
        }
        return {name: np.ascontiguousarray(value) for name, value in weights.items()}


def fit(examples: Examples, steps: int, seed: int) -> Network:
    """Train a new network for `steps` batches."""
    torch.manual_seed(seed)
    network = Network()
    optimisers = make_optimisers(network, _LEARNING_RATE, weight_decay=0.03)
    for step in trange(steps, unit="batch", disable=None):
        rate = _LEARNING_RATE * min((step + 1) / 50, 1, (steps - step) / (0.7 * steps))
        batch = zip(*(examples.draw() for _ in range(_BATCH)), strict=True)
        z, on_beat, scored = (torch.from_numpy(np.array(part, np.float32)) for part in batch)
        network.zero_grad()
        loss = functional.binary_cross_entropy_with_logits(network(z), on_beat, weight=scored)
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        for optimiser in optimisers:
            for group in optimiser.param_groups:
                group["lr"] = rate
            optimiser.step()
    return network
