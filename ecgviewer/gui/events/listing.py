"""Which events are listed and in what order, and the way from one to the next. No Qt."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ecgviewer.findings import Source
from ecgviewer.gui.events.table import FILE, SOURCES, UNCHECKED, EventTable
from ecgviewer.gui.state import Topic, Value, ViewerState
from ecgviewer.gui.topics.events import SELECTED_EVENT, Event, Kind
from ecgviewer.gui.topics.findings import ANALYSIS, COMPLETE, EDITS, FILE_FINDINGS, FINDINGS
from ecgviewer.review import Edits, corrected, note_episodes
from ecgviewer.signals import Indices, Mask

Order = Literal["time", "longest", "fastest", "slowest"]

_TELLING_ORDERS: dict[str, Order] = {"brady": "slowest", "tachy": "fastest"}
_OPENING_KINDS = tuple(map(Kind, ("VF", "VT", "pause", "AF", "SVT")))
_SAME_PLACE_S = 0.15  # a file and a detector mark one beat this far apart at most


@dataclass(frozen=True)
class Filter:
    """What the list shows. A `kind` of None stands for all but couplets and runs."""

    kind: Kind | None = None
    sources: tuple[Source, ...] = SOURCES
    order: Order = "time"
    unchecked_only: bool = False

    def of_kind(self, kind: Kind | None) -> "Filter":
        """List one kind with its most telling events first, or all kinds in order of time."""
        order: Order = "time"
        if kind and kind.form in ("episode", "run"):
            order = _TELLING_ORDERS.get(kind.label, "longest")
        return replace(self, kind=kind, order=order)


FOUND: tuple[Source, ...] = ("model", "user")
_FILTER = Topic(Filter(), "record")
_REVIEW_FILTER = Topic[Filter | None](None, "record")
"""Review has a filter of its own. It begins with the first of `_OPENING_KINDS` that was found."""


class Rows:
    """The events of a table that pass a filter, in its order."""

    def __init__(self, table: EventTable, wanted: Filter) -> None:
        self.table, self.wanted = table, wanted
        columns = table.columns
        allowed = np.array([source in wanted.sources for source in SOURCES])
        indices = np.flatnonzero(allowed[columns["source"]])
        if wanted.kind:
            indices = indices[columns["kind"][indices] == table.number_of(wanted.kind)]
        else:
            indices = indices[~table.in_groups[indices]]
        if wanted.unchecked_only:
            indices = indices[columns["status"][indices] == UNCHECKED]
        start, stop, rate = (columns[name][indices] for name in ("start", "stop", "rate"))
        by_time = np.argsort(start, kind="stable")
        if wanted.order != "time":
            key = {"longest": start - stop, "fastest": -rate, "slowest": rate}[wanted.order]
            by_time = by_time[np.argsort(key[by_time], kind="stable")]
        self._indices = indices[by_time]

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, row: int) -> Event:
        return self.table[self._indices[row]]

    @cached_property
    def echoes(self) -> Mask:
        """True for each of the file's events that is listed among ours as well."""
        starts, in_file = self.column("start"), self.column("source") == FILE
        echoes = np.zeros(len(self), bool)
        if in_file.any() and not in_file.all():
            # Each kind gets a stretch of the number line to itself.
            places = starts + self.column("kind") * (starts.max() + 1)
            ours = np.sort(places[~in_file])
            first, end = (
                np.searchsorted(ours, places[in_file] + side * _SAME_PLACE_S) for side in (-1, 1)
            )
            echoes[in_file] = end > first
        return echoes

    def column(self, name: str) -> Indices:
        return np.asarray(self.table.columns[name][self._indices])

    def row_of(self, event: Event | None) -> int | None:
        index = self.table.index_of(event)
        rows = np.flatnonzero(self._indices == (-1 if index is None else index))
        return int(rows[0]) if len(rows) else None


