"""Examples with several leads: a resting 12-lead ECG, and two hours of an eventful Holter."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from itertools import groupby, takewhile
from typing import NamedTuple

import numpy as np

from ecgviewer.records.record import Annotations, Span
from ecgviewer.records.simulated import dipole
from ecgviewer.records.simulated.waves import band_noise, fibrillation_waves
from ecgviewer.signals import Floats

Rng = np.random.Generator

# The Holter's events, in seconds from its start.
_AF = ((1500, 2160), (5400, 5580))
_RUNS = ((780, 2), (3300, 7), (4500, 2))  # with their numbers of V beats
_PAUSE_S = 3.4  # the sinus node is slow to wake after the first AF
_LONE_V_CHANCE = 0.012
_F_WAVE_MV = 0.035


class Beat(NamedTuple):
    """A beat at `time` seconds, the loop of its ventricles, and the WFDB rhythm that it opens."""

    time: float
    loop: dipole.Loop = dipole.NARROW
    rhythm: str = "N"


class Setting(NamedTuple):
    """How an example is recorded unless told otherwise, and what gives its beats without end."""

    leads: tuple[str, ...]
    fs: float
    duration: float
    beats: Callable[[Rng], Iterator[Beat]]
    start_time: datetime | None = None


def _sinus_interval(rng: Rng, time: float) -> float:
    drift = 0.1 * math.sin(2 * math.pi * time / 4300) + 0.04 * math.sin(2 * math.pi * time / 610)
    reflexes = 0.02 * math.sin(2 * math.pi * 0.24 * time) + 0.015 * math.sin(0.6 * time)
    return 0.85 + drift + reflexes + rng.normal(0, 0.008)


def _resting(rng: Rng) -> Iterator[Beat]:
    time = 0.5
    while True:
        yield Beat(time)
        time += _sinus_interval(rng, time)


def _eventful(rng: Rng) -> Iterator[Beat]:
    time, fibrillations, runs = 0.5, list(_AF), list(_RUNS)
    while True:
        if fibrillations and time >= fibrillations[0][0]:
            stop = fibrillations.pop(0)[1]
            while time < stop:
                yield Beat(time, rhythm="AFIB")
                time += 0.36 + rng.gamma(2.6, 0.12)
            yield Beat(time, rhythm="PAUSE" if fibrillations else "N")
            time += _PAUSE_S if fibrillations else 1.3
        yield Beat(time)
        interval = _sinus_interval(rng, time)
        if runs and time >= runs[0][0]:
            count = runs.pop(0)[1]
            time += 0.12
            for number in range(count):
                time += rng.normal(0.38, 0.006)
                rhythm = "VT" if count > 2 and number < count - 1 else "N"
                yield Beat(time, dipole.FROM_LEFT_VENTRICLE, rhythm)
            time += 0.3
        elif rng.random() < _LONE_V_CHANCE:
            left = rng.random() < 0.3
            loop = dipole.FROM_LEFT_VENTRICLE if left else dipole.FROM_RIGHT_VENTRICLE
            yield Beat(time + (0.55 if left else 0.5), loop)
            time += interval
        time += interval


SETTINGS = {
    "12-lead": Setting(tuple(dipole.LEAD_DIRECTIONS), 500, 10, _resting),
    "holter": Setting(("II", "V1"), 128, 7200, _eventful, datetime(2024, 1, 15, 9, 30)),
}


def simulate_leads(name: str, rng: Rng, size: int, fs: float) -> tuple[Floats, Annotations]:
    """Return one of `SETTINGS` as (lead, sample) in mV at `fs` Hz, and its true annotations."""
    leads, duration = SETTINGS[name].leads, size / fs
    beats = list(takewhile(lambda beat: beat.time < duration - 0.1, SETTINGS[name].beats(rng)))
    samples = np.minimum(np.rint([beat.time * fs for beat in beats]), size - 1).astype(np.int64)
    signals = np.zeros((len(leads), size))
    for loop in (dipole.NARROW, dipole.FROM_LEFT_VENTRICLE, dipole.FROM_RIGHT_VENTRICLE):
        chosen = [at for at, beat in zip(samples, beats, strict=True) if beat.loop is loop]
        dipole.add_loops(signals, leads, fs, loop, chosen)
    sinus = np.array([b.loop is dipole.NARROW and b.rhythm in ("N", "PAUSE") for b in beats], bool)
    dipole.add_loops(signals, leads, fs, dipole.SINUS_P, samples[sinus].tolist())
    rhythms = _rhythms(beats, duration)
    for span in rhythms:
        if span.label == "AFIB":
            during = signals[:, round(span.start * fs) : round(span.stop * fs)]
            during += _F_WAVE_MV * fibrillation_waves(rng, during.shape[1], fs, 6.3)
    # Noise is a dipole too, so that the limb leads keep their exact relations.
    noise = [
        0.015 * band_noise(rng, size, fs, 0.1, 0.5) + 0.005 * band_noise(rng, size, fs, 3, 35)
        for _ in range(min(3, len(leads)))
    ]
    signals += np.array([dipole.LEAD_DIRECTIONS[lead][: len(noise)] for lead in leads]) @ noise
    symbols = tuple("N" if beat.loop is dipole.NARROW else "V" for beat in beats)
    return signals, Annotations(samples, symbols, rhythms)


def _rhythms(beats: Sequence[Beat], duration: float) -> tuple[Span, ...]:
    openers = [next(group) for _, group in groupby([Beat(0), *beats], lambda beat: beat.rhythm)]
    stops = [*(beat.time for beat in openers[1:]), duration]
    return tuple(Span(b.time, stop, b.rhythm) for b, stop in zip(openers, stops, strict=True))
