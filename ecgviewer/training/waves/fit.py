"""The wave network's layers, batches and loss."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor

from ecgviewer.models.findings_network import Conv, Layout, Up
from ecgviewer.models.waves.inputs import BASELINE, CLASSES, P_WAVE, channels
from ecgviewer.signals import true_runs
from ecgviewer.training.findings_network.loop import BatchLoss
from ecgviewer.training.findings_network.twin import TorchNetwork
from ecgviewer.training.waves.examples import NO_P, PQ_SEGMENT, SOME_P, Example
from ecgviewer.training.waves.windows import disturb, draw_window

LAYOUT = Layout(
    inputs=2,
    layers=(
        *(Conv(24, 9, stride=2), Conv(24, 3, residual=True)),  # 125 Hz
        *(Conv(32, 5, stride=2), Conv(32, 5, residual=True)),
        *(Conv(48, 5, stride=2), Conv(48, 5, residual=True)),
        *(Conv(64, 5, stride=2), Conv(64, 5, residual=True)),
        *(Conv(64, 5, stride=2), Conv(64, 5, residual=True)),  # 8 Hz, which sees the rhythm
        Conv(64, 5, dilation=3, residual=True),
        *(Up(7), Conv(48, 5), Up(5), Conv(32, 5), Up(3), Conv(24, 5), Up(1), Conv(24, 3)),
    ),
    outputs=2 * len(CLASSES),  # each step at 125 Hz answers for two samples
)

WINDOWS_A_BATCH = {"ludb": 16, "ludb_without_p": 1, "ludb_as_af": 2, "qtdb": 2, "af": 2, "sinus": 1}
_NO_P_WEIGHT = 0.7
_SOME_P_WEIGHT = 4.0  # a beat's P wave counts as much as this many samples

_TARGETS = np.eye(8, len(CLASSES), dtype=np.float32)
_TARGETS[PQ_SEGMENT, BASELINE] = 1


def batch_loss(examples: Mapping[str, Sequence[Example]]) -> BatchLoss:
    """Return the loss of a random batch from `examples`, whose keys are `WINDOWS_A_BATCH`'s."""

    def loss(network: TorchNetwork, rng: np.random.Generator) -> Tensor:
        windows = [
            draw_window(examples[kind][index], rng, fibrillate=kind == "ludb_as_af")
            for kind, count in WINDOWS_A_BATCH.items()
            for index in rng.integers(len(examples[kind]), size=count)
        ]
        signals, labels = (np.stack(part) for part in zip(*windows, strict=True))
        logits = network(torch.from_numpy(channels(disturb(signals, rng))))
        by_sample = logits.transpose(1, 2).reshape(len(signals), -1, len(CLASSES))
        log_p = by_sample.transpose(1, 2).contiguous().log_softmax(1)
        targets = (_TARGETS.T[:, labels[:, 0]] + _TARGETS.T[:, labels[:, 1]]).swapaxes(0, 1) / 2
        total: Tensor = -(torch.from_numpy(targets) * log_p).sum()

        log_p_wave, labels = log_p[:, P_WAVE].flatten(), labels[:, 0].ravel()
        in_af = log_p_wave[torch.from_numpy(np.flatnonzero(labels == NO_P))]
        total -= _NO_P_WEIGHT * torch.log1p(-0.9999 * in_af.exp()).sum()
        first, end = true_runs(labels == SOME_P).T
        if len(first):
            stretches = np.linspace(first, end - 1, 16, axis=1).astype(np.int64)
            total -= _SOME_P_WEIGHT * log_p_wave[torch.from_numpy(stretches)].amax(1).sum()
        return total / len(labels)

    return loss
