"""The Spectra menu. The buttons beside the panels and the sliders use the same actions."""

from collections.abc import Mapping
from functools import partial

from PyQt6.QtGui import QAction

from ecgviewer.gui.colours import COLOUR_MAPS
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.spectra.commands import Commands
from ecgviewer.gui.spectra.options import COMPARISONS, LAYOUTS, Options
from ecgviewer.gui.state import Value
from ecgviewer.gui.widgets import menu_text
from ecgviewer.spectra import METHODS

_MENU = "Spectra"


class Actions:
    def __init__(self, shell: Shell, options: Options, commands: Commands) -> None:
        self._shell, self._options, self._commands = shell, options, commands
        state = shell.state
        self.layouts = self._choice(_MENU, LAYOUTS, options.layout, "layout")
        self.layouts["grid"].setShortcut("G")
        self.layouts["stack"].setShortcut("Shift+G")
        for number, (name, method) in enumerate(METHODS.items(), start=1):
            shell.add_action(
                f"{_MENU}/&Enlarge",
                method.title,
                partial(options.enlarge, name),
                shortcut=str(number),
                section="layout",
                tip=method.summary,
            )

        self.decibels = self._switch("&Decibels", options.decibels, "colours", "D")
        self.decibels.setIconText("dB")
        self.lock = self._switch(
            "&Lock levels",
            options.locked,
            "colours",
            "K",
            "Keep the colour scales from page to page",
        )
        self.level = shell.add_action(
            _MENU,
            "Le&vel again",
            options.level_again,
            shortcut="Shift+K",
            section="colours",
            needs_record=False,
            tip="Fit the colour scales to the pictures; they are held while Kalman settings change",
        )
        self.scales = shell.add_action(
            _MENU,
            "&Why the colour bars differ…",
            commands.explain_scales,
            shortcut="F4",
            section="colours",
            needs_record=False,
        )
        self.lock.setIconText("Lock")
        self.scales.setIconText("Units?")
        self._choice(f"{_MENU}/&Colour map", COLOUR_MAPS, options.colour_map, "colours")

        self.pin = shell.add_action(
            _MENU,
            "&Pin settings",
            self._pin,
            shortcut="P",
            checked=False,
            section="compare",
            tip="Keep the present settings, to compare others with them",
        )
        self.pin.setIconText("Pin")
        state.watch(lambda: self.pin.setChecked(options.pinned.value is not None), options.pinned)
        self.comparisons = self._choice(_MENU, COMPARISONS, options.comparison, "compare")

        tip = "Draw over the trace what the Kalman model {}"
        self.reconstruction = self._switch(
            "&Reconstruction", options.reconstruction, "signal", "O", tip=tip.format("explains")
        )
        self.residual = self._switch(
            "Resid&ual",
            options.residual,
            "signal",
            "Ctrl+Shift+R",
            tip=tip.format("leaves unexplained"),
        )
        self.gain_plot = self._switch(
            "Gain a&nd resolution",
            options.gain_plot,
            "signal",
            "Q",
            tip="Plot what the Kalman smoothers keep of each frequency, under the sliders",
        )
        self.centred = self._switch(
            "Subtract the lead's &offset",
            options.centred,
            "signal",
            tip="Take the median off the signal, so that it does not fill the lowest frequencies",
        )
        self.as_stamped = self._switch(
            "Use uneven &timestamps",
            options.as_stamped,
            "signal",
            tip="Give FourierKS the file's own samples and not their even resampling; slower",
        )

        self._presets = shell.menu(f"{_MENU}/Pre&sets", section="tune")
        self._presets.aboutToShow.connect(self._list_presets)
        add = partial(shell.add_action, _MENU, section="tune", needs_record=False)
        self.save = add("S&ave as preset…", commands.ask_to_save_preset)
        self.delete = add("Delete this preset", commands.ask_to_delete_preset)
        self.fit = shell.add_action(
            _MENU,
            "&Fit to this signal",
            commands.fit,
            shortcut="Ctrl+R",
            section="tune",
            tip="Set λ, q and R by maximum likelihood on the view, keeping its beats apart",
        )
        self.undo_fit = add("Undo the fit", commands.undo_fit)
        self.copy = shell.add_action(
            _MENU,
            "Copy as P&ython",
            commands.copy_as_python,
            shortcut="Ctrl+Shift+C",
            section="tune",
            tip="Copy a script that reproduces the arrays on screen",
        )
        state.watch(
            self._enable,
            *(state.record, options.tuning, options.pinned, commands.presets, commands.before_fit),
        )

    def offer_levelling(self, holding: Value[bool]) -> None:
        """Enable "Level again" while it would change something."""
        locked = self._options.locked
        self._shell.state.watch(
            lambda: self.level.setEnabled(holding.value or locked.value), holding, locked
        )

    def _switch(
        self, text: str, value: Value[bool], section: str, key: str | None = None, tip: str = ""
    ) -> QAction:
        action = self._shell.add_action(
            _MENU,
            text,
            value.set,
            shortcut=key,
            checked=value.value,
            section=section,
            needs_record=False,
            tip=tip,
        )
        self._shell.state.watch(lambda: action.setChecked(value.value), value)
        return action

    def _choice(
        self, menu: str, choices: Mapping[str, str], value: Value[str], section: str
    ) -> dict[str, QAction]:
        actions = self._shell.add_choice(menu, choices, value.value, value.set, section=section)
        self._shell.state.watch(lambda: actions[value.value].setChecked(True), value)
        return actions

    def _pin(self, on: bool) -> None:
        self._options.pinned.set(self._options.tuning.value if on else None)

    def _list_presets(self) -> None:
        self._presets.clear()
        for name in self._commands.presets.value:
            action = QAction(menu_text(name), self._presets)
            action.setCheckable(True)
            action.setChecked(name == self._commands.current_preset)
            action.triggered.connect(lambda _, name=name: self._commands.apply_preset(name))
            self._presets.addAction(action)

    def _enable(self) -> None:
        record = self._shell.state.record.value
        self.as_stamped.setEnabled(bool(record and record.uneven))
        self.delete.setEnabled(self._commands.current_preset in self._commands.own_presets)
        self.undo_fit.setEnabled(self._commands.before_fit.value is not None)
        for action in self.comparisons.values():
            action.setEnabled(self._options.pinned.value is not None)
