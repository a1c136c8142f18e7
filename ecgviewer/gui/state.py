"""What the window shows, apart from any widget. Panels meet here and nowhere else."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar

from ecgviewer.gui.observable import Observable, Value
from ecgviewer.gui.theme import LIGHT
from ecgviewer.gui.trace.filters import DisplayFilters

if TYPE_CHECKING:
    from ecgviewer.models import Prediction
    from ecgviewer.records.record import Record
    from ecgviewer.signals import Indices
    from ecgviewer.spectra import Spectrogram

__all__ = ["Cursor", "Paper", "TimeRange", "Topic", "Value", "ViewerState", "WorkspaceName"]

T = TypeVar("T")
Scope = Literal["app", "record", "lead"]
WorkspaceName = Literal["spectra", "read", "review"]
"""The three arrangements of the window, all on one record, time range and set of findings."""

SHORTEST_SPAN = 0.1
"""The deepest zoom, in seconds."""


class TimeRange(NamedTuple):
    """Seconds from the start of the record."""

    start: float
    stop: float

    @property
    def span(self) -> float:
        return self.stop - self.start

    @property
    def centre(self) -> float:
        return (self.start + self.stop) / 2


@dataclass(frozen=True)
class Cursor:
    """Where the mouse points.

    Attributes:
        time: Seconds from the start of the record.
        frequency: Hz, if it is over a spectrogram.
        detail: More text for the status bar.
        lead: The name of the lead under it, if it is over the trace.
    """

    time: float
    frequency: float | None = None
    detail: str = ""
    lead: str = ""


@dataclass(frozen=True)
class Paper:
    """The chosen ECG paper: `speed` in mm/s and `gain` in mm/mV."""

    speed: float = 25.0
    gain: float = 10.0


@dataclass(frozen=True, eq=False)
class Topic(Generic[T]):
    """The key of a value that features share. It returns to `default` when `scope` changes."""

    default: T
    scope: Scope = "app"


class ViewerState(Observable):
    """Read `.value`, change with `.set`, and follow with `watch`, on the GUI thread only."""

    def __init__(self) -> None:
        super().__init__()
        self._topics: dict[Topic[Any], Value[Any]] = {}
        self.theme = Value(self, LIGHT)
        self.workspace: Value[WorkspaceName] = Value(self, "spectra")
        """Panels of the other workspaces are hidden, and must compute nothing."""
        self.paper = Value(self, Paper())
        self.display = Value(self, DisplayFilters())
        self.collection: Value[tuple[Path, ...]] = Value(self, ())
        """The folders and files that were opened together, for the record list."""

        self.record: Value[Record | None] = Value(self, None)
        self.lead = Value(self, "")
        """The analysed lead. Change it with `choose_lead`."""
        self.view = Value(self, TimeRange(0.0, 10.0))
        """At paper scale this reaches past the end of a record shorter than a page."""
        self.page_span = Value(self, 10.0)
        """The seconds that the trace holds at paper scale."""
        self.clock: Value[float | None] = Value(self, None)
        """Seconds from midnight to the record's start while times are shown as the time of day."""
        self.cursor: Value[Cursor | None] = self[Topic(None, "record")]

        self.detected_beats: Value[Indices | None] = self[Topic(None, "lead")]
        self.edited_beats: Value[Indices | None] = self[Topic(None, "lead")]
        self.beats: Value[Indices | None] = self[Topic(None, "lead")]
        """The edited beats if there are any, else the detected ones. Never set it."""
        self.notes: Value[tuple[Any, ...]] = self[Topic((), "record")]

        self.spectral_settings: Value[Mapping[str, Mapping[str, Any]]] = Value(self, {})
        self.spectrograms: Value[Mapping[str, Spectrogram]] = self[Topic({}, "lead")]
        self.prediction: Value[Prediction | None] = self[Topic(None, "lead")]
        self.watch(self._choose_beats, self.detected_beats, self.edited_beats)

    def __getitem__(self, topic: Topic[T]) -> Value[T]:
        if topic not in self._topics:
            self._topics[topic] = Value(self, topic.default)
        return self._topics[topic]

    @property
    def beats_are_edited(self) -> bool:
        return self.edited_beats.value is not None

    @property
    def at_paper_speed(self) -> bool:
        return math.isclose(self.view.value.span, self.page_span.value, rel_tol=1e-6)

    def set_record(self, record: Record | None, lead: str | None = None) -> None:
        """Show `record` from its start at paper scale, and forget what was known of the last."""
        if record is not None and record is self.record.value:
            self.choose_lead(lead or self.lead.value)
            return
        name = record.lead(lead).name if record else ""
        with self.batch():
            self.record.set(record)
            self.lead.set(name)
            self._forget("record", "lead")
            self.view.set(TimeRange(0.0, self.page_span.value))

    def choose_lead(self, name: str) -> None:
        record = self.record.value
        if record is not None and record.lead(name).name != self.lead.value:
            with self.batch():
                self.lead.set(name)
                self._forget("lead")

    def show(self, start: float, stop: float) -> None:
        """Show this range, moved and shortened as needed to stay on the record."""
        span = self._allowed(stop - start)
        start = max(0.0, min(start, self._duration - span))
        self.view.set(TimeRange(float(start), float(start + span)))

    def pan(self, seconds: float) -> None:
        start, stop = self.view.value
        self.show(start + seconds, stop + seconds)

    def centre_on(self, time: float) -> None:
        self.pan(time - self.view.value.centre)

    def zoom(self, factor: float, around: float | None = None) -> None:
        """Multiply the span by `factor`; the time `around` stays where it is on the screen."""
        view = self.view.value
        around = view.centre if around is None else around
        span = self._allowed(view.span * factor)
        start = around - (around - view.start) * span / view.span
        self.show(start, start + span)

    def set_page_span(self, span: float) -> None:
        """Note the trace's new width in seconds; a view at paper scale stays at paper scale."""
        follow, start = self.at_paper_speed, self.view.value.start
        with self.batch():
            self.page_span.set(span)
            if follow:
                self.show(start, start + span)

    @property
    def _duration(self) -> float:
        return self.record.value.duration if self.record.value else 0.0

    def _allowed(self, span: float) -> float:
        return min(max(span, SHORTEST_SPAN), max(self._duration, self.page_span.value))

    def _forget(self, *scopes: Scope) -> None:
        for topic, value in self._topics.items():
            if topic.scope in scopes:
                value.reset()

    def _choose_beats(self) -> None:
        edited = self.edited_beats.value
        self.beats.set(self.detected_beats.value if edited is None else edited)
