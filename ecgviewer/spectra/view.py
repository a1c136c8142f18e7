"""The spectrogram of one stretch of a record, with a margin that hides the stretch's edges."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.record import Record
from ecgviewer.signals import Floats, Progress
from ecgviewer.spectra.method import Spectrogram
from ecgviewer.spectra.methods import METHODS, spectrogram
from ecgviewer.spectra.parameters import Settings

LONGEST_SPAN = 300.0
"""The widest view, in seconds, for which spectrograms are computed."""
LONGEST_SLOW_SPAN = 60.0
LONGEST_MARGIN = 120.0

_ECG_RATE = 100.0  # Hz; the limits stretch for slower signals, which have fewer samples in them
_QRS_STEP = 1 / 60  # s; columns this close cannot miss a QRS complex
_LEVEL_PROBES = 8
_MOST_CELLS = 2**23


def _stretch(fs: float) -> float:
    return max(1.0, _ECG_RATE / fs)


class Channel:
    """One lead of a record. It keeps the samples read last, which a drag asks for again."""

    def __init__(self, record: Record, lead: str) -> None:
        self.record, self.lead = record, lead
        self._kept: tuple[int, Floats] = (0, np.empty(0))

    @cached_property
    def level(self) -> float:
        """The median of a few stretches across the record, so that it is the same on each page."""
        length = math.ceil(2 * self.record.fs * _stretch(self.record.fs))
        count = min(_LEVEL_PROBES, math.ceil(self.record.n_samples / length))
        starts = np.linspace(0, max(self.record.n_samples - length, 0), count).astype(int).tolist()
        probes = np.concatenate([self.record.samples(self.lead, s, s + length) for s in starts])
        probes = probes[np.isfinite(probes)]
        return float(f"{np.median(probes):.7g}") if len(probes) else 0.0

    def samples(self, first: int, end: int) -> Floats:
        start, kept = self._kept
        if first < start or end > start + len(kept):
            spare = min(end - first, 2**15)
            start = max(first - spare, 0)
            kept = self.record.samples(self.lead, start, end + spare)
            self._kept = start, kept
        return kept[first - start : end - start]


@dataclass(frozen=True)
class Excerpt:
    """Samples `first` up to `end` are analysed; columns from `start` to `stop` s are kept."""

    first: int
    end: int
    hop: int
    start: float
    stop: float


@dataclass(frozen=True)
class ViewRequest:
    """What one panel should show: `start` to `stop` seconds, on `pixels` columns of a screen.

    `centred` subtracts the lead's level first. `as_stamped` gives FourierKS the file's own uneven
    samples in place of their even resampling. `dtype` is that of the magnitudes.
    """

    channel: Channel
    start: float
    stop: float
    pixels: int
    method: str
    settings: Settings
    centred: bool = True
    as_stamped: bool = False
    dtype: str = "float64"

    @property
    def is_slow(self) -> bool:
        return self.as_stamped or METHODS[self.method].is_slow(self.settings)

    @property
    def longest_span(self) -> float:
        limit = LONGEST_SLOW_SPAN if self.is_slow else LONGEST_SPAN
        return limit * _stretch(self.channel.record.fs)

    @property
    def too_wide(self) -> bool:
        shown = min(self.stop, self.channel.record.duration) - self.start
        return shown > self.longest_span * 1.001

    @property
    def level(self) -> float:
        return self.channel.level if self.centred else 0.0

    @cached_property
    def _needed_margin(self) -> float:
        return METHODS[self.method].margin(self.settings, self.channel.record.fs)

    @property
    def _longest_margin(self) -> float:
        return LONGEST_MARGIN * _stretch(self.channel.record.fs)

    @property
    def short_of_margin(self) -> bool:
        """Whether samples that are not read would still show in the view."""
        beyond = max(self.start, self.channel.record.duration - self.stop)
        return beyond > self._longest_margin and self._needed_margin > self._longest_margin

    def excerpt(self) -> Excerpt:
        """Columns lie on multiples of the hop in the record, so that they stay put in a pan."""
        record = self.channel.record
        step = round((self.stop - self.start) / self.pixels, 9)
        if record.fs >= _ECG_RATE / 2:
            step = min(step, _QRS_STEP)
        hop = max(1, math.floor(step * record.fs + 1e-6))
        margin = min(self._needed_margin, self._longest_margin)
        start, stop = self.start - hop / record.fs, self.stop + hop / record.fs
        first = max(0, math.floor((start - margin) * record.fs / hop) * hop)
        end = min(record.n_samples, math.ceil((stop + margin) * record.fs) + 1)
        return Excerpt(first, end, hop, start, stop)


@dataclass(frozen=True, eq=False)
class View:
    """`spectrogram` has the record's times. Its reconstruction belongs to `samples` at `times`."""

    request: ViewRequest
    spectrogram: Spectrogram
    times: Floats
    samples: Floats


def _between(times: Floats, excerpt: Excerpt) -> slice:
    return slice(*np.searchsorted(times, [excerpt.start, excerpt.stop]).tolist())


def read_excerpt(request: ViewRequest) -> tuple[Floats, Floats, slice]:
    """Return the times and values of the samples to analyse, and which columns are in view."""
    record, excerpt = request.channel.record, request.excerpt()
    origin = excerpt.first / record.fs
    if request.as_stamped:
        times, y = record.original(request.channel.lead, origin, excerpt.end / record.fs)
    else:
        y = request.channel.samples(excerpt.first, excerpt.end)
        times = np.arange(len(y)) / record.fs + origin
    return times, y, _between(times[:: excerpt.hop], excerpt)


def compute_view(request: ViewRequest, progress: Progress | None = None) -> View:
    """Raise `EcgError`, with a sentence for the empty panel, if there is nothing to show."""
    excerpt, (times, y, columns) = request.excerpt(), read_excerpt(request)
    shown = _between(times, excerpt)
    if columns.start == columns.stop or not np.isfinite(y[shown]).any():
        raise EcgError("There are no samples here.")
    if np.fmin.reduce(y[shown]) == np.fmax.reduce(y[shown]):
        raise EcgError("The signal is flat here.")
    if (columns.stop - columns.start) * request.settings["m"] > _MOST_CELLS:
        raise EcgError("Zoom in or lower M to see it.")
    result = spectrogram(
        y - request.level,
        request.channel.record.fs,
        request.method,
        hop=excerpt.hop,
        columns=columns,
        timestamps=times if request.as_stamped else None,
        progress=progress,
        dtype=request.dtype,
        **request.settings,
    )
    estimate = result.reconstruction
    in_record = replace(
        result,
        times=times[:: excerpt.hop][columns].copy(),
        reconstruction=None if estimate is None else estimate[shown] + request.level,
    )
    return View(request, in_record, times[shown], y[shown])
