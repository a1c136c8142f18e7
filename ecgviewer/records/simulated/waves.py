"""Building blocks of a simulated ECG: beats as sums of bell curves, f-waves and noise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgviewer.signals import Floats


class Wave(NamedTuple):
    """A bell curve `height` mV tall, `delay` s after the R-peak; `rise` and `fall` are its σ."""

    delay: float
    height: float
    rise: float
    fall: float


SINUS_P = Wave(-0.155, 0.09, 0.023, 0.019)
EARLY_P = Wave(-0.13, -0.05, 0.018, 0.018)
NARROW_QRS = (
    Wave(-0.026, -0.07, 0.007, 0.006),
    Wave(0, 0.95, 0.0115, 0.0095),
    Wave(0.028, -0.2, 0.008, 0.012),
)
VENTRICULAR = (
    Wave(-0.055, 0.16, 0.014, 0.012),
    Wave(0, -1.15, 0.021, 0.029),
    Wave(0.26, 0.45, 0.085, 0.055),
)


def t_wave(interval: float, height: float = 0.26) -> Wave:
    """Return the T wave of a beat that comes `interval` seconds after the last."""
    stretch = (0.5 + 0.5 * interval / 0.83) ** 0.5
    return Wave(0.255 * stretch, height, 0.058 * stretch, 0.036)


def add_beat(y: Floats, fs: float, time: float, waves: Sequence[Wave], gain: float = 1.0) -> None:
    """Add one beat to `y` in place, with its R-peak at `time` seconds."""
    for wave in waves:
        centre = time + wave.delay
        first = max(0, int((centre - 4.5 * wave.rise) * fs))
        end = min(len(y), int((centre + 4.5 * wave.fall) * fs) + 2)
        if first < end:
            lag = np.arange(first, end) / fs - centre
            width = np.where(lag < 0, wave.rise, wave.fall)
            y[first:end] += gain * wave.height * np.exp(-0.5 * (lag / width) ** 2)


def band_noise(rng: np.random.Generator, size: int, fs: float, low: float, high: float) -> Floats:
    """Return Gaussian noise of unit variance, mostly between `low` and `high` Hz."""
    from scipy.fft import next_fast_len

    padded = next_fast_len(size + 16, real=True)
    f = np.fft.rfftfreq(padded, 1 / fs)
    shape = f**2 / np.sqrt((f**4 + low**4) * (1 + (f / high) ** 4))
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(padded)) * shape, padded)
    return np.asarray(noise[:size] / noise.std())


def fibrillation_waves(rng: np.random.Generator, size: int, fs: float, rate: float) -> Floats:
    """Return a sawtooth about 1 high whose size and frequency (around `rate` Hz) wander."""
    phase = 2 * np.pi * np.cumsum(rate + 0.9 * band_noise(rng, size, fs, 0.1, 2)) / fs
    teeth = np.sin(phase) + 0.35 * np.sin(2 * phase) + 0.12 * np.sin(3 * phase)
    return np.asarray(teeth * (1 + 0.35 * band_noise(rng, size, fs, 0.1, 1.5)))
