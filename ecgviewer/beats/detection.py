"""R-peak detection on arrays and records, chunk by chunk."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.beats import network, pan_tompkins
from ecgviewer.beats.conditioning import condition
from ecgviewer.beats.placement import place_on_peaks
from ecgviewer.beats.series import NO_BEATS, NO_GAPS
from ecgviewer.errors import EcgError
from ecgviewer.records.record import Record
from ecgviewer.signals import Floats, Indices, Progress, as_rate, as_signal, true_runs

MIN_RATE = 50.0
CHUNK_S = 1200
# More than the reach of all stages together, so that chunks join without seams.
_MARGIN_S = 75
_MIN_INTERVAL_S = 0.12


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


@dataclass(frozen=True, eq=False)
class Detection:
    """R-peaks as sample indices, and the gaps in their lead as rows of `(start, stop)`."""

    peaks: Indices
    gaps: Indices


def detect_r_peaks(y: ArrayLike, fs: float, *, method: str = DEFAULT_DETECTOR) -> Indices:
    """Return the sample index of the main deflection of each beat in `y`, sampled at `fs` Hz.

    Unit, offset and polarity do not matter, and NaN marks a gap. `method` is "default" or
    "pan-tompkins". A rate below 50 Hz cannot show a QRS complex and raises `EcgError`.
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
    """Find the beats that `detect_r_peaks` would, without holding the whole lead in memory."""
    return Chunks.of_record(record, lead, method).detect_all(progress)


class Chunks:
    """A lead cut into stretches of `CHUNK_S` seconds, which can be searched in any order."""

    def __init__(
        self, read: Callable[[int, int], Floats], n_samples: int, fs: float, method: str
    ) -> None:
        if method not in DETECTORS:
            raise EcgError(f"There is no detector {method!r}; choose from {', '.join(DETECTORS)}.")
        if fs < MIN_RATE:
            raise EcgError(f"Finding beats needs {MIN_RATE:g} Hz or more; the rate is {fs:g} Hz.")
        self._read, self._n_samples, self._fs = read, n_samples, fs
        self._find = DETECTORS[method].find

    @classmethod
    def of_record(cls, record: Record, lead: str | None, method: str) -> "Chunks":
        name = record.lead(lead).name
        return cls(
            lambda first, end: as_signal(record.samples(name, first, end)),
            record.n_samples,
            record.fs,
            method,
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
        # Starting on a whole second keeps every chunk on the same working grid.
        start = max(0, index * CHUNK_S - _MARGIN_S) * self._fs
        offset = int(start)
        y = self._read(offset, min(end + math.ceil(_MARGIN_S * self._fs), self._n_samples))
        x = condition(y, self._fs, start - offset)
        peaks = offset + place_on_peaks(y, self._fs, x, self._find(x), start - offset)
        missing = np.isnan(y[first - offset : end - offset])
        gaps = first + true_runs(missing) if missing.any() else NO_GAPS
        return Detection(peaks[(peaks >= first) & (peaks < end)], gaps)

    def join(self, parts: Iterable[Detection]) -> Detection:
        """Merge the results of chunks, given in order of time."""
        found = [Detection(NO_BEATS, NO_GAPS), *parts]
        peaks = np.concatenate([part.peaks for part in found])
        distinct = np.diff(peaks, prepend=-np.inf) >= _MIN_INTERVAL_S * self._fs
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
