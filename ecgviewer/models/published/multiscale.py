"""Six small CNNs for six lengths of signal, and the progressive fusion of their decisions.

Level 1 reads 512 samples, and each further level twice as many. Table and equation numbers are
those of the paper on deep time-frequency representation and progressive decision fusion.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from ecgviewer.models.decision import Decision, as_logits
from ecgviewer.models.labels import LABELS
from ecgviewer.models.published.frames import log_spectra
from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.models.views import Picture
from ecgviewer.signals import Floats

SETTINGS: Mapping[str, Any] = {"weighting": "doubling"}  # the better one on the calibration fold
LEVELS = 6
LENGTH = 16_384
WEIGHTINGS = {"uniform": "Fused, equal weights", "doubling": "Fused, weights that double"}
_WINDOW = 256
_HOP = 128
_BINS = 32
_FLOOR = 0.003
_WIDTH = 32


class ScaleNet(nn.Sequential):
    """The paper's Table 1 for one level, with `depth` convolutions before each pooling."""

    def __init__(self, level: int, depth: int, classes: int) -> None:
        layers: list[nn.Module] = []
        inputs, first_pooling = 1, 2 ** ((level - 1) // 2)
        for pooling in (first_pooling, 2**level // first_pooling):
            for _ in range(depth):
                layers += [nn.Conv2d(inputs, _WIDTH, 3, padding=1), nn.ReLU(inplace=True)]
                inputs = _WIDTH
            layers.append(nn.MaxPool2d((4, pooling)))
        hidden = nn.Linear(4 * _WIDTH, 64)
        super().__init__(*layers, nn.Flatten(), hidden, nn.ReLU(), nn.Linear(64, classes))
        self.columns = 2 ** (level + 1)


class Scales(nn.ModuleList):
    def __init__(self, depth: int = 2, classes: int = len(LABELS)) -> None:
        super().__init__(ScaleNet(level + 1, depth, classes) for level in range(LEVELS))

    def answers(self, spectra: Floats) -> list[Floats]:
        """Return for each level the probabilities (segment, class) along a whole spectrogram."""
        answers = []
        for network in reversed(self):  # the longest first: its maps are the ones to show
            assert isinstance(network, ScaleNet)
            segments = np.array(np.split(spectra, spectra.shape[1] // network.columns, axis=1))
            logits: Tensor = network(torch.from_numpy(segments[:, None]))
            answers.append(logits.softmax(dim=1).double().numpy())
        return answers[::-1]


def build() -> nn.Module:
    return Scales()


def spectra_of(
    signal: Floats, columns: int = LENGTH // _HOP, first: int = 0, stretch: float = 1.0
) -> Floats:
    """Return `columns` spectra from sample `first` on. A signal that is too short is repeated."""
    starts = (np.arange(columns) * _HOP * stretch).astype(np.int64)
    wanted = first - (_WINDOW - _HOP) // 2 + np.arange(starts[-1] + _WINDOW)
    return log_spectra(signal.take(wanted, mode="wrap"), starts, np.hamming(_WINDOW), _BINS, _FLOOR)


def fuse(answers: Sequence[Floats], weighting: str, arrived: int | None = None) -> Floats:
    """Eq. 11 over the segments that are whole once `arrived` of the shortest have come."""
    arrived = arrived or len(answers[0])
    means = [each[: arrived >> k].mean(axis=0) for k, each in enumerate(answers) if arrived >> k]
    weights = 2.0 ** np.arange(len(means)) if weighting == "doubling" else None
    fused: Floats = np.average(means, axis=0, weights=weights)
    return fused


def variants_of(answers: Sequence[Floats]) -> dict[str, Floats]:
    """Return the probabilities of each level over the whole signal, and of both fusions."""
    levels = {f"Level {k + 1}": each.mean(axis=0) for k, each in enumerate(answers)}
    return levels | {title: fuse(answers, name) for name, title in WEIGHTINGS.items()}


def decide(scales: Scales, strip: Strip, settings: Mapping[str, Any]) -> Decision:
    answers = scales.answers(spectra_of(strip.signal))
    steps = range(1, len(answers[0]) + 1)
    course = as_logits(np.array([fuse(answers, settings["weighting"], step) for step in steps]))
    times = np.array(steps) * LENGTH / len(steps) / MODEL_FS
    read = LENGTH / MODEL_FS
    return Decision(
        course[-1],
        stage=f"Only the first {read:.0f} s are read." if strip.duration > read + 1 else "",
        variants={name: as_logits(each) for name, each in variants_of(answers).items()},
        course=(times, course),
    )


def picture(scales: Scales, strip: Strip, settings: Mapping[str, Any]) -> Picture:
    values = spectra_of(strip.signal)
    title = "First 55 s" if len(strip.signal) >= LENGTH else "Repeated to 55 s"
    times = (np.arange(values.shape[1]) + 0.5) * _HOP / MODEL_FS
    return Picture(title, values, np.arange(_BINS) * MODEL_FS / _WINDOW, times)
