"""`Record`: one recording, whatever file it came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Literal

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.watch import FileWatch
from ecgviewer.signals import Floats, Indices

UNKNOWN_DATE = date(1900, 1, 1)
"""The date of a `Record.start_time` whose file gives only a time of day."""


@dataclass(frozen=True)
class Lead:
    """One channel of a record.

    Attributes:
        name: The file's name for it, made unique within the record.
        unit: The unit of its samples: "mV" for a calibrated ECG, and "" if it is unknown.
        is_ecg: False for another kind of signal, such as respiration.
        derived: Whether it is computed from leads I and II, and not stored in the file.
    """

    name: str
    unit: str = "mV"
    is_ecg: bool = True
    derived: bool = False

    @property
    def calibrated(self) -> bool:
        """Whether the samples are in mV."""
        return self.unit == "mV"


@dataclass(frozen=True)
class Span:
    """A labelled stretch of a record.

    Attributes:
        start: Seconds from the start of the record.
        stop: The same for its end. An instant has `start == stop`.
        label: The name of a rhythm, or the text of an event.
    """

    start: float
    stop: float
    label: str


@dataclass(frozen=True)
class NoiseSpan:
    """A stretch in which an annotator marked a signal as noisy.

    Attributes:
        start: Seconds from the start of the record.
        stop: The same for its end.
        signal: The index of the lead in `Record.leads`, or None for all leads.
        unreadable: Whether the noise is so strong that beats cannot be seen.
    """

    start: float
    stop: float
    signal: int | None
    unreadable: bool


@dataclass(frozen=True)
class Part:
    """One of several recordings in a file, such as a sheet or a member of an archive.

    Attributes:
        number: What `read_record` takes as `part`: "2", or "2.3" for a part inside a part.
        title: What the file calls it.
        is_open: Whether it is the one that the record holds.
        is_extra: Whether it only repeats another part in some form, as a median beat does.
    """

    number: str
    title: str
    is_open: bool = False
    is_extra: bool = False


@dataclass(frozen=True, eq=False)
class Annotations:
    """What a file says about its own signal.

    Attributes:
        beats: The sample index of each reference beat, at the record's rate.
        symbols: The WFDB symbol of each beat, such as "N" or "V".
        rhythms: Stretches with WFDB rhythm names, without the bracket: "N", "AFIB", "VT", "VF",
            "ASYS", "NOISE" and so on. What "[" and "]" enclose is "VFL", unless it is named.
        events: Free text.
        noise: The stretches between WFDB's noise marks ("~").
    """

    beats: Indices = field(default_factory=lambda: np.empty(0, np.int64))
    symbols: tuple[str, ...] = ()
    rhythms: tuple[Span, ...] = ()
    events: tuple[Span, ...] = ()
    noise: tuple[NoiseSpan, ...] = ()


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
    """A recording, whose leads share one time base. `read_record` makes one from a file.

    Attributes:
        name: The name of its file, without the ending.
        fs: The sampling rate in Hz.
        n_samples: The length of each lead.
        leads: All channels, also those that are no ECG.
        default_lead: The name of the lead that is used when none is named.
        source: The function behind `samples` and `signal`.
        format: The name of the file format.
        path: The main file, or None for a record that was made in memory.
        warnings: What a reader of the record should know, one sentence each.
        annotations: The beats, rhythms and events that the file holds.
        simulated: Whether the signal is synthetic. `true_tones` are the sinusoids in it.
        details: Facts about the recording, and never about the person.
        questions: What the file left open and the caller did not settle. Each has a warning.
        timestamps: The file's own samples, if their times are uneven; see `original`.
        identity: The function behind `patient_details`.
        start_time: The clock time of the first sample, if the file gives it. It has no time zone
            unless the file counts in UTC. See also `start_date_known`.
        parts: All recordings in the file, if it holds several.
        part: The number of this one among them, or None if it is the one that opens by default.
        watch: The state of the files at opening; see `check_source`.
        verify: Runs the checks that were too slow for opening, and returns further warnings.
        stored: Rows (first, end) of samples, in order, outside which every lead is a gap. It is
            None if the file's layout shows no such gaps; see `is_gap`.
        key: The fingerprint of a record from an archive, which is that of its unpacked files.
        calibration: A stretch in which the device wrote a calibration pulse in place of the ECG.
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
    start_time: datetime | None = None
    parts: tuple[Part, ...] = field(default=(), repr=False)
    part: str | None = None
    watch: FileWatch | None = field(default=None, repr=False)
    verify: Callable[[], list[str]] = field(default=list, repr=False)
    stored: Indices | None = field(default=None, repr=False)
    key: str | None = field(default=None, repr=False)
    calibration: Span | None = field(default=None, repr=False)

    @property
    def start_date_known(self) -> bool:
        """Whether `start_time` has a true date, and not only a time of day."""
        return self.start_time is not None and self.start_time.date() != UNKNOWN_DATE

    def check_source(self) -> None:
        """Raise `SourceChanged` if a file of the record has changed since it was opened.

        A record that reads its samples from disk on demand makes this check at every read.
        """
        if self.watch:
            self.watch.check()

    @property
    def lead_names(self) -> list[str]:
        """The names of all leads, in the file's order."""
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

    def heart_samples(self, lead: str | None, first: int, end: int) -> Floats:
        """Like `samples`, but with a gap in place of a calibration pulse, which is no beat."""
        values = self.samples(lead, first, end)
        if self.calibration:
            times = (self.calibration.start, self.calibration.stop)
            low, high = (max(round(time * self.fs) - max(first, 0), 0) for time in times)
            values[low:high] = np.nan
        return values

    def is_gap(self, first: int, end: int) -> bool:
        """Whether all leads are known, without reading them, to lack samples `first` up to `end`.

        Work that goes through a whole record uses this to skip pauses of hours or days. False
        does not promise that there are samples.
        """
        if self.stored is None:
            return False
        following = int(np.searchsorted(self.stored[:, 1], first, side="right"))
        return following == len(self.stored) or bool(self.stored[following, 0] >= end)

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
