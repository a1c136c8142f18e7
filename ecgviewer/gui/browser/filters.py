"""The list's filter and order: their menu items, and the words that say what is in force."""

from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QTableView

from ecgviewer.gui.browser.rows import Filter
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Value
from ecgviewer.gui.widgets import present
from ecgviewer.models import LABEL_NAMES

_FILTER_MENU = "View/&Filter the records"
_SORT_MENU = "View/S&ort the records"
_ORDERS = ("By name", "By length", "By reference", "By prediction", "By confidence")
_CHOICES: dict[str, dict[str, str]] = {
    "only": {
        "": "All records",
        "disagreement": "Disagreements",
        "uncertain": "Low confidence",
        "bad": "Bad files",
    },
    "reference": {"": "Any reference"} | {k: f"Reference {v}" for k, v in LABEL_NAMES.items()},
    "predicted": {"": "Any prediction"} | {k: f"Predicted {v}" for k, v in LABEL_NAMES.items()},
}


class Filters:
    def __init__(self, shell: Shell) -> None:
        self.chosen = Value(shell.state, Filter())
        self.menu = shell.menu(_FILTER_MENU, section="records")
        self._actions = {
            field: shell.add_choice(
                _FILTER_MENU, texts, "", partial(self.set, field), section=field
            )
            for field, texts in _CHOICES.items()
        }
        shell.state.watch(self._tick, self.chosen)

    @property
    def description(self) -> str:
        """Name the filters in force, apart from the search, which speaks for itself."""
        values = {field: getattr(self.chosen.value, field) for field in _CHOICES}
        return ", ".join(_CHOICES[field][value] for field, value in values.items() if value)

    def set(self, field: str, value: Any) -> None:
        self.chosen.set(replace(self.chosen.value, **{field: value}))

    def _tick(self) -> None:
        for field, actions in self._actions.items():
            actions[getattr(self.chosen.value, field)].setChecked(True)


def add_sort_menu(shell: Shell, view: QTableView) -> None:
    """Offer what a click on a heading does, for the keyboard. The same item again reverses."""
    header = present(view.horizontalHeader())

    def sort(column: int) -> None:
        again = header.sortIndicatorSection() == column
        reverse = again and header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder
        view.sortByColumn(column, Qt.SortOrder(int(reverse)))

    shell.menu(_SORT_MENU, section="records")
    actions = shell.add_choice(_SORT_MENU, dict(enumerate(_ORDERS)), 0, sort)
    header.sortIndicatorChanged.connect(lambda column, _order: actions[column].setChecked(True))
