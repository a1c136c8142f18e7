"""The models in the window: the class, why, the first layer, and a long record's timeline."""

from ecgviewer.gui.prediction.feature import Predictions
from ecgviewer.gui.shell import Shell


def install(shell: Shell) -> Predictions:
    return Predictions(shell)
