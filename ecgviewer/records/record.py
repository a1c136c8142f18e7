"""`Record`: one recording, whatever file it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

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


@dataclass(frozen=True, eq=False)
class Record:
    """A recording. All leads share one time base: `n_samples` samples at `fs` Hz."""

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
        first = 0 if start is None else round(start * self.fs)
        end = self.n_samples if stop is None else round(stop * self.fs)
        return self.samples(lead, first, end)
