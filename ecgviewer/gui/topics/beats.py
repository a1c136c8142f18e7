"""What the rhythm feature publishes on the viewer state, besides the beats themselves."""

from ecgviewer.beats import BeatMatch, rr_intervals
from ecgviewer.beats.detection import DEFAULT_DETECTOR
from ecgviewer.beats.series import NO_BEATS, NO_GAPS
from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.signals import Floats, Indices

DETECTOR = Topic[str](DEFAULT_DETECTOR)
GAPS = Topic[Indices](NO_GAPS, "lead")
"""Rows of `(start, stop)` samples without signal, or not yet searched."""
BEATS_SO_FAR = Topic[Indices](NO_BEATS, "lead")
"""For drawing only: the state's beats stay None until the whole lead has been searched."""
WHY_NO_BEATS = Topic[str]("", "lead")
"""A sentence if the search is impossible, has failed or was stopped."""
MATCH = Topic[BeatMatch | None](None, "lead")
"""The state's beats against the record's reference beats, if it has any."""
SELECTED_BEAT = Topic[int | None](None, "lead")


def intervals_of(state: ViewerState) -> Floats | None:
    """Return the seconds from each of the state's beats to the next; NaN across a gap."""
    record, beats = state.record.value, state.beats.value
    if record is None or beats is None:
        return None
    return rr_intervals(beats, record.fs, gaps=state[GAPS].value)


def go_to_beat(state: ViewerState, sample: int, *, centre: bool = False) -> None:
    """Select a beat and bring it into view, zooming in if it could not be made out."""
    if record := state.record.value:
        with state.batch():
            state[SELECTED_BEAT].set(sample)
            reveal(state, sample / record.fs, centre=centre)


def reveal(state: ViewerState, time: float, *, centre: bool = False) -> None:
    view, page = state.view.value, state.page_span.value
    if view.span > 6 * page:
        state.show(time - page / 2, time + page / 2)
    elif centre or abs(time - view.centre) > 0.47 * view.span:
        state.centre_on(time)
