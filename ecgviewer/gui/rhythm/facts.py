"""Heart rate and its variability, for the column beside the trace."""

import math
from dataclasses import dataclass

import numpy as np
from PyQt6.QtWidgets import QGridLayout, QWidget

from ecgviewer.beats import RhythmStatistics, rhythm_statistics
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.beats import GAPS, MATCH, WHY_NO_BEATS, intervals_of
from ecgviewer.gui.widgets import label, plain_tip


@dataclass(frozen=True)
class Figure:
    field: str
    name: str
    unit: str
    meaning: str

    def text(self, statistics: RhythmStatistics | None) -> str:
        value = getattr(statistics, self.field, math.nan)
        return "–" if math.isnan(value) else f"{value:.0f} {self.unit}"


FIGURES = (
    Figure("heart_rate", "Rate", "bpm", "Heart rate, from the mean RR interval."),
    Figure("sdnn", "SDNN", "ms", "Standard deviation of the RR intervals."),
    Figure("rmssd", "RMSSD", "ms", "Root mean square of the change from one interval to the next."),
    Figure("pnn50", "pNN50", "%", "Share of intervals that differ from the last by over 50 ms."),
)
_SCOPE = "Over the whole record, ectopic beats included; no interval spans a gap."


def why_no_rhythm(state: ViewerState) -> str:
    """Return a sentence if there is not a single RR interval to show, else ""."""
    beats, intervals = state.beats.value, intervals_of(state)
    if state.record.value is None:
        return "Open a record to see its RR intervals."
    if beats is None or intervals is None:
        return state[WHY_NO_BEATS].value or "Finding beats…"
    if not np.isnan(intervals).all():
        return ""
    return state[WHY_NO_BEATS].value or (
        "Too few beats for an RR interval." if len(beats) else "No beats were found in this lead."
    )


class RhythmFacts(QWidget):
    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.values = {figure.field: label(role="heading") for figure in FIGURES}
        self.summary = label(role="muted", wrap=True)
        grid = QGridLayout(self)
        grid.setContentsMargins(10, 6, 10, 6)
        grid.setVerticalSpacing(1)
        for column, figure in enumerate(FIGURES):
            for row, widget in enumerate((label(figure.name, "muted"), self.values[figure.field])):
                widget.setToolTip(plain_tip(f"{figure.meaning}\n{_SCOPE}"))
                grid.addWidget(widget, row, column)
        grid.addWidget(self.summary, 2, 0, 1, len(FIGURES))
        state.watch(
            self._show, state.record, state.beats, state[GAPS], state[MATCH], state[WHY_NO_BEATS]
        )

    def _show(self) -> None:
        state, statistics = self._state, None
        record, beats, summary = state.record.value, state.beats.value, why_no_rhythm(state)
        if record and beats is not None and not summary:
            statistics = rhythm_statistics(beats, record.fs, gaps=state[GAPS].value)
            summary = f"{len(beats):,} beats{', edited' if state.beats_are_edited else ''}"
            if match := state[MATCH].value:
                summary += f" · {len(match.missed):,} missed, {len(match.extra):,} extra"
        for figure in FIGURES:
            self.values[figure.field].setText(figure.text(statistics))
        self.summary.setText(summary)
        against = "Missed and extra beats are counted against the record's reference annotations."
        self.summary.setToolTip(against if state[MATCH].value else "")
