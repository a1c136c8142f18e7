"""The event or the beats that the user has picked, which a verdict or a new type applies to."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from ecgviewer.findings import BEAT_TYPES, Episode, Source, describe
from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.gui.topics.beats import SELECTED_BEAT
from ecgviewer.signals import Indices

if TYPE_CHECKING:
    from PyQt6.QtGui import QAction

Status = Literal["unchecked", "checked", "rejected", "exempt"]
"""A note and a file's annotation are `exempt`: they do not wait to be checked."""

_SHORT_WORDS = {"VF": "VF or flutter", "brady": "Bradycardia", "tachy": "Tachycardia"}
_OTHER_WFDB_RHYTHMS = {
    "AB": "Atrial bigeminy",
    "AFL": "Atrial flutter",
    "BII": "Second-degree block",
    "HGEA": "High-grade ectopy",
    "IVR": "Idioventricular rhythm",
    "NOD": "Junctional rhythm",
    "P": "Paced rhythm",
    "PM": "Paced rhythm",
    "PREX": "Pre-excitation",
    "VER": "Ventricular escape",
}
_WIDEST_VIEW_PAGES = 6
_LEAD_IN = 0.25  # of the view, shown before an episode that does not fit in it


class Kind(NamedTuple):
    """What an event is: an episode or a note with its label, or one or more beats of a type."""

    label: str
    form: Literal["beat", "couplet", "run", "episode", "note"] = "episode"

    @property
    def is_group(self) -> bool:
        """Whether it only gathers beats in a row, each of which is an event too."""
        return self.form in ("couplet", "run")

    @property
    def name(self) -> str:
        """A few letters for a list or a lane, such as "V beat", "AF" or "Pause"."""
        if self.form != "episode":
            return f"Note: {self.label}" if self.form == "note" else f"{self.label} {self.form}"
        if self.label in ("pause", "bigeminy", "trigeminy", "noise"):
            return self.label.capitalize()
        return _SHORT_WORDS.get(self.label) or _OTHER_WFDB_RHYTHMS.get(self.label, self.label)

    @property
    def words(self) -> str:
        """The name in full."""
        if self.form == "beat" or self.is_group:
            return f"{BEAT_TYPES[self.label].words} {self.form}"
        words = describe(self.label).words
        return self.name if self.form == "note" or words == self.label else words


@dataclass(frozen=True)
class Event:
    """A row of the event list. Times are seconds, and a beat has `start == stop`.

    `rate` is in beats a minute: within an episode, or from the interval before a beat.
    """

    start: float
    stop: float
    kind: Kind
    source: Source
    status: Status
    rate: float | None = None
    episode: Episode | None = None

    @classmethod
    def of(cls, episode: Episode) -> "Event":
        """Return the event of an episode that has not been rejected."""
        status: Status = "checked" if episode.checked else "unchecked"
        kind = Kind(episode.label)
        return cls(episode.start, episode.stop, kind, episode.source, status, None, episode)


@dataclass(frozen=True, eq=False)
class Choice:
    """The rising `samples` of a family, or of the beats in a lasso.

    `move_on()` is called once they have been accepted or retyped.
    """

    samples: Indices
    move_on: Callable[[], object]


SELECTED_EVENT = Topic[Event | None](None, "lead")
CHOSEN_BEATS = Topic[Choice | None](None, "lead")
"""Set it with `choose_beats`."""
BEAT_ACTIONS = Topic[tuple["QAction", ...]](())
"""The menu items that accept, retype and delete the chosen beats, for buttons beside them."""


def choose_beats(state: ViewerState, choice: Choice) -> None:
    """Make these beats, in place of any event, what the next verdict or new type applies to."""
    with state.batch():
        state[SELECTED_EVENT].set(None)
        state[SELECTED_BEAT].set(None)
        state[CHOSEN_BEATS].set(choice if len(choice.samples) else None)


def select_event(state: ViewerState, event: Event) -> None:
    """Select an event and leave the view where it is."""
    if record := state.record.value:
        beat = round(event.start * record.fs) if event.start == event.stop else None
        with state.batch():
            state[CHOSEN_BEATS].set(None)
            state[SELECTED_BEAT].set(beat)
            state[SELECTED_EVENT].set(event)


def go_to_event(state: ViewerState, event: Event) -> None:
    """Select an event and show it: in the middle of the view, or its onset if it is too long."""
    span, page = state.view.value.span, state.page_span.value
    span = page if span > _WIDEST_VIEW_PAGES * page else span
    centred = (event.start + event.stop - span) / 2
    start = centred if centred < event.start - 0.05 * span else event.start - _LEAD_IN * span
    with state.batch():
        select_event(state, event)
        state.show(start, start + span)
