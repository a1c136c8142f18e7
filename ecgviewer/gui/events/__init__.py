"""The event list, the lane of episodes, and the keys that accept, reject and relabel."""

from ecgviewer.gui.events.feature import Events
from ecgviewer.gui.shell import Shell


def install(shell: Shell) -> object:
    return Events(shell)
