"""The display filters' menu, their toolbar button, and a dialog for typing their frequencies."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QToolButton,
    QWidget,
)

from ecgviewer.gui.settings import Settings
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.trace.filters import BASELINE_CUTOFF, HIGHEST_SHARE, DisplayFilters
from ecgviewer.gui.widgets import label, present, set_role

NOTCHES = {0.0: "No notch", 50.0: "Notch at 50 Hz", 60.0: "Notch at 60 Hz"}
LOW_PASSES = {0.0: "No low-pass"} | {hz: f"Low-pass at {hz:g} Hz" for hz in (25.0, 40.0, 100.0)}
_MENU = "Trace/Display &filters"
# Hz. Lower than this, a filter would ring for longer than the margins that are read for it.
_LOWEST = {"high_pass": 0.01, "notch": 5.0, "low_pass": 1.0}
_HIGHEST = 100_000.0  # Hz


class FilterControls:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        state = self._state = shell.state
        state.display.set(_stored_filters(shell.settings))
        menu = shell.menu(_MENU, section="paper")
        add = partial(shell.add_action, _MENU, needs_record=False)
        self._baseline = add("", partial(self._set, "baseline"), checked=False)
        self._choices = {
            name: shell.add_choice(_MENU, options, 0.0, partial(self._set, name), section=name)
            for name, options in (("notch", NOTCHES), ("low_pass", LOW_PASSES))
        }
        shell.add_action(
            _MENU, "&Type the frequencies…", self.ask, shortcut="Ctrl+Shift+L", section="typed"
        )
        invert = partial(self._set, "invert")
        self._invert = add("&Invert", invert, shortcut="I", checked=False, section="invert")
        self.button = QToolButton()
        self.button.setMenu(menu)
        self.button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.button.setToolTip("Display filters. They change the drawn trace and nothing else.")
        shell.add_toolbar_widget(self.button)
        # An inversion belongs to one recording's electrodes; filters are a matter of taste.
        state.watch(lambda: self._set("invert", False), state.record)
        state.watch(self._show, state.display, state.record)
        state.watch(self._remember, state.display, now=False)

    def ask(self) -> None:
        fs = present(self._state.record.value).fs
        dialog = FilterDialog(self._shell.window, self._state.display.value, fs)
        dialog.accepted.connect(lambda: self._state.display.set(dialog.filters))
        dialog.open()

    def _set(self, name: str, value: Any) -> None:
        self._state.display.set(replace(self._state.display.value, **{name: value}))

    def _remember(self) -> None:
        for name, value in asdict(self._state.display.value).items():
            if name != "invert":
                self._shell.settings.set(f"trace.{name}", value)

    def _show(self) -> None:
        record, chosen = self._state.record.value, self._state.display.value
        on = bool((chosen.possible_at(record.fs) if record else chosen).label)
        self.button.setText("Filters on" if on else "No filter")
        self.button.setEnabled(record is not None)
        set_role(self.button, "on" if on else "")
        self._invert.setChecked(chosen.invert)
        self._baseline.setText(f"Remove &baseline wander (below {chosen.high_pass:g} Hz)")
        self._baseline.setChecked(chosen.baseline)
        for name, actions in self._choices.items():
            for hz, action in actions.items():
                action.setEnabled(record is None or hz < HIGHEST_SHARE * record.fs)
                action.setChecked(hz == getattr(chosen, name))


class FilterDialog(QDialog):
    """Asks for the corner of each filter, in Hz. It accepts only what `fs` Hz can hold."""

    def __init__(self, parent: QWidget, filters: DisplayFilters, fs: float) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Display filters")
        self._before, self._fs = filters, fs
        self.switches: dict[str, QCheckBox] = {}
        self.frequencies: dict[str, QDoubleSpinBox] = {}
        self.problem = label(role="danger", wrap=True)
        form, now = QFormLayout(self), filters.possible_at(fs)
        advice = "These change the drawn trace only. A high-pass above 0.67 Hz can distort ST."
        form.addRow(label(advice, "muted", wrap=True))
        for name, text, on, hz in (
            ("high_pass", "&High-pass", now.baseline, now.high_pass),
            ("low_pass", "&Low-pass", bool(now.low_pass), now.low_pass or 40.0),
            ("notch", "&Notch", bool(now.notch), now.notch or 50.0),
        ):
            switch = self.switches[name] = QCheckBox(text)
            box = self.frequencies[name] = QDoubleSpinBox()
            switch.setChecked(on)
            box.setAccessibleName(f"{text.replace('&', '')} frequency")
            box.setRange(_LOWEST[name], _HIGHEST)
            box.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
            box.setSuffix(" Hz")
            box.setValue(hz)
            present(box.lineEdit()).textEdited.connect(lambda _, own=switch: own.setChecked(True))
            form.addRow(switch, box)
        buttons = QDialogButtonBox()
        buttons.addButton("Apply", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(self.problem)
        form.addRow(buttons)
        self.frequencies["high_pass"].setFocus()
        self.frequencies["high_pass"].selectAll()

    @property
    def filters(self) -> DisplayFilters:
        hz = {name: box.value() for name, box in self.frequencies.items()}
        on = {name: switch.isChecked() for name, switch in self.switches.items()}
        return replace(
            self._before,
            baseline=on["high_pass"],
            high_pass=hz["high_pass"],
            notch=hz["notch"] * on["notch"],
            low_pass=hz["low_pass"] * on["low_pass"],
        )

    def accept(self) -> None:
        chosen = self.filters
        if chosen.possible_at(self._fs) != chosen:
            highest = HIGHEST_SHARE * self._fs
            self.problem.setText(
                f"This record is sampled at {self._fs:g} Hz, so stay below {highest:g} Hz."
            )
        elif chosen.baseline and 0 < chosen.low_pass <= chosen.high_pass:
            self.problem.setText("The low-pass must be above the high-pass, or nothing is left.")
        else:
            super().accept()


def _stored_filters(settings: Settings) -> DisplayFilters:
    def hz(name: str, default: float) -> float:
        value = settings.get(f"trace.{name}", default)
        return value if _LOWEST[name] <= value <= _HIGHEST else default

    return DisplayFilters(
        baseline=settings.get("trace.baseline", False),
        notch=hz("notch", 0.0),
        low_pass=hz("low_pass", 0.0),
        high_pass=hz("high_pass", BASELINE_CUTOFF),
    )
