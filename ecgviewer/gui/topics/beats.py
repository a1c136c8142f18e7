"""What the rhythm feature publishes on the viewer state, besides the beats themselves."""

from ecgviewer.beats import BeatMatch
from ecgviewer.beats.detection import DEFAULT_DETECTOR
from ecgviewer.gui.state import Topic, ViewerState

DETECTOR = Topic[str](DEFAULT_DETECTOR)
WHY_NO_BEATS = Topic[str]("", "lead")
"""A sentence if the analysis is impossible, has failed or was stopped."""
MATCH = Topic[BeatMatch | None](None, "lead")
"""The state's beats against the record's reference beats, if it has any."""
SELECTED_BEAT = Topic[int | None](None, "lead")


def go_to_beat(state: ViewerState, sample: int, *, centre: bool = False) -> None:
    """Select a beat and bring it into view, zooming in if it could not be made out."""
    if record := state.record.value:
        with state.batch():
            state[SELECTED_BEAT].set(sample)
            reveal(state, sample / record.fs, centre=centre)


def reveal(state: ViewerState, time: float, *, centre: bool = False) -> None:
    """Bring `time` into view, zooming in if single beats could not be made out."""
    view, page = state.view.value, state.page_span.value
    if view.span > 6 * page:
        state.show(time - page / 2, time + page / 2)
    elif centre or abs(time - view.centre) > 0.47 * view.span:
        state.centre_on(time)
