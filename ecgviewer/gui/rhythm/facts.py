"""Heart rate and its variability over the whole record, for the column beside the trace."""

from collections.abc import Mapping
from dataclasses import dataclass

from PyQt6.QtWidgets import QGridLayout, QWidget

from ecgviewer.analysis import hrv
from ecgviewer.analysis.rates import mean_rate
from ecgviewer.findings import Findings
from ecgviewer.gui.interval_plots import why_no_intervals
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.beats import MATCH, WHY_NO_BEATS
from ecgviewer.gui.topics.findings import COMPLETE, FINDINGS, analysed_part, whose_findings
from ecgviewer.gui.when_shown import WhenShown
from ecgviewer.gui.widgets import label, plain_tip

Measures = Mapping[str, float | None]


@dataclass(frozen=True)
class Figure:
    field: str
    name: str
    unit: str
    meaning: str

    def text(self, measures: Measures) -> str:
        value = measures.get(self.field)
        return "–" if value is None else f"{value:.0f} {self.unit}"


_NN = "Only intervals between normal beats count, outside AF, pauses, noise and gaps."
FIGURES = (
    Figure("heart_rate", "Rate", "bpm", "From the mean RR interval, outside noise, VF and gaps."),
    Figure("sdnn", "SDNN", "ms", f"The standard deviation of the intervals.\n{_NN}"),
    Figure("rmssd", "RMSSD", "ms", f"The root mean square of the steps between intervals.\n{_NN}"),
    Figure("pnn50", "pNN50", "%", f"The share of those steps that exceed 50 ms.\n{_NN}"),
)


def measures_of(findings: Findings) -> Measures:
    """Return the value of each of `FIGURES` by its field; None where it cannot be measured."""
    return {"heart_rate": mean_rate(findings.intervals()), **vars(hrv(findings))}


class RhythmFacts(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        state = self._state = shell.state
        self._worker = shell.worker("rhythm figures")
        self.scope = label(role="heading")
        self.values = {figure.field: label(role="heading") for figure in FIGURES}
        self.summary = label(role="muted", wrap=True)
        self.no_hrv = label("HRV needs normal beats outside AF.", "muted", wrap=True)
        self.caveat = label(role="warning", wrap=True)
        grid = QGridLayout(self)
        grid.setContentsMargins(10, 6, 10, 6)
        grid.setVerticalSpacing(1)
        for column, figure in enumerate(FIGURES):
            for row, widget in enumerate((label(figure.name, "muted"), self.values[figure.field])):
                widget.setToolTip(plain_tip(figure.meaning))
                grid.addWidget(widget, row + 1, column)
        for row, widget in ((0, self.scope), (3, self.no_hrv), (4, self.summary), (5, self.caveat)):
            grid.addWidget(widget, row, 0, 1, len(FIGURES))
        state.watch(self._clear, state.record, state.lead)
        about = (state.record, state[FINDINGS], state[COMPLETE], state[WHY_NO_BEATS])
        WhenShown(self, state, self._describe, *about, state[MATCH])
        WhenShown(self, state, self._measure, state[FINDINGS])

    def _describe(self) -> None:
        state, findings = self._state, self._state[FINDINGS].value
        summary, match = why_no_intervals(state), state[MATCH].value
        if findings is not None and not summary:
            counts = findings.beats.counts()
            ectopic = ", ".join(f"{counts[name]:,} {name}" for name in "VSQ" if counts[name])
            summary = f"{len(findings.beats):,} beats"
            summary += f" ({ectopic})" if ectopic and not findings.caveat else ""
            summary += f"\n{whose_findings(state)}"
            if match:
                summary += f" · {len(match.missed):,} missed, {len(match.extra):,} extra"
            summary = f"{summary}\n{state[WHY_NO_BEATS].value}".rstrip()
        self.scope.setText(analysed_part(state))
        self.summary.setText(summary)
        against = "Missed and extra beats are counted against the record's reference annotations."
        self.summary.setToolTip(against if match else "")
        self.caveat.setText(findings.caveat if findings else "")
        self.caveat.setVisible(bool(self.caveat.text()))

    def _measure(self) -> None:
        if (findings := self._state[FINDINGS].value) is None:
            self._clear()
        else:
            self._worker.submit(lambda _: measures_of(findings), self._show)

    def _clear(self) -> None:
        self._worker.cancel()
        self._show({})

    def _show(self, measures: Measures) -> None:
        for figure in FIGURES:
            self.values[figure.field].setText(figure.text(measures))
        lacking = bool(measures.get("heart_rate")) and measures["sdnn"] is None
        self.no_hrv.setVisible(lacking and not self.caveat.text())
