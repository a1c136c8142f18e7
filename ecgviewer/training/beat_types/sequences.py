"""Sequences of typed beats without a signal: taken from day-long annotations, or invented."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecgviewer.findings.labels import beat_type_of
from ecgviewer.records.record import Annotations
from ecgviewer.signals import Floats, Mask
from ecgviewer.training.detector.sources import log_uniform

_LONGEST_INTERVAL_S = 5.0


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Beats at `times` (s) with their `types`. `in_af` is True where the atria fibrillate.

    A time of the type "P" is a P wave that is not conducted.
    """

    times: Floats
    types: NDArray[np.str_]
    in_af: Mask

    @classmethod
    def of(cls, annotations: Annotations, fs: float) -> "Rhythm":
        """Take the beats of a file whose signal was sampled at `fs` Hz."""
        times, in_af = annotations.beats / fs, np.zeros(len(annotations.beats), bool)
        for span in annotations.rhythms:
            if span.label == "AFIB":
                in_af[slice(*np.searchsorted(times, [span.start, span.stop]))] = True
        symbols, which = np.unique(annotations.symbols, return_inverse=True)
        types = np.array([beat_type_of(symbol) for symbol in symbols])[which]
        return cls(times, np.where(in_af & (types == "S"), "N", types), in_af)

    def excerpt(self, seconds: float, rng: np.random.Generator) -> "Rhythm | None":
        """Return a stretch, mostly around an ectopic beat; None if it has a gap or a Q beat."""
        ectopic = np.flatnonzero(self.types == rng.choice(["S", "V", "N"], p=[0.55, 0.25, 0.2]))
        middle = self.times[rng.choice(ectopic) if len(ectopic) else rng.integers(len(self.times))]
        start = middle - seconds * rng.random()
        chosen = slice(*np.searchsorted(self.times, [start - 1, start + seconds + 1]))
        times, types = self.times[chosen] - start, self.types[chosen]
        if np.diff(np.r_[0, times, seconds]).max() > _LONGEST_INTERVAL_S or "Q" in types:
            return None
        return Rhythm(times, types, self.in_af[chosen])


def invented(seconds: float, rng: np.random.Generator) -> Rhythm:
    """Invent a rhythm of a kind that the annotated records have too little of."""
    kind = list(_KINDS)[rng.choice(len(_KINDS), p=list(_KINDS.values()))]
    patient = _Patient(rng, log_uniform(rng, 0.5, 1.3), log_uniform(rng, 0.005, 0.05), seconds + 60)
    kind(patient)
    times = np.cumsum(patient.intervals) - rng.uniform(1, 55)
    chosen = (times > -1) & (times < seconds + 1)
    return Rhythm(times[chosen], np.array(patient.types)[chosen], np.zeros(chosen.sum(), bool))


class _Patient:
    """A sinus `cycle` (s) that varies by the share `jitter`, and the beats so far."""

    def __init__(self, rng: np.random.Generator, cycle: float, jitter: float, seconds: float):
        self.rng, self.cycle, self.jitter, self._left = rng, cycle, jitter, seconds
        self.intervals: list[float] = []
        self.types: list[str] = []

    @property
    def goes_on(self) -> bool:
        return self._left > 0

    def add(self, kind: str, interval: float, count: int = 1, jitter: float | None = None) -> None:
        spread = self.jitter if jitter is None else jitter
        for step in np.maximum(interval * np.exp(self.rng.normal(0, spread, count)), 0.21):
            self.intervals.append(step)
            self.types.append(kind)
            self._left -= step

    def some(self, mean: float) -> int:
        """Return a count of 1 or more with this `mean`."""
        return int(self.rng.geometric(1 / mean))


def _ventricular_runs(p: _Patient) -> None:
    """Ventricular tachycardia from triplets to sustained, or a slower idioventricular rhythm."""
    rng = p.rng
    cycle = log_uniform(rng, 0.25, 0.58) if rng.random() < 0.9 else log_uniform(rng, 0.6, 1.5)
    run, rest = log_uniform(rng, 2, 400), log_uniform(rng, 1, 40)
    while p.goes_on:
        p.add("N", max(p.cycle, cycle) * rng.uniform(1, 1.5))
        p.add("N", p.cycle, p.some(rest) - 1)
        p.add("V", max(cycle, p.cycle * rng.uniform(0.45, 0.8)))
        p.add("V", cycle * rng.uniform(0.92, 1.08), p.some(run), log_uniform(rng, 0.008, 0.07))


