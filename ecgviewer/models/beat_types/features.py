"""What the network is told of each beat: its waveform, how it differs, and when it comes.

Nothing here depends on the unit of the signal, and only `Inputs.waves` on its polarity.
"""

from typing import Any, NamedTuple

import numpy as np

from ecgviewer.beats.candidates import Candidates
from ecgviewer.beats.conditioning import WORK_RATE
from ecgviewer.models.beat_types.shapes import (
    P_WAVE,
    QRS,
    T_WAVE,
    Shapes,
    directions,
    length,
    levelled,
    sharpness,
)
from ecgviewer.signals import Floats, Indices

_USUAL_INTERVAL_S = 0.8
_INTERVAL_LIMITS_S = (0.12, 4.0)
_LARGEST_WAVE = 8  # in sizes of the usual QRS complex


class Inputs(NamedTuple):
    """The network's inputs, as NumPy arrays or torch tensors.

    Attributes:
        waves: The beat, its difference from the usual beat, and both P waves: (beat, lead, k).
        measures: Named comparisons with the usual beat and the neighbours: (beat, lead, k).
        timing: Named measures of the intervals around the beat: (beat, k).
        complexes: The QRS complex as a vector of length 1: (beat, lead, k).
        p_waves: The same for the stretch before it.
        trust: How clear each lead is, from 0 for a missing one to 1: (beat, lead).
    """

    waves: Any
    measures: Any
    timing: Any
    complexes: Any
    p_waves: Any
    trust: Any


def network_inputs(shapes: Shapes, found: Candidates) -> Inputs:
    """Describe the beats `found`, whose `shapes` have been sampled."""
    return Inputs(
        _waves(shapes),
        np.stack(list(shape_measures(shapes, found).values()), axis=-1, dtype=np.float32),
        np.stack(list(timing_measures(shapes.centres).values()), axis=-1, dtype=np.float32),
        directions(shapes.beats[..., QRS]),
        directions(shapes.beats[..., P_WAVE][..., :-2]),
        found.trust,
    )


def _waves(shapes: Shapes) -> Floats:
    beats, usual = (
        rows - rows.mean(axis=2, keepdims=True) for rows in (shapes.beats, shapes.usual)
    )
    own_size, size = (
        np.ptp(rows[..., QRS], axis=2, keepdims=True) + 1e-9 for rows in (beats, usual)
    )
    p_wave, usual_p_wave = levelled(beats[..., P_WAVE]), levelled(usual[..., P_WAVE])
    p_size = (length(p_wave) + length(usual_p_wave))[..., None] / 4 + 0.02 * size
    parts = [
        2 * beats / own_size,
        4 * (beats - usual) / (size + own_size),
        p_wave / p_size,
        usual_p_wave / p_size,
    ]
    return np.asarray(np.clip(np.concatenate(parts, axis=2), -_LARGEST_WAVE, _LARGEST_WAVE))


def shape_measures(shapes: Shapes, found: Candidates) -> dict[str, Floats]:
    """Return measures of each beat in each lead, by name. All are of the order of 1."""
    size = length(levelled(shapes.usual[..., QRS]))
    floor = 0.01 * size

    def log_ratio(a: Floats, b: Floats) -> Floats:
        return np.asarray(np.clip(np.log((a + floor) / (b + floor)), -4, 4))

    def unlikeness(a: Floats, b: Floats) -> Floats:
        return np.asarray(np.log(1.005 - np.einsum("blk,blk->bl", a, b)) / 2 + 1)

    measures = {
        "log_odds": np.clip(found.log_odds, -8, 8) / 4,
        "trust": found.trust,
        "log_trust": np.log(found.trust + 0.01) / 2,
    }
    for name, part in (("p", P_WAVE), ("qrs", QRS), ("t", T_WAVE)):
        own, usual = levelled(shapes.beats[..., part]), levelled(shapes.usual[..., part])
        shape, difference = directions(own), length(own - usual)
        surprise = log_ratio(difference, _running(difference, 15, 35))
        measures |= {
            f"{name}_unlike_usual": unlikeness(shape, directions(usual)),
            f"{name}_unlike_previous": unlikeness(shape, _shifted(shape, 1)),
            f"{name}_unlike_next": unlikeness(shape, _shifted(shape, -1)),
            f"{name}_unlike_second_previous": unlikeness(shape, _shifted(shape, 2)),
            f"{name}_size": log_ratio(length(own), length(usual)),
            f"{name}_difference": log_ratio(difference, size) / 2 + 1,
            f"{name}_difference_for_neighbours": surprise,
            f"{name}_scatter": log_ratio(np.sqrt(shapes.scatter[..., part].sum(axis=2)), size) + 2,
        }
    sharp, usual_sharp = (
        np.log(sharpness(r[..., QRS]) + 0.05) for r in (shapes.beats, shapes.usual)
    )
    return measures | {
        "sharpness": 2 * sharp + 1,
        "sharpness_for_usual": 3 * (sharp - usual_sharp),
        "usual_p_size": log_ratio(length(levelled(shapes.usual[..., P_WAVE])), size) + 2,
    }


