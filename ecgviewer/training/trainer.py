"""From a labelled folder to a model folder: weights, calibration and card."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from safetensors.torch import save
from tqdm import tqdm

from ecgviewer import __version__
from ecgviewer.errors import EcgError
from ecgviewer.models.cards import CARD_FILE, WEIGHTS_FILE, Card
from ecgviewer.models.catalogue import MODELS, ModelChoice, model_card
from ecgviewer.models.labels import LABELS
from ecgviewer.models.model import Model, Network, load_model
from ecgviewer.models.strip import prepare
from ecgviewer.storage import atomic_path
from ecgviewer.training.augment import as_another_device
from ecgviewer.training.batches import Example
from ecgviewer.training.calibration import UNCERTAIN_BELOW, fit_calibration
from ecgviewer.training.checkpoint import Checkpoint
from ecgviewer.training.dataset import Entry, Split, class_indices, digest
from ecgviewer.training.loop import fit
from ecgviewer.training.recipes import RECIPES

CHECKPOINT_FILE = "checkpoint.safetensors"
_LIMITS = (
    "For research; not a medical device.",
    "Not trained for children, for paced rhythms, or for leads other than those of its data.",
    '"Other" is no diagnosis: it means neither normal sinus rhythm nor AF nor noise.',
    '"Normal" is about the rhythm alone, and rules out no disease.',
)


@dataclass(frozen=True)
class Run:
    """What the user chose. `epochs` of None takes each network's own schedule."""

    split: Split
    seed: int = 0
    epochs: int | None = None
    credit: str = ""
    teacher: ModelChoice = None


def train(name: str, output: Path, run: Run) -> Card:
    """Train the named model into `output`, going on from any checkpoint there.

    A combined model keeps its members in subfolders, and trains those that are not finished.
    """
    kind = MODELS[name]
    if run.teacher:
        _check_teacher(name, run)
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EcgError(f"Cannot make the folder {output}: {error.strerror}.") from error
    card = Card(
        name=name,
        summary=kind.summary,
        limits=list(_LIMITS),
        settings={} if kind.members else dict(kind.architecture.SETTINGS),
        members=list(kind.members),
        scales=[1.0] * max(1, len(kind.members)),
        uncertain_below=UNCERTAIN_BELOW,
        training=_provenance(name, run),
    )
    _protect_other_model(output, card)
    if kind.members:
        for member in sorted(kind.members, key=lambda member: bool(RECIPES[member].teacher)):
            teacher = RECIPES[member].teacher
            own_run = replace(run, teacher=output / teacher if teacher else None)
            if not _is_finished(output / member, member, own_run):
                train(member, output / member, own_run)
        networks = tuple(load_model(output / member).networks[0] for member in kind.members)
    else:
        networks = (_train_network(card, output, run),)
    card = _calibrate(Model(card, networks), run.split.calibration)
    card.write(output)
    return card


def _check_teacher(name: str, run: Run) -> None:
    if name not in RECIPES or not RECIPES[name].teacher:
        raise EcgError(f"The {name} model takes no teacher.")
    taught_on, fold = model_card(run.teacher).training, run.split.calibration[0].fold
    same_data = taught_on.get("data_digest") == digest(run.split.entries)
    if same_data and fold in taught_on["training_folds"]:
        raise EcgError(f"The teacher was trained on fold {fold}; calibrate on another fold.")


def _provenance(name: str, run: Run) -> dict[str, Any]:
    split = run.split
    counts = Counter(entry.label for entry in split.training)
    command = f"ecgviewer train {split.name} --model {name} -o OUTPUT --seed {run.seed}"
    command += f" --calibration-fold {split.calibration[0].fold}"
    teacher = model_card(run.teacher).name if run.teacher else None
    command += f" --teacher {teacher}" if teacher else ""
    provenance: dict[str, Any] = {
        "data": run.credit or split.name,
        "data_digest": digest(split.entries),
        "training_folds": sorted({entry.fold for entry in split.training}),
        "training_records": {label: counts[label] for label in LABELS},
        "calibration_fold": split.calibration[0].fold,
        "calibration_records": len(split.calibration),
        "seed": run.seed,
        "command": command + (f" --epochs {run.epochs}" if run.epochs else ""),
        "ecgviewer": __version__,
    }
    if teacher:
        provenance["teacher"] = teacher
    if recipe := RECIPES.get(name):
        schedule = replace(recipe.schedule, epochs=run.epochs or recipe.schedule.epochs)
        provenance["schedule"] = asdict(schedule)
        provenance["augmentation"] = (
            f"other rates, bandwidths, polarity and gain, mains hum, baseline wander; "
            f"{recipe.augmentation}"
        )
    return provenance


def _identity(name: str, training: dict[str, Any]) -> dict[str, object]:
    """What makes two runs the same run."""
    keys = ("data_digest", "training_folds", "seed", "schedule", "teacher")
    return {"model": name, **{key: training.get(key) for key in keys}}


def _is_finished(folder: Path, name: str, run: Run) -> bool:
    if not (folder / CARD_FILE).exists():
        return False
    stored = Card.read(folder)
    return _identity(stored.name, stored.training) == _identity(name, _provenance(name, run))


def _protect_other_model(output: Path, card: Card) -> None:
    if (output / CARD_FILE).exists():
        stored = Card.read(output)
        if _identity(stored.name, stored.training) != _identity(card.name, card.training):
            raise EcgError(f"{output} holds a model from another run. Choose another folder.")


def _train_network(card: Card, output: Path, run: Run) -> Network:
    recipe = RECIPES[card.name]
    schedule = replace(recipe.schedule, **card.training["schedule"])
    identity = {**_identity(card.name, card.training), "settings": card.settings}
    checkpoint = Checkpoint(output / CHECKPOINT_FILE, identity)
    torch.manual_seed(run.seed)
    network = MODELS[card.name].architecture.build()

    def report(epoch: int, loss: float) -> None:
        tqdm.write(f"{card.name}: epoch {epoch}/{schedule.epochs}, loss {loss:.3f}", sys.stderr)

    if checkpoint.restore(network, ()) < schedule.epochs:
        teacher = load_model(run.teacher) if run.teacher else None
        batches = recipe.batches(_read_examples(run.split.training, run.seed), network, teacher)
        fit(network, batches, schedule, run.seed, checkpoint, report)
    with atomic_path(output / WEIGHTS_FILE) as scratch:
        scratch.write_bytes(save({k: v.contiguous() for k, v in network.state_dict().items()}))
    return Network(card, network.eval())


def _read_examples(entries: Sequence[Entry], seed: int) -> list[Example]:
    rng = np.random.default_rng(seed)
    examples = []
    for entry in tqdm(entries, "reading", leave=False, disable=None):
        y, fs = entry.read()
        versions = prepare(y, fs), prepare(*as_another_device(y, fs, rng))
        examples.append(Example(versions, LABELS.index(entry.label)))
    return examples


def _calibrate(model: Model, entries: Sequence[Entry]) -> Card:
    logits, readable = [], []
    for entry in tqdm(entries, "calibrating", leave=False, disable=None):
        strip = prepare(*entry.read())
        if not strip.defect:
            logits.append(model.logits(strip))
            readable.append(entry)
    if not readable:
        raise EcgError("No record of the calibration fold has enough beats to classify.")
    scales, biases = fit_calibration(np.array(logits), class_indices(readable))
    return replace(model.card, scales=scales, biases=biases)
