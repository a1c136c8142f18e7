"""`Record`: one recording, whatever file it came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.signals import Floats, Indices


@dataclass(frozen=True)
class Lead:
    """One channel. `unit` is that of the samples: "mV" for a calibrated ECG, "" if unknown."""

    name: str
    unit: str = "mV"
    is_ecg: bool = True
    derived: bool = False

    @property
    def calibrated(self) -> bool:
        return self.unit == "mV"


@dataclass(frozen=True)
class Span:
    """A labelled stretch of a record, in seconds. An instant has `start == stop`."""

    start: float
    stop: float
    label: str


@dataclass(frozen=True, eq=False)
class Annotations:
    """What a file says about its own signal.

    `beats` are sample indices at the record's rate, with one WFDB symbol each. `rhythms` carry
    WFDB rhythm names without the bracket ("N", "AFIB", "AFL", "VFL"); `events` are free text.
    """

    beats: Indices = field(default_factory=lambda: np.empty(0, np.int64))
    symbols: tuple[str, ...] = ()
    rhythms: tuple[Span, ...] = ()
    events: tuple[Span, ...] = ()


@dataclass(frozen=True)
class Tone:
    """A sinusoid of `frequency` Hz that a simulated signal holds from `start` to `stop` s."""

    start: float
    stop: float
    frequency: float


SampleSource = Callable[[int, int, int], Floats]
"""Reads `(lead index, first sample, end sample)`. It may be called from several threads."""

Question = Literal["fs", "unit", "lead"]
"""Something that a file may leave unclear, named like the option that settles it."""


@dataclass(frozen=True, eq=False)
class Timestamps:
    """Samples as a file holds them: at rising, uneven `times` (s), with values from `source`."""

    times: Floats
    source: SampleSource


@dataclass(frozen=True, eq=False)
class Record:
    """A recording. All leads share one time base: `n_samples` samples at `fs` Hz.

    `details` describe the recording and never the person. `questions` are what the file left
    open and the caller did not settle; each has a line in `warnings`.
    """

    name: str
    fs: float
    n_samples: int
    leads: tuple[Lead, ...]
    default_lead: str
    source: SampleSource = field(repr=False)
    format: str = ""
    path: Path | None = None
    warnings: tuple[str, ...] = ()
    annotations: Annotations = field(default_factory=Annotations, repr=False)
    simulated: bool = False
    true_tones: tuple[Tone, ...] = ()
    details: Mapping[str, str] = field(default_factory=dict, repr=False)
    questions: tuple[Question, ...] = ()
    timestamps: Timestamps | None = field(default=None, repr=False)
    # A function, so that no dump of the fields can hold a name.
    identity: Callable[[], Mapping[str, str]] = field(default=dict, repr=False)

    @property
    def lead_names(self) -> list[str]:
        return [lead.name for lead in self.leads]

    @property
    def duration(self) -> float:
        """Length in seconds."""
        return self.n_samples / self.fs

    def lead(self, name: str | None = None) -> Lead:
        """Describe the named lead, or the default one."""
        wanted = self.default_lead if name is None else name
        for lead in self.leads:
            if lead.name == wanted:
                return lead
        raise EcgError(f"{self.name} has no lead {wanted!r}; it has {', '.join(self.lead_names)}.")

    def samples(self, lead: str | None, first: int, end: int) -> Floats:
        """Return samples `first` up to `end`, both clipped to the record."""
        index = self.leads.index(self.lead(lead))
        first, end = max(first, 0), min(end, self.n_samples)
        return self.source(index, first, end) if first < end else np.empty(0)

    def signal(
        self, lead: str | None = None, start: float | None = None, stop: float | None = None
    ) -> Floats:
        """Return one lead from `start` to `stop` seconds: mV where calibrated, NaN in gaps."""
        return self.samples(lead, *self._sample_range(start, stop))

    @property
    def uneven(self) -> bool:
        """Whether the file has uneven timestamps, so that `signal` is an even resampling."""
        return self.timestamps is not None

    def original(
        self, lead: str | None = None, start: float | None = None, stop: float | None = None
    ) -> tuple[Floats, Floats]:
        """Return the times (s) and values of the file's own samples from `start` to `stop` s.

        Unless the record is `uneven`, these are the samples of `signal`. Where an uneven record
        lacks rows for a while, one NaN marks the gap.
        """
        first, end = self._sample_range(start, stop)
        if self.timestamps is None:
            values = self.samples(lead, first, end)
            return (first + np.arange(len(values))) / self.fs, values
        index, times = self.leads.index(self.lead(lead)), self.timestamps.times
        first = 0 if start is None else int(np.searchsorted(times, start))
        end = len(times) if stop is None else max(first, int(np.searchsorted(times, stop)))
        return times[first:end].copy(), self.timestamps.source(index, first, end)

    def patient_details(self) -> dict[str, str]:
        """Return what the file says about the person. Call this only when the user asks."""
        return {label: value for label, value in self.identity().items() if value}

    def _sample_range(self, start: float | None, stop: float | None) -> tuple[int, int]:
        times = [0.0 if start is None else start, self.duration if stop is None else stop]
        if np.isnan(times).any():
            raise EcgError(f"A time range needs numbers of seconds, not {start} to {stop}.")
        first, end = (round(min(max(time, 0.0), self.duration) * self.fs) for time in times)
        return first, end