def timing_measures(centres: Indices) -> dict[str, Floats]:
    """Return measures of the intervals around each beat, by name. All are of the order of 1."""
    seconds = np.clip(np.diff(centres) / WORK_RATE, *_INTERVAL_LIMITS_S)
    logs = np.log(seconds / _USUAL_INTERVAL_S) if len(seconds) else np.zeros(0)
    # The interval before the first beat and after the last is taken to be an ordinary one.
    first, last = (np.median(end) if len(end) else 0 for end in (logs[:8], logs[-8:]))
    before, after = np.r_[first, logs], np.r_[logs, last]
    change = np.abs(after - before)
    unrest, wide_unrest = _running(change, 15, 40) + 0.01, _running(change, 61, 40) + 0.01
    median = _running(before, 9, 50)
    pair = np.logaddexp(before, after) - np.log(2)
    references = {
        "median": median,
        "mean": _running(pair, 15, 50),
        "long": _running(before, 15, 80),
        "short": _running(before, 15, 20),
        "wide_median": _running(before, 121, 50),
        "wide_long": _running(before, 121, 88),
        "previous": _shifted(before, 1),
    }
    measures = {
        "before": 2 * before,
        "after": 2 * after,
        "is_first": np.arange(len(before)) == 0,
        "is_last": np.arange(len(before)) == len(logs),
        "count": np.full(len(before), np.log(min(len(before), 100) / 100)),
        "unrest": np.log(unrest / 0.05),
        "wide_unrest": np.log(wide_unrest / 0.05),
        "least_unrest": np.log((_running(change, 31, 15) + 0.005) / 0.03),
        "after_for_before": np.arcsinh(8 * (after - before)),
        "after_for_median": np.arcsinh(8 * (after - median)),
        "pair_for_median": np.arcsinh(8 * (pair - median)),
        "early_for_unrest": np.arcsinh((before - median) / unrest) / 2,
        "step_for_unrest": np.arcsinh((before - references["previous"]) / wide_unrest) / 2,
    }
    return measures | {
        f"before_for_{name}": np.arcsinh(8 * (before - reference))
        for name, reference in references.items()
    }


def _running(values: Floats, count: int, percent: float) -> Floats:
    """Return a percentile of the `count` beats around each beat."""
    from scipy.ndimage import percentile_filter

    if values.ndim > 1:
        return np.stack([_running(lead, count, percent) for lead in values.T], axis=1)
    if len(values) <= count:
        return np.full_like(values, np.sort(values)[int(len(values) * percent / 100)])
    return np.asarray(percentile_filter(values, percent, count, mode="reflect"))


def _shifted(values: Floats, beats: int) -> Floats:
    """Return the values of so many `beats` earlier. Past an end, those as much later stand in."""
    own = np.arange(len(values))
    other = np.where((own - beats < 0) | (own - beats >= len(own)), own + beats, own - beats)
    return values.take(other, axis=0, mode="clip")
