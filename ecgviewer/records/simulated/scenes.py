"""Examples in which something happens to a sinus rhythm: a run of VT, fibrillation or a pause."""

from collections.abc import Callable, Iterator

import numpy as np

from ecgviewer.records.record import Annotations, Span
from ecgviewer.records.simulated.waves import (
    NARROW_QRS,
    SINUS_P,
    VENTRICULAR,
    add_beat,
    band_noise,
    fibrillation_waves,
    t_wave,
)
from ecgviewer.signals import Floats

Rng = np.random.Generator
Beat = tuple[float, str]
Scene = tuple[list[Beat], Span]
"""The time (s) and WFDB symbol of each beat, and the event among them."""

_SINUS_S = 0.83
_VT_S = 0.36
_VT_BEATS = 9
_PAUSE_S = 3.6
_LATEST_ONSET_S = 6.0  # so that the event shows in the first view of the record


def _sinus(rng: Rng, start: float, stop: float) -> Iterator[Beat]:
    time = start
    while time < stop:
        yield time, "N"
        time += _SINUS_S + 0.02 * np.sin(2 * np.pi * 0.24 * time) + rng.normal(0, 0.008)


def _lead_in(rng: Rng, duration: float) -> list[Beat]:
    return list(_sinus(rng, 0.45, max(0.5, min(duration / 3, _LATEST_ONSET_S))))


def _vt_run(rng: Rng, duration: float) -> Scene:
    before = _lead_in(rng, duration)
    run = before[-1][0] + 0.12 + np.cumsum(rng.normal(_VT_S, 0.006, _VT_BEATS))
    beats = [*before, *((time, "V") for time in run), *_sinus(rng, run[-1] + 1.1, duration)]
    return beats, Span(float(run[0]), float(run[-1]), "VT")


def _fibrillation(rng: Rng, duration: float) -> Scene:
    """A ventricular beat falls on a T wave, and the fibrillation that it starts does not end."""
    before = _lead_in(rng, duration)
    trigger = before[-1][0] + 0.36
    return [*before, (trigger, "V")], Span(trigger, duration, "VF")


def _pause(rng: Rng, duration: float) -> Scene:
    before = _lead_in(rng, duration)
    pause = Span(before[-1][0], before[-1][0] + _PAUSE_S, "PAUSE")
    return [*before, *_sinus(rng, pause.stop, duration)], pause


SCENES: dict[str, Callable[[Rng, float], Scene]] = {
    "vt-run": _vt_run,
    "vf": _fibrillation,
    "pause": _pause,
}


def simulate_scene(name: str, rng: Rng, size: int, fs: float) -> tuple[Floats, Annotations]:
    """Return `size` samples in mV at `fs` Hz of one of `SCENES`, and its true beats and rhythms."""
    duration = size / fs
    beats, event = SCENES[name](rng, duration)
    beats = [(time, symbol) for time, symbol in beats if time < duration - 0.1]
    y: Floats = np.zeros(size)
    sinus = (SINUS_P, *NARROW_QRS, t_wave(_SINUS_S))
    for time, symbol in beats:
        add_beat(y, fs, time, VENTRICULAR if symbol == "V" else sinus, rng.normal(1, 0.02))
    if event.label == "VF":
        onset = np.clip((np.arange(size) / fs - event.start - 0.1) / 0.2, 0, 1)
        y += 0.45 * onset * fibrillation_waves(rng, size, fs, 4.8)
    y += 0.02 * band_noise(rng, size, fs, 0.1, 0.5) + 0.006 * band_noise(rng, size, fs, 3, 35)
    start, stop = min(event.start, duration), min(event.stop, duration)
    spans = Span(0, start, "N"), Span(start, stop, event.label), Span(stop, duration, "N")
    return y, Annotations(
        np.array([min(round(time * fs), size - 1) for time, _ in beats], np.int64),
        tuple(symbol for _, symbol in beats),
        tuple(span for span in spans if span.stop > span.start),
    )
