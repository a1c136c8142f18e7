"""Getting records in: questions about unclear files, record details, and PhysioNet."""

from ecgviewer.gui.importing.controller import Importing
from ecgviewer.gui.shell import Shell

__all__ = ["install"]


def install(shell: Shell) -> Importing:
    return Importing(shell)
