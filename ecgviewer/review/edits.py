"""A user's corrections to one record. They are statements about times, not about a detector's
output, so they still hold after a change of detector."""

from dataclasses import dataclass

import numpy as np

from ecgviewer.beats.series import is_near
from ecgviewer.records.record import Record
from ecgviewer.signals import Indices

REACH_S = 0.1
"""A mark overrules any detection this close to it, since detectors place markers differently."""


@dataclass(frozen=True, order=True)
class Mark:
    """There is a beat, or there is none, at `time` seconds in `lead`."""

    lead: str
    time: float
    is_beat: bool


@dataclass(frozen=True, order=True)
class Note:
    """A span from `start` to `stop` seconds, in all leads, with a short label and free text."""

    start: float
    stop: float
    label: str
    text: str = ""


Items = frozenset[Mark | Note]


@dataclass(frozen=True)
class Change:
    """One step that can be undone. `title` is an imperative, such as "Add beat"."""

    title: str
    put: Items = frozenset()
    drop: Items = frozenset()

    def inverse(self) -> "Change":
        return Change(self.title, self.drop, self.put)


@dataclass(frozen=True)
class Edits:
    """All marks and notes of a record. `problems` describe edit files that could not be read."""

    items: Items = frozenset()
    problems: tuple[str, ...] = ()

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(sorted(item for item in self.items if isinstance(item, Note)))

    def marks(self, lead: str) -> list[Mark]:
        return sorted(item for item in self.items if isinstance(item, Mark) and item.lead == lead)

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
        kept = detected[~is_near(detected, marked, REACH_S * record.fs)]
        return np.insert(kept, np.searchsorted(kept, added), added)

    def after(self, change: Change) -> "Edits":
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
