"""From a labelled folder to a model folder: weights, calibration and card."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import torch
from safetensors.torch import save
from tqdm import tqdm

from ecgviewer.errors import EcgError
from ecgviewer.models.cards import CARD_FILE, WEIGHTS_FILE, Card
from ecgviewer.models.catalogue import KINDS
from ecgviewer.models.labels import LABELS
from ecgviewer.models.model import Model, Network, load_model
from ecgviewer.models.strip import prepare
from ecgviewer.storage import atomic_path, make_folder
from ecgviewer.training.augment import as_another_device
from ecgviewer.training.batches import Example, Material
from ecgviewer.training.calibration import fit_calibration
from ecgviewer.training.checkpoint import Checkpoint
from ecgviewer.training.dataset import Entry, class_indices
from ecgviewer.training.loop import Schedule, fit
from ecgviewer.training.provenance import Run, identity, untrained_card
from ecgviewer.training.recipes import RECIPES
from ecgviewer.training.transfer import start_from

__all__ = ["CHECKPOINT_FILE", "Run", "train"]

CHECKPOINT_FILE = "checkpoint.safetensors"


def train(name: str, output: Path, run: Run) -> Card:
    """Train the named model into `output`, going on from any checkpoint there.

    A combined model keeps its members in subfolders, and trains those that are not finished.
    """
    card, members = untrained_card(name, run), KINDS[name].members
    run = replace(run, split=run.split.of_classes(card.classes))
    make_folder(output)
    if (output / CARD_FILE).exists() and not _holds(output, card):
        raise EcgError(f"{output} holds a model from another run. Choose another folder.")
    for member in sorted(members, key=lambda member: bool(RECIPES[member].teacher)):
        teacher = RECIPES[member].teacher
        own_run = replace(run, teacher=output / teacher if teacher else None)
        if not _holds(output / member, untrained_card(member, own_run)):
            train(member, output / member, own_run)
    networks = [load_model(output / member).networks[0] for member in members]
    model = Model(card, tuple(networks or [_train_network(card, output, run)]))
    card = _calibrate(model, run.split.calibration)
    card.write(output)
    return card


def _holds(folder: Path, card: Card) -> bool:
    return (folder / CARD_FILE).exists() and identity(Card.read(folder)) == identity(card)


def _train_network(card: Card, output: Path, run: Run) -> Network:
    recipe = RECIPES[card.name]
    torch.manual_seed(run.seed)
    network = KINDS[card.name].build()
    if run.initial_weights:
        start_from(network, run.initial_weights)

    @cache
    def material() -> Material:
        examples = _read_examples(run.split.training, run.seed, recipe.uses_other_devices)
        teacher = load_model(run.teacher) if run.teacher else None
        return Material(examples, network, card.settings, run.seed, teacher)

    if recipe.batches:
        schedule = Schedule(**card.training["schedule"])
        for name in recipe.parts:
            part = network.get_submodule(name)
            path = output / (f"{name}-{CHECKPOINT_FILE}" if name else CHECKPOINT_FILE)
            checkpoint = Checkpoint(path, {**identity(card), "settings": card.settings})
            if checkpoint.restore(part, ()) < schedule.epochs:
                batches = recipe.batches(replace(material(), network=part))
                report = partial(_report, f"{card.name} {name}".strip(), schedule.epochs)
                fit(part, batches, schedule, run.seed, checkpoint, report)
    if recipe.finish:
        recipe.finish(material())
    with atomic_path(output / WEIGHTS_FILE) as scratch:
        scratch.write_bytes(save({k: v.contiguous() for k, v in network.state_dict().items()}))
    return Network(card, network.eval())


def _report(title: str, epochs: int, epoch: int, loss: float) -> None:
    tqdm.write(f"{title}: epoch {epoch}/{epochs}, loss {loss:.3f}", sys.stderr)


def _read_examples(entries: Sequence[Entry], seed: int, other_devices: bool) -> list[Example]:
    rng = np.random.default_rng(seed)
    examples = []
    for entry in tqdm(entries, "reading", leave=False, disable=None):
        y, fs = entry.read()
        versions = [prepare(y, fs)]
        if other_devices:
            versions.append(prepare(*as_another_device(y, fs, rng)))
        examples.append(Example(versions, LABELS.index(entry.label)))
    return examples


def _calibrate(model: Model, entries: Sequence[Entry]) -> Card:
    decided, readable = [], []
    for entry in tqdm(entries, "calibrating", leave=False, disable=None):
        strip = prepare(*entry.read())
        if not strip.defect and not (decisions := model.decide(strip))[0].reason:
            decided.append(decisions)
            readable.append(entry)
    if not readable:
        raise EcgError("No record of the calibration fold has enough beats to classify.")
    fitted = partial(fit_calibration, truth=class_indices(readable), classes=model.card.classes)
    variants = {}
    for name in decided[0][0].variants:
        scales, biases = fitted(np.array([[first.variants[name]] for first, *_ in decided]))
        variants[name] = {"scales": scales, "biases": biases}
    scales, biases = fitted(np.array([[each.logits for each in row] for row in decided]))
    return replace(model.card, scales=scales, biases=biases, variants=variants)
