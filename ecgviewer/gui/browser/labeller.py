"""Labelling the selected records by one key each, with undo."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QKeyEvent, QKeySequence

from ecgviewer.cohort.own_labels import (
    LabelHistory,
    Labelled,
    Labels,
    identify,
    load_labels,
    own_labels_of,
)
from ecgviewer.cohort.rows import Row
from ecgviewer.errors import EcgError
from ecgviewer.gui.browser.label_bar import KEYS, NO_LABEL_KEY, LabelSetDialog
from ecgviewer.gui.browser.panel import BrowserPanel
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.widgets import menu_text
from ecgviewer.models import LABEL_NAMES

_MENU = "Edit/La&bel the records"
_SETTING = "labels.set"
# Some layouts need Shift for the digits.
_PLAIN = Qt.KeyboardModifier.KeypadModifier | Qt.KeyboardModifier.ShiftModifier


class Labeller:
    """While labelling is on and the list has the focus, the labels' keys and Undo are the list's.

    Attributes:
        labels: The set of labels, in the order of their keys.
        switch: The menu item that turns labelling on.
    """

    def __init__(self, shell: Shell, panel: BrowserPanel, go_to: Callable[[Row], object]) -> None:
        self._shell, self._panel, self._list, self._go_to = shell, panel, panel.list, go_to
        self._history = LabelHistory()
        self._loader = shell.worker("own labels", per_record=False)
        self._keys: dict[Row, str] = {}
        self._items: list[QAction] = []
        self.labels: list[str] = []
        shell.menu(_MENU, section="records")
        add = partial(shell.add_action, _MENU, needs_record=False)
        self.switch = add(
            "&Label by key", self._turn, shortcut="Ctrl+J", checked=False, section="mode",
            tip="Label the selected records in the list with the keys 1 to 9",
        )  # fmt: skip
        add("Set of labels…", self._edit_labels, section="mode")
        self._undo = add("Undo labelling", partial(self._step, True), section="undo")
        self._redo = add("Redo labelling", partial(self._step, False), section="undo")
        panel.label_bar.pressed.connect(self.give)
        panel.label_bar.edit_button.clicked.connect(self._edit_labels)
        panel.refreshed.connect(self._count)
        self._list.action_for = self._action_for

    def start(self, rows: Sequence[Row]) -> None:
        """Turn to a new list, and look up which of its records have labels."""
        self._history, self._keys = LabelHistory(), {}
        self._loader.cancel()
        self.switch.setEnabled(bool(rows))
        self._offer(self._first_labels(rows))
        if paths := [row.path for row in rows]:
            self._loader.submit(
                lambda task: own_labels_of(paths, load_labels(), task.check),
                self._take_stored,
                lambda error: self._shell.banner.show_message(str(error), "warning", lasting=True),
            )

    def give(self, label: str) -> None:
        """Label the selected records, or with "" take their label off. One alone moves on."""
        rows, shown = self._list.selected(), self._list.table.shown
        if not rows:
            self._shell.notify("Select the records to label in the list.")
            return
        later = shown[shown.index(rows[0]) + 1 :] if len(rows) == 1 and label else []
        try:
            change = {}
            for row in rows:
                self._keys[row], size = identify(row.path)
                change[self._keys[row]] = Labelled(label, row.name, size)
            self._history.do(change)
        except EcgError as error:
            self._shell.report(f"Nothing was labelled. {error}")
            return
        self._show(change)
        what = rows[0].name if len(rows) == 1 else f"{len(rows):,} records"
        self._shell.notify(f"Labelled {what}: {label}." if label else f"No label on {what}.")
        if following := next((row for row in later if not row.fails_to_open), None):
            self._go_to(following)
        self._list.setFocus()

    def _step(self, back: bool) -> None:
        if not (self._history.done if back else self._history.undone):
            self._shell.notify(f"There is no labelling to {'undo' if back else 'redo'}.")
            return
        try:
            rows = self._show(self._history.undo() if back else self._history.redo())
        except EcgError as error:
            self._shell.report(error)
            return
        what = rows[0].name if len(rows) == 1 else f"{len(rows):,} records"
        self._shell.notify(f"{'Undid' if back else 'Redid'} the labelling of {what}.")
        if len(rows) == 1:
            self._go_to(rows[0])

    def _show(self, change: Labels) -> list[Row]:
        rows = [row for row, key in self._keys.items() if key in change]
        for row in rows:
            row.own = change[self._keys[row]].label
        self._panel.refresh()
        return rows

    def _take_stored(self, labels: dict[Path, str]) -> None:
        rows = self._list.table.rows
        for row in rows:
            if row not in self._keys:  # or it has been labelled in the meantime
                row.own = labels.get(row.path, "")
        if labels:
            self._offer(list(dict.fromkeys([*self.labels, *sorted(set(labels.values()))])))
            self._panel.refresh()

    def _first_labels(self, rows: Sequence[Row]) -> list[str]:
        """The user's own set, or else the labels of the folder's table, or the bundled classes."""
        stored = [each for each in self._shell.settings.get(_SETTING, [""]) if type(each) is str]
        listed = {row.listed for row in rows if row.listed}
        if any(stored) or listed - LABEL_NAMES.keys():
            return list(filter(None, stored)) or sorted(listed)
        return list(LABEL_NAMES.values())

    def _offer(self, labels: Sequence[str]) -> None:
        self.labels = list(labels[: len(KEYS)])
        self._panel.label_bar.set_labels(self.labels)
        for item in self._items:
            self._shell.menu(_MENU).removeAction(item)
            item.deleteLater()
        self._items = [
            self._shell.add_action(
                _MENU,
                f"Label as {menu_text(name)} ({key})" if name else f"Take the label off ({key})",
                partial(self.give, name),
                section="labels",
                needs_record=False,
            )
            for key, name in [*zip(KEYS, self.labels, strict=False), (NO_LABEL_KEY, "")]
        ]
        self._count()

    def _count(self) -> None:
        rows = self._list.table.rows
        done = sum(bool(row.own) for row in rows)
        self._panel.label_bar.status.setText(f"{done:,} of {len(rows):,} labelled")
        self._undo.setEnabled(bool(self._history.done))
        self._redo.setEnabled(bool(self._history.undone))
        for item in self._items:
            item.setEnabled(bool(rows))

    def _turn(self, on: bool) -> None:
        self._panel.label_bar.setVisible(on)
        self._panel.refresh()
        if on:
            self._shell.workspace.set_pane_wanted("records", True)
            self._list.setFocus()

    def _edit_labels(self) -> None:
        dialog = LabelSetDialog(self._shell.window, self.labels)

        def take() -> None:
            self._shell.settings.set(_SETTING, dialog.labels)
            self._offer(dialog.labels)
            self.switch.setChecked(self.switch.isEnabled())

        dialog.accepted.connect(take)
        dialog.open()

    def _action_for(self, event: QKeyEvent) -> Callable[[], object] | None:
        if not self.switch.isChecked():
            return None
        if event.matches(QKeySequence.StandardKey.Undo):
            return partial(self._step, True)
        if event.matches(QKeySequence.StandardKey.Redo):
            return partial(self._step, False)
        labels = {NO_LABEL_KEY: "", **dict(zip(KEYS, self.labels, strict=False))}
        if event.text() in labels and (event.modifiers() | _PLAIN) == _PLAIN:
            return partial(self.give, labels[event.text()])
        return None
