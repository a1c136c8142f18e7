"""Rubin et al. (2017): a quality gate, a DenseNet on spectrograms, and a boosted last step."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import torch
from scipy.special import expit
from torch import nn

from ecgviewer.models.decision import Decision, as_logits
from ecgviewer.models.labels import LABEL_NAMES, LABELS
from ecgviewer.models.published.frames import log_spectra
from ecgviewer.models.published.row_densenet import RowDenseNet
from ecgviewer.models.published.rubin_features import Reading, features, read
from ecgviewer.models.published.stumps import Stumps
from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.models.views import Picture
from ecgviewer.signals import Floats, Indices

SETTINGS: Mapping[str, Any] = {"quality_gate": 0.5, "close_call": 0.4}
NORMAL, OTHER = LABELS.index("N"), LABELS.index("O")
WITHOUT_BOOSTING = "Without the boosted step"
_BINS = 20
_WINDOW = 75
_PADDED = 120
_HOP = _WINDOW / 2
_FLOOR = 0.004
_MOST_SEGMENTS = 12


class SegmentNet(RowDenseNet):
    """The DenseNet for segments of `seconds`."""

    def __init__(self, seconds: int, growth: int) -> None:
        super().__init__(_BINS, growth)
        self.seconds = seconds
        self.samples = round(seconds * MODEL_FS)

    def segment(self, signal: Floats, first: int, stretch: float = 1.0) -> Floats:
        """Return the spectrogram from sample `first` on. Past the end the signal starts again."""
        starts = (np.arange(self.samples // _HOP) * _HOP * stretch).astype(np.int64)
        wanted = first - _WINDOW // 2 + np.arange(starts[-1] + _WINDOW)
        stretch_of_signal = signal.take(wanted, mode="wrap")
        return log_spectra(stretch_of_signal, starts, np.hanning(_WINDOW), _BINS, _FLOOR, _PADDED)

    def starts(self, reading: Reading) -> Indices:
        """Return the beats at which a whole segment can begin, or else the first beat."""
        fitting = reading.peaks[reading.peaks + self.samples <= len(reading.signal)]
        return fitting if fitting.size else reading.peaks[:1]


class RubinSystem(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.main = SegmentNet(15, growth=6)
        self.secondary = SegmentNet(9, growth=4)
        self.booster = Stumps()

    def network_for(self, reading: Reading) -> SegmentNet:
        has_room = reading.peaks[0] + self.main.samples <= len(reading.signal)
        return self.main if has_room else self.secondary


def build() -> nn.Module:
    return RubinSystem()


def decide(system: RubinSystem, strip: Strip, settings: Mapping[str, Any]) -> Decision:
    reading, gate = read(strip), settings["quality_gate"]
    if reading.quality <= gate:
        reason = (
            f"Decided by the quality gate: {reading.quality:.2f}, where over {gate:g} is needed."
        )
        return Decision(np.zeros(len(LABELS)), reason=reason)
    network = system.network_for(reading)
    starts = network.starts(reading)
    spread = np.unique(np.linspace(0, len(starts) - 1, _MOST_SEGMENTS).round().astype(int))
    segments = np.array([network.segment(reading.signal, first) for first in starts[spread]])
    answers = network(torch.from_numpy(segments[:, None])).softmax(dim=1)
    probabilities = answers.mean(dim=0).double().numpy()
    variants = {WITHOUT_BOOSTING: as_logits(probabilities)}
    decider, why = f"{network.seconds} s DenseNet", ""
    label = LABELS[probabilities.argmax()]
    normal, other = probabilities[[NORMAL, OTHER]]
    if probabilities.argmax() in (NORMAL, OTHER) and abs(normal - other) < settings["close_call"]:
        share = expit(2 * system.booster.margin(features(reading)))
        probabilities[[NORMAL, OTHER]] = (normal + other) * np.array([1 - share, share])
        decider, why = "boosted step", ": the DenseNet had Normal and Other close"
        label = LABELS[OTHER if share > 0.5 else NORMAL]
    return Decision(
        as_logits(probabilities),
        f"Decided by the {decider}{why}.",
        variants=variants,
        stage_label=label,
        overruled=f"The {decider} chose {LABEL_NAMES[label]}, and calibration overruled it.",
    )


def picture(system: RubinSystem, strip: Strip, settings: Mapping[str, Any]) -> Picture:
    reading = read(strip)
    network, first = system.network_for(reading), int(reading.peaks[0])
    values = network.segment(reading.signal, first)
    times = (first + np.arange(values.shape[1]) * _HOP) / MODEL_FS
    frequencies = np.arange(_BINS) * MODEL_FS / _PADDED
    return Picture(f"First {network.seconds} s segment", values, frequencies, times)
