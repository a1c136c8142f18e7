"""A stretch of one lead, with all that is needed to compute its spectrograms as the window does."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.export.arrays import write_spectrograms
from ecgviewer.records.record import Record
from ecgviewer.signals import Indices, Progress
from ecgviewer.spectra import METHODS, Spectrogram
from ecgviewer.spectra.view import Channel, ViewRequest, compute_view

LONGEST_REPORT = 600.0  # s
_ARRAY_COLUMNS = 6000  # at least: a page of ECG keeps a column for every sample


@dataclass(frozen=True, kw_only=True)
class Selection:
    """`start` to `stop` seconds of `lead`, and the `settings` of each wanted method.

    `centred` and `as_stamped` are those of `ViewRequest`.
    """

    record: Record
    lead: str
    start: float
    stop: float
    settings: Mapping[str, Mapping[str, Any]]
    centred: bool = True
    as_stamped: bool = False

    def __post_init__(self) -> None:
        duration = self.record.duration
        object.__setattr__(self, "stop", min(self.stop, duration))
        if not 0 <= self.start < self.stop or self.first >= self.end:
            raise EcgError(f"The start and the stop must lie in order within 0 to {duration:g} s.")

    @property
    def span(self) -> float:
        return self.stop - self.start

    @property
    def first(self) -> int:
        return math.ceil(self.start * self.record.fs - 1e-6)

    @property
    def end(self) -> int:
        return math.ceil(self.stop * self.record.fs - 1e-6)

    def within(self, samples: Indices) -> Indices:
        return samples[(samples >= self.first) & (samples < self.end)]

    def check_printable(self) -> None:
        if self.span > LONGEST_REPORT + 1e-6:
            most = f"{LONGEST_REPORT:g} s at most"
            raise EcgError(f"A report holds {most}, not {self.span:g}; choose a shorter stretch.")

    @cached_property
    def _channel(self) -> Channel:
        return Channel(self.record, self.lead)

    @property
    def subtracted(self) -> float:
        """The level that is taken off the lead first."""
        return self._channel.level if self.centred else 0.0

    def spectrograms(
        self, columns: int, progress: Progress | None = None
    ) -> dict[str, Spectrogram | str]:
        """Compute each method on about `columns` columns or more, or say why it has no result."""

        def advance(done: int, fraction: float) -> None:
            if progress:
                progress((done + fraction) / len(self.settings))

        results: dict[str, Spectrogram | str] = {}
        for done, method in enumerate(self.settings):
            try:
                results[method] = self._compute(method, columns, partial(advance, done))
            except EcgError as error:
                results[method] = str(error)
        return results

    def write_arrays(self, path: Path, progress: Progress | None = None) -> None:
        """Write all the spectrograms as NPZ or MAT, or none if one cannot be computed."""
        results = []
        for method, result in self.spectrograms(_ARRAY_COLUMNS, progress).items():
            if isinstance(result, str):
                raise EcgError(f"{path.name} is not written. {METHODS[method].title}: {result}")
            results.append(self._trimmed(result))
        write_spectrograms(path, self.record, self.lead, results, subtracted=self.subtracted)

    def _compute(self, method: str, columns: int, progress: Progress) -> Spectrogram:
        stamped = self.as_stamped and self.record.uneven and METHODS[method].takes_timestamps
        request = ViewRequest(
            self._channel,
            self.start,
            self.stop,
            pixels=columns,
            method=method,
            settings=dict(self.settings[method]),
            centred=self.centred,
            as_stamped=stamped,
        )
        if request.too_wide:
            raise EcgError(f"It is computed for {request.longest_span:g} s at most.")
        return compute_view(request, progress).spectrogram

    def _trimmed(self, result: Spectrogram) -> Spectrogram:
        """Drop the columns just outside the stretch, which only a picture needs."""
        kept = slice(*np.searchsorted(result.times, [self.start - 1e-9, self.stop - 1e-9]))
        magnitude, times, gaps = result.magnitude[:, kept], result.times[kept], result.gaps[kept]
        return replace(result, magnitude=magnitude, times=times, gaps=gaps)
