"""A stretch of a record as it is passed on: its time starts at zero, and it names no person."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ecgviewer.analysis.pipeline import checked_stretch
from ecgviewer.errors import EcgError
from ecgviewer.findings import EPISODE_LABELS, Findings
from ecgviewer.records import Lead, Record
from ecgviewer.records.leads import named_as_ecg
from ecgviewer.signals import Floats, Progress

LARGEST_DIGITAL = 32767
"""Samples are written as 16 bits, from minus to plus this value."""
_BLOCK_SAMPLES = 2**17


def ecg_label(lead: Lead) -> str:
    """Return a lead's name on one line, after "ECG" where the name alone does not tell so."""
    name = " ".join(lead.name.split())
    return f"ECG {name}" if lead.is_ecg and not named_as_ecg(name) else name


@dataclass(frozen=True)
class Stretch:
    """The samples from `first` up to `end` of these `leads` of a `record`."""

    record: Record
    leads: tuple[Lead, ...]
    first: int
    end: int

    @classmethod
    def of(cls, record: Record, start: float = 0.0, stop: float | None = None) -> "Stretch":
        """Return all leads from `start` to `stop` seconds."""
        first, end = (round(time * record.fs) for time in checked_stretch(record, start, stop))
        if first == end:
            raise EcgError("The stretch is shorter than one sample.")
        return cls(record, record.leads, first, end)

    def __len__(self) -> int:
        return self.end - self.first

    def blocks(self, progress: Progress | None = None) -> Iterator[tuple[int, Floats]]:
        """Yield each block's first sample within the stretch, and its values by (sample, lead)."""
        for first in range(self.first, self.end, _BLOCK_SAMPLES):
            end = min(first + _BLOCK_SAMPLES, self.end)
            if progress:
                progress((first - self.first) / len(self))
            values = np.column_stack(
                [self.record.samples(ld.name, first, end) for ld in self.leads]
            )
            yield first - self.first, np.where(np.isfinite(values), values, np.nan)

    def ranges(self, progress: Progress | None = None) -> tuple[Floats, Floats]:
        """Return the lowest and the highest value of each lead; 0 for one without signal."""
        low = high = np.full(len(self.leads), np.nan)
        for _, values in self.blocks(progress):
            low, high = np.fmin(low, np.fmin.reduce(values)), np.fmax(high, np.fmax.reduce(values))
        return np.nan_to_num(low), np.nan_to_num(high)

    def own_findings(self, findings: Findings) -> Findings:
        """Return the stretch's beats and episodes in its own time.

        Free text may name a person, so remarks and labels in the user's own words are left out.
        """
        fs = self.record.fs
        cut = findings.between(self.first / fs, self.end / fs)
        known = tuple(replace(e, text="") for e in cut.episodes if e.label in EPISODE_LABELS)
        return replace(cut, episodes=known).shifted(-self.first)
