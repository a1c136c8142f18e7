"""Edit mode: correcting beats and marking spans, with undo and redo."""

from ecgviewer.gui.editing.feature import Editing
from ecgviewer.gui.shell import Shell


def install(shell: Shell) -> object:
    return Editing(shell)
