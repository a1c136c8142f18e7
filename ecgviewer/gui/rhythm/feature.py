"""Puts the rhythm feature together: the analysis, its lanes, panels and menu items."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PyQt6.QtGui import QAction

from ecgviewer.beats import DETECTORS, match_annotations
from ecgviewer.gui.rhythm import markers
from ecgviewer.gui.rhythm.analyst import Analyst
from ecgviewer.gui.rhythm.facts import RhythmFacts
from ecgviewer.gui.rhythm.reference import ReferenceLane
from ecgviewer.gui.rhythm.tab import RhythmTab
from ecgviewer.gui.rhythm.thresholds import ThresholdsDialog, saved_thresholds
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics import beats as topics
from ecgviewer.gui.topics.events import CHOSEN_BEATS
from ecgviewer.gui.topics.findings import COMPLETE, FINDINGS, FROM_FILE, THRESHOLDS
from ecgviewer.signals import Indices

_MATCHED_AT_ONCE = 5000  # beats; more would hold up the GUI thread


class Rhythm:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self._matcher = shell.worker("reference beats")
        self._matched: Indices | None = None
        self.dialog: ThresholdsDialog | None = None
        state = shell.state
        if (saved := shell.settings.get("beats.detector", "")) in DETECTORS:
            state[topics.DETECTOR].set(saved)
        state[THRESHOLDS].set(saved_thresholds(shell.settings))
        self.analyst = Analyst(shell)
        state.watch(self._match_reference, state[FINDINGS], state[COMPLETE])
        self.tab, self.facts = RhythmTab(shell), RhythmFacts(shell)
        shell.add_tab("RR and Poincaré", self.tab, 20)
        shell.place("summary", self.facts, 50)
        shell.add_panel("RR intervals", self.tab.tachogram)
        shell.add_panel("Poincaré plot", self.tab.poincare)
        self._add_overlays()
        self._add_actions()

    def _add_overlays(self) -> None:
        shell, state, trace = self._shell, self._state, self._shell.trace
        intervals = self._switch("RR &intervals", "intervals", "Shift+R")
        dots = self._switch("&R-peak markers", "markers", "R")
        self.lane = markers.BeatLane(state, self._switch("Beat &types", "types", "T"), intervals)
        annotations = self._switch("Reference &annotations", "reference", "Alt+Shift+A")
        self.reference = ReferenceLane(state, annotations)
        trace.add_lane(self.lane)
        trace.add_lane(self.reference)
        trace.add_overlay(partial(markers.paint_markers, state, dots))
        trace.add_overlay(self.reference.paint_disagreements)
        trace.add_overlay(partial(markers.paint_selection, state))
        shell.overview.add_overlay(self.reference.paint_overview)
        annotations.toggled.connect(shell.overview.refresh)
        state.watch(shell.overview.refresh, state[topics.MATCH])
        selection = (state[topics.SELECTED_BEAT], state[CHOSEN_BEATS])
        state.watch(trace.refresh, state[FINDINGS], state[topics.MATCH], *selection)

    def _switch(self, text: str, key: str, keys: str) -> QAction:
        """Add a menu item that turns something on the trace off, and is remembered."""
        shell, setting = self._shell, f"beats.show_{key}"

        def toggled(on: bool) -> None:
            shell.settings.set(setting, on)
            shell.trace.refresh()

        shown = shell.settings.get(setting, True)
        return shell.add_action("Beats", text, toggled, shortcut=keys, checked=shown)

    def _add_actions(self) -> None:
        shell, state = self._shell, self._state
        titles = {name: detector.title for name, detector in DETECTORS.items()}
        current = state[topics.DETECTOR].value
        shell.menu("Beats/&Detector", section="analysis")
        shell.add_choice("Beats/Detector", titles, current, self._choose_detector)
        add = partial(shell.add_action, "Beats", section="analysis")
        self._from_file = add(
            "&Use the file's annotations",
            state[FROM_FILE].set,
            shortcut="Alt+Shift+F",
            checked=False,
            needs_record=False,
            tip="Count and review the beats and rhythms that the file gives, in place of ours",
        )
        state.watch(self._offer_annotations, state.record, state[FROM_FILE])
        add("T&hresholds…", self._ask_for_thresholds, shortcut="Alt+Shift+T", needs_record=False)
        add("A&nalyse again", self.analyst.start, shortcut="Alt+Shift+R")
        for kind, keys, positions in (
            ("beat", "[]", self._beats),
            ("missed or extra beat", "{}", self._disagreements),
        ):
            for word, key, forward in zip(("Previous", "Next"), keys, (False, True), strict=True):
                step = partial(self._step, kind, positions, forward)
                shell.add_action("Go", f"{word} {kind}", step, shortcut=key, section="beats")

    def _choose_detector(self, name: str) -> None:
        self._shell.settings.set("beats.detector", name)
        self._state[topics.DETECTOR].set(name)

    def _offer_annotations(self) -> None:
        record = self._state.record.value
        self._from_file.setEnabled(bool(record and len(record.annotations.beats)))
        self._from_file.setChecked(self._state[FROM_FILE].value)

    def _ask_for_thresholds(self) -> None:
        self.dialog = ThresholdsDialog(self._shell)
        self.dialog.open()

    def _match_reference(self) -> None:
        state, before = self._state, self._matched
        record, match = state.record.value, state[topics.MATCH]
        beats = self._matched = self._beats() if state[COMPLETE].value else None
        if (
            match.value
            and beats is not None
            and before is not None
            and np.array_equal(beats, before)
        ):
            return
        self._matcher.cancel()
        if record is None or beats is None or not len(record.annotations.beats):
            match.set(None)
            return
        compare = partial(match_annotations, record.annotations, beats, record.fs)
        if len(beats) + len(record.annotations.beats) <= _MATCHED_AT_ONCE:
            match.set(compare())
        else:
            self._matcher.submit(lambda _: compare(), match.set)

    def _beats(self) -> Indices | None:
        findings = self._state[FINDINGS].value
        return findings.beats.samples if findings else None

    def _disagreements(self) -> Indices | None:
        match = self._state[topics.MATCH].value
        return np.union1d(match.missed, match.extra) if match else None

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
