"""The network that types beats. One definition serves NumPy, and torch for training.

It reads each lead of each beat, joins the leads, and then reads the sequence: the neighbours in
time, and the beats that look alike. What is plain in some of a family thus types all of it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecgviewer.models.beat_types.features import Inputs
from ecgviewer.models.beat_types.shapes import likeness

NO_BEAT = "-"
CLASSES = ("N", "S", "V", "Q", NO_BEAT)
PASSAGE_BEATS = 96
"""How many beats the network reads at a time."""

_STEM, _LEAD, _STATE, _MESSAGE = 64, 48, 64, 16
_STEPS_BEFORE_KIN, _STEPS_AFTER_KIN = (1, 2), (1, 4, 1)
# How fast kinship falls with one less the correlation of the QRS complexes, and of the P waves.
_KINSHIPS = ((30.0, 0.0), (8.0, 0.0), (8.0, 4.0), (0.0, 0.0))


def layer_sizes(example: Inputs) -> dict[str, tuple[int, int]]:
    """Return the numbers of inputs and outputs of each layer, for inputs like `example`."""
    steps = range(len(_STEPS_BEFORE_KIN + _STEPS_AFTER_KIN))
    return {
        "stem": (example.waves.shape[-1], _STEM),
        "lead": (_STEM + example.measures.shape[-1], 2 * _LEAD),
        "lead_out": (2 * _LEAD, _LEAD),
        "gate": (2 * _LEAD, 1),
        "timing": (example.timing.shape[-1], _LEAD),
        "join": (3 * _LEAD, _STATE),
        **{f"step{k}": (3 * _STATE, _STATE) for k in steps},
        "message": (_STATE, len(_KINSHIPS) * _MESSAGE),
        "kin": (_STATE + len(_KINSHIPS) * (_MESSAGE + 1), _STATE),
        "head": (_STATE, len(CLASSES)),
    }


def kinships(inputs: Inputs, together: Any, xp: Any = np) -> list[Any]:
    """Return how closely each beat is related to each other, from 0 to 1, in several senses.

    `together` is 1 for two beats of one recording, and otherwise 0.
    """
    qrs, p = (likeness(rows, inputs.trust) - 1 for rows in (inputs.complexes, inputs.p_waves))
    return [together * xp.exp((a * qrs + b * p).clip(-20, 0)) for a, b in _KINSHIPS]


@dataclass(frozen=True)
class Network:
    """The layers' arithmetic on `weights`, with the array library `xp`.

    `drop` blanks some of an array at random in training.
    """

    weights: Mapping[str, Any]
    xp: Any = np
    drop: Callable[[Any], Any] = lambda values: values

    def log_odds(self, inputs: Inputs, together: Any, kin: list[Any]) -> Any:
        """Score passages of beats: (passage, beat, class), in the order of `CLASSES`."""
        state = self._read_beats(inputs)
        for k, step in enumerate(_STEPS_BEFORE_KIN):
            state = state + self._read_neighbours(f"step{k}", state, step, together)
        state = state + self._read_kin(state, kin)
        for k, step in enumerate(_STEPS_AFTER_KIN, len(_STEPS_BEFORE_KIN)):
            state = state + self._read_neighbours(f"step{k}", state, step, together)
        return self._linear("head", state)

    def _linear(self, name: str, *parts: Any) -> Any:
        rows = parts[0] if len(parts) == 1 else self.xp.concatenate(parts, axis=-1)
        result = rows.reshape(-1, rows.shape[-1]) @ self.weights[f"{name}.weight"]
        if name != "stem":
            result += self.weights[f"{name}.bias"]
        return result.reshape(*rows.shape[:-1], -1)

    def _layer(self, name: str, *parts: Any) -> Any:
        values = self._linear(name, *parts)
        return np.maximum(values, 0, out=values) if self.xp is np else values.relu_()

    def _read_beats(self, inputs: Inputs) -> Any:
        xp = self.xp
        # Without a bias and rectified, the stem gives the same for either polarity.
        stem = self.drop(xp.log(1 + abs(self._linear("stem", inputs.waves))))
        hidden = self._layer("lead", stem, inputs.measures)
        present = inputs.trust[..., None] > 0
        leads = self._layer("lead_out", hidden) * present
        say = xp.exp(self._linear("gate", hidden).clip(-8, 8)) * present
        mean = (leads * say).sum(axis=-2) / (say.sum(axis=-2) + 1e-6)
        most = xp.maximum(leads[..., 0, :], leads[..., -1, :])
        return self._layer("join", mean, most, self._layer("timing", inputs.timing))

    def _read_neighbours(self, name: str, state: Any, step: int, together: Any) -> Any:
        linked = together.diagonal(step, -2, -1)[..., None]
        nothing = self.xp.zeros_like(state[:, :step])
        earlier = self.xp.concatenate([nothing, state[:, :-step] * linked], axis=1)
        later = self.xp.concatenate([state[:, step:] * linked, nothing], axis=1)
        return self._layer(name, earlier, state, later)

    def _read_kin(self, state: Any, kin: list[Any]) -> Any:
        messages = self._linear("message", state)
        everyone = kin[-1].sum(axis=-1)[..., None]
        heard = []
        for k, kinship in enumerate(kin):
            members = kinship.sum(axis=-1)[..., None] + 1e-3
            heard.append(kinship @ messages[..., k * _MESSAGE : (k + 1) * _MESSAGE] / members)
            heard.append(self.xp.log(members / everyone) / 2)
        return self._layer("kin", state, *heard)
