"""Pan and Tompkins' detector (1985), with the second pass of Zhao, Särkkä and Rad (2020).

Departures: the band-pass has no delay, the thresholds act on the integrated signal alone and
are learnt from the first 8 s, and the second pass blanks the filtered signal, since zeros in
the raw one would make steps. It is repeated up to three times, and its answer is taken only
if those beats resemble each other; otherwise a strip with two beats would be filled with noise.
In a long signal it is also applied to every stretch of 10 s or more that has no beat.
"""

import numpy as np

from ecgviewer.beats.conditioning import WORK_RATE, windows_at
from ecgviewer.beats.series import NO_BEATS
from ecgviewer.signals import Floats, Indices

_INTEGRATION = round(0.15 * WORK_RATE) | 1
_REFRACTORY = round(0.2 * WORK_RATE)
_T_WAVE = round(0.36 * WORK_RATE)
_LEARNING = 8 * WORK_RATE
_FEWEST_PER_SECOND = 1 / 3  # δ of Algorithm 1: 20 beats a minute
_BLANKED = round(0.3 * WORK_RATE)  # α of Algorithm 1
_EXTRA_PASSES = 3
_SILENCE = 10 * WORK_RATE
_LEAST_LIKENESS = 0.9


def find_complexes(x: Floats) -> Indices:
    """Return rough QRS positions in the conditioned signal `x`."""
    from scipy.signal import butter, sosfiltfilt

    if len(x) < _REFRACTORY:
        return NO_BEATS
    band = sosfiltfilt(butter(2, (5, 15), "bandpass", fs=WORK_RATE, output="sos"), x)
    slope = np.convolve(band, [1, 2, 0, -2, -1], "same")
    # Below this is only the filter's ringing.
    slope[np.abs(slope) < 1e-4 * np.abs(slope).max()] = 0
    beats = _one_pass(slope)
    if _too_few(beats, len(x)) and len(again := _second_pass(band, slope, beats)):
        beats = again
    # A burst can leave the thresholds too high for the rest of a long signal.
    parts, silent = [beats], _silences(beats, 0, len(x))
    while silent:
        first, end = silent.pop()
        if len(again := first + _second_pass(band[first:end], slope[first:end], NO_BEATS)):
            parts.append(again)
            silent += _silences(again, first, end)
    return np.sort(np.concatenate(parts))


def _too_few(beats: Indices, size: int) -> bool:
    return len(beats) <= _FEWEST_PER_SECOND * size / WORK_RATE


def _silences(beats: Indices, first: int, end: int) -> list[tuple[int, int]]:
    starts, stops = np.r_[first, beats + 2 * _BLANKED], np.r_[beats - _BLANKED, end]
    long = stops - starts > _SILENCE
    return list(zip(starts[long].tolist(), stops[long].tolist(), strict=True))


def _second_pass(band: Floats, slope: Floats, found: Indices) -> Indices:
    """Blank what was found and search again. Return no beats unless the result is credible."""
    slope = slope.copy()
    for _ in range(_EXTRA_PASSES):
        for position in found:
            slope[max(0, position - _BLANKED) : position + _BLANKED + 1] = 0
        found = _one_pass(slope)
        if not _too_few(found, len(slope)) and _likeness(band, found) > _LEAST_LIKENESS:
            return found
    return NO_BEATS


def _likeness(band: Floats, positions: Indices) -> float:
    """The median correlation of the complexes, aligned on their peaks, with their median."""
    reach = _INTEGRATION // 2
    tops = positions - reach + np.abs(windows_at(band, positions, reach)).argmax(axis=1)
    rows = windows_at(band, tops, _BLANKED) * np.sign(band.take(tops, mode="clip"))[:, None]
    template = np.median(rows, axis=0)
    sizes = np.linalg.norm(rows, axis=1) * np.linalg.norm(template)
    return float(np.median(rows @ template / np.maximum(sizes, np.finfo(float).tiny)))


def _one_pass(slope: Floats) -> Indices:
    from scipy.signal import find_peaks

    energy = np.convolve(slope**2, np.ones(_INTEGRATION), "same")
    # The zeros let a beat at either end count as a peak.
    candidates = find_peaks(np.pad(energy, 1), distance=_REFRACTORY)[0] - 1
    candidates = candidates[energy[candidates] > 1e-10 * energy.max()]
    if not len(candidates):
        return NO_BEATS
    steepest = np.abs(windows_at(slope, candidates, _INTEGRATION // 2)).max(axis=1)
    start = energy[candidates[0] :][:_LEARNING]
    # A signal that starts with a lead off must not learn its noise as beats.
    tallest = max(start.max(), 0.2 * energy[candidates[0] :][: 8 * _LEARNING].max())
    tracker = _Thresholds(float(tallest) / 3, float(start.mean()) / 2)
    for candidate in zip(
        candidates.tolist(), energy[candidates].tolist(), steepest.tolist(), strict=True
    ):
        tracker.offer(*candidate)
    return np.array(tracker.beats, np.int64)


class _Thresholds:
    """The running signal and noise levels, the T-wave rule and the search back."""

    def __init__(self, signal_level: float, noise_level: float) -> None:
        self.beats: list[int] = []
        self._signal, self._noise = signal_level, noise_level
        self._last_slope = 0.0
        self._interval = float(WORK_RATE)
        self._best_rejected: tuple[int, float, float] | None = None

    @property
    def _threshold(self) -> float:
        return self._noise + 0.25 * (self._signal - self._noise)

    def offer(self, position: int, height: float, slope: float) -> None:
        overdue = self._since_beat(position) > 1.66 * self._interval
        if overdue and self._best_rejected and self._best_rejected[1] > self._threshold / 2:
            self._accept(*self._best_rejected, weight=0.25)
        t_wave = self._since_beat(position) < _T_WAVE and slope < self._last_slope / 2
        if height > self._threshold and not t_wave:
            self._accept(position, height, slope, weight=0.125)
            return
        self._noise += 0.125 * (height - self._noise)
        if not t_wave and (not self._best_rejected or height > self._best_rejected[1]):
            self._best_rejected = (position, height, slope)

    def _since_beat(self, position: int) -> int:
        return position - self.beats[-1] if self.beats else position

    def _accept(self, position: int, height: float, slope: float, *, weight: float) -> None:
        self.beats.append(position)
        self._signal += weight * (height - self._signal)
        self._last_slope, self._best_rejected = slope, None
        if len(recent := self.beats[-9:]) > 1:
            self._interval = (recent[-1] - recent[0]) / (len(recent) - 1)
