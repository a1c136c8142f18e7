"""A made-up Holter whose every beat and episode is known, and an analysis that finds just those."""

from dataclasses import replace

import numpy as np

from ecgviewer.analysis import file_findings
from ecgviewer.records import Annotations, Lead, Record, Span

FS = 250
CYCLE_BEATS = 150
LONE_V, TALL_V, LONE_S = (10, 20, 30), 40, 50
LONG_VT, SHORT_VT = range(60, 65), range(72, 75)
PAUSES = {82: 2.4, 92: 3.6}
AF = range(102, 132)
_REACH = np.arange(-60, 110)


def _wave(centre, width, height):
    return height * np.exp(-0.5 * ((_REACH / FS - centre) / width) ** 2)


_SHAPES = np.array(
    [
        _wave(-0.16, 0.02, 0.12) + _wave(0, 0.012, 1.0) + _wave(0.25, 0.04, 0.25),
        _wave(0, 0.04, -1.2) + _wave(0.25, 0.05, 0.4),
        _wave(0, 0.04, -1.55) + _wave(0.25, 0.05, 0.4),
    ]
)


def holter(cycles=1, **fields):
    """Return a record of about two minutes for each of `cycles`, annotated with what is in it."""
    rng = np.random.default_rng(0)
    symbols, intervals = np.full(CYCLE_BEATS, "N"), 0.8 + 0.02 * np.sin(np.arange(CYCLE_BEATS))
    symbols[[*LONE_V, TALL_V, *LONG_VT, *SHORT_VT]], symbols[LONE_S] = "V", "A"
    intervals[symbols != "N"] = 0.5
    intervals[LONG_VT], intervals[SHORT_VT] = 0.48, 0.36
    intervals[list(PAUSES)] = list(PAUSES.values())
    intervals[AF] = rng.uniform(0.62, 1.0, len(AF))
    shapes = np.where(symbols == "V", 1, 0)
    shapes[TALL_V] = 2
    symbols, shapes = np.tile(symbols, cycles), np.tile(shapes, cycles)
    samples = np.rint(np.cumsum(np.tile(intervals, cycles)) * FS).astype(np.int64)
    gains = rng.normal(1, 0.015, len(samples))
    af = samples.reshape(cycles, -1)[:, [AF[0], AF[-1]]] / FS

    def source(_lead, first, end):
        near = slice(*np.searchsorted(samples, [first - _REACH[-1], end - _REACH[0]]))
        places = samples[near, None] + _REACH - first
        inside = (places >= 0) & (places < end - first)
        waves = _SHAPES[shapes[near]] * gains[near, None]
        return np.bincount(places[inside], waves[inside], end - first).astype(float)

    rhythms = tuple(Span(start, stop, "AFIB") for start, stop in af.tolist())
    annotations = Annotations(samples, tuple(symbols.tolist()), rhythms)
    length = int(samples[-1]) + FS // 2
    return Record(
        "holter", FS, length, (Lead("II"),), "II", source, annotations=annotations, **fields
    )


def time_of(record, beat):
    return record.annotations.beats[beat] / FS


def perfect_analysis(record, lead, **_):
    """Stands in for `analyse`, so that these tests do not depend on the trained models."""
    given = file_findings(record)
    episodes = tuple(replace(episode, source="model") for episode in given.labelled("AF"))
    return replace(given, lead=lead, beats=replace(given.beats, source="model"), episodes=episodes)
