"""What was found in a classified stretch, in the words that stand beside its class."""

from dataclasses import dataclass

from ecgviewer.analysis import remarks
from ecgviewer.findings import Findings

NO_CLASS_FOR_IT = "The model has no class for VT or VF, so do not rely on its answer here."


@dataclass(frozen=True)
class Found:
    """The remarks on a stretch: things to check by eye, and never a diagnosis.

    Attributes:
        dangerous: Those on VT and VF, which go before the class; "" if there are none.
        others: The rest, such as "3 V beats, 46 bpm".
    """

    dangerous: str = ""
    others: str = ""

    @classmethod
    def within(cls, findings: Findings, start: float, stop: float) -> "Found":
        """Return the remarks on the `findings` from `start` to `stop` seconds."""
        said = remarks(findings.between(start, stop))
        return cls(*(", ".join(r.text for r in said if r.dangerous == k) for k in (True, False)))

    def around(self, note: str) -> str:
        """Return a prediction's `note` with VT or VF before it, and the other remarks after."""
        sentences = (
            self.dangerous and f"{self.dangerous}: check by eye.",
            note,
            self.others and f"Found, to check by eye: {self.others}.",
        )
        return " ".join(filter(None, sentences))
