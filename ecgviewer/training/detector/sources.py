"""Signals with known beats, and noise without any, all at the detectors' working rate."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecgviewer.beats import detect_r_peaks
from ecgviewer.beats.conditioning import WORK_RATE, condition, windows_at, without_baseline
from ecgviewer.records.record import Record
from ecgviewer.records.simulated.waves import Wave, add_beat, band_noise, fibrillation_waves
from ecgviewer.signals import Floats, Mask

_SIMULATED_S = 32


@dataclass(frozen=True, eq=False)
class Source:
    """`leads` (lead, sample) with QRS complexes about 1 high, and `beats` in samples.

    `known` is False wherever there may be a beat that is not listed.
    """

    leads: Floats
    beats: Floats
    known: Mask


def _unit_sized(x: Floats, beats: Floats) -> Floats:
    size = np.median(np.ptp(windows_at(x, beats.astype(int), 14), axis=1))
    return np.asarray((x - np.median(x)) / max(size, 1e-9), np.float32)


def annotated(record: Record) -> Source:
    """Take a record with reference beats. Ventricular flutter counts as unknown."""
    beats = record.annotations.beats * WORK_RATE / record.fs
    leads = [_unit_sized(condition(record.signal(n), record.fs), beats) for n in record.lead_names]
    known = np.ones(len(leads[0]), bool)
    for span in record.annotations.rhythms:
        if span.label == "VFL":
            known[int(span.start * WORK_RATE) : int(span.stop * WORK_RATE)] = False
    return Source(np.array(leads), beats, known)


def model_labelled(y: Floats, fs: float, regular: bool) -> Source | None:
    """Label a strip without annotations by Pan–Tompkins, keeping only what is beyond doubt.

    Beats must match the strip's median beat, and the time between two of them is known only
    if no beat could hide there. In a `regular` rhythm, other detections there are noise.
    """
    found = np.rint(detect_r_peaks(y, fs, method="pan-tompkins") * WORK_RATE / fs).astype(int)
    if len(found) < 8:
        return None
    x = condition(y, fs)
    rows = windows_at(without_baseline(x, 31), found, 24)
    template = np.median(rows, axis=0)
    overlap, sizes = rows @ template, np.linalg.norm(rows, axis=1) + 1e-12
    size = np.linalg.norm(template) + 1e-12
    good = np.flatnonzero((overlap > 0.8 * sizes * size) & (np.abs(np.log(sizes / size)) < 0.6))
    if len(good) < 0.6 * len(found):
        return None
    usual = np.median(np.diff(found[good]))
    known = np.zeros(len(x), bool)
    for a, b in pairwise(good):
        ratio = (found[b] - found[a]) / usual
        if 0.8 < ratio < 1.25 if regular else b == a + 1 and ratio < 1.6:
            known[max(0, found[a] - 24) : found[b] + 24] = True
    if known.mean() < 0.5:
        return None
    return Source(_unit_sized(x, found[good])[None], found[good].astype(float), known)


def artefact(source: Source) -> Floats | None:
    """Cut out the largest disturbance of a strip, if it dwarfs the beats within it."""
    x = without_baseline(source.leads[0], 201)
    worst = np.abs(x).argmax()
    if abs(x[worst]) < 2.5:
        return None
    cut = windows_at(x, np.array([worst]), WORK_RATE)[0]
    return np.asarray(cut * np.hanning(len(cut)) ** 0.5)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_beat(rng: np.random.Generator, wide: bool, interval: float) -> list[Wave]:
    """Invent a QRS complex about 1 high, and its T wave for beats `interval` seconds apart."""
    width = rng.uniform(0.016, 0.036) if wide else log_uniform(rng, 0.004, 0.018)
    waves = [Wave(0, 1, width * rng.uniform(0.8, 1.3), width * rng.uniform(0.8, 1.3))]
    for side, deepest in ((-1, 0.5), (1, 1.0), (1.9, -0.7)):
        if rng.random() < (0.7 if deepest > 0 else 0.2):
            delay = side * min(width * rng.uniform(1.8, 3.2), 0.055)
            sides = width * rng.uniform(0.6, 1.3, 2)
            waves.append(Wave(delay, -deepest * rng.random() ** 1.5, *sides))
    if not wide and rng.random() < 0.08:
        return [Wave(0, 1, *[log_uniform(rng, 0.002, 0.02)] * 2)]  # a pulse generator
    # T waves reach twice the height of the QRS, but are always the blunter of the two.
    peak = rng.uniform(0.2, 0.36) * min(interval, 1.4) ** 0.5 + (0.04 if wide else 0)
    blunt = max(rng.uniform(0.028, 0.07) * min(interval, 1) ** 0.5, 2 * width)
    height = log_uniform(rng, 0.08, 1.0 if wide else 2.2)
    height *= -1 if rng.random() < (0.85 if wide else 0.25) else 1
    return [*waves, Wave(peak, height, blunt * rng.uniform(1, 1.4), blunt)]


def simulated(rng: np.random.Generator) -> Source:
    """Invent a patient: 22–270 beats a minute, with ectopy, block, pauses, flutter or AF."""
    size = _SIMULATED_S * WORK_RATE
    y: Floats = np.zeros(2 * size)
    fs = 2 * WORK_RATE
    interval = log_uniform(rng, 0.22, 2.7) if rng.random() < 0.6 else rng.uniform(0.45, 1.2)
    usual = random_beat(rng, interval > 0.3 and rng.random() < 0.2, interval)
    odd = [(random_beat(rng, True, interval), s * log_uniform(rng, 0.5, 3.5)) for s in (1, -1)]
    p_width = rng.uniform(0.016, 0.03)
    p_delay = -rng.uniform(0.12, 0.28) * min(1, interval / 0.6)
    p_wave = [Wave(p_delay, log_uniform(rng, 0.04, 0.35) * rng.choice([1, -1]), p_width, p_width)]
    atria = rng.choice(["sinus", "af", "flutter", "dissociated"], p=[0.62, 0.22, 0.08, 0.08])
    spread = rng.uniform(0.12, 0.33) if atria == "af" else log_uniform(rng, 0.003, 0.08)
    ectopy, block, pause = (
        rng.uniform(0, most) * (rng.random() < chance)
        for most, chance in ((0.7, 0.35), (0.4, 0.15), (0.15, 0.15))
    )
    time, beats = rng.uniform(-1, 0.5), []
    while time < _SIMULATED_S + 1:
        if atria == "sinus":
            add_beat(y, fs, time, p_wave)
        if rng.random() >= block:
            add_beat(y, fs, time, usual, rng.normal(1, 0.08))
            beats.append(time)
        step = max(0.21, interval * np.exp(rng.normal(0, spread)))
        if interval > 0.4 and rng.random() < ectopy:
            waves, gain = odd[rng.integers(2)] if rng.random() < 0.7 else (usual, 1.0)
            for _ in range(rng.choice([1, 2, 6], p=[0.85, 0.1, 0.05])):
                time += max(0.3, min(interval, 1) * rng.uniform(0.42, 0.8))
                add_beat(y, fs, time, waves, gain)
                beats.append(time)
            step *= rng.uniform(0.8, 1.4)
        time += step + (rng.uniform(1.5, 12) if rng.random() < pause else 0)
    if atria == "af":
        y += log_uniform(rng, 0.01, 0.15) * fibrillation_waves(rng, len(y), fs, rng.uniform(5, 8))
    elif atria != "sinus":
        cycle = rng.uniform(0.18, 0.28) if atria == "flutter" else rng.uniform(0.5, 0.9)
        for time in np.arange(0, _SIMULATED_S, cycle):
            add_beat(y, fs, time, [p_wave[0]._replace(rise=0.05)] if cycle < 0.3 else p_wave)
    x = condition(y, fs)
    return Source(x[None].astype(np.float32), np.array(beats) * WORK_RATE, np.ones(size, bool))


def noise(rng: np.random.Generator, size: int) -> Floats:
    """Invent one kind of noise, of unit variance: hiss, movement, jumps, spikes or a hum."""
    from scipy.signal import butter, lfilter

    kind = rng.choice(
        ["hiss", "movement", "jumps", "spikes", "hum"], p=[0.28, 0.35, 0.29, 0.05, 0.03]
    )
    if kind == "hiss":
        x = band_noise(rng, size, WORK_RATE, log_uniform(rng, 0.3, 25), log_uniform(rng, 20, 300))
    elif kind == "movement":
        x = band_noise(rng, size, WORK_RATE, log_uniform(rng, 0.3, 4), log_uniform(rng, 1.5, 12))
    elif kind == "hum":
        x = np.sin(2 * np.pi * log_uniform(rng, 0.3, 45) * np.arange(size) / WORK_RATE)
    else:
        x = rng.laplace(size=size) * (rng.random(size) < log_uniform(rng, 0.2, 10) / WORK_RATE)
        if kind == "jumps":
            x = lfilter([1], [1, -np.exp(-1 / (WORK_RATE * log_uniform(rng, 0.06, 1)))], x)
            x = lfilter(*butter(2, log_uniform(rng, 3, 40), fs=WORK_RATE), x)
    if kind != "hum" and rng.random() < 0.6:
        swell = band_noise(rng, size, WORK_RATE, 0.1, log_uniform(rng, 0.3, 3))
        x = x * np.exp(rng.uniform(0.2, 0.9) * swell)
    x = condition(x, WORK_RATE)
    return np.asarray(x / (without_baseline(x, 121).std() + 1e-9), np.float32)
