"""A user's corrections to one record.

They are statements about times, and not about a model's output, so they still hold after a change
of detector or model.
"""

from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from ecgviewer.beats import is_small_animal
from ecgviewer.beats.series import is_near
from ecgviewer.findings import Source
from ecgviewer.records.record import Record
from ecgviewer.signals import Floats, Indices

REACH_S = 0.1
"""A mark overrules any detection this close to it, since detectors place markers differently."""
_SMALL_ANIMAL_REACH_S = 0.03
_BEATS_THAT_TELL = 5000
_NOISE_WORDS = ("artefact", "artefacts", "artifact", "artifacts", "noise", "noisy")


def reach_among(beats: Indices, fs: float) -> float:
    """Return how many samples an edit reaches. A mouse's next beat is nearer than `REACH_S`."""
    some = beats[:_BEATS_THAT_TELL]
    return fs * (_SMALL_ANIMAL_REACH_S if is_small_animal(some, fs) else REACH_S)


@dataclass(frozen=True, order=True)
class Mark:
    """There is a beat, or there is none, at `time` seconds in `lead`."""

    lead: str
    time: float
    is_beat: bool

    @property
    def start(self) -> float:
        """The same as `time`, by the name that every kind of edit has."""
        return self.time


@dataclass(frozen=True, order=True)
class Note:
    """A span from `start` to `stop` seconds, in all leads, with a short label and free text."""

    start: float
    stop: float
    label: str
    text: str = ""

    @property
    def counts_as(self) -> str:
        """The episode label that the note stands for: "noise" for an artefact, or else ""."""
        is_noise = self.label.strip().casefold() in _NOISE_WORDS and self.stop > self.start
        return "noise" if is_noise else ""


@dataclass(frozen=True, order=True)
class Retyping:
    """The beats at some times have this `type`, in all leads. A higher `order` overrules a lower.

    A whole family of beats is one item, so `milliseconds` holds their rising times packed as int64.
    """

    order: int
    type: str
    milliseconds: bytes = field(repr=False)

    @classmethod
    def at(cls, times: Floats, beat_type: str, order: int) -> "Retyping":
        """Return the retyping of the beats at `times`, which are in seconds."""
        return cls(order, beat_type, np.sort(np.rint(1000 * times).astype(np.int64)).tobytes())

    @property
    def times(self) -> Floats:
        """The seconds from the start of the record of each beat."""
        return np.frombuffer(self.milliseconds, np.int64) / 1000

    @property
    def start(self) -> float:
        """The time of the first beat."""
        return float(self.times[0])


@dataclass(frozen=True, order=True)
class Verdict:
    """There is, or is not, an episode of this `label` from `start` to `stop` seconds.

    `source` tells whose episode was judged. That of "user" is one that the user made.
    """

    start: float
    stop: float
    label: str
    present: bool
    source: Source = "user"
    text: str = ""


@dataclass(frozen=True, order=True)
class Boundary:
    """In the beats from `start` to `stop` s, the boundary `name` lies at `offset` seconds.

    `name` is one of `findings.BOUNDARIES`, and `offset` counts from the centre of the QRS complex.
    A `lead` of "" means the median beat over all leads.
    """

    lead: str
    name: str
    start: float
    stop: float
    offset: float


@dataclass(frozen=True, order=True)
class ReportStrip:
    """A stretch from `start` to `stop` seconds that the user wants in the Holter report."""

    start: float
    stop: float
    caption: str = ""


Item = Mark | Note | Retyping | Verdict | Boundary | ReportStrip
Items = frozenset[Item]
Kind = TypeVar("Kind", Mark, Note, Retyping, Verdict, Boundary, ReportStrip)


@dataclass(frozen=True)
class Change:
    """One step that can be undone. `title` is an imperative, such as "Add beat"."""

    title: str
    put: Items = frozenset()
    drop: Items = frozenset()

    def inverse(self) -> "Change":
        """Return the step that undoes this one."""
        return Change(self.title, self.drop, self.put)

    @property
    def times(self) -> list[float]:
        """Where each of its items begins, in seconds."""
        return sorted(item.start for item in self.put | self.drop)


@dataclass(frozen=True)
class Edits:
    """All that a user has said of a record. `problems` describe files that are not used."""

    items: Items = frozenset()
    problems: tuple[str, ...] = ()

    def of_kind(self, kind: type[Kind]) -> tuple[Kind, ...]:
        """Return the items of one kind, in order."""
        return tuple(sorted(item for item in self.items if isinstance(item, kind)))

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notes in order of time."""
        return self.of_kind(Note)

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        """The wave boundaries that the user has moved."""
        return self.of_kind(Boundary)

    @property
    def strips(self) -> tuple[ReportStrip, ...]:
        """The strips chosen for the Holter report, in order of time."""
        return self.of_kind(ReportStrip)

    def boundary_offsets(self, start: float, stop: float) -> dict[str, float]:
        """Return the median beat's moved boundaries for a stretch, in seconds from its centre.

        A boundary counts if it was set for more than half of the stretch from `start` to `stop` s.
        """
        shared = sorted(
            (min(stop, moved.stop) - max(start, moved.start), moved.start - moved.stop, moved)
            for moved in self.boundaries
            if not moved.lead
        )
        return {moved.name: moved.offset for span, _, moved in shared if 2 * span > stop - start}

    def marks(self, lead: str) -> list[Mark]:
        """Return the marks of one lead, in order of time."""
        return [mark for mark in self.of_kind(Mark) if mark.lead == lead]

    def marked_samples(self, record: Record, lead: str | None, *, is_beat: bool) -> Indices:
        """Return where the user put beats, or where they deleted them."""
        times = [
            mark.time for mark in self.marks(record.lead(lead).name) if mark.is_beat == is_beat
        ]
        samples = np.rint(np.array(times) * record.fs)
        return np.unique(np.clip(samples, 0, record.n_samples - 1).astype(np.int64))

    def apply(self, detected: Indices, record: Record, lead: str | None = None) -> Indices:
        """Return the beats of a lead: `detected`, as corrected by the user."""
        added = self.marked_samples(record, lead, is_beat=True)
        marked = np.union1d(added, self.marked_samples(record, lead, is_beat=False))
        if not len(marked):
            return detected
        kept = detected[~is_near(detected, marked, reach_among(detected, record.fs))]
        return np.insert(kept, np.searchsorted(kept, added), added)

    def after(self, change: Change) -> "Edits":
        """Return the edits with `change` made."""
        return Edits((self.items - change.drop) | change.put, self.problems)

    def beat_change(self, lead: str, fs: float, old: int | None, new: int | None) -> Change:
        """Describe moving a beat from sample `old` to `new`; without one of them it is added
        or deleted."""
        title = "Add beat" if old is None else "Delete beat" if new is None else "Move beat"
        put = {
            Mark(lead, sample / fs, is_beat)
            for sample, is_beat in ((old, False), (new, True))
            if sample is not None
        }
        drop = {m for m in self.marks(lead) if m.is_beat and round(m.time * fs) == old}
        return Change(title, frozenset(put) - self.items, frozenset(drop))
