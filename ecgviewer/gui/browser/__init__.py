"""The record list of a folder: search, filters, Classify all and its confusion matrix."""

from ecgviewer.gui.browser.feature import Browser
from ecgviewer.gui.shell import Shell


def install(shell: Shell) -> Browser:
    return Browser(shell)
