"""The Review workspace: the trend, beat families, an hour on a page, the summary and HRV."""

from ecgviewer.gui.review.feature import Review
from ecgviewer.gui.shell import Shell


def install(shell: Shell) -> object:
    return Review(shell)
