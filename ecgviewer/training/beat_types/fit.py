"""The training loop of the beat-type network."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from tqdm import trange

from ecgviewer.models.beat_types.features import Inputs
from ecgviewer.models.beat_types.network import PASSAGE_BEATS, Network, kinships, layer_sizes
from ecgviewer.signals import Floats
from ecgviewer.training.beat_types.examples import Examples
from ecgviewer.training.optimiser import make_optimisers

PASSAGES_A_STEP = 16
_LEARNING_RATE = 6e-3
_WEIGHT_DECAY = 0.15
_WARM_UP_STEPS = 30
_STEM_DROPOUT = 0.15
_LEAD_DROPOUT = 0.15
# A beat's loss grows ever more slowly below this probability, since some labels are wrong.
_LABEL_DOUBT = 0.005


def fit(folds: Sequence[Examples], steps: int, seed: int) -> dict[str, Floats]:
    """Train a new network on `steps` batches from the `folds`, and return its weights."""
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    layers = nn.ModuleDict(
        {
            name: nn.Linear(*sizes, bias=name != "stem")
            for name, sizes in layer_sizes(folds[0].inputs).items()
        }
    )
    optimisers = make_optimisers(layers, _LEARNING_RATE, _WEIGHT_DECAY)
    for step in trange(steps, unit="batch", leave=False, disable=None):
        inputs, allowed, together = _batch(folds, rng)
        network = Network(_weights(layers), torch, _drop)
        scores = network.log_odds(inputs, together, kinships(inputs, together, torch))
        right = (scores.softmax(dim=-1) * allowed).sum(dim=-1)
        layers.zero_grad()
        torch.autograd.backward(-(right + _LABEL_DOUBT).log().mean())
        nn.utils.clip_grad_norm_(layers.parameters(), 1.0)
        rate = _LEARNING_RATE * min((step + 1) / _WARM_UP_STEPS, 1 - step / steps)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
    return {name: value.detach().numpy().copy() for name, value in _weights(layers).items()}


def _weights(layers: nn.ModuleDict) -> dict[str, Tensor]:
    """Return the weights as (input, output), and the biases."""
    return {name: value.t() for name, value in layers.named_parameters()}


def _drop(values: Tensor) -> Tensor:
    """Blank the same units throughout a passage; otherwise the neighbours would make up for it."""
    kept = torch.rand(len(values), 1, *values.shape[2:]) > _STEM_DROPOUT
    return values * (kept / (1 - _STEM_DROPOUT))


def _batch(folds: Sequence[Examples], rng: np.random.Generator) -> tuple[Inputs, Tensor, Tensor]:
    """Return passages of beats, their allowed classes, and which two share a recording."""
    rows = []
    for index in rng.integers(len(folds), size=PASSAGES_A_STEP):
        fold = folds[index]
        first = rng.integers(len(fold) - PASSAGE_BEATS)
        columns = (*fold.inputs, fold.allowed, fold.recording)
        rows.append([part[first : first + PASSAGE_BEATS] for part in columns])
    *parts, allowed, recording = (torch.from_numpy(np.stack(p)) for p in zip(*rows, strict=True))
    inputs = Inputs(*(part.float() for part in parts))
    for trust in inputs.trust:
        if rng.random() < _LEAD_DROPOUT:
            lead = int(rng.integers(2))
            trust[:, lead] *= trust[:, 1 - lead] < 0.3
    return inputs, allowed, (recording[:, :, None] == recording[:, None, :]).float()