class Listing:
    """Follows the state, and works the rows out only when they are asked for."""

    def __init__(self, state: ViewerState) -> None:
        self._state = state
        self._sources: list[Value[Any]] = [
            state[FINDINGS], state[ANALYSIS], state[FILE_FINDINGS], state[EDITS],
        ]  # fmt: skip
        self.filters: list[Value[Any]] = [state[_FILTER], state[_REVIEW_FILTER], state.workspace]
        self.inputs = [*self._sources, *self.filters]
        """The values that the rows depend on."""
        self._made_from: list[object] = []
        self._rows = Rows(EventTable(), Filter())
        state.watch(lambda: self.rows, state.record, now=False)  # lets go of the last record
        state.watch(self._begin_review, state.workspace, state[COMPLETE], state[FINDINGS])

    @property
    def wanted(self) -> Filter:
        if self._state.workspace.value == "review":
            return self._state[_REVIEW_FILTER].value or Filter(sources=FOUND)
        return self._state[_FILTER].value

    @property
    def rows(self) -> Rows:
        state, table = self._state, self._rows.table
        sources, wanted = [value.value for value in self._sources], self.wanted
        if list(map(id, sources)) != list(map(id, self._made_from)):
            self._made_from = sources
            edits, annotated = state[EDITS].value or Edits(), state[FILE_FINDINGS].value
            judged = annotated and corrected(annotated, edits)
            table = EventTable(
                (state[FINDINGS].value, state[ANALYSIS].value),
                (judged, annotated),
                note_episodes(edits),
            )
        if table is not self._rows.table or wanted != self._rows.wanted:
            self._rows = Rows(table, wanted)
        return self._rows

    @property
    def selected(self) -> Event | None:
        """The selected event as it stands now; None if a correction has made it vanish."""
        table = self.rows.table
        index = table.index_of(self._state[SELECTED_EVENT].value)
        return None if index is None else table[index]

    def change_filter(self, **changes: object) -> None:
        self._set_filter(replace(self.wanted, **changes))  # type: ignore[arg-type]

    def choose_kind(self, kind: Kind | None) -> None:
        """List one kind. If the chosen sources have none of it, list it from all sources."""
        wanted = self.wanted.of_kind(kind)
        if not len(Rows(self.rows.table, replace(wanted, unchecked_only=False))):
            wanted = replace(wanted, sources=SOURCES)
        self._set_filter(wanted)

    def kind_to_check(self) -> Kind | None:
        """Return the most urgent kind of which some events wait to be checked."""
        return next((k for k, tally in self.rows.table.tallies.items() if tally.unchecked), None)

    def neighbour(self, *, forward: bool, unchecked: bool = False) -> Event | None:
        """Return the listed event after or before the selected one.

        In order of time, the step starts from the edge of the view if the user has scrolled away
        from the selected event. It passes over the file's mark of the same beat or episode.
        """
        rows, view = self.rows, self._state.view.value
        selected = self._state[SELECTED_EVENT].value
        numbers, starts, here = np.arange(len(rows)), rows.column("start"), rows.row_of(selected)
        by_time = rows.wanted.order == "time"
        if by_time and not (selected and view.start <= selected.start <= view.stop):
            beyond = starts >= view.start if forward else starts <= view.stop
        elif selected and here is not None:
            beyond = numbers > here if forward else numbers < here
        elif selected and by_time:
            beyond = starts > selected.start if forward else starts < selected.start
        else:
            beyond = np.ones(len(rows), bool)
        if unchecked:
            beyond &= rows.column("status") == UNCHECKED
        found = np.flatnonzero(beyond & ~rows.echoes)
        return rows[found[0 if forward else -1]] if len(found) else None

    def next_unchecked(self) -> Event | None:
        """Return the next listed event that waits to be checked, going round from the last."""
        return self.neighbour(forward=True, unchecked=True) or self.first_unchecked()

    def first_unchecked(self) -> Event | None:
        waiting = np.flatnonzero(self.rows.column("status") == UNCHECKED)
        return self.rows[waiting[0]] if len(waiting) else None

    def _set_filter(self, wanted: Filter) -> None:
        if self._state.workspace.value == "review":
            self._state[_REVIEW_FILTER].set(wanted)
        else:
            self._state[_FILTER].set(wanted)

    def _begin_review(self) -> None:
        state = self._state
        untouched, event = state[_REVIEW_FILTER].value is None, state[SELECTED_EVENT].value
        if untouched and state.workspace.value == "review" and state[COMPLETE].value:
            urgent = self.kind_to_check()
            self.choose_kind(event.kind if event else urgent if urgent in _OPENING_KINDS else None)
