"""One row of numbers for each beat: its timing, its likeness to the others, and its outline.

Every column is brought to a size of about 1, and its outliers are compressed.
"""

from collections.abc import Iterator

import numpy as np

from ecgviewer.models.beat_shapes import (
    P_WAVE,
    QRS,
    T_WAVE,
    BeatShapes,
    correlation,
    local_median,
    part,
    without_trend,
)
from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.signals import Floats

N_SCALARS = 16
"""The first columns; column 0 is the logarithm of the interval before the beat."""
N_COLUMNS = N_SCALARS + 2 * 40
"""After them come the beat's outline, and that less the typical outline."""


def beat_table(strip: Strip) -> Floats:
    """Return the table of a strip without a defect. Polarity does not change it."""
    shapes = BeatShapes.of(strip)
    outlines = _outlines(shapes.beats)
    columns = (
        *_timing(strip),
        *_likeness(shapes),
        *_surroundings(shapes.signal, strip),
        np.arcsinh(8 * outlines) / 1.5,
        np.arcsinh(10 * (outlines - np.median(outlines, axis=0))) / 1.5,
    )
    return np.column_stack(columns).astype(np.float32)


def _timing(strip: Strip) -> Iterator[Floats]:
    median = np.median(strip.rr)
    intervals = np.where(strip.crosses_gap, median, np.diff(strip.peaks) / MODEL_FS)
    yield 3 * np.log(np.r_[median, intervals] / 0.8)
    against_local = np.log(intervals / local_median(intervals))
    before, after = np.r_[0, against_local], np.r_[against_local, 0]
    against_all = np.r_[0, np.log(intervals / median)]
    for ratio in (before, after, against_all, before - after, before + after):
        yield np.arcsinh(20 * ratio) / 1.5


def _likeness(shapes: BeatShapes) -> Iterator[Floats]:
    for wave in (P_WAVE, QRS, T_WAVE):
        waves, pattern = without_trend(shapes.beats[:, wave]), without_trend(shapes.template[wave])
        yield -np.log(1.01 - correlation(waves, pattern)) / 2 - 1
        yield np.log((waves - pattern).std(axis=1) + 0.005) + 3
    yield 2 * np.log(shapes.sizes + 0.01)
    yield np.log(shapes.roughness + 0.001) + 4.5


def _surroundings(signal: Floats, strip: Strip) -> Iterator[Floats]:
    """The largest value and slope up to the next beat, which show noise and missed beats."""
    between = np.ones(len(signal), bool)
    between[np.clip(strip.peaks[:, None] + np.arange(-30, 36), 0, len(signal) - 1)] = False
    for series in (signal, 5 * np.diff(signal, prepend=signal[0])):
        largest = np.maximum.reduceat(np.abs(series) * between, np.r_[0, strip.peaks[1:]])
        yield np.log(largest + 0.02) + 1.3


def _outlines(beats: Floats) -> Floats:
    """Sample each beat every 20 ms before its QRS, every 10 ms in it, and every 40 ms after."""
    level = beats - np.median(beats[:, part(-0.15, -0.04)], axis=1, keepdims=True)
    steps = ((part(-0.34, -0.06), 6), (part(-0.06, 0.1), 3), (part(0.1, 0.5), 12))
    return np.hstack([level[:, own].reshape(len(beats), -1, n).mean(axis=2) for own, n in steps])
