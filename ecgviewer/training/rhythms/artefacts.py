"""Invented noise of the kinds that are mistaken for beats or for fibrillation."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ecgviewer.beats.conditioning import WORK_RATE
from ecgviewer.models.rhythms.inputs import RATE, waveform, without_drift
from ecgviewer.records.simulated.waves import band_noise
from ecgviewer.signals import Floats
from ecgviewer.training.detector.sources import log_uniform, noise

__all__ = ["invented_noise", "log_uniform", "lost_contact", "movement", "resembles_vf", "tremor"]

_VF_BAND_HZ = (2.5, 8.0)


def invented_noise(rng: np.random.Generator, size: int) -> Floats:
    """Return `size` samples at `RATE` of hiss, movement, jumps, spikes or hum, of unit variance."""
    x = waveform(noise(rng, size * WORK_RATE // RATE).astype(float), WORK_RATE)
    return np.asarray(x / (x.std() + 1e-9), np.float32)


def movement(rng: np.random.Generator, size: int) -> Floats:
    """Return smooth swings of unit variance, which unlike VF have no frequency of their own."""
    x = band_noise(rng, size, RATE, log_uniform(rng, 0.1, 1.2), log_uniform(rng, 1.2, 9))
    if rng.random() < 0.5:
        x = gaussian_filter1d(x, rng.uniform(1, 4))
    x = without_drift(x * np.exp(rng.uniform(0, 0.7) * band_noise(rng, size, RATE, 0.1, 0.7)))
    return np.asarray(x / x.std(), np.float32)


def tremor(rng: np.random.Generator, size: int) -> Floats:
    """Return a rhythmic artefact of unit variance, as from shivering or brushing the teeth."""
    wander = log_uniform(rng, 0.02, 0.2) * band_noise(rng, size, RATE, 0.1, 1.5)
    phase = 2 * np.pi * np.cumsum(log_uniform(rng, 2, 9) * (1 + wander)) / RATE
    x = sum(rng.random() ** k / k * np.sin(k * phase + rng.uniform(0, 7)) for k in (2, 3, 4))
    x = (np.sin(phase) + x) * np.exp(rng.uniform(0, 0.5) * band_noise(rng, size, RATE, 0.1, 1))
    return np.asarray(x / x.std(), np.float32)


def lost_contact(rng: np.random.Generator, size: int) -> Floats:
    """Return the jump and the slow recovery of an amplifier that has been overloaded."""
    time = np.arange(size) / RATE
    held = np.maximum(time - rng.uniform(0, 1.5), 0)
    swing = np.exp(-held / log_uniform(rng, 0.2, 3)) * np.cos(rng.uniform(0, 2) * held)
    rise = 1 - np.exp(-time / log_uniform(rng, 0.01, 0.1))
    return np.asarray(rng.choice([-1, 1]) * log_uniform(rng, 1.5, 12) * rise * swing)


def resembles_vf(x: Floats) -> bool:
    """Tell whether nearly all the power of `x` lies where that of fibrillation does."""
    power, frequencies = np.abs(np.fft.rfft(x)) ** 2, np.fft.rfftfreq(len(x), 1 / RATE)
    within = (frequencies > _VF_BAND_HZ[0]) & (frequencies < _VF_BAND_HZ[1])
    return bool(power[within].sum() > 0.7 * power.sum())
