"""What a report holds, and what must be said about it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import timedelta

import numpy as np

from ecgviewer.analysis import clock_time
from ecgviewer.errors import EcgError
from ecgviewer.export.reports import HOLTER, STRIP, TWELVE_LEAD, check_sections
from ecgviewer.export.selection import Selection
from ecgviewer.findings import Findings
from ecgviewer.gui.exporting.sheet import PLOT_WIDTH, Block
from ecgviewer.gui.state import Paper
from ecgviewer.gui.timefmt import format_duration, format_time
from ecgviewer.gui.trace.filters import DisplayFilters
from ecgviewer.gui.trace.layouts import is_twelve_lead
from ecgviewer.models import Prediction
from ecgviewer.records import Lead
from ecgviewer.review.edits import Edits, Note
from ecgviewer.signals import Indices

Sections = dict[str, Callable[[], list[Block]]]
"""What makes each section of a report, by the section's name."""
_DAY_S = 86400


@dataclass(frozen=True, kw_only=True)
class Report:
    """All that is printed in a report of one `kind`, but for its `omitted` sections.

    `beats` are those of the whole lead, and so are the `findings`, unless a Holter report is of a
    part. In place of the beats or the prediction there may be a sentence on why there are none.
    """

    selection: Selection
    beats: Indices | str
    prediction: Prediction | str
    edited: bool = False
    notes: tuple[Note, ...] = ()
    paper: Paper = field(default_factory=Paper)
    filters: DisplayFilters = field(default_factory=DisplayFilters)
    colour_map: str = "viridis"
    decibels: bool = False
    all_leads: bool = False
    patient_details: bool = False
    page_size: str = "a4"
    kind: str = STRIP
    omitted: frozenset[str] = frozenset()
    findings: Findings | None = None
    edits: Edits = field(default_factory=Edits)
    cabrera: bool = False
    lead_caveat: str = ""

    def __post_init__(self) -> None:
        check_sections(self.kind, self.omitted)
        if self.kind == STRIP:
            self.selection.check_printable()
        elif self.kind == TWELVE_LEAD:
            self._keep_to_one_page()
        elif self.kind == HOLTER and self.findings is None:
            raise EcgError(f"There is nothing for a Holter report to sum up. {self.beats}")

    def _keep_to_one_page(self) -> None:
        selection, record = self.selection, self.selection.record
        if not is_twelve_lead(record):
            raise EcgError(
                f"A 12-lead report needs the standard leads, and {record.name} has "
                f"{', '.join(record.lead_names)}. The strip report prints any leads."
            )
        stop = min(selection.stop, selection.start + PLOT_WIDTH / self.paper.speed)
        object.__setattr__(self, "selection", replace(selection, stop=stop))
        object.__setattr__(self, "all_leads", True)

    @property
    def title(self) -> str:
        """What a PDF viewer or a print queue calls the document."""
        return f"{self.selection.record.name}: ECG report"

    @property
    def scope(self) -> str:
        """Which stretch the findings are of, in words."""
        found, duration = self.findings, self.selection.record.duration
        if found is None or found.stop - found.start >= duration - 1e-6:
            return "the whole record"
        return f"{self.moment(found.start)} to {self.moment(found.stop)}"

    def moment(self, seconds: float) -> str:
        """Return a time of the record. A Holter report goes by the clock where there is one."""
        record = self.selection.record
        clock = record.start_time if self.kind == HOLTER else None
        text = clock_time(seconds, clock)
        if clock and record.duration > _DAY_S:
            day = ((clock + timedelta(seconds=round(seconds))).date() - clock.date()).days + 1
            return f"day {day} {text}"
        return text

    @property
    def leads(self) -> list[Lead]:
        record, analysed = self.selection.record, self.selection.lead
        wanted = (self.all_leads and lead.is_ecg for lead in record.leads)
        return [
            ld for ld, on in zip(record.leads, wanted, strict=True) if on or ld.name == analysed
        ]

    @property
    def shown_beats(self) -> Indices:
        if isinstance(self.beats, str):
            return np.empty(0, np.int64)
        return self.selection.within(self.beats)

    def filters_of(self, lead: Lead) -> DisplayFilters:
        """Return the filters that this lead's strip really goes through."""
        fs = self.selection.record.fs
        return self.filters.possible_at(fs) if lead.is_ecg else DisplayFilters()

    def cautions(self) -> list[str]:
        """Return a sentence for each way in which the report is not a plain, whole recording."""
        selection, record = self.selection, self.selection.record
        unscaled = [lead.name for lead in self.leads if lead.is_ecg and not lead.calibrated]
        filters = next((text for ld in self.leads if (text := self.filters_of(ld).label)), "")
        clock = record.start_time
        sentences = {
            "Simulated: this signal was computed, and comes from no person.": record.simulated,
            f"Excerpt: {time_range(selection.start, selection.stop)} of a record that lasts "
            f"{format_duration(record.duration)}.": selection.span < record.duration - 1e-6,
            f"Uncalibrated ({', '.join(unscaled)}): the height is fitted to the strip, and no "
            "voltage can be read from it.": unscaled,
            f"Not an ECG: {selection.lead} is fitted to the strip.": (
                not record.lead(selection.lead).is_ecg
            ),
            f"Filtered strip: {filters}. The spectrograms and the model use the signal as "
            "recorded.": filters,
            "Edited: beats were added, moved or deleted by hand. The markers, the statistics and "
            "the model use the edited beats.": self.edited and self.kind != HOLTER,
            "Corrected: a person has checked or changed beat types or episodes, and the figures "
            "include that.": self.kind != HOLTER and _is_corrected(self.findings),
            "Clock times are in UTC.": self.kind == HOLTER and clock and clock.tzinfo,
            self.findings.caveat if self.findings else "": self.findings and self.findings.caveat,
        }
        return [text for text, applies in sentences.items() if applies] + list(record.warnings)


def _is_corrected(found: Findings | None) -> bool:
    return found is not None and bool(
        found.rejected or found.beats.corrected.any() or any(e.checked for e in found.episodes)
    )


def time_range(start: float, stop: float) -> str:
    decimals = 0 if all(math.isclose(t, round(t), abs_tol=0.05) for t in (start, stop)) else 1
    return f"{format_time(start, decimals)} to {format_time(stop, decimals)}"
