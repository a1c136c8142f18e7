"""File > Export: the PDF report, pictures of panels, beats and spectrograms."""

from ecgviewer.gui.exporting.exporter import Exporter
from ecgviewer.gui.shell import Shell


def install(shell: Shell) -> Exporter:
    return Exporter(shell)
