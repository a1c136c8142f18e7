"""The request behind training in the window: what the bundled networks make of one record."""

from dataclasses import dataclass

from ecgviewer.models.adapted_head import Description
from ecgviewer.models.classification import spans_to_try
from ecgviewer.records import Record
from ecgviewer.signals import Floats


@dataclass(frozen=True, eq=False)
class Describe:
    """Asks for the description of `samples` at `fs` Hz."""

    samples: Floats
    fs: float

    @classmethod
    def of(cls, record: Record) -> "Describe":
        """Read as much of the record's default lead as may be needed."""
        end = spans_to_try(0, record.n_samples, record.fs)[-1][1]
        # One sample more, so that the start of a long record is not taken for a short one.
        return cls(record.samples(None, 0, end + 1), record.fs)

    def answer(self) -> Description:
        from ecgviewer.models.adapted import describe_signal

        return describe_signal(self.samples, self.fs)
