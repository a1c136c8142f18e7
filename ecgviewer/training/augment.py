"""Random changes that make training records look like what users bring."""

import numpy as np
from scipy.signal import butter, sosfilt

from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.signals import Floats, bridge_gaps, resample

_DEVICE_RATES = (125.0, 128.0, 200.0, 250.0, 360.0, 500.0)


def as_another_device(y: Floats, fs: float, rng: np.random.Generator) -> tuple[Floats, float]:
    """Return `y` and its new rate (Hz), as another device in another room might record it.

    Rate, bandwidth, polarity and gain change; mains hum and baseline wander are added.
    """
    rate = float(rng.choice(_DEVICE_RATES))
    y = resample(bridge_gaps(y), fs, rate)
    y = y - y[0]
    if rng.random() < 0.5:
        band = rng.uniform(0.05, 0.7), rng.uniform(25, 60)
        y = sosfilt(butter(1, band, "bandpass", fs=rate, output="sos"), y)
    size = np.percentile(np.abs(y - np.median(y)), 98)
    times = np.arange(len(y)) / rate
    for frequency, most in (
        (rng.choice((50, 60)) + rng.uniform(-0.3, 0.3), 0.3),
        (rng.uniform(0.05, 0.2), 2.0),
        (rng.uniform(0.2, 0.5), 0.5),
    ):
        phase = 2 * np.pi * (frequency * times + rng.random())
        y = y + size * most * rng.random() ** 2 * np.sin(phase)
    return y * rng.choice((-1, 1)) * 2 ** rng.uniform(-2, 2), rate


def random_crop(strip: Strip, seconds: float, rng: np.random.Generator) -> Strip:
    """Return a random stretch of this length, or the whole of a shorter strip."""
    length = round(seconds * MODEL_FS)
    if length >= len(strip.signal):
        return strip
    first = int(rng.integers(len(strip.signal) - length + 1))
    return strip.crop(first, first + length)


def reshape_waves(signals: Floats, fs: float, rng: np.random.Generator) -> Floats:
    """Give each row its own polarity, gain, frequency and phase response, and faint noise."""
    rows, length = signals.shape
    frequencies = np.fft.rfftfreq(length, 1 / fs)
    octave = np.log2(np.maximum(frequencies, 0.5) / 0.5) / np.log2(fs)
    ripples = np.cos(np.pi * np.arange(4)[:, None] * octave)
    gain = np.exp(rng.normal(0, 0.13, (rows, 4)) @ ripples)
    phase = np.exp(1j * rng.normal(0, 0.3, (rows, 1)))
    reshaped = np.fft.irfft(np.fft.rfft(signals) * gain * phase, length)
    reshaped += 0.03 * rng.random((rows, 1)) ** 3 * rng.standard_normal(signals.shape)
    return np.where(signals == 0, 0, reshaped * rng.choice((-1, 1), (rows, 1)))
