"""Random stretches of typed beats, spoiled as a detector spoils them, for the sequence network."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecgviewer.errors import EcgError
from ecgviewer.models.rhythms.inputs import SEQUENCE_FEATURES, sequence_input
from ecgviewer.signals import Floats
from ecgviewer.training.rhythms.artefacts import log_uniform
from ecgviewer.training.rhythms.sources import UNKNOWN, BeatSequence, Bits

BEATS = 96
"""The length of a training stretch."""

_BLOCK = 32
# AF, other rhythms at random, other rhythms as far as they are irregular, and changes between.
_SHARES = (0.36, 0.14, 0.38, 0.12)
_GROUPED_SHARE = 0.08


def _grouped_beating(rng: np.random.Generator, count: int) -> Floats:
    """Invent intervals (s) that take only two or three values, as in block and escape rhythms."""
    levels = log_uniform(rng, 0.4, 1.2) * np.append(1, rng.uniform(1.2, 2.1, rng.integers(1, 3)))
    if rng.random() < 0.6:
        chosen = rng.choice(len(levels), count, p=rng.dirichlet(np.full(len(levels), 3)))
    else:
        cycles = rng.integers(2, rng.integers(4, 8), count)
        chosen = np.isin(np.arange(count), np.cumsum(cycles)).astype(int)
    drift = np.cumsum(rng.normal(0, 0.006, count))
    jitter = rng.normal(0, log_uniform(rng, 0.005, 0.04), count)
    return np.asarray(levels[chosen] * np.exp(drift + jitter))


class Sequences:
    """Draws stretches so that each patient counts, and the confusing rhythms count the most."""

    def __init__(self, sequences: Sequence[BeatSequence], rng: np.random.Generator) -> None:
        self._sequences = [s for s in sequences if len(s.af) >= 2 * BEATS]
        if not self._sequences:
            raise EcgError(f"Training needs a record with {2 * BEATS} typed beats or more.")
        self._rng = rng
        weights = [self._block_weights(sequence) for sequence in self._sequences]
        counts = [w.shape[1] for w in weights]
        self._owners = np.repeat(np.arange(len(counts)), counts)
        self._blocks = np.concatenate([np.arange(count) for count in counts])
        # A patient with a hundred times as much of a rhythm is drawn about three times as often.
        table = np.hstack([w / (w.sum(axis=1, keepdims=True) + 10) ** 0.75 for w in weights])
        table /= table.sum(axis=1, keepdims=True) + 1e-12
        self._cumulative = np.cumsum(np.array(_SHARES) @ table)

    @staticmethod
    def _block_weights(sequence: BeatSequence) -> Floats:
        whole = len(sequence.af) // _BLOCK * _BLOCK
        af = sequence.af[:whole].reshape(-1, _BLOCK)
        logs = np.log(np.clip(np.nan_to_num(sequence.intervals[:whole], nan=1), 0.2, 3))
        uneven = (np.abs(np.diff(logs.reshape(-1, _BLOCK))) > 0.08).mean(axis=1)
        some, other = (af == 1).any(axis=1), (af == 0).all(axis=1)
        return np.array([some, other, other * uneven**2, some & (af == 0).any(axis=1)], float)

    def stretch(self, count: int) -> tuple[Floats, NDArray[np.str_], Bits]:
        """Return the intervals (s), types and AF labels of `count` beats in a row."""
        rng = self._rng
        if rng.random() < _GROUPED_SHARE:
            return _grouped_beating(rng, count), np.full(count, "N"), np.zeros(count, np.int8)
        block = np.searchsorted(self._cumulative, rng.random() * self._cumulative[-1])
        sequence = self._sequences[self._owners[block]]
        first = self._blocks[block] * _BLOCK + rng.integers(_BLOCK) - rng.integers(count // 2)
        first = np.clip(first, 0, len(sequence.af) - count)
        chosen = slice(first, first + count)
        return sequence.intervals[chosen].astype(float), sequence.types[chosen], sequence.af[chosen]

    def draw(self) -> tuple[Floats, Bits]:
        """Return the network's input for `BEATS` beats, and their AF labels."""
        rng = self._rng
        intervals, types, af = self.stretch(BEATS + _BLOCK)
        ventricular = types == "V"
        if not af.any() and rng.random() < 0.15:
            # The long records are of old hearts, and young ones follow the breath far more.
            breaths = np.cumsum(rng.normal(1, 0.25, len(af))) / rng.uniform(3, 9)
            intervals *= np.exp(rng.uniform(0.03, 0.2) * np.sin(2 * np.pi * breaths))
        intervals *= np.exp(rng.normal(0.03, 0.13))
        times = np.cumsum(np.nan_to_num(intervals, nan=1))
        times += rng.normal(0, log_uniform(rng, 0.001, 0.012), len(times))
        times[ventricular] += rng.normal(0, 0.015)
        if rng.random() < 0.4:
            ventricular &= rng.random(len(times)) > rng.choice([0.1, 0.5, 1.0])
            ventricular |= rng.random(len(times)) < log_uniform(rng, 0.002, 0.06)
        if rng.random() < 0.3:
            kept = rng.random(len(times)) > log_uniform(rng, 0.003, 0.08)
            false = rng.random(len(times)) < log_uniform(rng, 0.003, 0.15)
            extra = times[false] + rng.uniform(0.2, 0.6, false.sum())
            times = np.append(times[kept], extra)
            order = np.argsort(times)
            ventricular = np.append(ventricular[kept], rng.random(len(extra)) < 0.4)[order]
            times, af = times[order], np.append(af[kept], af[false])[order]
        intervals = np.diff(times, prepend=np.nan)
        if rng.random() < 0.15:
            first = rng.integers(BEATS)
            intervals[first : first + rng.integers(1, 12)] = np.nan
        # A strip of ten seconds may hold only six beats.
        count = min(len(times), BEATS if rng.random() < 0.7 else int(log_uniform(rng, 6, 60)))
        features = np.zeros((len(SEQUENCE_FEATURES), BEATS), np.float32)
        labels = np.full(BEATS, UNKNOWN, np.int8)
        features[:, :count] = sequence_input(intervals[:count], ventricular[:count])
        labels[:count] = af[:count]
        return features, labels
