"""The table of models. Reading it, and the cards, does not load torch."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast

from ecgviewer.errors import EcgError
from ecgviewer.models.cards import CARD_FILE, WEIGHTS_FILE, Card
from ecgviewer.models.strip import Strip
from ecgviewer.signals import Floats
from ecgviewer.storage import resource_dir

if TYPE_CHECKING:
    from torch import nn

ModelChoice = str | os.PathLike[str] | None
"""A bundled model's name, the folder of a trained one, or None for the default."""


class Architecture(Protocol):
    """What a network's module provides."""

    SETTINGS: Mapping[str, Any]

    def build(self) -> "nn.Module":
        """Return the untrained network."""

    def encode(self, strip: Strip, settings: Mapping[str, Any]) -> Floats:
        """Return the network's input for one strip, without the batch axis."""


@dataclass(frozen=True)
class ModelKind:
    """One row: a network in `module`, or a combination of `members`."""

    title: str
    summary: str
    folder: str
    module: str = ""
    members: tuple[str, ...] = ()

    @property
    def architecture(self) -> Architecture:
        return cast(Architecture, import_module(f"{__package__}.{self.module}"))


MODELS = {
    "ensemble": ModelKind(
        "Combined",
        "Dense18+, the waveform network and the feature model, with learned weights",
        "ensemble",
        members=("dense18plus", "waveform", "features"),
    ),
    "dense18plus": ModelKind(
        "Dense18+",
        "The densely connected network of Zhao et al. on the beat-averaged FourierKS image",
        "ensemble/dense18plus",
        module="dense",
    ),
    "waveform": ModelKind(
        "Waveform",
        "A 1-D residual network on the signal at 100 Hz",
        "ensemble/waveform",
        module="waveform",
    ),
    "features": ModelKind(
        "Features",
        "Small networks on measures of rhythm, beat shape and noise, overall and beat by beat",
        "ensemble/features",
        module="features",
    ),
}
DEFAULT_MODEL = "ensemble"
IMAGE_MODEL = "dense18plus"
WAVEFORM_MODEL = "waveform"


def model_folder(model: ModelChoice = None) -> Path:
    """Return the folder that holds this model's card."""
    name = DEFAULT_MODEL if model is None else model
    if isinstance(name, str) and name in MODELS:
        return resource_dir() / "models" / MODELS[name].folder
    if isinstance(name, str | os.PathLike) and (Path(name) / CARD_FILE).is_file():
        return Path(name).resolve()
    raise EcgError(
        f"There is no model '{name}'. Use {', '.join(MODELS)}, or a folder with a {CARD_FILE}."
    )


def model_card(model: ModelChoice = None) -> Card:
    """Return the card of a bundled or trained model."""
    folder = model_folder(model)
    card = Card.read(folder)
    if card.name not in MODELS:
        raise EcgError(f"{folder} holds a '{card.name}' model, which this version does not know.")
    return card


def model_fingerprint(model: ModelChoice = None) -> str:
    """Return a hash that changes whenever the model's files do: a key for cached answers."""
    folder = model_folder(model)
    digest = hashlib.sha256()
    for path in sorted([*folder.rglob(CARD_FILE), *folder.rglob(WEIGHTS_FILE)]):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
