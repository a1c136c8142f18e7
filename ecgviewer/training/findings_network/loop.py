"""A resumable training loop for networks whose batches are drawn at random."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from ecgviewer.models.findings_network import Layout, Network
from ecgviewer.storage import make_folder
from ecgviewer.training.checkpoint import Checkpoint
from ecgviewer.training.findings_network.twin import TorchNetwork
from ecgviewer.training.optimiser import make_optimisers

_WARM_UP = 0.03

BatchLoss = Callable[[TorchNetwork, np.random.Generator], Tensor]
"""Draws one batch with the generator, runs the network on it, and returns the loss."""


@dataclass(frozen=True)
class Plan:
    """The length of a run. The learning rate rises briefly, then falls in a line to zero.

    `rate_curve` gives it another course: straight lines through points of (share of the run,
    share of `learning_rate`).
    """

    epochs: int
    steps_per_epoch: int = 100
    learning_rate: float = 6e-3
    weight_decay: float = 0.05
    seed: int = 0
    rate_curve: tuple[tuple[float, float], ...] | None = None

    def rate_at(self, progress: float) -> float:
        """Return the learning rate when this share of the run is done."""
        if self.rate_curve is None:
            return self.learning_rate * min(progress / _WARM_UP, 1 - progress)
        shares, rates = np.transpose(self.rate_curve)
        return self.learning_rate * float(np.interp(progress, shares, rates))


def fit_network(
    layout: Layout,
    batch_loss: BatchLoss,
    plan: Plan,
    checkpoint_path: Path,
    identity: Mapping[str, object] | None = None,
    after_epoch: Callable[[int, float, Network], None] | None = None,
) -> Network:
    """Train a network, or go on from its checkpoint, and return it for the NumPy runtime.

    Each epoch is seeded on its own, so a resumed run ends on the same weights.

    Args:
        layout: The network's layers.
        batch_loss: Called once a step.
        plan: The schedule and the seed.
        checkpoint_path: The file that is written after each epoch.
        identity: What must be equal, beside the layout and the plan, for a run to resume.
        after_epoch: Told the epochs done, their last one's mean loss, and the network so far.
    """
    torch.manual_seed(plan.seed)
    network = TorchNetwork(layout)
    optimisers = make_optimisers(network, plan.learning_rate, plan.weight_decay)
    make_folder(checkpoint_path.parent)
    run = {"layout": layout.to_json(), **asdict(plan), **(identity or {})}
    checkpoint = Checkpoint(checkpoint_path, run)
    for epoch in range(checkpoint.restore(network, optimisers), plan.epochs):
        rng = np.random.default_rng([plan.seed, epoch])
        torch.manual_seed(int(rng.integers(2**31)))
        steps, losses = range(plan.steps_per_epoch), []
        for step in tqdm(steps, f"epoch {epoch + 1}/{plan.epochs}", leave=False, disable=None):
            loss = batch_loss(network, rng)
            network.zero_grad()
            loss.backward()  # type: ignore[no-untyped-call]
            rate = plan.rate_at((epoch + (step + 0.5) / len(steps)) / plan.epochs)
            for optimiser in optimisers:
                optimiser.param_groups[0]["lr"] = rate
                optimiser.step()
            losses.append(loss.item())
        checkpoint.save(epoch + 1, network, optimisers)
        if after_epoch:
            after_epoch(epoch + 1, float(np.mean(losses)), network.export())
    return network.export()