def _sustained_vt(p: _Patient) -> None:
    """Ventricular tachycardia without a normal beat to compare it with."""
    cycle, jitter = log_uniform(p.rng, 0.26, 0.52), log_uniform(p.rng, 0.003, 0.04)
    while p.goes_on:
        p.add("V", cycle, 20, jitter)


def _atrial_runs(p: _Patient) -> None:
    """Runs of atrial beats, which may outnumber those of a sinus node that recovers slowly."""
    rng = p.rng
    sick = rng.random() < 0.55
    sinus = log_uniform(rng, 1.1, 2.2) if sick else p.cycle
    cycle = min(sinus * rng.uniform(0.35, 0.68), rng.uniform(0.6, 0.85))
    run, rest = log_uniform(rng, 1.3, 7 if sick else 25), log_uniform(rng, 1, 3 if sick else 20)
    unevenness = log_uniform(rng, 0.015, 0.1)
    while p.goes_on:
        p.add("N", sinus * rng.uniform(1, 1.3), jitter=0.18 if sick else None)
        p.add("N", sinus, p.some(rest) - 1, jitter=0.1 if sick else None)
        p.add("S", max(cycle, 0.3), p.some(run), unevenness)


def _bigeminy(p: _Patient) -> None:
    """Every second, third or fourth beat is ectopic, or a pair of them."""
    rng = p.rng
    kind, normal, coupling = rng.choice(["S", "V"]), rng.choice([0, 0, 1, 2]), rng.uniform(0.5, 0.9)
    pairs, breaks = (rng.uniform(0, 0.7) * (rng.random() < 0.4) for _ in range(2))
    pause = 2 - coupling if kind == "V" and rng.random() < 0.8 else rng.uniform(1, 1.3)
    while p.goes_on:
        p.add(kind, max(0.3, p.cycle * coupling), 1 + (rng.random() < pairs), 0.03)
        p.add("N", p.cycle * pause)
        p.add("N", p.cycle, normal + p.some(4) * (rng.random() < breaks))


def _blocked(p: _Patient) -> None:
    """Second-degree block or sinus pauses: the beats between long intervals are not early."""
    rng = p.rng
    is_block, cycle = rng.random() < 0.7, min(p.cycle, 1.05)
    conducted = log_uniform(rng, 1.2, 20) if is_block else log_uniform(rng, 8, 40)
    while p.goes_on:
        p.add("N", cycle, p.some(conducted))
        for _ in range(p.some(6) if is_block and conducted > 6 else 1):
            if is_block:
                p.add("P", cycle)
            p.add("N", cycle * (1 if is_block else rng.uniform(0.9, 2.5) + 0.8))


def _paced(p: _Patient) -> None:
    """A ventricular pacemaker, with or without beats of the heart's own."""
    rng = p.rng
    cycle, own, ectopy = rng.uniform(0.65, 1.1), rng.random() < 0.4, rng.random() < 0.4
    jitter = 0.002 if rng.random() < 0.7 else p.jitter
    while p.goes_on:
        p.add("Q", cycle, p.some(20), jitter)
        if ectopy:
            p.add("V", cycle * rng.uniform(0.5, 0.8))
            p.add("Q", cycle, p.some(5), jitter)
        if own:
            p.add("N", cycle * rng.uniform(0.85, 0.97), p.some(8))


def _swaying(p: _Patient) -> None:
    """Marked sinus arrhythmia, or a fast regular rhythm with the usual complexes."""
    rng = p.rng
    fast = rng.random() < 0.55
    cycle, depth = (log_uniform(rng, 0.3, 0.5), 0.01) if fast else (p.cycle, rng.uniform(0.05, 0.2))
    phase, breath = 0.0, rng.uniform(3.5, 9)
    while p.goes_on:
        p.add("N", cycle * np.exp(depth * np.sin(phase)), jitter=0.01 if fast else None)
        phase += 2 * np.pi * p.intervals[-1] / breath * rng.uniform(0.6, 1.4)


_KINDS = {
    _ventricular_runs: 0.17,
    _sustained_vt: 0.12,
    _atrial_runs: 0.23,
    _bigeminy: 0.17,
    _blocked: 0.1,
    _paced: 0.09,
    _swaying: 0.12,
}
