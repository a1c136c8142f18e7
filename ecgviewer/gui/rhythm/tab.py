"""The tab with the tachogram and the Poincaré plot, and the figures of the beats in view."""

from ecgviewer.gui.interval_plots import IntervalPlots
from ecgviewer.gui.rhythm.facts import FIGURES, Measures, measures_of
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.findings import FINDINGS
from ecgviewer.gui.when_shown import WhenShown


class RhythmTab(IntervalPlots):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.state)
        self._state, self._worker = shell.state, shell.worker("figures in view")
        WhenShown(self, shell.state, self._measure_view, shell.state[FINDINGS], shell.state.view)

    def _measure_view(self) -> None:
        findings, view = self._state[FINDINGS].value, self._state.view.value
        if findings is None:
            self._worker.cancel()
            self._describe({})
        else:
            self._worker.submit(lambda _: measures_of(findings.between(*view)), self._describe)

    def _describe(self, measures: Measures) -> None:
        known = [figure for figure in FIGURES if measures.get(figure.field) is not None]
        figures = ", ".join(f"{figure.name} {figure.text(measures)}" for figure in known)
        self.tachogram.set_remark(f" · in view: {figures}" if figures else "")
