"""The request behind training in the window: what the bundled networks make of one record."""

from dataclasses import dataclass

from ecgviewer.models.adapted_head import Description
from ecgviewer.signals import Floats


@dataclass(frozen=True, eq=False)
class Describe:
    """Asks for the description of `samples` at `fs` Hz."""

    samples: Floats
    fs: float

    def answer(self) -> Description:
        from ecgviewer.models.adapted import describe_signal

        return describe_signal(self.samples, self.fs)
