"""Numbers that describe a strip's rhythm, beat shape and noise: the feature model's input."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.signals import Floats

_PERCENTILES = np.array([0, 10, 25, 50, 75, 90, 100]) / 100
_BEFORE, _AFTER = 105, 150  # samples of a beat around its R-peak: 0.35 s and 0.5 s
_BAND_EDGES_HZ = (0.5, 2, 4, 7, 10, 15, 25, 45)
_TINY = 1e-6

Values = Iterator[ArrayLike]


def _part(start_s: float, stop_s: float) -> slice:
    return slice(_BEFORE + round(start_s * MODEL_FS), _BEFORE + round(stop_s * MODEL_FS))


_P_WAVE, _QRS, _T_WAVE = _part(-0.28, -0.06), _part(-0.08, 0.1), _part(0.12, 0.42)


def measure(strip: Strip) -> Floats:
    """Return the feature vector of a strip without a defect. Polarity does not change it."""
    signal = strip.signal.astype(np.float64)
    if np.median(signal[strip.peaks]) < 0:
        signal = -signal
    beats = sliding_window_view(np.pad(signal, (_BEFORE, _AFTER)), _BEFORE + _AFTER)[strip.peaks]
    template = np.median(beats, axis=0)
    likeness = _correlation(beats[:, _QRS], template[_QRS])

    rr = strip.rr
    intervals = np.diff(strip.peaks) / MODEL_FS
    typical = likeness > min(0.85, float(np.median(likeness)))
    trusted = intervals[typical[1:] & typical[:-1] & (intervals <= rr.max())]
    values = (
        strip.duration,
        *_rhythm(rr),
        *_rhythm(trusted if len(trusted) >= 3 else rr),
        *_shape(template),
        *_consistency(beats, template),
        *_early_beats(beats, template, likeness, intervals),
        *_noise(signal, strip, template),
    )
    measures: Floats = np.nan_to_num(np.hstack(values)).astype(np.float32)
    return measures


def _spread(values: Floats) -> Floats:
    ranks = _PERCENTILES * (len(values) - 1)
    spread: Floats = np.interp(ranks, np.arange(len(values)), np.sort(values))
    return spread


def _correlation(rows: Floats, pattern: Floats) -> Floats:
    rows, pattern = rows - rows.mean(-1, keepdims=True), pattern - pattern.mean()
    norms = np.linalg.norm(rows, axis=-1) * np.linalg.norm(pattern)
    correlation: Floats = rows @ pattern / (norms + _TINY)
    return correlation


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
        yield _correlation(rr[lag:], rr[:-lag]) if enough else 0.0
        yield np.median(np.abs(relative[lag:] - relative[:-lag])) if enough else 0.0
    distance = np.abs(relative[:, None] - relative) + np.diag(np.full(len(rr), np.inf))
    pair_distance = np.maximum(distance[1:, 1:], distance[:-1, :-1])
    yield from (np.mean(distance < 0.03), np.mean(pair_distance < 0.05))
    yield np.median(pair_distance.min(axis=1))
    yield np.mean(steps[1:] * steps[:-1] < 0)


def _shape(template: Floats) -> Values:
    level = template - np.median(template[_part(-0.1, -0.05)])
    yield level[_part(-0.34, -0.06)].reshape(-1, 6).mean(axis=1)
    yield level[_part(-0.06, 0.1)][::3]
    yield level[_part(0.1, 0.5)].reshape(-1, 12).mean(axis=1)
    slope = np.abs(np.diff(template[_part(-0.12, 0.14)]))
    for share in (0.1, 0.25, 0.5):
        yield np.ptp(np.flatnonzero(slope >= share * slope.max())) / MODEL_FS
    yield from (slope.max(), slope.sum() / (slope.max() + _TINY))
    for part in (_P_WAVE, _T_WAVE):
        wave = _without_trend(template[part])
        yield from (wave.max(), wave.min(), float(wave.argmax()), float(wave.argmin()))


def _without_trend(waves: Floats) -> Floats:
    ramp = np.linspace(-1, 1, waves.shape[-1])
    level: Floats = waves - waves.mean(-1, keepdims=True)
    return level - (waves @ ramp / (ramp @ ramp))[..., None] * ramp


def _consistency(beats: Floats, template: Floats) -> Values:
    for part in (_P_WAVE, _QRS, _T_WAVE):
        waves, pattern = _without_trend(beats[:, part]), _without_trend(template[part])
        error = (waves - pattern).std(axis=1)
        yield _spread(_correlation(waves, pattern))
        yield _spread(error)[1::2]
        yield pattern.std() / (np.median(error) + _TINY)
    yield _spread(np.ptp(beats[:, _QRS], axis=1) / (np.ptp(template[_QRS]) + _TINY))


def _early_beats(beats: Floats, template: Floats, likeness: Floats, intervals: Floats) -> Values:
    """Describe the earliest and the oddest beats, and whether they stand in clean signal."""
    padded = np.pad(intervals, 3, mode="reflect")
    local = np.median(sliding_window_view(padded, 7), axis=1)
    before, after = (intervals / local)[:-1], (intervals / local)[1:]
    size = np.ptp(beats[:, _QRS], axis=1) / (np.ptp(template[_QRS]) + _TINY)
    roughness = np.median(np.abs(np.diff(beats)), axis=1)
    roughness /= np.median(roughness) + _TINY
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
    residual = np.pad(signal, (_BEFORE, _AFTER))
    taper = np.minimum(1, 4 * np.hanning(len(template)))
    for peak in strip.peaks:
        residual[peak : peak + len(template)] -= template * taper
    residual = residual[_BEFORE:-_AFTER]
    second = min(round(MODEL_FS), len(signal))
    for series in (signal, residual):
        windows = sliding_window_view(series, second)[:: second // 2 + 1]
        power = np.abs(np.fft.rfft(windows * np.hanning(second), round(MODEL_FS))) ** 2
        edges = np.ceil(_BAND_EDGES_HZ).astype(int)
        yield np.median(np.add.reduceat(power, edges, axis=1)[:, :-1], axis=0)
        yield _spread(windows.std(axis=1))
        yield _spread(np.abs(windows).max(axis=1))[::2]
        yield np.mean(series**4) / (np.mean(series**2) ** 2 + _TINY)
    yield from (np.median(np.abs(signal)), np.median(np.abs(np.diff(signal))))
    yield max(strip.peaks[0], len(signal) - strip.peaks[-1]) / MODEL_FS
