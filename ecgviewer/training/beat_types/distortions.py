"""Pieces of a source as other leads, devices and days would have recorded them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from ecgviewer.beats.conditioning import WORK_RATE
from ecgviewer.signals import Floats
from ecgviewer.training.beat_types.sources import Source
from ecgviewer.training.detector.sources import log_uniform

_ONE_LEAD = 0.22


def piece(source: Source, seconds: float, rng: np.random.Generator) -> Source:
    """Cut out one or two leads at another speed, mostly around a beat that is not normal."""
    total = source.leads.shape[1]
    speed = float(np.exp(np.clip(rng.normal(0, 0.11), -0.22, 0.25)))
    span = min(int(seconds * WORK_RATE * speed), total)
    rare = source.beats[source.are(rng.choice(["S", "V"]))]
    middle = rng.choice(rare) if len(rare) and rng.random() < 0.7 else rng.integers(total)
    first = int(np.clip(middle - span * rng.random(), 0, total - span))
    leads = source.leads[rng.permutation(len(source.leads))[:2], first : first + span]
    if len(leads) == 2 and rng.random() < 0.6:
        angles = rng.uniform(0, np.pi) + np.array([0, rng.uniform(0.6, 2.5)])
        leads = np.column_stack([np.cos(angles), np.sin(angles)]) @ leads
    times = np.arange(0, span - 1, speed)
    inside = (source.beats >= first) & (source.beats < first + span)
    return Source(
        np.array([np.interp(times, np.arange(span), lead) for lead in leads]),
        np.rint((source.beats[inside] - first) / speed).astype(np.int64),
        source.allowed[inside],
        source.known[first + times.astype(int)],
    )


@dataclass(frozen=True)
class Distorter:
    """Adds `noises`, each of unit variance, and the faults of electrodes and amplifiers."""

    noises: Sequence[Floats]
    rng: np.random.Generator

    def __call__(self, source: Source) -> Source:
        """Return `source` as it might have been recorded, now and then with one lead only."""
        leads = source.leads[: 1 if self._chance(_ONE_LEAD) else 2].astype(float)
        roughness = self.rng.choice([0, 1, 2, 3], p=[0.38, 0.27, 0.2, 0.15])
        return replace(source, leads=np.array([self._lead(x, roughness) for x in leads]))

    def _chance(self, p: float) -> bool:
        return self.rng.random() < p

    def _noise(self, size: int) -> Floats:
        track = self.noises[int(self.rng.integers(len(self.noises)))]
        return np.asarray(track.take(self.rng.integers(len(track)) + np.arange(size), mode="wrap"))

    def _lead(self, x: Floats, roughness: int) -> Floats:
        rng, size = self.rng, len(x)
        times = np.arange(size)
        if self._chance(0.4):  # breathing and posture
            knots = np.arange(0, size + 4000, log_uniform(rng, 1.5, 20) * WORK_RATE)
            x = x * np.exp(np.interp(times, knots, rng.normal(0, rng.uniform(0, 0.2), len(knots))))
        for _ in range(rng.poisson(roughness * (0.6 + size / (90 * WORK_RATE)))):
            count = min(size, int(log_uniform(rng, 0.5 * roughness, 150) * WORK_RATE))
            first, noise = rng.integers(size - count + 1), self._noise(count)
            # Slow noise can be far larger than fast noise before it hides a beat.
            level = log_uniform(rng, 0.03 * roughness**1.5, 0.3 * roughness)
            level /= 0.4 + 2.6 * np.diff(noise).std()
            fade = np.minimum(np.minimum(times[:count], times[:count][::-1]) / 20, 1)
            x[first : first + count] += level * noise * fade
        if self._chance(0.04):  # an electrode that lifts
            first = rng.integers(size)
            x[first : first + int(log_uniform(rng, 1, 40) * WORK_RATE)] = x[first]
        if self._chance(0.2):
            pole = np.exp(-2 * np.pi * log_uniform(rng, 0.3, 2.5) / WORK_RATE)
            x = lfilter([1, -1], [1, -pole], x - x[0])
        if self._chance(0.15):
            x = gaussian_filter1d(x, rng.uniform(0.4, 1.3))
        return np.asarray(x + log_uniform(rng, 0.002, 0.02) * self._noise(size))
