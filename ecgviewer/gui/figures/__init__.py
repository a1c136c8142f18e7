"""Figures for papers: any panel as SVG, PDF or PNG, and sweeps over a method's settings."""

from ecgviewer.gui.figures.export_dialog import FigureDialog
from ecgviewer.gui.figures.sources import Source
from ecgviewer.gui.figures.sweep_dialog import SweepDialog
from ecgviewer.gui.shell import Shell


class Figures:
    """Each dialog is made when it is first asked for, and keeps its choices from then on."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self.dialog: FigureDialog | None = None
        self.sweep: SweepDialog | None = None
        shell.menu("File/&Export", section="export")
        shell.add_action(
            "File/Export",
            "Fi&gure…",
            self.export,
            shortcut="Ctrl+Shift+E",
            section="figure",
            tip="Export the trace, spectrograms or any panel as SVG, PDF or PNG, for a paper",
        )
        shell.add_action(
            "Spectra",
            "Sweep…",
            self.show_sweep,
            shortcut="Ctrl+Shift+S",
            section="compare",
            tip="Show one method over a row or a grid of values, and pick one",
        )

    def export(self, sweep: Source | None = None) -> None:
        self.dialog = self.dialog or FigureDialog(self._shell)
        self.dialog.offer(sweep)

    def show_sweep(self) -> None:
        self.sweep = self.sweep or SweepDialog(self._shell, self.export)
        self.sweep.show()
        self.sweep.raise_()


def install(shell: Shell) -> Figures:
    return Figures(shell)
