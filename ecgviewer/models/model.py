"""A loaded model: its card, and its network or its members."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch
from numpy.typing import ArrayLike
from safetensors import SafetensorError
from safetensors.torch import load
from torch import nn

from ecgviewer.errors import EcgError
from ecgviewer.models.applicability import animal_caveat
from ecgviewer.models.cards import CARD_FILE, WEIGHTS_FILE, Card
from ecgviewer.models.catalogue import (
    ADAPTED_MODEL,
    IMAGE_MODEL,
    KINDS,
    Architecture,
    ModelChoice,
    model_card,
    model_folder,
)
from ecgviewer.models.decision import Decision, calibrated
from ecgviewer.models.prediction import Prediction, by_label
from ecgviewer.models.strip import Strip, prepare
from ecgviewer.signals import Floats

__all__ = ["Model", "Network", "as_batch", "calibrated", "load_model"]

_ON_THE_MAP = (IMAGE_MODEL, ADAPTED_MODEL)


@dataclass(frozen=True, eq=False)
class Network:
    """One trained network with the card that says how to feed it."""

    card: Card
    module: nn.Module

    @property
    def architecture(self) -> Architecture:
        return KINDS[self.card.name].architecture

    def encode(self, strip: Strip) -> Floats:
        return self.architecture.encode(strip, self.card.settings)

    def logits(self, encoded: Floats) -> Floats:
        with torch.inference_mode():
            logits: Floats = self.module(as_batch(encoded))[0].double().numpy()
        return logits

    def decide(self, strip: Strip) -> Decision:
        decide = getattr(self.architecture, "decide", None)
        if decide is None:
            return Decision(self.logits(self.encode(strip)))
        with torch.inference_mode():
            decision: Decision = decide(self.module, strip, self.card.settings)
        return decision


@dataclass(frozen=True, eq=False)
class Model:
    """A single network, or the calibrated combination of several."""

    card: Card
    networks: tuple[Network, ...]

    def prepare(self, y: ArrayLike, fs: float, peaks: ArrayLike | None = None) -> Strip:
        """Preprocess `y`, sampled at `fs` Hz, in the way that this model was trained with."""
        return prepare(y, fs, peaks, version=self.card.preprocessing)

    def decide(self, strip: Strip) -> list[Decision]:
        """Return each network's raw decision on a strip that has no defect."""
        return [network.decide(strip) for network in self.networks]

    def predict(self, strip: Strip) -> Prediction:
        """Return the calibrated answer, or one that says why there is none."""
        card = self.card
        if reason := strip.defect or animal_caveat(strip, card):
            return Prediction.unreadable(reason, card.name, (0.0, strip.duration), card.outputs)
        return self.interpret(self.decide(strip), strip.duration)

    def interpret(self, decisions: Sequence[Decision], duration: float) -> Prediction:
        """Turn the networks' decisions on a strip of `duration` seconds into a prediction."""
        card, first = self.card, decisions[0]
        if first.reason:
            noisy = Prediction.unreadable("", card.name, (0.0, duration))
            return replace(noisy, stage=first.reason)
        probabilities = calibrated(np.array([each.logits for each in decisions]), card)
        members, features = {}, None
        for network, own in zip(self.networks, decisions, strict=True):
            members[network.card.name] = _shares(own.logits, network.card)
            features = own.features if network.card.name in _ON_THE_MAP else features
        overruled = first.stage_label not in ("", card.outputs[probabilities.argmax()])
        return Prediction(
            probabilities=by_label(probabilities, card.outputs),
            model=card.name,
            span=(0.0, duration),
            uncertain=bool(probabilities.max() < card.uncertain_below),
            members=members if card.members else {},
            classes=tuple(card.classes),
            stage=first.overruled if overruled else first.stage,
            variants={
                name: _shares(logits, card.of_variant(name))
                for name, logits in first.variants.items()
                if name in card.variants
            },
            features=features,
        )


def _shares(logits: Floats, card: Card) -> dict[str, float]:
    return by_label(calibrated(logits[None], card), card.outputs)


def as_batch(encoded: Floats) -> torch.Tensor:
    """Return one network input as a batch of one."""
    return torch.tensor(encoded[None], dtype=torch.float32)


def load_model(model: ModelChoice = None) -> Model:
    """Load a bundled or trained model. It stays in memory until its card changes."""
    folder = model_folder(model)
    card_file = folder / CARD_FILE
    return _load(folder, card_file.stat().st_mtime_ns if card_file.exists() else 0)


@lru_cache(maxsize=16)
def _load(folder: Path, _modified: int) -> Model:
    card = model_card(folder)
    if card.members:
        return Model(card, tuple(load_model(folder / name).networks[0] for name in card.members))
    if not KINDS[card.name].module:
        raise EcgError(f"The card in {folder} is that of a combined model, but lists no members.")
    path = folder / WEIGHTS_FILE
    # Building draws random weights; the caller's random stream is not ours to move.
    with torch.random.fork_rng(devices=[]):
        module = KINDS[card.name].build(len(card.outputs))
    try:
        module.load_state_dict(load(path.read_bytes()))
    except OSError as error:
        raise EcgError(f"Cannot read the weights {path}: {error.strerror}.") from error
    except (SafetensorError, RuntimeError) as error:
        raise EcgError(f"{path} is damaged, or not the weights of a {card.name} model.") from error
    module.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    return Model(card, (Network(card, module.eval().requires_grad_(False)),))
