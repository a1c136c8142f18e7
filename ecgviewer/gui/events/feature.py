"""Puts the events feature together: its two lists, its lane and band, and its menu items."""

from functools import partial

from PyQt6.QtGui import QAction, QPainter
from PyQt6.QtWidgets import QMenu

from ecgviewer.findings import BEAT_TYPES, EPISODE_LABELS
from ecgviewer.gui.events import band
from ecgviewer.gui.events.dialogs import EpisodeEditor
from ecgviewer.gui.events.lane import EpisodeLane
from ecgviewer.gui.events.listing import FOUND, Listing
from ecgviewer.gui.events.panel import EventPanel
from ecgviewer.gui.events.verdicts import Verdicts
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.beats import SELECTED_BEAT
from ecgviewer.gui.topics.events import (
    BEAT_ACTIONS,
    CHOSEN_BEATS,
    SELECTED_EVENT,
    Event,
    Kind,
    go_to_event,
)
from ecgviewer.gui.topics.findings import FINDINGS, time_text
from ecgviewer.gui.trace.frame import OverviewFrame

_MENU = "&Review"


class Events:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        state = shell.state
        self.listing = Listing(state)
        self.verdicts = Verdicts(shell, self.listing)
        self.editor = EpisodeEditor(shell, self.listing, self.verdicts)
        self.lane = EpisodeLane(shell, self.editor)
        self._add_steps()
        buttons, menus = self._add_verdicts()
        self.tab = EventPanel(shell, self.listing, buttons, menus, wide=True)
        self.column = EventPanel(shell, self.listing, buttons, menus, wide=False)
        shell.add_tab("Events", self.tab, 25)
        shell.place("events", self.column)
        shell.trace.add_overlay(partial(band.shade_trace, state), under=True)
        shell.overview.add_overlay(self._paint_overview)
        state.watch(shell.overview.refresh, state[FINDINGS])
        state.watch(shell.trace.refresh, state[FINDINGS], state[SELECTED_EVENT])
        state.watch(self._follow_beat, state[SELECTED_BEAT], now=False)
        state.watch(self._drop_vanished_event, state[FINDINGS], now=False)
        state.watch(self._announce_choice, state[CHOSEN_BEATS], now=False)

    def step(self, *, forward: bool, unchecked: bool = False) -> None:
        listing = self.listing
        if unchecked and forward:
            event = listing.next_unchecked() or self._first_of_next_kind()
        else:
            event = listing.neighbour(forward=forward, unchecked=unchecked)
        if event:
            go_to_event(self._state, event)
            hint = " Y accepts it and X rejects it." if event.status == "unchecked" else ""
            self._shell.notify(
                f"{event.kind.words} at {time_text(self._state, event.start)}.{hint}"
            )
            return
        kind = listing.wanted.kind
        which = ("later " if forward else "earlier ") if len(listing.rows) else ""
        what = (
            "event to check" if unchecked else f"event of the kind {kind.name}" if kind else "event"
        )
        self._shell.notify(f"There is no {'' if unchecked and forward else which}{what}.")

    def _first_of_next_kind(self) -> Event | None:
        if (kind := self.listing.kind_to_check()) is None:
            return None
        self.listing.change_filter(sources=FOUND)
        self.listing.choose_kind(kind)
        return self.listing.first_unchecked()

    def _add_steps(self) -> None:
        for text, key, options in (
            ("Next event", "F", {"forward": True}),
            ("Previous event", "Shift+F", {"forward": False}),
            ("Next event to check", "U", {"forward": True, "unchecked": True}),
            ("Previous event to check", "Shift+U", {"forward": False, "unchecked": True}),
        ):
            step = partial(self.step, **options)
            self._shell.add_action("Go", text, step, shortcut=key, section="events")

    def _add_verdicts(self) -> tuple[list[QAction], dict[str, QMenu]]:
        """Add the menu items. Return those that are buttons under a list, and its menus."""
        shell, verdicts, editor = self._shell, self.verdicts, self.editor
        add = partial(shell.add_action, _MENU, section="verdicts")
        accept = add("&Accept", verdicts.accept, shortcut="Y", tip="It is what it is said to be")
        tip = "An episode counts nowhere, and an ectopic beat becomes a normal one"
        reject = add("&Reject", verdicts.reject, shortcut="X", tip=tip)
        add_type = partial(shell.add_action, "Review/Re&type the beats as", section="verdicts")
        types = {
            name: add_type(
                f"{name}: {label.words}", partial(verdicts.retype, name), shortcut=f"Shift+{name}"
            )
            for name, label in BEAT_TYPES.items()
        }
        tip = "Delete the selected or chosen beats, which are artefacts"
        types["No beat"] = add_type(
            "No beat at all", verdicts.delete_beats, shortcut="Shift+Del", tip=tip
        )
        for short, action in {"Accept": accept, "Reject": reject, **types}.items():
            action.setIconText(short)
        self._state[BEAT_ACTIONS].set((accept, *types.values()))
        add_label = partial(shell.add_action, "Review/Re&label the episode as", section="verdicts")
        labels = [
            add_label(
                Kind(name).words, partial(verdicts.relabel, name), shortcut=f"Alt+{number % 10}"
            )
            for number, name in enumerate(EPISODE_LABELS, start=1)
        ]
        others = [
            add("&Change the episode…", editor.change_selected, shortcut="F2"),
            add("&Forget the verdict", verdicts.restore, shortcut="Shift+Y"),
            add("Add an &episode…", editor.add, shortcut="Shift+E", section="adding"),
            add(
                "Mark the view as &noise",
                editor.mark_view_as_noise,
                shortcut="Shift+X",
                section="adding",
            ),
        ]
        menus = {"Relabel": QMenu(shell.window), "More": QMenu(shell.window)}
        menus["Relabel"].addActions(types.values())
        menus["Relabel"].addSeparator()
        menus["Relabel"].addActions(labels)
        menus["More"].addActions(others)
        return [accept, reject], menus

    def _paint_overview(self, painter: QPainter, frame: OverviewFrame) -> None:
        if findings := self._state[FINDINGS].value:
            band.paint_band(painter, frame, findings)

    def _follow_beat(self) -> None:
        """Let a beat that was picked elsewhere replace the event, so no key hits the wrong one."""
        state = self._state
        record, beat = state.record.value, state[SELECTED_BEAT].value
        event = state[SELECTED_EVENT].value
        if record and beat is not None:
            state[CHOSEN_BEATS].set(None)
            if not (event and event.start == event.stop and round(event.start * record.fs) == beat):
                state[SELECTED_EVENT].set(None)

    def _drop_vanished_event(self) -> None:
        if self._state[SELECTED_EVENT].value:
            self._state[SELECTED_EVENT].set(self.listing.selected)

    def _announce_choice(self) -> None:
        if choice := self._state[CHOSEN_BEATS].value:
            count = len(choice.samples)
            self._shell.notify(f"Beats chosen: {count:,}. Shift+N, S, V or Q gives them a type.")
