"""Starting a network from a user's weights."""

import hashlib
from pathlib import Path

from safetensors import SafetensorError
from safetensors.torch import load
from torch import nn

from ecgviewer.errors import EcgError


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise EcgError(f"Cannot read the weights {path}: {error.strerror}.") from error


def describe_weights(path: Path) -> str:
    """Return the file's name and a short hash, for the card."""
    return f"{path.name} ({hashlib.sha256(_read(path)).hexdigest()[:16]})"


def start_from(network: nn.Module, path: Path) -> None:
    """Copy each tensor whose name and shape fit. An output layer for other classes is left out."""
    try:
        given = load(_read(path))
    except SafetensorError as error:
        raise EcgError(f"{path} is not a safetensors file. Pickles are never loaded.") from error
    own = dict(network.named_parameters())
    shapes = {name: tensor.shape for name, tensor in network.state_dict().items()}
    fitting = {name: tensor for name, tensor in given.items() if shapes.get(name) == tensor.shape}
    if 2 * len(own.keys() & fitting.keys()) <= len(own):
        missing = next((name for name in own if name not in fitting), "any")
        raise EcgError(f"{path} is for another network: it has no fitting weights for {missing}.")
    network.load_state_dict(fitting, strict=False)
