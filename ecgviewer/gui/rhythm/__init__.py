"""Beats in the window: detection, markers, reference annotations and RR statistics."""

from ecgviewer.gui.rhythm.feature import Rhythm
from ecgviewer.gui.shell import Shell


def install(shell: Shell) -> object:
    return Rhythm(shell)
