"""Puts the measurements together: the panel, the overlay, the details window and the menu."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtGui import QAction

from ecgviewer.findings import BOUNDARIES
from ecgviewer.gui.intervals.details import DetailsWindow
from ecgviewer.gui.intervals.measurer import (
    SELECTED_BOUNDARY,
    WHOLE_RECORD,
    Measurer,
    handle_times,
)
from ecgviewer.gui.intervals.overlay import BoundaryOverlay
from ecgviewer.gui.intervals.panel import STATEMENTS_SHOWN, MeasurementPanel
from ecgviewer.gui.intervals.trend import TrendMeasurer
from ecgviewer.gui.intervals.wording import BOUNDARY_TITLES
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.intervals import DEVICE_REPORT, MEASUREMENTS

_MENU = "&Intervals"
_NUDGE_S = 0.002


class Intervals:
    """The feature. Nothing is measured while none of its parts is on screen."""

    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        state = shell.state
        self.measurer, self._trend = Measurer(shell), TrendMeasurer(shell)
        self.overlay = BoundaryOverlay(shell, self.measurer)
        self._add_actions()
        self.details = DetailsWindow(
            shell.window, state, self.measurer, self._by_lead, self._with_device
        )
        self.panel = MeasurementPanel(
            state, self.measurer, self._on_trace, self._whole, self._open_by_lead
        )
        shell.place("read_side", self.panel, 10)
        shell.add_panel("Median beats", self.panel.median)
        shell.on_close(self.details.close)
        for changed in (self.panel.visibility_changed, self.details.visibility_changed):
            changed.connect(self._follow_visibility)
        self._on_trace.toggled.connect(self._follow_visibility)
        self._follow_visibility()
        state.watch(
            self._update_actions, state[MEASUREMENTS], state[DEVICE_REPORT], state[STATEMENTS_SHOWN]
        )

    def _add_actions(self) -> None:
        state, add = self._state, partial(self._shell.add_action, _MENU)
        self._on_trace = self._add_switch(
            "&Boundaries on the trace",
            "Ctrl+B",
            "on_trace",
            self.overlay.set_shown,
            "Mark P, QRS and T in every beat. Drag a mark to correct the measurement.",
        )
        self._whole = self._add_switch(
            "Measure the &whole record", "Alt+Shift+W", "whole_record", state[WHOLE_RECORD].set
        )
        add(
            "&Median beats and amplitudes…",
            lambda: self.details.open_at(self.details.median),
            shortcut="Ctrl+M",
            section="details",
        )
        add(
            "&Trend of the intervals…",
            lambda: self.details.open_at(self.details.trend),
            shortcut="F3",
            section="details",
        )
        self._by_lead: QAction = self._add_switch(
            "Median beats by &lead", "Alt+Shift+L", "by_lead", section="details"
        )
        self._with_device: QAction = self._add_switch(
            "The &device's median beats", "Alt+Shift+D", "device_beats", section="details"
        )
        self._statements = add(
            "The file's &statements",
            self._show_statements,
            shortcut="Alt+Shift+S",
            checked=False,
            section="details",
            needs_record=False,
            tip="Free text can name the patient, so it is hidden until you ask for it.",
        )
        add = partial(add, section="correct", needs_record=False)
        self._correcting = [
            add("Select &next boundary", partial(self._select, 1), shortcut="Z"),
            add("Select &previous boundary", partial(self._select, -1), shortcut="Shift+Z"),
            add("Move boundary &earlier", partial(self._nudge, -1), shortcut="Alt+Left"),
            add("Move boundary l&ater", partial(self._nudge, 1), shortcut="Alt+Right"),
        ]
        self._restore = add("&Restore our boundaries", self.measurer.restore, shortcut="Ctrl+D")

    def _add_switch(
        self,
        text: str,
        shortcut: str,
        setting: str,
        callback: Callable[[bool], object] | None = None,
        tip: str = "",
        section: str = "",
    ) -> QAction:
        """Add a switch whose position is kept between starts."""
        shell, key = self._shell, f"intervals.{setting}"
        on = shell.settings.get(key, False)
        action = shell.add_action(
            _MENU, text, callback, shortcut=shortcut, checked=on, section=section, tip=tip
        )
        action.toggled.connect(partial(shell.settings.set, key))
        if callback:
            callback(on)
        return action

    def _follow_visibility(self) -> None:
        in_panel, in_details = self.panel.isVisible(), self.details.isVisible()
        self.measurer.want(in_panel or in_details or self._on_trace.isChecked())
        self._trend.want(in_panel or self.details.trend.isVisible())

    def _update_actions(self) -> None:
        measured, report = self._state[MEASUREMENTS].value, self._state[DEVICE_REPORT].value
        for action in self._correcting:
            action.setEnabled(bool(measured and measured.medians))
        self._restore.setEnabled(bool(measured and measured.corrected))
        self._statements.setEnabled(bool(report and report.n_statements))
        self._statements.setChecked(self._state[STATEMENTS_SHOWN].value)

    def _open_by_lead(self) -> None:
        self._by_lead.setChecked(True)
        self.details.open_at(self.details.median)

    def _show_statements(self, shown: bool) -> None:
        self._state[STATEMENTS_SHOWN].set(shown)
        if shown:
            self._shell.workspace.reveal(self.panel)

    def _select(self, step: int) -> None:
        selected, names = self._state[SELECTED_BOUNDARY], ["", *BOUNDARIES]
        selected.set(names[(names.index(selected.value) + step) % len(names)])
        if selected.value:
            self._bring_into_view()
            title = BOUNDARY_TITLES[selected.value]
            self._shell.notify(f"{title} is selected. Alt+Left and Alt+Right move it.")

    def _nudge(self, direction: int) -> None:
        measured, name = self._state[MEASUREMENTS].value, self._state[SELECTED_BOUNDARY].value
        if not (measured and name):
            self._shell.notify("Select a boundary first: click it, or press Z.")
        elif self._bring_into_view():
            self.measurer.drag(name, handle_times(measured)[name] + direction * _NUDGE_S)
            self.measurer.drop()

    def _bring_into_view(self) -> bool:
        """Show the boundaries if none are on screen, and say whether they already were."""
        if self.panel.isVisible() or self.details.isVisible() or self._on_trace.isChecked():
            return True
        self._shell.workspace.reveal(self.panel)
        return False
