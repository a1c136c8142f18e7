"""The kinds of PDF report, and the sections of each that can be switched off."""

from collections.abc import Iterable
from dataclasses import dataclass

from ecgviewer.errors import EcgError

STRIP, TWELVE_LEAD, HOLTER = "strip", "12-lead", "holter"


@dataclass(frozen=True)
class ReportKind:
    """A report's `title`, and the title of each of its `sections` by name, in order."""

    title: str
    sections: dict[str, str]


REPORTS = {
    STRIP: ReportKind(
        "Strip",
        {
            "summary": "Summary and rhythm class",
            "strip": "The strip",
            "episodes": "Episodes of the whole record",
            "notes": "Notes",
            "spectrograms": "Spectrograms",
        },
    ),
    TWELVE_LEAD: ReportKind(
        "12-lead",
        {
            "measurements": "Our measurements",
            "device": "The device's measurements",
            "findings": "Findings",
            "leads": "The twelve leads",
        },
    ),
    HOLTER: ReportKind(
        "Holter",
        {
            "summary": "Summary",
            "hrv": "Heart rate variability",
            "trend": "Heart-rate trend",
            "hours": "Table by hour",
            "episodes": "Episodes",
            "strips": "Strips",
            "notes": "Notes",
        },
    ),
}


def check_sections(kind: str, omitted: Iterable[str]) -> None:
    """Raise `EcgError` unless a report of this `kind` has the `omitted` sections, and another."""
    known, left_out = REPORTS[kind].sections, set(omitted)
    if unknown := sorted(left_out - known.keys()):
        raise EcgError(f"A {kind} report has no section {unknown[0]!r}; it has {', '.join(known)}.")
    if left_out == known.keys():
        raise EcgError("A report needs at least one section.")
