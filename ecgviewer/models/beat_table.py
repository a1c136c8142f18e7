"""One row of numbers for each beat: its timing, its likeness to the others, and its outline.

Every column is brought to a size of about 1, and its outliers are compressed. Trained models
depend on each constant here.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ecgviewer.models.beat_shapes import (
    OUTLINE_NAMES,
    OUTLINE_PARTS,
    WAVES,
    BeatShapes,
    correlation,
    local_median,
    part,
    without_trend,
)
from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.signals import Floats

_SCALAR_NAMES = (
    *("rr", "rr_before_to_local", "rr_after_to_local", "rr_to_median", "rr_step", "rr_sum"),
    *(f"{wave}_{measure}" for wave in WAVES for measure in ("likeness", "error")),
    *("size", "roughness", "largest_value_after", "largest_slope_after"),
)
COLUMN_NAMES = (
    *_SCALAR_NAMES,
    *(f"{kind}_{name}" for kind in ("outline", "deviation") for name in OUTLINE_NAMES),
)
"""The scalars, then the beat's outline, then that less the typical outline."""
N_SCALARS = len(_SCALAR_NAMES)
N_COLUMNS = len(COLUMN_NAMES)


class _LogScale(NamedTuple):
    """`gain * log(value + floor) + offset`. The offset brings a usual value to about 0."""

    floor: float
    offset: float = 0.0
    gain: float = 1.0

    def of(self, values: Floats) -> Floats:
        scaled: Floats = self.gain * np.log(values + self.floor) + self.offset
        return scaled


_USUAL_RR_S = 0.8
_RR = _LogScale(floor=0, gain=3)
_UNLIKENESS = _LogScale(floor=0.01, offset=-1, gain=-0.5)
_ERROR = _LogScale(floor=0.005, offset=3)
_SIZE = _LogScale(floor=0.01, gain=2)
_ROUGHNESS = _LogScale(floor=0.001, offset=4.5)
_LARGEST = _LogScale(floor=0.02, offset=1.3)
# Signed values pass through arcsinh, which is linear up to about 1 / gain.
_RR_RATIO_GAIN, _OUTLINE_GAIN, _DEVIATION_GAIN = 20, 8, 10
_USUAL_ARCSINH = 1.5
_SLOPE_GAIN = 5  # makes steps from sample to sample about as large as the values
_ON_QRS = np.arange(round(-0.1 * MODEL_FS), round(0.12 * MODEL_FS))  # samples from the R-peak
_BASELINE = part(-0.15, -0.04)


def beat_table(strip: Strip) -> Floats:
    """Return the table, shaped (beat, column), of a strip without a defect, in either polarity."""
    shapes = BeatShapes.of(strip)
    outlines = _outlines(shapes.beats)
    columns = (
        *_timing(strip),
        *_likeness(shapes),
        *_surroundings(shapes.signal, strip),
        _compressed(outlines, _OUTLINE_GAIN),
        _compressed(outlines - np.median(outlines, axis=0), _DEVIATION_GAIN),
    )
    return np.column_stack(columns).astype(np.float32)


def _compressed(values: Floats, gain: float) -> Floats:
    compressed: Floats = np.arcsinh(gain * values) / _USUAL_ARCSINH
    return compressed


def _timing(strip: Strip) -> Iterator[Floats]:
    median = np.median(strip.rr)
    intervals = np.where(strip.crosses_gap, median, np.diff(strip.peaks) / MODEL_FS)
    yield _RR.of(np.r_[median, intervals] / _USUAL_RR_S)
    against_local = np.log(intervals / local_median(intervals))
    before, after = np.r_[0, against_local], np.r_[against_local, 0]
    against_all = np.r_[0, np.log(intervals / median)]
    for ratio in (before, after, against_all, before - after, before + after):
        yield _compressed(ratio, _RR_RATIO_GAIN)


def _likeness(shapes: BeatShapes) -> Iterator[Floats]:
    for wave in WAVES.values():
        waves, pattern = without_trend(shapes.beats[:, wave]), without_trend(shapes.template[wave])
        yield _UNLIKENESS.of(1 - correlation(waves, pattern))
        yield _ERROR.of((waves - pattern).std(axis=1))
    yield _SIZE.of(shapes.sizes)
    yield _ROUGHNESS.of(shapes.roughness)


def _surroundings(signal: Floats, strip: Strip) -> Iterator[Floats]:
    """The largest value and slope up to the next beat, which show noise and missed beats."""
    between = np.ones(len(signal), bool)
    between[np.clip(strip.peaks[:, None] + _ON_QRS, 0, len(signal) - 1)] = False
    for series in (signal, _SLOPE_GAIN * np.diff(signal, prepend=signal[0])):
        yield _LARGEST.of(np.maximum.reduceat(np.abs(series) * between, np.r_[0, strip.peaks[1:]]))


def _outlines(beats: Floats) -> Floats:
    level = beats - np.median(beats[:, _BASELINE], axis=1, keepdims=True)
    return np.hstack(
        [level[:, own].reshape(len(beats), -1, step).mean(axis=2) for own, step in OUTLINE_PARTS]
    )
