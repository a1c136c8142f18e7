"""Read's part of the Trace menu and of the toolbar."""

from dataclasses import replace
from functools import partial

from PyQt6.QtWidgets import QToolButton

from ecgviewer.gui.read.leads_dialog import LeadsDialog
from ecgviewer.gui.read.montages import load_montage, store_montage
from ecgviewer.gui.read.playback import Playback
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.trace.layouts import STACK, Channel, Montage, is_twelve_lead, usual_channels
from ecgviewer.gui.widgets import present

_MENU = "Trace/La&yout in Read"
_LAYOUT_ITEMS = {
    "3x4": "&3×4 with a rhythm strip",
    "6x2": "&6×2 with a rhythm strip",
    "12x1": "&12×1",
    STACK: "&Your choice of leads",
}


class ReadControls:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self._montage = shell.trace.options.montage
        menu = shell.menu(_MENU, section="leads")
        self._layouts = shell.add_choice(_MENU, _LAYOUT_ITEMS, Montage.layout, self._set_layout)
        add = partial(shell.add_action, _MENU, section="more", needs_record=False)
        self._next = add("&Next layout", self._next_layout, shortcut="Ctrl+K")
        self._cabrera = add(
            "&Cabrera order", shortcut="Alt+A", checked=False,
            tip="The limb leads by their angle: aVL, I, −aVR, II, aVF, III",
        )  # fmt: skip
        self._cabrera.triggered.connect(self._set_cabrera)
        leads = shell.add_action(
            "Trace", "Choose &leads…", self.ask_for_leads, shortcut="Alt+L", section="leads",
            tip="Choose the leads that Read shows, their order and gains, and differences",
        )  # fmt: skip
        leads.setIconText("Leads")
        self.playback = Playback(shell)

        self.layout_button = QToolButton()
        self.layout_button.setMenu(menu)
        self.layout_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.layout_button.setToolTip("The layout of the twelve leads (Ctrl+K)")
        self._layout_place = shell.add_toolbar_widget(self.layout_button)
        # Buttons of their own, since hiding an action would take its key and its menu item too.
        self._button_places = []
        for action in (leads, self.playback.switch):
            button = QToolButton()
            button.setDefaultAction(action)
            self._button_places.append(shell.add_toolbar_widget(button))
        state = self._state
        state.record.watchers.insert(0, self._load)  # before the trace reads the wrong leads
        state.watch(self._show, state.record, state.workspace, self._montage)

    def ask_for_leads(self) -> None:
        """Go to Read and open the dialog, whose changes show at once and go back on Cancel."""
        record, before = present(self._state.record.value), self._montage.value
        self._state.workspace.set("read")
        dialog = LeadsDialog(self._shell.window, record, before.channels)
        rows_before = _without_gains(dialog.channels)

        def follow() -> None:
            channels = dialog.channels
            # Gains hold in a 12-lead layout too; any other change needs the stack.
            restacked = is_twelve_lead(record) and _without_gains(channels) != rows_before
            plain = list(channels) == usual_channels(record)
            layout = STACK if restacked else before.layout
            if record is self._state.record.value:
                self._choose(replace(before, layout=layout, channels=() if plain else channels))

        def go_back() -> None:
            if record is self._state.record.value:
                self._choose(before)

        dialog.changed.connect(follow)
        dialog.rejected.connect(go_back)
        dialog.open()

    def _load(self) -> None:
        self._montage.set(load_montage(self._shell.settings, self._state.record.value))

    def _choose(self, montage: Montage) -> None:
        if record := self._state.record.value:
            store_montage(self._shell.settings, record, montage)
            with self._state.batch():
                self._montage.set(montage)
                self._state.workspace.set("read")

    def _set_layout(self, layout: str) -> None:
        self._choose(replace(self._montage.value, layout=layout))

    def _next_layout(self) -> None:
        layouts = list(_LAYOUT_ITEMS)
        step = self._state.workspace.value == "read"
        self._set_layout(layouts[(layouts.index(self._montage.value.layout) + step) % len(layouts)])

    def _set_cabrera(self, on: bool) -> None:
        montage = self._montage.value
        layout = "12x1" if on and montage.layout == STACK else montage.layout
        self._choose(replace(montage, layout=layout, cabrera=on))

    def _show(self) -> None:
        record, montage = self._state.record.value, self._montage.value
        twelve = record is not None and is_twelve_lead(record)
        in_read = record is not None and self._state.workspace.value == "read"
        layout = montage.layout if twelve else STACK
        for action in (*self._layouts.values(), self._next, self._cabrera):
            action.setEnabled(twelve)
        self._layouts[layout].setChecked(True)
        self._cabrera.setChecked(montage.cabrera)
        name = layout.replace("x", "×") + " Cabrera" * montage.cabrera
        self.layout_button.setText("Stack" if layout == STACK else name)
        self._layout_place.setVisible(in_read and twelve)
        for place in self._button_places:
            place.setVisible(in_read)


def _without_gains(channels: tuple[Channel, ...]) -> list[Channel]:
    return [replace(channel, gain=1.0) for channel in channels]
