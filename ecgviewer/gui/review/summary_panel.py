"""The whole record in figures: time, rates, beats, episodes, and how much has been checked."""

from collections.abc import Iterator
from functools import partial

from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgviewer.analysis import Summary
from ecgviewer.findings import describe
from ecgviewer.gui.review.figure_grid import FigureGrid, Row
from ecgviewer.gui.review.figures import FIGURES
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.gui.topics.events import Event, Kind, go_to_event
from ecgviewer.gui.topics.findings import (
    COMPLETE,
    THRESHOLDS,
    analysed_part,
    time_text,
    whose_findings,
    why_no_findings,
)
from ecgviewer.gui.when_shown import WhenShown
from ecgviewer.gui.widgets import label

_EXTREME = "Over eight intervals in a row. Click to go there."
_ONLY_IF_FOUND = ("SVT", "brady", "tachy", "bigeminy", "trigeminy")


def percent(share: float) -> str:
    """Write a share so that a little is never 0% and nearly all is never 100%."""
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 else f"{100 * share:.1f}".removesuffix(".0") + "%"


class SummaryPanel(QWidget):
    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.scope = label(role="muted", wrap=True)
        self.caveat = label(role="warning", wrap=True)
        self.grid = FigureGrid(state)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 6, 10, 4)
        layout.setSpacing(2)
        for widget in (label("Summary", "heading"), self.scope, self.caveat, self.grid):
            layout.addWidget(widget)
        shown = (state[FIGURES], state[WHY_NO_BEATS], state[COMPLETE], state.record)
        WhenShown(self, state, self._show, state.clock, *shown)

    def _show(self) -> None:
        state, figures = self._state, self._state[FIGURES].value
        caveat = state[WHY_NO_BEATS].value or figures.findings.caveat if figures else ""
        self.caveat.setText(caveat)
        self.caveat.setVisible(bool(caveat))
        self.scope.setText(
            f"{analysed_part(state)}. {whose_findings(state)}."
            if figures
            else why_no_findings(state)
        )
        rows: list[Row] = []
        if figures:
            rows += self._time_and_rates(figures.summary)
        # A count of none would claim that the models had looked.
        if figures and not figures.findings.caveat:
            rows += [*_beats(figures.summary), *self._episodes(figures.summary)]
        self.grid.show_rows(rows)

    def _time_and_rates(self, summary: Summary) -> Iterator[Row]:
        state, length = self._state, summary.stop - summary.start
        analysed = f"{format_duration(summary.analysed_s)} ({percent(summary.analysed_s / length)})"
        yield Row("Analysed", analysed, "The time without gaps and noise.")
        mean = "–" if summary.mean_rate is None else f"{summary.mean_rate:.0f} bpm"
        yield Row("Mean rate", mean, "No interval that spans noise, a gap or VF is counted.")
        for name, rate in (("Lowest", summary.lowest), ("Highest", summary.highest)):
            if rate is None:
                yield Row(name, "–")
            else:
                text = f"{rate.bpm:.0f} bpm at {time_text(state, rate.time)}"
                yield Row(name, text, _EXTREME, partial(state.centre_on, rate.time))
        yield Row("Beats", f"{sum(summary.counts.values()):,}")

    def _episodes(self, summary: Summary) -> Iterator[Row]:
        for name in ("VF", "VT"):
            if summary.episodes[name]:
                yield self._counted(summary, name, name)
        burden, count = summary.af_burden, summary.episodes["AF"]
        text = "–" if burden is None else percent(burden)
        yield Row("AF burden", text, "The share of the analysed time that is atrial fibrillation.")
        if count:
            yield self._counted(summary, "AF", "AF")
        yield self._counted(
            summary, "pause", f"Pauses ≥{self._state[THRESHOLDS].value.pause_s:g} s"
        )
        for name in _ONLY_IF_FOUND:
            if summary.episodes[name]:
                yield self._counted(summary, name, Kind(name).name)
        if total := summary.checked + summary.rejected + summary.unchecked:
            meaning = f"Episodes that you accepted, changed or rejected ({summary.rejected:,})."
            yield Row("Episodes checked", f"{total - summary.unchecked:,} of {total:,}", meaning)

    def _counted(self, summary: Summary, name: str, title: str) -> Row:
        longest = summary.longest(name)
        if longest is None:
            return Row(title, "none")
        count, length = summary.episodes[name], format_duration(longest.duration)
        meaning = (
            f"{Kind(name).words}, {format_duration(summary.seconds[name])} in all. "
            f"Click to go to the longest, at {time_text(self._state, longest.start)}."
        )
        text = f"{count:,} (up to {length})" if count > 1 else f"1 ({length})"
        go = partial(go_to_event, self._state, Event.of(longest))
        return Row(title, text, meaning, go, describe(name).dangerous)


def _beats(summary: Summary) -> Iterator[Row]:
    total = sum(summary.counts.values())
    for kind in "VSQ":
        count = summary.counts[kind]
        if count or kind != "Q":
            text = f"{count:,} ({percent(count / total)})" if count else "none"
            yield Row(f"{kind} beats", text, f"{Kind(kind, 'beat').words}s.")
        if count and kind != "Q":
            text = f"{summary.couplets[kind]:,}, {summary.runs[kind]:,}"
            meaning = "A couplet is two such beats in a row, and a run three or more at any rate."
            yield Row(f"{kind} couplets, runs", text, meaning)
