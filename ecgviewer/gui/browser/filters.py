"""The list's filter and order: their menu items, and the words that say what is in force."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QTableView

from ecgviewer.cohort.rows import Filter
from ecgviewer.gui.browser import table
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Value
from ecgviewer.gui.topics.folder import ROWS
from ecgviewer.gui.widgets import menu_text, present

_FILTER_MENU = "View/&Filter the records"
_SORT_MENU = "View/S&ort the records"
_ORDERS = {
    table.NAME: "By name",
    table.LENGTH: "By length",
    table.OWN: "By my label",
    table.REFERENCE: "By reference",
    table.PREDICTION: "By prediction",
    table.CONFIDENCE: "By confidence",
    table.TO_CHECK: "What most needs a look",
}
_ONLY = {
    "": "All records",
    "disagreement": "Disagreements",
    "uncertain": "Low confidence",
    "unlabelled": "Not labelled by me",
    "bad": "Bad files",
}
_MOST_LABELS = 24


class Filters:
    """The filter in force, as `chosen`, and the `menu` that sets it."""

    def __init__(self, shell: Shell) -> None:
        self.chosen = Value(shell.state, Filter())
        self.menu = shell.menu(_FILTER_MENU, section="records")
        self._shell = shell
        self._texts: dict[str, dict[str, str]] = {}
        self._actions: dict[str, dict[str, QAction]] = {}
        self._offer("only", _ONLY)
        self.offer_labels({}, {})
        shell.state.watch(self._tick, self.chosen)

    @property
    def description(self) -> str:
        """Name the filters in force, apart from the search, which speaks for itself."""
        values = {field: getattr(self.chosen.value, field) for field in self._texts}
        return ", ".join(self._texts[k].get(value, value) for k, value in values.items() if value)

    def set(self, field: str, value: Any) -> None:
        self.chosen.set(replace(self.chosen.value, **{field: value}))

    def offer_labels(self, expected: Mapping[str, str], predicted: Mapping[str, str]) -> None:
        """List these labels, each with its word, to filter by."""
        for field, title, anything, words in (
            ("reference", "Labelled", "Any label", expected),
            ("predicted", "Predicted", "Any prediction", predicted),
        ):
            texts = {label: f"{title} {words[label]}" for label in list(words)[:_MOST_LABELS]}
            self._offer(field, {"": anything} | texts)
        self._tick()

    def _offer(self, field: str, texts: dict[str, str]) -> None:
        if texts == self._texts.get(field):
            return
        for action in self._actions.get(field, {}).values():
            self.menu.removeAction(action)
            action.deleteLater()
        self._texts[field] = texts
        items = {value: menu_text(text) for value, text in texts.items()}
        choose = partial(self.set, field)
        self._actions[field] = self._shell.add_choice(
            _FILTER_MENU, items, "", choose, section=field
        )

    def _tick(self) -> None:
        for field, actions in self._actions.items():
            if action := actions.get(getattr(self.chosen.value, field)):
                action.setChecked(True)


def add_sort_menu(shell: Shell, view: QTableView) -> None:
    """Offer what a click on a heading does, for the keyboard. The same item again reverses."""
    header = present(view.horizontalHeader())

    def sort(column: int) -> None:
        again = header.sortIndicatorSection() == column != table.TO_CHECK
        reverse = again and header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder
        view.sortByColumn(column, Qt.SortOrder(int(reverse)))
        if column == table.TO_CHECK:
            view.scrollToTop()
            if not all(row.found.answer or row.found.obstacle for row in shell.state[ROWS].value):
                shell.notify("Records without a prediction come last; Classify all gives them one.")

    shell.menu(_SORT_MENU, section="records")
    actions = shell.add_choice(_SORT_MENU, _ORDERS, table.NAME, sort)
    actions[table.TO_CHECK].setShortcut("Ctrl+Shift+J")
    header.sortIndicatorChanged.connect(lambda column, _order: actions[column].setChecked(True))
