"""The one preprocessing step, shared by training, the window and the command line."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.errors import EcgError
from ecgviewer.signals import (
    Floats,
    Indices,
    Mask,
    as_rate,
    as_signal,
    bridge_gaps,
    bridge_short_gaps,
    resample,
)

MODEL_FS = 300.0
PASS_BAND = (0.5, 40.0)
LOWEST_FS = 50.0
MIN_BEATS = 4
FIRST_PREPROCESSING = 1
PREPROCESSING = 2
"""The version that new models are trained with. Version 1 does not bridge a few lost samples."""
_SCALE_WINDOW_S = 2.0


@dataclass(frozen=True, eq=False)
class Strip:
    """A stretch of ECG as every model sees it.

    `signal` is at 300 Hz, band-passed, scaled so that a typical QRS reaches 1, and 0 where
    `missing`. It does not depend on the unit, so uncalibrated records need no special case.
    `unfiltered` is the same before the band-pass, for systems that bring their own filter.
    """

    signal: Floats
    unfiltered: Floats
    missing: Mask
    find_peaks: Callable[[], Indices] = field(repr=False)

    @cached_property
    def peaks(self) -> Indices:
        """R-peaks as indices into `signal`, found on first use."""
        return self.find_peaks()

    @property
    def duration(self) -> float:
        """Length in seconds."""
        return len(self.signal) / MODEL_FS

    @property
    def crosses_gap(self) -> Mask:
        """For each beat but the last, whether samples are missing before the next."""
        return np.diff(np.cumsum(self.missing)[self.peaks]) > 0

    @property
    def rr(self) -> Floats:
        """RR intervals in seconds, without those that cross a gap."""
        intervals: Floats = np.diff(self.peaks)[~self.crosses_gap] / MODEL_FS
        return intervals

    @property
    def defect(self) -> str:
        """Why no rhythm can be read from this strip, or "" if one can."""
        if self.missing.all():
            return "No signal: this stretch is a gap."
        if not self.signal.any():
            return "Flat line: there are no beats to read."
        if len(self.peaks) < MIN_BEATS or len(self.rr) < MIN_BEATS - 1:
            return f"Too few beats: {len(self.peaks)} found, {MIN_BEATS} in a row needed."
        return ""

    @property
    def is_small_animal(self) -> bool:
        """Whether the beats come faster than a human heart's."""
        from ecgviewer.beats import is_small_animal

        return is_small_animal(self.peaks, MODEL_FS)

    def crop(self, first: int, end: int) -> "Strip":
        """Return samples `first` up to `end`, with the beats among them."""
        return Strip(
            self.signal[first:end],
            self.unfiltered[first:end],
            self.missing[first:end],
            lambda: self.peaks[(self.peaks >= first) & (self.peaks < end)] - first,
        )


def prepare(
    y: ArrayLike, fs: float, peaks: ArrayLike | None = None, *, version: int = PREPROCESSING
) -> Strip:
    """Bring a lead into the form that the models read.

    Args:
        y: The samples, in any unit, with NaN in gaps.
        fs: The sampling rate in Hz.
        peaks: R-peaks as sample indices, to use in place of the detector's.
        version: The `preprocessing` on the card of the model that is to read the strip.
    """
    from scipy.signal import sosfiltfilt

    samples, rate = as_signal(y), as_rate(fs)
    if rate < LOWEST_FS:
        raise EcgError(f"A rhythm needs at least {LOWEST_FS:g} samples a second, not {rate:g}.")
    given = None if peaks is None else checked_peaks(peaks, len(samples))
    if version > FIRST_PREPROCESSING:
        samples = bridge_short_gaps(samples, rate)
    resampled = resample(samples, rate, MODEL_FS)
    missing = np.isnan(resampled)
    filled = bridge_gaps(resampled)
    padding = min(len(filled) - 1, round(MODEL_FS))
    centred = filled - np.median(filled)
    signal = sosfiltfilt(_filter(), centred, padtype="even", padlen=padding)
    signal[missing] = 0
    scale = _typical_peak(signal[~missing])
    is_flat = scale <= 1e-9 * np.abs(filled).max()

    def find_peaks() -> Indices:
        from ecgviewer.beats import detect_r_peaks

        # At the record's own rate, so that the models see the beats that the window marks.
        found = detect_r_peaks(samples, rate) if given is None else given
        moved = np.round(found * (MODEL_FS / rate)).astype(np.int64)
        return np.unique(np.minimum(moved, len(missing) - 1))

    scaled, unfiltered = (
        (x / (np.inf if is_flat else scale)).astype(np.float32) for x in (signal, centred)
    )
    return Strip(scaled, unfiltered, missing, find_peaks)


def checked_peaks(peaks: ArrayLike, n_samples: int) -> Indices:
    indices = np.asarray(peaks)
    if indices.ndim != 1 or indices.dtype.kind not in "iuf" or (indices != indices.round()).any():
        raise EcgError("The peaks must be a 1-D array of whole sample indices.")
    if indices.size and not 0 <= indices.min() <= indices.max() < n_samples:
        raise EcgError(f"The peaks must lie inside the signal, from 0 to {n_samples - 1}.")
    return indices.astype(np.int64)


@cache
def _filter() -> Floats:
    from scipy.signal import butter, iirnotch, tf2sos

    sections = [
        butter(2, PASS_BAND[0], "highpass", fs=MODEL_FS, output="sos"),
        butter(4, PASS_BAND[1], "lowpass", fs=MODEL_FS, output="sos"),
        *(tf2sos(*iirnotch(mains, 8, fs=MODEL_FS)) for mains in (50, 60)),
    ]
    return np.concatenate(sections)


def _typical_peak(signal: Floats) -> float:
    """The median of the largest deflections in 2 s windows: bursts of noise do not move it."""
    if not signal.size:
        return 0.0
    count = max(1, round(len(signal) / (_SCALE_WINDOW_S * MODEL_FS)))
    starts = np.arange(count) * len(signal) // count
    largest = np.maximum.reduceat(np.abs(signal), starts)
    # The floor keeps a mostly flat strip from being scaled by its rounding errors.
    return float(max(np.median(largest), 1e-3 * largest.max()))
