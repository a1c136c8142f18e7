"""Beats as a dipole in the chest, which each lead sees from its own direction.

Directions are to the patient's left, to the feet, and to the front.
"""

from collections.abc import Sequence

import numpy as np

from ecgviewer.records.simulated.waves import Wave, add_beat
from ecgviewer.signals import Floats

Direction = tuple[float, float, float]
Loop = Sequence[tuple[Wave, Direction]]
"""The waves of a beat, each with the direction in which it points."""


def _limb(degrees: float, length: float = 1.0) -> Direction:
    return length * np.cos(np.radians(degrees)), length * np.sin(np.radians(degrees)), 0.0


def _chest(degrees: float, length: float) -> Direction:
    return length * np.cos(np.radians(degrees)), 0.1, length * np.sin(np.radians(degrees))


_AUGMENTED = 3**0.5 / 2
LEAD_DIRECTIONS = {
    "I": _limb(0),
    "II": _limb(60),
    "III": _limb(120),
    "aVR": _limb(-150, _AUGMENTED),
    "aVL": _limb(-30, _AUGMENTED),
    "aVF": _limb(90, _AUGMENTED),
    "V1": _chest(112, 1.2),
    "V2": _chest(88, 1.8),
    "V3": _chest(62, 1.8),
    "V4": _chest(40, 1.7),
    "V5": _chest(18, 1.5),
    "V6": _chest(-4, 1.15),
}

SINUS_P: Loop = (
    (Wave(-0.165, 0.085, 0.019, 0.019), (0.3, 0.85, 0.45)),
    (Wave(-0.13, 0.07, 0.018, 0.016), (0.75, 0.5, -0.35)),
)
NARROW: Loop = (
    (Wave(-0.027, 0.2, 0.008, 0.008), (-0.45, -0.2, 0.87)),
    (Wave(0, 1.2, 0.011, 0.01), (0.74, 0.67, 0.03)),
    (Wave(0.021, 0.8, 0.01, 0.012), (-0.1, -0.1, -0.98)),
    (Wave(0.26, 0.36, 0.06, 0.037), (0.72, 0.52, 0.46)),
)
FROM_RIGHT_VENTRICLE: Loop = (
    (Wave(0, 1.7, 0.028, 0.026), (0.25, 0.8, -0.55)),
    (Wave(0.26, -0.55, 0.08, 0.052), (0.25, 0.8, -0.55)),
)
FROM_LEFT_VENTRICLE: Loop = (
    (Wave(-0.05, 0.25, 0.015, 0.013), (0.3, 0.6, 0.3)),
    (Wave(0, 1.5, 0.022, 0.031), (-0.4, -0.65, 0.65)),
    (Wave(0.26, -0.5, 0.085, 0.055), (-0.4, -0.65, 0.65)),
)

_BEFORE_S, _AFTER_S = 0.3, 0.55


def add_loops(
    signals: Floats, leads: Sequence[str], fs: float, loop: Loop, beats: Sequence[int]
) -> None:
    """Add to the rows of `signals`, which are these `leads`, one `loop` at each of `beats`."""
    before = round(_BEFORE_S * fs)
    shape = np.zeros((len(leads), before + round(_AFTER_S * fs) + 1))
    for row, lead in zip(shape, leads, strict=True):
        for wave, direction in loop:
            add_beat(row, fs, before / fs, [wave], float(np.dot(direction, LEAD_DIRECTIONS[lead])))
    for beat in beats:
        start = beat - before
        first, end = max(start, 0), min(start + shape.shape[1], signals.shape[1])
        breathing = 1 + 0.04 * np.sin(2 * np.pi * 0.24 * beat / fs)
        signals[:, first:end] += breathing * shape[:, first - start : end - start]
