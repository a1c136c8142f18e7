"""Intervals, axes and median beats in Read, wave boundaries on the trace, and their trend."""

from ecgviewer.gui.intervals.feature import Intervals
from ecgviewer.gui.shell import Shell


def install(shell: Shell) -> Intervals:
    return Intervals(shell)
