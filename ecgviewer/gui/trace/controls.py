"""The Trace menu and its part of the toolbar: lead, filters, paper and calipers."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QComboBox, QToolButton

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Paper, Value
from ecgviewer.gui.trace.calibration import ScreenCalibration
from ecgviewer.gui.trace.calipers import Calipers
from ecgviewer.gui.trace.filters import BASELINE_CUTOFF, DisplayFilters
from ecgviewer.gui.widgets import set_role

SPEEDS = {speed: f"{speed:g} mm/s" for speed in (25.0, 50.0)}
GAINS = {gain: f"{gain:g} mm/mV" for gain in (5.0, 10.0, 20.0)}
NOTCHES = {0.0: "No notch", 50.0: "Notch at 50 Hz", 60.0: "Notch at 60 Hz"}
LOW_PASSES = {0.0: "No low-pass"} | {hz: f"Low-pass at {hz:g} Hz" for hz in (25.0, 40.0, 100.0)}
_FILTERS_MENU = "Trace/Display &filters"


class TraceControls:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        state = self._state = shell.state
        state.paper.set(
            Paper(self._stored("speed", SPEEDS, 25.0), self._stored("gain", GAINS, 10.0))
        )
        state.display.set(
            DisplayFilters(
                shell.settings.get("trace.baseline", False),
                self._stored("notch", NOTCHES, 0.0),
                self._stored("low_pass", LOW_PASSES, 0.0),
            )
        )
        shell.menus.toolbar.addSeparator()
        self._add_leads()
        self._add_filters()
        self._add_paper()
        shell.menus.toolbar.addSeparator()
        self.calipers = Calipers(shell)
        self.calibration = ScreenCalibration(shell)
        state.watch(self._show_leads, state.record, state.lead)
        # An inversion belongs to one recording's electrodes; filters are a matter of taste.
        state.watch(lambda: self._set_filter("invert", False), state.record)
        state.watch(self._show_filters, state.display, state.record)
        scales = (state.paper, state.view, state.page_span, shell.trace.amplitude_zoom)
        state.watch(self._show_paper, *scales)
        state.watch(self._remember, state.paper, state.display, now=False)

    def _add_leads(self) -> None:
        trace = self._shell.trace
        self.lead_box = self._add_box("Analysed lead", self._state.choose_lead)
        self.lead_box.setMinimumContentsLength(11)
        self.lead_box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.lead_box.setMaxVisibleItems(16)
        self.lead_box.setPlaceholderText("Lead")
        add = partial(self._shell.add_action, "Trace", section="leads")
        add("Analyse the &next lead", lambda: self._step_lead(1), shortcut="L")
        add("Analyse the p&revious lead", lambda: self._step_lead(-1), shortcut="Shift+L")
        self._add_switch("Stack &all leads", "trace.all_leads", trace.options.all_leads, "A")
        self._add_switch(
            "Stack &other channels too", "trace.other_channels", trace.options.other_channels
        )

    def _add_switch(self, text: str, key: str, value: Value[bool], shortcut: str = "") -> None:
        def switch(on: bool) -> None:
            self._shell.settings.set(key, on)
            value.set(on)

        value.set(self._shell.settings.get(key, value.value))
        self._shell.add_action(
            "Trace", text, switch, shortcut=shortcut or None, checked=value.value, section="leads"
        )

    def _add_filters(self) -> None:
        shell, now = self._shell, self._state.display.value
        menu = shell.menu(_FILTERS_MENU, section="paper")
        add = partial(shell.add_action, _FILTERS_MENU, needs_record=False)
        add(
            f"Remove &baseline wander (below {BASELINE_CUTOFF:g} Hz)",
            partial(self._set_filter, "baseline"),
            checked=now.baseline,
        )
        self._frequency_actions = [
            shell.add_choice(
                _FILTERS_MENU, options, current, partial(self._set_filter, name), section=name
            )
            for name, options, current in (
                ("notch", NOTCHES, now.notch),
                ("low_pass", LOW_PASSES, now.low_pass),
            )
        ]
        invert = partial(self._set_filter, "invert")
        self._invert = add("&Invert", invert, shortcut="I", checked=False, section="invert")
        self.filter_button = QToolButton()
        self.filter_button.setMenu(menu)
        self.filter_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.filter_button.setToolTip(
            "Display filters. They change the drawn trace and nothing else."
        )
        shell.add_toolbar_widget(self.filter_button)

    def _add_paper(self) -> None:
        shell, paper = self._shell, self._state.paper.value
        menu = "Trace/&Paper"
        shell.menu(menu, section="paper")
        self._speed_actions = shell.add_choice(menu, SPEEDS, paper.speed, self._set_speed)
        self._gain_actions = shell.add_choice(
            menu, GAINS, paper.gain, self._set_gain, section="gain"
        )
        self.speed_box = self._add_box("Paper speed", self._set_speed, SPEEDS)
        self.gain_box = self._add_box("Gain", self._set_gain, GAINS)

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
        choices = asdict(self._state.paper.value) | asdict(self._state.display.value)
        del choices["invert"]
        for name, value in choices.items():
            self._shell.settings.set(f"trace.{name}", value)

    def _step_lead(self, step: int) -> None:
        if record := self._state.record.value:
            current = self._state.lead.value
            names = [lead.name for lead in record.leads if lead.is_ecg or lead.name == current]
            self._state.choose_lead(names[(names.index(current) + step) % len(names)])

    def _set_filter(self, name: str, value: Any) -> None:
        self._state.display.set(replace(self._state.display.value, **{name: value}))

    def _set_speed(self, speed: float) -> None:
        state = self._state
        if not state.at_paper_speed:
            state.zoom(state.page_span.value / state.view.value.span)
        state.paper.set(replace(state.paper.value, speed=speed))

    def _set_gain(self, gain: float) -> None:
        with self._state.batch():
            self._shell.trace.amplitude_zoom.set(1.0)
            self._state.paper.set(replace(self._state.paper.value, gain=gain))

    def _show_leads(self) -> None:
        record = self._state.record.value
        self.lead_box.clear()
        for lead in sorted(record.leads if record else (), key=lambda lead: not lead.is_ecg):
            note = " (derived)" if lead.derived else "" if lead.is_ecg else " (no ECG)"
            prefix = "Lead " if len(lead.name) <= 4 and lead.name != "ECG" and not note else ""
            self.lead_box.addItem(prefix + lead.name + note, lead.name)
        self.lead_box.setCurrentIndex(self.lead_box.findData(self._state.lead.value))

    def _show_filters(self) -> None:
        record, chosen = self._state.record.value, self._state.display.value
        on = bool((chosen.possible_at(record.fs) if record else chosen).label)
        self.filter_button.setText("Filters on" if on else "No filter")
        self.filter_button.setEnabled(record is not None)
        set_role(self.filter_button, "on" if on else "")
        self._invert.setChecked(chosen.invert)
        for actions in self._frequency_actions:
            for hz, action in actions.items():
                wanted = DisplayFilters(notch=hz)
                action.setEnabled(record is None or wanted.possible_at(record.fs) == wanted)

    def _show_paper(self) -> None:
        paper, zoom = self._state.paper.value, self._shell.trace.amplitude_zoom.value
        _show_choice(self.speed_box, self._speed_actions, paper.speed, self._state.at_paper_speed)
        _show_choice(self.gain_box, self._gain_actions, paper.gain, zoom == 1)


def _show_choice(box: QComboBox, actions: dict[float, QAction], value: float, exact: bool) -> None:
    box.setCurrentIndex(box.findData(value) if exact else -1)
    if value in actions:
        actions[value].setChecked(True)
