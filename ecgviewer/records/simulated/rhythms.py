"""The twenty simulated rhythms of the multiscale paper, each drawn anew for every seed."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ecgviewer.records.record import Annotations, Span
from ecgviewer.records.simulated.waves import (
    EARLY_P,
    NARROW_QRS,
    SINUS_P,
    VENTRICULAR,
    Wave,
    add_beat,
    band_noise,
    fibrillation_waves,
    t_wave,
)
from ecgviewer.signals import Floats

Rng = np.random.Generator
_LEAD_IN_S = 8.0
_RIGHT_BLOCK = (Wave(0, 0.8, 0.011, 0.01), Wave(0.06, -0.38, 0.02, 0.022))
_LEFT_BLOCK = (Wave(-0.035, 0.5, 0.016, 0.014), Wave(0, 0.85, 0.016, 0.028))
_INVERTED_T = Wave(0.29, -0.24, 0.07, 0.04)


class Event(NamedTuple):
    """Waves around `time` (s). `symbol` is the beat's in WFDB, and "" for a lone P wave."""

    time: float
    symbol: str
    waves: tuple[Wave, ...]


class Rhythm(NamedTuple):
    """`label` is WFDB's. `waves` draws what lies under the beats, given (rng, samples, Hz)."""

    title: str
    label: str
    events: Callable[[Rng], Iterator[Event]]
    waves: Callable[[Rng, int, float], Floats] | None = None


def _narrow(interval: float, *atrial: Wave) -> tuple[Wave, ...]:
    return (*atrial, *NARROW_QRS, t_wave(interval))


def _times(rng: Rng, slowest: float, fastest: float, swing: float = 0.015) -> Iterator[float]:
    """Beat times at a rate between these two (bpm), which breathing varies by the share `swing`."""
    interval, breathing, time = 60 / rng.uniform(slowest, fastest), rng.uniform(0.16, 0.28), 0.0
    while True:
        yield time
        time += interval * (1 + swing * math.sin(2 * math.pi * breathing * time))
        time += rng.normal(0, 0.004)


def _steady(
    rng: Rng,
    rates: tuple[float, float] = (60, 95),
    waves: tuple[Wave, ...] = _narrow(0.8, SINUS_P),
    symbol: str = "N",
    swing: float = 0.015,
) -> Iterator[Event]:
    return (Event(time, symbol, waves) for time in _times(rng, *rates, swing))


def _fibrillating(rng: Rng) -> Iterator[Event]:
    time, spread = 0.0, rng.uniform(0.08, 0.16)
    while True:
        time += (interval := 0.34 + rng.gamma(2.6, spread))
        yield Event(time, "N", _narrow(interval))


def _with_ectopics(
    rng: Rng, symbol: str, spacing: tuple[int, int], run: int = 1
) -> Iterator[Event]:
    """After each `spacing` sinus beats, `run` early ones."""
    interval, early, time = 60 / rng.uniform(60, 90), rng.uniform(0.55, 0.68), 0.0
    waves = VENTRICULAR if symbol == "V" else _narrow(early * interval, EARLY_P)
    while True:
        for _ in range(rng.integers(spacing[0], spacing[1] + 1)):
            time += interval + rng.normal(0, 0.008)
            yield Event(time, "N", _narrow(interval, SINUS_P))
        for number in range(run):
            yield Event(time + (number + 1) * early * interval, symbol, waves)
        # An atrial beat resets the sinus node; ventricular ones leave a full pause.
        time += interval * (run if symbol == "V" else early + 0.1)


def _first_degree(rng: Rng) -> Iterator[Event]:
    late = SINUS_P._replace(delay=-rng.uniform(0.24, 0.34))
    return _steady(rng, (58, 80), _narrow(0.85, late))


def _second_degree(rng: Rng) -> Iterator[Event]:
    """Wenckebach: conduction slows from beat to beat, until one P wave is not followed."""
    cycle = int(rng.integers(3, 6))
    for number, time in enumerate(_times(rng, 65, 90)):
        yield Event(time, "", (SINUS_P,))
        if (place := number % cycle) < cycle - 1:
            yield Event(time + 0.16 * (1 - 0.55**place), "N", _narrow(0.85))


def _third_degree(rng: Rng) -> Iterator[Event]:
    atria, ventricles = _times(rng, 65, 95), _times(rng, 32, 45, 0)
    escape = next(ventricles)
    for time in atria:
        if escape <= time:
            yield Event(escape, "j", _narrow(1.3))
            escape = next(ventricles)
        yield Event(time, "", (SINUS_P,))


def _fluttering(rng: Rng) -> Iterator[Event]:
    period, ratio = 60 / rng.uniform(260, 320), int(rng.integers(2, 5))
    tooth = Wave(-0.12, -0.17, 0.055, 0.022)
    for number in itertools.count():
        conducted = number % ratio == 0
        waves = _narrow(ratio * period, tooth) if conducted else (tooth,)
        yield Event(number * period, "N" if conducted else "", waves)


