"""The beats, the signal quality and the 437 features that Rubin et al. read from a record."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy.ndimage import uniform_filter1d

from ecgviewer.beats import detect_r_peaks, match_beats, template_correlation
from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.signals import Floats, Indices

N_FEATURES = 437
_BASELINE_S = 0.75
_COUNTS_A_QRS = 200
_BANDS = ((1, 15), (15, 30), (30, 45), (45, 60), (60, 75), (75, 90), (90, 150), (5, 14), (5, 50))
_DELAY = 4
_GRID = 20
_N_INTERVAL_FEATURES = 11
_N_SECTION_FEATURES = 13


@dataclass(frozen=True, eq=False)
class Reading:
    """A strip less its moving average, gqrs's beats, and their correlation with their template."""

    signal: Floats
    peaks: Indices
    quality: float


_READINGS: WeakKeyDictionary[Strip, Reading] = WeakKeyDictionary()


def read(strip: Strip) -> Reading:
    """gqrs is slow, so a reading is kept for as long as its strip."""
    if strip not in _READINGS:
        from wfdb.processing import gqrs_detect

        raw = strip.unfiltered
        signal = raw - uniform_filter1d(raw, round(_BASELINE_S * MODEL_FS), mode="nearest")
        signal[strip.missing] = 0
        counts = np.rint(signal.clip(-50, 50) * _COUNTS_A_QRS).astype(np.int64)
        found = gqrs_detect(d_sig=counts, fs=MODEL_FS, adc_gain=_COUNTS_A_QRS, adc_zero=0)
        peaks = np.unique(np.clip(found, 0, len(signal) - 1)).astype(np.int64)
        _READINGS[strip] = Reading(signal, peaks, template_correlation(signal, MODEL_FS, peaks))
    return _READINGS[strip]


def features(reading: Reading) -> Floats:
    """Return the five families in the paper's order. What cannot be measured is NaN."""
    signal = reading.signal.astype(np.float64)
    unit = (signal - signal.min()) / (np.ptp(signal) or 1)
    now, later = unit[:-_DELAY], unit[_DELAY:]
    families = (
        [reading.quality, _agreement(reading)],
        _band_powers(signal),
        _intervals(np.diff(reading.peaks) / MODEL_FS),
        _phase_space(now, later),
        _poincare_section(now, later),
    )
    return np.concatenate(families)


def _agreement(reading: Reading) -> float:
    """bSQI: of the beats that gqrs or Pan–Tompkins finds, the share that both do."""
    others = detect_r_peaks(reading.signal, MODEL_FS, method="pan-tompkins")
    score = match_beats(reading.peaks, others, MODEL_FS).score
    return _ratio(score.hits, score.hits + score.misses + score.extras)


def _band_powers(signal: Floats) -> list[float]:
    power = np.abs(np.fft.rfft(signal)) ** 2 / len(signal)
    hertz = np.fft.rfftfreq(len(signal), 1 / MODEL_FS)
    bands = [power[(hertz >= low) & (hertz < high)] for low, high in _BANDS]
    return [*(float(np.median(band)) for band in bands), _ratio(bands[-2].sum(), bands[-1].sum())]


def _intervals(rr: Floats) -> list[float]:
    if len(rr) < 3:
        return [np.nan] * _N_INTERVAL_FEATURES
    change = np.diff(rr)
    size, angle = np.abs(change), np.abs(np.arctan2(rr[1:], rr[:-1]) - np.pi / 4)
    return [
        *(len(rr), rr.min(), rr.max(), float(np.median(rr)), rr.mean()),
        *(rr.std(ddof=1), np.sqrt(np.mean(change**2)), 60 / rr.mean()),
        # Heart rate asymmetry: Porta's, Guzik's and the slope index.
        _ratio(int(np.sum(change < 0)), int(np.sum(change != 0))),
        _ratio(size[change > 0].sum(), size.sum()),
        _ratio(angle[change > 0].sum(), angle.sum()),
    ]


def _phase_space(now: Floats, later: Floats) -> Floats:
    shares = np.histogram2d(now, later, _GRID, [(0, 1), (0, 1)])[0].ravel() / len(now)
    filling_index = np.mean(shares**2)
    return np.append(shares, filling_index)


def _poincare_section(now: Floats, later: Floats) -> list[float]:
    """Describe where the trajectory crosses the identity line."""
    offset = later - now
    before = np.flatnonzero(offset[:-1] * offset[1:] < 0)
    if len(before) < 2:
        return [np.nan] * _N_SECTION_FEATURES
    part = offset[before] / (offset[before] - offset[before + 1])
    points = now[before] + part * (now[before + 1] - now[before])
    lowest, lower, median, upper, highest = np.percentile(points, (0, 25, 50, 75, 100))
    spread, centred = points.std(), points - points.mean()
    return [
        *(len(points) * MODEL_FS / len(now), lowest, highest, highest - lowest),
        *(points.mean(), median, spread, _ratio(spread, points.mean())),
        *(lower, upper, upper - lower),
        *(_ratio(np.mean(centred**power), spread**power) for power in (3, 4)),
    ]


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else np.nan
