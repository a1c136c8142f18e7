"""The state of a training run, stored without pickles."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from safetensors import SafetensorError, safe_open
from safetensors.torch import save_file
from torch import Tensor, nn
from torch.optim import Optimizer

from ecgviewer.errors import EcgError
from ecgviewer.storage import atomic_path

FORMAT_VERSION = 1
_ADVICE = "Choose another output folder, or delete the checkpoint to start again."


@dataclass(frozen=True)
class Checkpoint:
    """One file for one run. `run` holds all that must be equal for the run to resume."""

    path: Path
    run: Mapping[str, object]

    def save(self, epochs_done: int, network: nn.Module, optimisers: Sequence[Optimizer]) -> None:
        tensors = {f"network/{name}": value for name, value in network.state_dict().items()}
        for number, optimiser in enumerate(optimisers):
            for index, state in optimiser.state_dict()["state"].items():
                tensors |= {f"{number}/{index}/{name}": value for name, value in state.items()}
        header = {"version": FORMAT_VERSION, "epochs_done": epochs_done, "run": self.run}
        with atomic_path(self.path) as scratch:
            packed = {name: value.contiguous() for name, value in tensors.items()}
            save_file(packed, scratch, {"checkpoint": json.dumps(header)})

    def restore(self, network: nn.Module, optimisers: Sequence[Optimizer]) -> int:
        """Load the stored state, if there is one, and return the number of finished epochs."""
        if not self.path.exists():
            return 0
        _, epochs_done, tensors = self._read()
        network.load_state_dict(_below("network/", tensors))
        for number, optimiser in enumerate(optimisers):
            packed = optimiser.state_dict()
            for key, value in _below(f"{number}/", tensors).items():
                index, name = key.split("/")
                packed["state"].setdefault(int(index), {})[name] = value
            optimiser.load_state_dict(packed)
        return epochs_done

    def stored_run(self) -> dict[str, Any]:
        """Return the `run` that the file was saved with."""
        return self._read()[0]

    def _read(self) -> tuple[dict[str, Any], int, dict[str, Tensor]]:
        try:
            with safe_open(self.path, "pt") as stored:
                header = json.loads(stored.metadata()["checkpoint"])
                names = stored.keys()
                tensors = {name: stored.get_tensor(name).clone() for name in names}
            version, run, epochs_done = header["version"], header["run"], header["epochs_done"]
        except (SafetensorError, OSError, ValueError, KeyError, TypeError) as error:
            raise EcgError(f"{self.path} is damaged ({error}). {_ADVICE}") from error
        if version != FORMAT_VERSION:
            raise EcgError(f"{self.path} was written by a newer ECG Viewer. {_ADVICE}")
        wanted = json.loads(json.dumps(self.run))
        if changed := [name for name in wanted if wanted[name] != run.get(name)]:
            raise EcgError(f"{self.path} is from a run with other {', '.join(changed)}. {_ADVICE}")
        return run, epochs_done, tensors


def _below(prefix: str, tensors: Mapping[str, Tensor]) -> dict[str, Tensor]:
    return {k.removeprefix(prefix): v for k, v in tensors.items() if k.startswith(prefix)}