def _no_beats(rng: Rng) -> Iterator[Event]:
    return iter(())


def _quivering(height: float, rate: float, rng: Rng, size: int, fs: float) -> Floats:
    """`height` is in mV and `rate` in Hz."""
    return height * fibrillation_waves(rng, size, fs, rate * rng.uniform(0.9, 1.1))


RHYTHMS = {
    "normal": Rhythm("Normal rhythm", "N", _steady),
    "sinus-arrhythmia": Rhythm("Sinus arrhythmia", "N", partial(_steady, swing=0.18)),
    "coarse-af": Rhythm("Coarse AF", "AFIB", _fibrillating, partial(_quivering, 0.09, 5.8)),
    "fine-af": Rhythm("Fine AF", "AFIB", _fibrillating, partial(_quivering, 0.025, 7.5)),
    "flutter": Rhythm("Atrial flutter", "AFL", _fluttering),
    "atrial-tachycardia": Rhythm(
        "Atrial tachycardia",
        "SVTA",
        partial(_steady, rates=(115, 160), waves=_narrow(0.35, EARLY_P), symbol="A"),
    ),
    "svt": Rhythm(
        "Supraventricular tachycardia",
        "SVTA",
        partial(_steady, rates=(160, 210), waves=_narrow(0.1), symbol="S", swing=0),
    ),
    "pac": Rhythm(
        "Premature atrial beats", "N", partial(_with_ectopics, symbol="A", spacing=(3, 8))
    ),
    "pvc": Rhythm(
        "Premature ventricular beats", "N", partial(_with_ectopics, symbol="V", spacing=(4, 9))
    ),
    "coupled-pvc": Rhythm(
        "Ventricular couplets", "N", partial(_with_ectopics, symbol="V", spacing=(2, 5), run=2)
    ),
    "bigeminy": Rhythm(
        "Ventricular bigeminy", "B", partial(_with_ectopics, symbol="V", spacing=(1, 1))
    ),
    "trigeminy": Rhythm(
        "Ventricular trigeminy", "T", partial(_with_ectopics, symbol="V", spacing=(2, 2))
    ),
    "vt": Rhythm(
        "Ventricular tachycardia",
        "VT",
        partial(_steady, rates=(130, 190), waves=VENTRICULAR, symbol="V", swing=0),
    ),
    "coarse-vf": Rhythm(
        "Coarse ventricular fibrillation", "VF", _no_beats, partial(_quivering, 0.45, 4.5)
    ),
    "fine-vf": Rhythm(
        "Fine ventricular fibrillation", "VF", _no_beats, partial(_quivering, 0.1, 5.5)
    ),
    "av-block-1": Rhythm("First-degree AV block", "BI", _first_degree),
    "av-block-2": Rhythm("Second-degree AV block", "BII", _second_degree),
    "av-block-3": Rhythm("Third-degree AV block", "B3", _third_degree),
    "rbbb": Rhythm(
        "Right bundle branch block",
        "N",
        partial(_steady, waves=(SINUS_P, *_RIGHT_BLOCK, t_wave(1.0)), symbol="R"),
    ),
    "lbbb": Rhythm(
        "Left bundle branch block",
        "N",
        partial(
            _steady, waves=(SINUS_P._replace(delay=-0.19), *_LEFT_BLOCK, _INVERTED_T), symbol="L"
        ),
    ),
}


def simulate_rhythm(name: str, rng: Rng, size: int, fs: float) -> tuple[Floats, Annotations]:
    """Return `size` samples in mV at `fs` Hz, and the true beats."""
    rhythm, duration = RHYTHMS[name], size / fs
    y: Floats = np.zeros(size)
    start, gain, width = rng.uniform(1, _LEAD_IN_S), rng.uniform(0.75, 1.3), rng.uniform(0.9, 1.1)
    beats, symbols = [], []
    for event in itertools.takewhile(lambda e: e.time - start < duration + 1, rhythm.events(rng)):
        time = event.time - start
        waves = [w._replace(rise=w.rise * width, fall=w.fall * width) for w in event.waves]
        add_beat(y, fs, time, waves, gain * rng.normal(1, 0.02))
        if event.symbol and 0 <= round(time * fs) < size:
            beats.append(round(time * fs))
            symbols.append(event.symbol)
    y -= y.mean()
    y += 0.03 * band_noise(rng, size, fs, 0.1, 0.5)
    y += rng.uniform(0.004, 0.012) * band_noise(rng, size, fs, 3, 35)
    if rhythm.waves:
        y += rhythm.waves(rng, size, fs)
    span = Span(0, duration, rhythm.label)
    return y, Annotations(np.array(beats, np.int64), tuple(symbols), (span,))
