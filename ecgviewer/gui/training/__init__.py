"""Training a model on the labels of the listed records."""

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.training.feature import Training


def install(shell: Shell) -> Training:
    return Training(shell)
