"""Puts the rhythm feature together: its overlays, panels and menu items."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PyQt6.QtGui import QAction, QPainter

from ecgviewer.beats import DETECTORS, match_annotations
from ecgviewer.gui.rhythm import markers
from ecgviewer.gui.rhythm.facts import RhythmFacts
from ecgviewer.gui.rhythm.reference import ReferenceOverlay
from ecgviewer.gui.rhythm.search import BeatSearch
from ecgviewer.gui.rhythm.tab import RhythmTab
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics import beats as topics
from ecgviewer.gui.trace.frame import OverviewFrame, TraceFrame
from ecgviewer.signals import Indices

_MATCHED_AT_ONCE = 5000  # beats; more would hold up the GUI thread


class Rhythm:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self._matcher = shell.worker("reference beats")
        state = shell.state
        if (saved := shell.settings.get("beats.detector", "")) in DETECTORS:
            state[topics.DETECTOR].set(saved)
        state.watch(self._match_reference, state.beats)
        self.search = BeatSearch(shell)
        self.reference = ReferenceOverlay(state)
        self.tab, self.facts = RhythmTab(state), RhythmFacts(state)
        shell.add_tab("RR and Poincaré", self.tab, 20)
        shell.place("summary", self.facts, 50)
        shell.add_panel("RR intervals", self.tab.tachogram)
        shell.add_panel("Poincaré plot", self.tab.poincare)
        self._add_overlays()
        self._add_actions()

    def _add_overlays(self) -> None:
        shell, state = self._shell, self._state
        self._switch(
            "RR &intervals", "intervals", "Shift+R", partial(markers.paint_intervals, state)
        )
        self._switch("&R-peak markers", "markers", "R", partial(markers.paint_markers, state))
        reference = self._switch("Reference &annotations", "reference", None, self.reference.paint)
        shell.trace.add_overlay(partial(markers.paint_selection, state))

        def paint_overview(painter: QPainter, frame: OverviewFrame) -> None:
            if reference.isChecked():
                self.reference.paint_overview(painter, frame)

        shell.overview.add_overlay(paint_overview)
        reference.toggled.connect(shell.overview.refresh)
        state.watch(shell.overview.refresh, state[topics.MATCH])
        drawn = (state[topics.BEATS_SO_FAR], state[topics.MATCH], state[topics.SELECTED_BEAT])
        state.watch(shell.trace.refresh, state.beats, *drawn)

    def _switch(
        self, text: str, key: str, keys: str | None, paint: Callable[[QPainter, TraceFrame], object]
    ) -> QAction:
        """Add an overlay with a menu item that turns it off, and is remembered."""
        shell, setting = self._shell, f"beats.show_{key}"

        def toggled(on: bool) -> None:
            shell.settings.set(setting, on)
            shell.trace.refresh()

        shown = shell.settings.get(setting, True)
        action = shell.add_action("Beats", text, toggled, shortcut=keys, checked=shown)
        shell.trace.add_overlay(lambda painter, frame: action.isChecked() and paint(painter, frame))
        return action

    def _add_actions(self) -> None:
        shell, state = self._shell, self._state
        titles = {name: detector.title for name, detector in DETECTORS.items()}
        current = state[topics.DETECTOR].value
        shell.add_choice("Beats/Detector", titles, current, self._choose_detector)
        shell.add_action("Beats", "&Find beats again", self.search.start)
        for kind, keys, positions in (
            ("beat", "[]", lambda: state.beats.value),
            ("missed or extra beat", "{}", self._disagreements),
            ("event", (None, None), self._events),
        ):
            for word, key, forward in zip(("Previous", "Next"), keys, (False, True), strict=True):
                step = partial(self._step, kind, positions, forward)
                shell.add_action("Go", f"{word} {kind}", step, shortcut=key, section="beats")

    def _choose_detector(self, name: str) -> None:
        self._shell.settings.set("beats.detector", name)
        self._state[topics.DETECTOR].set(name)

    def _match_reference(self) -> None:
        state = self._state
        record, beats, match = state.record.value, state.beats.value, state[topics.MATCH]
        self._matcher.cancel()
        if record is None or beats is None:
            match.set(None)
            return
        if len(record.annotations.beats) and not state[topics.WHY_NO_BEATS].value:
            compare = partial(match_annotations, record.annotations, beats, record.fs)
            if len(beats) + len(record.annotations.beats) <= _MATCHED_AT_ONCE:
                match.set(compare())
            else:
                self._matcher.submit(lambda _: compare(), match.set)

    def _disagreements(self) -> Indices | None:
        match = self._state[topics.MATCH].value
        return np.union1d(match.missed, match.extra) if match else None

    def _events(self) -> Indices | None:
        record = self._state.record.value
        return (
            np.rint(self.reference.events.starts * record.fs).astype(np.int64) if record else None
        )

    def _step(self, kind: str, positions: Callable[[], Indices | None], forward: bool) -> None:
        """Go on from the selected beat if it is on screen, else from the edge of the view."""
        state, samples = self._state, positions()
        record, here = state.record.value, state[topics.SELECTED_BEAT].value
        if record is None or samples is None or not len(samples):
            self._shell.notify(f"There is no {kind} to go to.")
            return
        start, stop = (edge * record.fs for edge in state.view.value)
        origin = here if here is not None and start <= here <= stop else None
        if forward:
            beyond = samples[samples >= start if origin is None else samples > origin][:1]
        else:
            beyond = samples[samples <= stop if origin is None else samples < origin][-1:]
        if len(beyond):
            topics.go_to_beat(state, int(beyond[0]))
        else:
            self._shell.notify(f"There is no {'later' if forward else 'earlier'} {kind}.")
