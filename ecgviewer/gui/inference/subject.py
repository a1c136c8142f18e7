"""What the model is asked about: a lead cut into stretches, with the user's beats where edited."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ecgviewer.models import Timeline
from ecgviewer.models.process.requests import Excerpt, is_long
from ecgviewer.records import Record
from ecgviewer.signals import Floats, Indices


@dataclass(frozen=True)
class Stretch:
    """Samples `first` up to `end`. `peaks` count from `first`, and are None unless edited."""

    record: Record
    lead: str
    model: str
    first: int
    end: int
    peaks: tuple[int, ...] | None

    @property
    def span(self) -> tuple[float, float]:
        """Start and stop in seconds."""
        return self.first / self.record.fs, self.end / self.record.fs

    def read(self) -> Excerpt:
        samples = self.record.samples(self.lead, self.first, self.end)
        return Excerpt(samples, self.record.fs, self.peaks)


@dataclass(frozen=True)
class Subject:
    """A short record is one stretch; a long one has a stretch for each window of its timeline.

    `edges` are sample indices. `edits` holds the beats of each stretch in which some were edited.
    """

    record: Record
    lead: str
    model: str
    edges: Indices = field(compare=False)
    edits: Mapping[int, tuple[int, ...]]

    @classmethod
    def of(
        cls, record: Record, lead: str, model: str, detected: Indices | None, edited: Indices | None
    ) -> "Subject":
        times: Floats = np.array([0, record.duration])
        if is_long(record):
            times = Timeline.pending(record.duration).edges
        edges = np.rint(times * record.fs).astype(np.int64)
        edits = {}
        if edited is not None:
            changed = edited if detected is None else np.setxor1d(edited, detected, True)
            for index in np.unique(np.searchsorted(edges[1:-1], changed, "right")).tolist():
                first, end = np.searchsorted(edited, edges[index : index + 2])
                edits[index] = tuple((edited[first:end] - edges[index]).tolist())
        return cls(record, lead, model, edges, edits)

    def stretch(self, index: int) -> Stretch:
        first, end = self.edges[index : index + 2].tolist()
        return Stretch(self.record, self.lead, self.model, first, end, self.edits.get(index))

    def stretch_at(self, time: float) -> Stretch:
        return self.stretch(int(np.searchsorted(self.edges[1:-1], time * self.record.fs, "right")))

    def changes_since(self, earlier: "Subject | None") -> list[int] | None:
        """Return the stretches whose beats differ from `earlier`'s, or None if all else does."""
        source = (self.record, self.lead, self.model)
        if earlier is None or (earlier.record, earlier.lead, earlier.model) != source:
            return None
        edited = {*self.edits, *earlier.edits}
        return [index for index in edited if self.edits.get(index) != earlier.edits.get(index)]
