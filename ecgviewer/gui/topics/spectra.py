"""What the spectra feature shares through the state. Any feature may move the sliders."""

from collections.abc import Mapping

from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.spectra.tuning import Tuning

TUNING = Topic(Tuning())
"""The value of every slider."""
FOCUS = Topic("fourierks")
"""The method that is shown when there is room for only one."""
DECIBELS = Topic(False)
CENTRED = Topic(True)
"""Whether the lead's median is subtracted first."""
AS_STAMPED = Topic(False)
"""Whether FourierKS gets a file's uneven samples as they are."""
LEVELS = Topic[Mapping[str, float]]({}, "lead")
"""The magnitude at the top of each method's colour bar."""
LEVELLINGS = Topic(0)
"""How often the colour levels have been asked to suit the pictures anew."""


def level_again(state: ViewerState) -> None:
    """Let go of the colour levels that are held while the Kalman settings change."""
    state[LEVELLINGS].set(state[LEVELLINGS].value + 1)


def adopt(state: ViewerState, tuning: Tuning) -> None:
    """Move all the sliders to `tuning` at once, with colour levels that suit it."""
    with state.batch():
        state[TUNING].set(tuning)
        level_again(state)
