"""The two rhythm networks: their layers, their losses and their schedules."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from ecgviewer.models.findings_network import Conv, Layout, Network
from ecgviewer.models.rhythms.inputs import SEQUENCE_FEATURES, STATES
from ecgviewer.training.findings_network.loop import Plan, fit_network
from ecgviewer.training.findings_network.twin import TorchNetwork
from ecgviewer.training.rhythms.corpus import Corpus
from ecgviewer.training.rhythms.sequences import Sequences
from ecgviewer.training.rhythms.sources import UNKNOWN
from ecgviewer.training.rhythms.windows import Windows

WAVEFORM_LAYOUT = Layout(
    1,
    (
        Conv(24, 15, stride=4),
        Conv(24, residual=True),
        Conv(40, 5, stride=2),
        Conv(40, residual=True),
        Conv(48, stride=2),
        Conv(48, residual=True),
        Conv(64, stride=2),
        *(Conv(64, dilation=dilation, residual=True) for dilation in (1, 2, 4, 8)),
    ),
    len(STATES) + 1,
)
"""Gives the logits of `STATES` and of AF for each cell, from about 5.5 s on either side."""

SEQUENCE_LAYOUT = Layout(
    len(SEQUENCE_FEATURES),
    (Conv(32), *(Conv(32, dilation=dilation, residual=True) for dilation in (1, 1, 2, 4, 8, 16))),
    1,
)
"""Gives the logit of AF for each beat, from 33 beats on either side."""

WINDOWS_IN_BATCH = 32
STRETCHES_IN_BATCH = 48
_AF_WEIGHT = 0.7
_LABEL_DOUBT = 0.01

AfterEpoch = Callable[[int, float, Network], None] | None


def _af_loss(logits: Tensor, af: Tensor) -> Tensor:
    known = af != UNKNOWN
    targets = af.float().clamp(_LABEL_DOUBT, 1 - _LABEL_DOUBT)
    losses = functional.binary_cross_entropy_with_logits(logits, targets, reduction="none")
    return (losses * known).sum() / known.sum().clamp(min=1)


def _state_loss(logits: Tensor, states: Tensor) -> Tensor:
    """Return minus the log of the probability of all the states that a cell may be in."""
    possible = (states[:, None].long() >> torch.arange(len(STATES))[:, None]) & 1
    return -logits.log_softmax(1).masked_fill(possible == 0, -1e4).logsumexp(1).mean()


def _batch(
    draw: Callable[[], tuple[NDArray[Any], ...]],
    size: int,
    its_rng: np.random.Generator,
    rng: np.random.Generator,
) -> list[Tensor]:
    # The drawing follows the loop's generator, so that a resumed run sees the same batches.
    its_rng.bit_generator.state = np.random.default_rng(rng.integers(2**63)).bit_generator.state
    parts = zip(*(draw() for _ in range(size)), strict=True)
    return [torch.from_numpy(np.stack(part)) for part in parts]


def fit_waveform(
    corpus: Corpus,
    plan: Plan,
    checkpoint: Path,
    identity: Mapping[str, object] | None = None,
    after_epoch: AfterEpoch = None,
) -> Network:
    """Train the waveform network. The arguments after `corpus` are those of `fit_network`."""
    own = np.random.default_rng(plan.seed)
    windows = Windows(corpus.leads, corpus.noises, Sequences(corpus.sequences, own), own)

    def loss(network: TorchNetwork, rng: np.random.Generator) -> Tensor:
        inputs, states, af = _batch(windows.draw, WINDOWS_IN_BATCH, own, rng)
        logits = network(inputs[:, None])
        return _state_loss(logits[:, :-1], states) + _AF_WEIGHT * _af_loss(logits[:, -1], af)

    return fit_network(WAVEFORM_LAYOUT, loss, plan, checkpoint, identity, after_epoch)


def fit_sequence(
    corpus: Corpus,
    plan: Plan,
    checkpoint: Path,
    identity: Mapping[str, object] | None = None,
    after_epoch: AfterEpoch = None,
) -> Network:
    """Train the sequence network. The arguments after `corpus` are those of `fit_network`."""
    own = np.random.default_rng(plan.seed)
    sequences = Sequences(corpus.sequences, own)

    def loss(network: TorchNetwork, rng: np.random.Generator) -> Tensor:
        inputs, af = _batch(sequences.draw, STRETCHES_IN_BATCH, own, rng)
        return _af_loss(network(inputs)[:, 0], af)

    return fit_network(SEQUENCE_LAYOUT, loss, plan, checkpoint, identity, after_epoch)
