"""R-peak detection on arrays and records, chunk by chunk."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.beats import network, pan_tompkins
from ecgviewer.beats.conditioning import condition
from ecgviewer.beats.placement import onto_samples, place_on_peaks
from ecgviewer.beats.series import NO_BEATS, NO_GAPS
from ecgviewer.beats.small_animals import SLOWDOWN, is_small_animal, shows_small_animal, slowed
from ecgviewer.errors import EcgError
from ecgviewer.records.record import Record
from ecgviewer.signals import (
    Floats,
    Indices,
    Progress,
    as_rate,
    as_signal,
    bridge_short_gaps,
    true_runs,
)

MIN_RATE = 50.0
CHUNK_S = 1200
# More than the reach of all stages together, so that chunks join without seams.
_MARGIN_S = 75
MIN_INTERVAL_S = 0.12
"""Two detections closer than this in a human ECG are one beat."""


@dataclass(frozen=True)
class Detector:
    """A way to find QRS complexes. `find` maps the conditioned signal to rough positions."""

    title: str
    find: Callable[[Floats], Indices]


DEFAULT_DETECTOR = "default"
DETECTORS = {
    DEFAULT_DETECTOR: Detector("Default", network.find_complexes),
    "pan-tompkins": Detector("Pan–Tompkins", pan_tompkins.find_complexes),
}
"""The detectors by the name that `method` and `--detector` take."""


@dataclass(frozen=True, eq=False)
class Detection:
    """The beats that were found in one lead.

    Attributes:
        peaks: The sample index of each R-peak.
        gaps: One row `(start, stop)` of sample indices for each stretch without signal. A few
            lost samples, 40 ms at most, are no gap.
    """

    peaks: Indices
    gaps: Indices


def detect_r_peaks(y: ArrayLike, fs: float, *, method: str = DEFAULT_DETECTOR) -> Indices:
    """Find the heartbeats in one lead, of a human or of a small animal up to 800 a minute.

    Args:
        y: The samples. Unit, offset and polarity do not matter, and NaN marks a gap.
        fs: The sampling rate in Hz.
        method: "default" or "pan-tompkins".

    Returns:
        The sample index of the main deflection of each beat.

    Raises:
        EcgError: The rate is below 50 Hz, which cannot show a QRS complex, or `y` is no signal.

    Example:
        >>> pulses = np.arange(1500) % 250 == 100
        >>> detect_r_peaks(pulses, fs=300).tolist()
        [100, 350, 600, 850, 1100, 1350]
    """
    samples, rate = as_signal(y), as_rate(fs)
    chunks = Chunks(lambda first, end: samples[first:end], len(samples), rate, method)
    return chunks.detect_all().peaks


def detect_in_record(
    record: Record,
    lead: str | None = None,
    *,
    method: str = DEFAULT_DETECTOR,
    progress: Progress | None = None,
) -> Detection:
    """Find the beats that `detect_r_peaks` would, without holding the whole lead in memory.

    Args:
        record: The recording.
        lead: The name of the lead to search; the record's default lead if None.
        method: "default" or "pan-tompkins".
        progress: Told the finished fraction after each 20 minutes of signal.
    """
    return Chunks.of_record(record, lead, method).detect_all(progress)


def check_detectable(fs: float, method: str) -> None:
    """Raise `EcgError` unless the detector `method` exists and can find beats at `fs` Hz."""
    if method not in DETECTORS:
        raise EcgError(f"There is no detector {method!r}; choose from {', '.join(DETECTORS)}.")
    if fs < MIN_RATE:
        raise EcgError(f"Finding beats needs {MIN_RATE:g} Hz or more; the rate is {fs:g} Hz.")


class Chunks:
    """A lead cut into stretches of `CHUNK_S` seconds, which can be searched in any order.

    `read` gives the samples from one index up to another. It is not asked for a chunk of which
    `is_gap` knows that it has none.
    """

    def __init__(
        self,
        read: Callable[[int, int], Floats],
        n_samples: int,
        fs: float,
        method: str,
        is_gap: Callable[[int, int], bool] = lambda first, end: False,
    ) -> None:
        check_detectable(fs, method)
        self._read, self._n_samples, self._fs, self._is_gap = read, n_samples, fs, is_gap
        self._find = DETECTORS[method].find

    @classmethod
    def of_record(cls, record: Record, lead: str | None, method: str) -> "Chunks":
        name = record.lead(lead).name
        return cls(
            lambda first, end: as_signal(record.heart_samples(name, first, end)),
            record.n_samples,
            record.fs,
            method,
            record.is_gap,
        )

    def __len__(self) -> int:
        return math.ceil(self._n_samples / (CHUNK_S * self._fs))

    def bounds(self, index: int) -> tuple[int, int]:
        """Return the first sample of a chunk, and the one after its last."""
        first, end = (math.ceil(k * CHUNK_S * self._fs) for k in (index, index + 1))
        return first, min(end, self._n_samples)

    def detect(self, index: int) -> Detection:
        """Search one chunk. Positions count from the start of the record."""
        first, end = self.bounds(index)
        without_signal = Detection(NO_BEATS, np.array([[first, end]], np.int64))
        if self._is_gap(first, end):
            return without_signal
        # Starting on a whole second keeps every chunk on the same working grid.
        start = max(0, index * CHUNK_S - _MARGIN_S) * self._fs
        offset = int(start)
        stored = self._read(offset, min(end + math.ceil(_MARGIN_S * self._fs), self._n_samples))
        y = bridge_short_gaps(stored, self._fs)
        missing = np.isnan(y[first - offset : end - offset])
        if missing.all():
            return without_signal
        peaks = offset + onto_samples(self._search(y, start - offset), stored)
        gaps = first + true_runs(missing) if missing.any() else NO_GAPS
        return Detection(peaks[(peaks >= first) & (peaks < end)], gaps)

    def _search(self, y: Floats, origin: float) -> Indices:
        if shows_small_animal(y, self._fs):
            fs, x = self._fs / SLOWDOWN, slowed(y, self._fs, origin)
        else:
            fs, x = self._fs, condition(y, self._fs, origin)
        return place_on_peaks(y, fs, x, self._find(x), origin)

    def join(self, parts: Iterable[Detection]) -> Detection:
        """Merge the results of chunks, given in order of time."""
        found = [Detection(NO_BEATS, NO_GAPS), *parts]
        peaks = np.concatenate([part.peaks for part in found])
        is_fast = any(is_small_animal(part.peaks, self._fs) for part in found)
        least = MIN_INTERVAL_S * self._fs / (SLOWDOWN if is_fast else 1)
        distinct = np.diff(peaks, prepend=-np.inf) >= least
        # An edge that occurs twice is where a gap runs on into the next chunk.
        edges, counts = np.unique(np.concatenate([p.gaps for p in found]), return_counts=True)
        return Detection(peaks[distinct], edges[counts == 1].reshape(-1, 2))

    def detect_all(self, progress: Progress | None = None) -> Detection:
        parts = []
        for index in range(len(self)):
            parts.append(self.detect(index))
            if progress:
                progress((index + 1) / len(self))
        return self.join(parts)
