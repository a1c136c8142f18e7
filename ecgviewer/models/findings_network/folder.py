"""A findings model's folder: `card.json`, and its networks and trees in `weights.safetensors`."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from ecgviewer.errors import EcgError
from ecgviewer.models.cards import CARD_FILE, WEIGHTS_FILE
from ecgviewer.models.findings_network.layout import Layout
from ecgviewer.models.findings_network.network import Network
from ecgviewer.models.findings_network.trees import Trees
from ecgviewer.storage import atomic_path, make_folder, resource_dir

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class FindingsCard:
    """What a user should know about a model of beat types, rhythms or waves.

    Attributes:
        name: "beat-types", "rhythms" or "waves".
        summary: What it does, in a sentence or two.
        limits: Where it does not apply or is known to fail.
        settings: Numbers that running it needs, such as thresholds.
        training: The data with their credits, the split, the schedule and the command.
        scores: Results by data set.
        learned: The content key of each record that it was trained on, by the record's name.
            See `ecgviewer.models.learned.record_key`.
    """

    name: str
    summary: str = ""
    limits: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    training: dict[str, Any] = field(default_factory=dict)
    scores: dict[str, Any] = field(default_factory=dict)
    learned: dict[str, str] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, eq=False)
class FindingsModel:
    """A card with the trained parts that it describes.

    Attributes:
        card: The description.
        networks: The convolutional networks by name.
        trees: The boosted classifiers by name.
        arrays: The named weights of each part that is neither, by the part's name.
    """

    card: FindingsCard
    networks: Mapping[str, Network] = field(default_factory=dict)
    trees: Mapping[str, Trees] = field(default_factory=dict)
    arrays: Mapping[str, Mapping[str, NDArray[Any]]] = field(default_factory=dict)

    def write(self, folder: Path) -> None:
        """Store the model in `folder`, which is made if need be."""
        parts: dict[str, Network | Trees] = {**self.networks, **self.trees}
        weights = {**{name: part.arrays for name, part in parts.items()}, **self.arrays}
        arrays = {
            f"{name}/{key}": np.ascontiguousarray(array)
            for name, part in weights.items()
            for key, array in part.items()
        }
        layouts = {name: network.layout.to_json() for name, network in self.networks.items()}
        header = json.dumps({"networks": layouts, "trees": [*self.trees], "arrays": [*self.arrays]})
        card = {"version": FORMAT_VERSION, **asdict(self.card)}
        make_folder(folder)
        with atomic_path(folder / WEIGHTS_FILE) as scratch:
            scratch.write_bytes(save(arrays, {"parts": header}))
        with atomic_path(folder / CARD_FILE) as scratch:
            scratch.write_text(json.dumps(card, indent=2, ensure_ascii=False) + "\n", "utf-8")

    @classmethod
    def read(cls, folder: Path) -> "FindingsModel":
        """Load the model in `folder`. Raises `EcgError` if it is absent, damaged or too new."""
        try:
            fields = json.loads((folder / CARD_FILE).read_text("utf-8-sig"))
            if fields.pop("version") <= FORMAT_VERSION:
                return cls(FindingsCard(**fields), *_read_parts(folder / WEIGHTS_FILE))
        except OSError as error:
            raise EcgError(f"Cannot read the model {folder}: {error.strerror or error}.") from error
        except (SafetensorError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise EcgError(f"The model in {folder} is damaged: {error}.") from error
        raise EcgError(
            f"The model in {folder} was written by a newer ECG Viewer; update to use it."
        )


def _read_parts(path: Path) -> tuple[dict[str, Network], dict[str, Trees], dict[str, Any]]:
    arrays: dict[str, dict[str, Any]] = {}
    with safe_open(path, "np") as stored:
        parts, keys = json.loads(stored.metadata()["parts"]), stored.keys()
        for key in keys:
            part, _, name = key.partition("/")
            arrays.setdefault(part, {})[name] = stored.get_tensor(key)
    networks = {
        name: Network(Layout.from_json(layout), arrays[name])
        for name, layout in parts["networks"].items()
    }
    trees = {name: Trees(arrays[name]) for name in parts["trees"]}
    return networks, trees, {name: arrays[name] for name in parts.get("arrays", ())}


@cache
def bundled_model(name: str) -> FindingsModel:
    """Return the model that ships under this `name`: "beat-types", "rhythms" or "waves"."""
    return FindingsModel.read(resource_dir() / "findings" / name)
