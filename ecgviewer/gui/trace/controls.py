"""The Trace menu and its part of the toolbar: lead, filters, paper and calipers."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QComboBox

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Paper, Value
from ecgviewer.gui.timefmt import seconds_of_day
from ecgviewer.gui.trace.calibration import ScreenCalibration
from ecgviewer.gui.trace.calipers import Calipers
from ecgviewer.gui.trace.filter_controls import FilterControls
from ecgviewer.gui.trace.layouts import Channel

SPEEDS = {speed: f"{speed:g} mm/s" for speed in (12.5, 25.0, 50.0, 100.0)}
GAINS = {gain: f"{gain:g} mm/mV" for gain in (2.5, 5.0, 10.0, 20.0, 40.0)}
_LONGEST_STRIP = 120.0  # s
_AUTO_GAIN = 0.0  # stands for the automatic gain among the toolbar's choices


class TraceControls:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        state = self._state = shell.state
        self._clock_wanted = Value(state, True)
        state.paper.set(
            Paper(self._stored("speed", SPEEDS, 25.0), self._stored("gain", GAINS, 10.0))
        )
        shell.menus.toolbar.addSeparator()
        self._add_leads()
        self.filters = FilterControls(shell)
        self._add_paper()
        shell.menus.toolbar.addSeparator()
        self.calipers = Calipers(shell)
        self.calibration = ScreenCalibration(shell)
        state.watch(self._show_leads, state.record, state.lead)
        state.watch(self._follow_workspace, state.workspace, state.record)
        state.watch(self._set_clock, state.workspace, state.record, self._clock_wanted)
        scales = (state.paper, state.view, state.page_span, shell.trace.amplitude_zoom)
        state.watch(self._show_paper, *scales, shell.trace.options.auto_gain)
        state.watch(self._remember, state.paper, now=False)

    def _add_leads(self) -> None:
        options = self._shell.trace.options
        self.lead_box = self._add_box("Analysed lead", self._state.choose_lead)
        self.lead_box.setMinimumContentsLength(8)
        self.lead_box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.lead_box.setMaxVisibleItems(16)
        self.lead_box.setPlaceholderText("Lead")
        add = partial(self._shell.add_action, "Trace", section="leads")
        add("Analyse the &next lead", lambda: self._step_lead(1), shortcut="L")
        add("Analyse the p&revious lead", lambda: self._step_lead(-1), shortcut="Shift+L")
        switch = partial(self._add_switch, "Trace", section="leads")
        self._stacking = [
            switch("Stack &all leads", "trace.all_leads", options.all_leads, "A"),
            switch(
                "Stack &other channels too", "trace.other_channels", options.other_channels,
                "Shift+A",
            ),
        ]  # fmt: skip

    def _add_switch(
        self, menu: str, text: str, key: str, value: Value[bool], shortcut: str, *, section: str
    ) -> QAction:
        def switch(on: bool) -> None:
            self._shell.settings.set(key, on)
            value.set(on)

        value.set(self._shell.settings.get(key, value.value))
        return self._shell.add_action(
            menu, text, switch, shortcut=shortcut, checked=value.value, section=section,
            needs_record=False,
        )  # fmt: skip

    def _add_paper(self) -> None:
        shell, paper = self._shell, self._state.paper.value
        menu = "Trace/&Paper"
        shell.menu(menu, section="paper")
        self._speed_actions = shell.add_choice(menu, SPEEDS, paper.speed, self._set_speed)
        self._gain_actions = shell.add_choice(
            menu, GAINS, paper.gain, self._set_gain, section="gain"
        )
        self._auto_gain = shell.add_action(
            menu, "&Lower the gain to fit", shortcut="Ctrl+Shift+G", checked=False,
            section="gain", tip="Halve the gain while the signal would be cut off",
        )  # fmt: skip
        self._auto_gain.triggered.connect(self._set_auto_gain)
        options, switch = shell.trace.options, partial(self._add_switch, menu, section="more")
        switch("&Fit a short record to the width", "trace.fill", options.fill_width, "Ctrl+9")
        switch("Show the time of &day", "trace.clock", self._clock_wanted, "Ctrl+Shift+T")
        self.speed_box = self._add_box("Paper speed", self._set_speed, SPEEDS)
        self.gain_box = self._add_box("Gain", self._set_gain, {_AUTO_GAIN: "Auto gain"} | GAINS)

    def _add_box(
        self, name: str, chosen: Callable[[Any], object], options: dict[float, str] | None = None
    ) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(name)
        box.setToolTip(name)
        box.setPlaceholderText("Free zoom")
        box.setMinimumContentsLength(7)
        box.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click leaves the keys with the trace
        for value, text in (options or {}).items():
            box.addItem(text, value)
        box.activated.connect(lambda index: chosen(box.itemData(index)))
        self._shell.add_toolbar_widget(box)
        record = self._state.record
        self._state.watch(lambda: box.setEnabled(record.value is not None), record)
        return box

    def _stored(self, name: str, options: dict[float, str], default: float) -> float:
        value = self._shell.settings.get(f"trace.{name}", default)
        return value if value in options else default

    def _remember(self) -> None:
        paper = self._state.paper.value
        self._shell.settings.set("trace.speed", paper.speed)
        self._shell.settings.set("trace.gain", paper.gain)

    @property
    def _auto_gain_key(self) -> str:
        return f"trace.auto_gain.{self._state.workspace.value}"

    def _follow_workspace(self) -> None:
        in_read = self._state.workspace.value == "read"
        # Read is for measuring, so its gain changes only when the user says so.
        at_first = not in_read and self._state.paper.value.gain == Paper.gain
        auto_gain = self._shell.settings.get(self._auto_gain_key, at_first)
        self._shell.trace.options.auto_gain.set(auto_gain)
        for action in self._stacking:
            action.setEnabled(self._state.record.value is not None and not in_read)

    def _set_clock(self) -> None:
        # Spectra counts from the start, as its plots do, and so does Read in a short strip.
        record, workspace = self._state.record.value, self._state.workspace.value
        clock = None
        if record and record.start_time and self._clock_wanted.value:
            is_long = record.duration > _LONGEST_STRIP
            if workspace == "review" or (workspace == "read" and is_long):
                clock = seconds_of_day(record.start_time)
        self._state.clock.set(clock)

    def _set_auto_gain(self, on: bool) -> None:
        self._shell.settings.set(self._auto_gain_key, on)
        self._shell.trace.options.auto_gain.set(on)

    def _step_lead(self, step: int) -> None:
        if record := self._state.record.value:
            current = self._state.lead.value
            names = [lead.name for lead in record.leads if lead.is_ecg or lead.name == current]
            self._state.choose_lead(names[(names.index(current) + step) % len(names)])

    def _set_speed(self, speed: float) -> None:
        state = self._state
        if not state.at_paper_speed:
            state.zoom(state.page_span.value / state.view.value.span)
        state.paper.set(replace(state.paper.value, speed=speed))

    def _set_gain(self, gain: float) -> None:
        with self._state.batch():
            self._shell.trace.amplitude_zoom.set(1.0)
            self._set_auto_gain(gain == _AUTO_GAIN)
            self._state.paper.set(replace(self._state.paper.value, gain=gain or Paper.gain))

    def _show_leads(self) -> None:
        record = self._state.record.value
        self.lead_box.clear()
        for lead in sorted(record.leads if record else (), key=lambda lead: not lead.is_ecg):
            note = " (derived)" if lead.derived else "" if lead.is_ecg else " (no ECG)"
            prefix = "Lead " if len(lead.name) <= 4 and lead.name != "ECG" and not note else ""
            self.lead_box.addItem(prefix + Channel(lead.name).title + note, lead.name)
        self.lead_box.setCurrentIndex(self.lead_box.findData(self._state.lead.value))

    def _show_paper(self) -> None:
        paper, zoom = self._state.paper.value, self._shell.trace.amplitude_zoom.value
        _show_choice(self.speed_box, self._speed_actions, paper.speed, self._state.at_paper_speed)
        _show_choice(self.gain_box, self._gain_actions, paper.gain, zoom == 1)
        auto_gain = self._shell.trace.options.auto_gain.value
        self._auto_gain.setChecked(auto_gain)
        if auto_gain and zoom == 1:
            self.gain_box.setCurrentIndex(self.gain_box.findData(_AUTO_GAIN))


def _show_choice(box: QComboBox, actions: dict[float, QAction], value: float, exact: bool) -> None:
    box.setCurrentIndex(box.findData(value) if exact else -1)
    if value in actions:
        actions[value].setChecked(True)
