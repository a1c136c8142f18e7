"""What a report holds, and what must be said about it."""

import math
from dataclasses import dataclass, field

import numpy as np

from ecgviewer.export.selection import Selection
from ecgviewer.gui.state import Paper
from ecgviewer.gui.timefmt import format_duration, format_time
from ecgviewer.gui.trace.filters import DisplayFilters
from ecgviewer.models import Prediction
from ecgviewer.records import Lead
from ecgviewer.review.edits import Note
from ecgviewer.signals import Indices


@dataclass(frozen=True, kw_only=True)
class Report:
    """`beats` are those of the whole lead. In place of a result there may be why there is none."""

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

    def __post_init__(self) -> None:
        self.selection.check_printable()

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
            "the model use the edited beats.": self.edited,
        }
        return [text for text, applies in sentences.items() if applies] + list(record.warnings)


def time_range(start: float, stop: float) -> str:
    decimals = 0 if all(math.isclose(t, round(t), abs_tol=0.05) for t in (start, stop)) else 1
    return f"{format_time(start, decimals)} to {format_time(stop, decimals)}"
