"""The beats of a strip, cut out, turned upright and lined up on their R-peaks."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.signals import Floats

BEFORE, AFTER = 105, 150  # samples of a beat around its R-peak: 0.35 s and 0.5 s
TINY = 1e-6


def part(start_s: float, stop_s: float) -> slice:
    """Select this stretch of a beat, in seconds from its R-peak."""
    return slice(BEFORE + round(start_s * MODEL_FS), BEFORE + round(stop_s * MODEL_FS))


P_WAVE, QRS, T_WAVE = part(-0.28, -0.06), part(-0.08, 0.1), part(0.12, 0.42)
WAVES = {"p": P_WAVE, "qrs": QRS, "t": T_WAVE}
OUTLINE_PARTS = ((part(-0.34, -0.06), 6), (part(-0.06, 0.1), 3), (part(0.1, 0.5), 12))
"""A beat's outline has a point every 20 ms before its QRS, 10 ms in it and 40 ms after it."""
OUTLINE_NAMES = tuple(
    f"at_{1000 * (sample - BEFORE) / MODEL_FS:.0f}_ms"
    for own, step in OUTLINE_PARTS
    for sample in range(own.start, own.stop, step)
)


@dataclass(frozen=True, eq=False)
class BeatShapes:
    """`beats` is shaped (beat, sample) and `template` is their median."""

    signal: Floats
    beats: Floats
    template: Floats

    @classmethod
    def of(cls, strip: Strip) -> "BeatShapes":
        signal = strip.signal.astype(np.float64)
        if np.median(signal[strip.peaks]) < 0:
            signal = -signal
        beats = sliding_window_view(np.pad(signal, (BEFORE, AFTER)), BEFORE + AFTER)[strip.peaks]
        return cls(signal, beats, np.median(beats, axis=0))

    @property
    def sizes(self) -> Floats:
        """Each QRS complex's height, as a share of the template's."""
        sizes: Floats = np.ptp(self.beats[:, QRS], axis=1) / (np.ptp(self.template[QRS]) + TINY)
        return sizes

    @property
    def roughness(self) -> Floats:
        """Each beat's typical step from sample to sample, which noise raises."""
        steps: Floats = np.median(np.abs(np.diff(self.beats)), axis=1)
        return steps


def correlation(rows: Floats, pattern: Floats) -> Floats:
    """Return Pearson's correlation of each row with `pattern`."""
    rows, pattern = rows - rows.mean(-1, keepdims=True), pattern - pattern.mean()
    norms = np.linalg.norm(rows, axis=-1) * np.linalg.norm(pattern)
    result: Floats = rows @ pattern / (norms + TINY)
    return result


def without_trend(waves: Floats) -> Floats:
    """Take the best straight line out of each wave."""
    ramp = np.linspace(-1, 1, waves.shape[-1])
    level: Floats = waves - waves.mean(-1, keepdims=True)
    return level - (waves @ ramp / (ramp @ ramp))[..., None] * ramp


def local_median(intervals: Floats) -> Floats:
    """Return for each interval the median of the seven around it."""
    windows = sliding_window_view(np.pad(intervals, 3, mode="reflect"), 7)
    medians: Floats = np.median(windows, axis=1)
    return medians
