"""Numbers that describe a strip's rhythm, beat shape and noise, each as a whole."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ecgviewer.models.beat_shapes import (
    AFTER,
    BEFORE,
    P_WAVE,
    QRS,
    T_WAVE,
    TINY,
    BeatShapes,
    correlation,
    local_median,
    part,
    without_trend,
)
from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.signals import Floats

_PERCENTILES = np.array([0, 10, 25, 50, 75, 90, 100]) / 100
_BAND_EDGES_HZ = (0.5, 2, 4, 7, 10, 15, 25, 45)

Values = Iterator[ArrayLike]


def measure(strip: Strip) -> Floats:
    """Return the feature vector of a strip without a defect. Polarity does not change it."""
    shapes = BeatShapes.of(strip)
    beats, template = shapes.beats, shapes.template
    likeness = correlation(beats[:, QRS], template[QRS])

    rr = strip.rr
    intervals = np.diff(strip.peaks) / MODEL_FS
    typical = likeness > min(0.85, float(np.median(likeness)))
    trusted = intervals[typical[1:] & typical[:-1] & (intervals <= rr.max())]
    values = (
        strip.duration,
        *_rhythm(rr),
        *_rhythm(trusted if len(trusted) >= 3 else rr),
        *_shape(template),
        *_consistency(shapes),
        *_early_beats(shapes, likeness, intervals),
        *_noise(shapes.signal, strip, template),
    )
    measures: Floats = np.nan_to_num(np.hstack(values)).astype(np.float32)
    return measures


def _spread(values: Floats) -> Floats:
    ranks = _PERCENTILES * (len(values) - 1)
    spread: Floats = np.interp(ranks, np.arange(len(values)), np.sort(values))
    return spread


def _rhythm(rr: Floats) -> Values:
    median = np.median(rr)
    relative = rr / median
    steps = np.diff(relative)
    yield from (median, rr.mean(), rr.max(), relative.std(), np.sqrt(np.mean(steps**2)))
    yield np.delete(_spread(relative), 3)
    yield _spread(np.abs(steps))
    yield from (np.mean(relative < limit) for limit in (0.7, 0.85, 0.95, 1.05, 1.2, 1.6))
    yield from (np.mean(np.abs(steps) > limit) for limit in (0.03, 0.08, 0.2))
    yield from (np.mean(rr < 0.6), np.mean(rr > 1.2))
    # Bigeminy and trigeminy repeat after two or three beats, breathing drifts, AF does neither.
    for lag in (1, 2, 3):
        enough = len(rr) > lag + 1
        yield correlation(rr[lag:], rr[:-lag]) if enough else 0.0
        yield np.median(np.abs(relative[lag:] - relative[:-lag])) if enough else 0.0
    distance = np.abs(relative[:, None] - relative) + np.diag(np.full(len(rr), np.inf))
    pair_distance = np.maximum(distance[1:, 1:], distance[:-1, :-1])
    yield from (np.mean(distance < 0.03), np.mean(pair_distance < 0.05))
    yield np.median(pair_distance.min(axis=1))
    yield np.mean(steps[1:] * steps[:-1] < 0)


def _shape(template: Floats) -> Values:
    level = template - np.median(template[part(-0.1, -0.05)])
    yield level[part(-0.34, -0.06)].reshape(-1, 6).mean(axis=1)
    yield level[part(-0.06, 0.1)][::3]
    yield level[part(0.1, 0.5)].reshape(-1, 12).mean(axis=1)
    slope = np.abs(np.diff(template[part(-0.12, 0.14)]))
    for share in (0.1, 0.25, 0.5):
        yield np.ptp(np.flatnonzero(slope >= share * slope.max())) / MODEL_FS
    yield from (slope.max(), slope.sum() / (slope.max() + TINY))
    for own in (P_WAVE, T_WAVE):
        wave = without_trend(template[own])
        yield from (wave.max(), wave.min(), float(wave.argmax()), float(wave.argmin()))


def _consistency(shapes: BeatShapes) -> Values:
    beats, template = shapes.beats, shapes.template
    for own in (P_WAVE, QRS, T_WAVE):
        waves, pattern = without_trend(beats[:, own]), without_trend(template[own])
        error = (waves - pattern).std(axis=1)
        yield _spread(correlation(waves, pattern))
        yield _spread(error)[1::2]
        yield pattern.std() / (np.median(error) + TINY)
    yield _spread(shapes.sizes)


def _early_beats(shapes: BeatShapes, likeness: Floats, intervals: Floats) -> Values:
    """Describe the earliest and the oddest beats, and whether they stand in clean signal."""
    local = local_median(intervals)
    before, after = (intervals / local)[:-1], (intervals / local)[1:]
    size, roughness = shapes.sizes, shapes.roughness
    roughness /= np.median(roughness) + TINY
    neighbours = np.minimum(likeness[:-2], likeness[2:])
    table = np.column_stack(
        [before, after, before + after, likeness[1:-1], size[1:-1], roughness[1:-1], neighbours]
    )
    yield table[np.argsort(before / after)[:2]].ravel()
    yield table[np.argmin(likeness[1:-1] - neighbours)]
    yield table[np.argmax(before)]
    premature = (before < 0.88) & (after > 1.02) & (neighbours > 0.8)
    odd = likeness[1:-1] < 0.8
    yield from (np.sum(premature & ~odd), np.sum(premature & odd), np.mean(premature), odd.mean())
    yield np.min(before, where=~odd & (neighbours > 0.85), initial=1.0)


def _noise(signal: Floats, strip: Strip, template: Floats) -> Values:
    residual = np.pad(signal, (BEFORE, AFTER))
    taper = np.minimum(1, 4 * np.hanning(len(template)))
    for peak in strip.peaks:
        residual[peak : peak + len(template)] -= template * taper
    residual = residual[BEFORE:-AFTER]
    second = min(round(MODEL_FS), len(signal))
    for series in (signal, residual):
        windows = sliding_window_view(series, second)[:: second // 2 + 1]
        power = np.abs(np.fft.rfft(windows * np.hanning(second), round(MODEL_FS))) ** 2
        edges = np.ceil(_BAND_EDGES_HZ).astype(int)
        yield np.median(np.add.reduceat(power, edges, axis=1)[:, :-1], axis=0)
        yield _spread(windows.std(axis=1))
        yield _spread(np.abs(windows).max(axis=1))[::2]
        yield np.mean(series**4) / (np.mean(series**2) ** 2 + TINY)
    yield from (np.median(np.abs(signal)), np.median(np.abs(np.diff(signal))))
    yield max(strip.peaks[0], len(signal) - strip.peaks[-1]) / MODEL_FS
