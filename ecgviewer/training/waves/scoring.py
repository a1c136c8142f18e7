"""Scores of wave boundaries against cardiologists' marks."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ecgviewer.beats.matching import TOLERANCE_S, BeatScore
from ecgviewer.findings import BOUNDARIES, inside_spans, merged_spans
from ecgviewer.models.findings_network import FindingsModel
from ecgviewer.models.waves import delineate
from ecgviewer.signals import Floats
from ecgviewer.training.waves.marks import MarkedLead, listed_records, read_marked_leads

MARKED_SETS = ("ludb", "qtdb")
LUDB_LEADS = ("i", "ii", "v2", "v5")
"""The leads of LUDB that are scored."""

Delineator = Callable[[Floats, float], Mapping[str, Floats]]
"""Maps a lead and its rate to the sample positions of each of `BOUNDARIES`. NaN is skipped."""


@dataclass(frozen=True, eq=False)
class BoundaryScore:
    """How one kind of boundary was found. Scores add.

    Attributes:
        counts: The marks that were found and missed, and the extra boundaries.
        errors: For each that was found, how many ms it lies after the mark.
    """

    counts: BeatScore = field(default_factory=BeatScore)
    errors: Floats = field(default_factory=lambda: np.empty(0))

    def __add__(self, other: "BoundaryScore") -> "BoundaryScore":
        return BoundaryScore(self.counts + other.counts, np.append(self.errors, other.errors))

    def figures(self) -> dict[str, float]:
        """Return the number of marks, F1 in per cent, and the errors in ms, rounded."""
        errors = self.errors if len(self.errors) else np.array([np.nan])
        return {
            "marks": self.counts.hits + self.counts.misses,
            "f1": round(100 * self.counts.f1, 2),
            "mean_absolute_error_ms": round(float(np.abs(errors).mean()), 2),
            "mean_error_ms": round(float(errors.mean()), 2),
        }


def score_boundary(marks: Floats, found: Floats, stretches: Floats, fs: float) -> BoundaryScore:
    """Pair `marks` and `found` one to one within 150 ms, the closest first. All are in samples.

    A boundary without a partner is extra only if it lies in one of the marked `stretches`.
    """
    found = found[~np.isnan(found)]
    lags = found - marks[:, None]
    rows, columns = np.nonzero(np.abs(lags) <= TOLERANCE_S * fs)
    partners: dict[int, int] = {}
    for pair in np.argsort(np.abs(lags[rows, columns]), kind="stable"):
        if rows[pair] not in partners and columns[pair] not in partners.values():
            partners[rows[pair]] = columns[pair]
    extras = inside_spans(np.delete(found, list(partners.values())), merged_spans(stretches))
    counts = BeatScore(len(partners), len(marks) - len(partners), int(extras.sum()))
    return BoundaryScore(counts, 1000 / fs * np.array([lags[pair] for pair in partners.items()]))


def score_leads(leads: Iterable[MarkedLead], delineator: Delineator) -> dict[str, BoundaryScore]:
    """Return the pooled score of each boundary, on `LUDB_LEADS` and on both leads of QTDB."""
    totals = dict.fromkeys(BOUNDARIES, BoundaryScore())
    for lead in leads:
        if lead.record.startswith("qtdb") or lead.lead.lower() in LUDB_LEADS:
            found, stretches = delineator(lead.samples, lead.fs), lead.marked_stretches()
            for name in BOUNDARIES:
                totals[name] += score_boundary(lead.boundary(name), found[name], stretches, lead.fs)
    return totals


def report_scores(
    data_folder: Path, data_set: str, delineator: Delineator
) -> dict[str, dict[str, float]]:
    """Return the figures of each boundary on the records of a data set that no model learned."""
    names = listed_records("report", data_set)
    leads = (lead for name in names for lead in read_marked_leads(data_folder, name))
    return {name: score.figures() for name, score in score_leads(leads, delineator).items()}


def with_model(model: FindingsModel | None = None) -> Delineator:
    """Return `delineate` with a `model`, or with the bundled one, in the form that is scored."""
    return lambda y, fs: vars(delineate(y, fs, model=model))
