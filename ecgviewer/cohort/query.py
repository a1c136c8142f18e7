"""Filtering and sorting rows of results by any column."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ecgviewer.cohort.table import Cell, Column
from ecgviewer.errors import EcgError

Cells = Mapping[str, Cell]
Item = TypeVar("Item")

_COMPARISONS = {
    "=": operator.eq,
    "≠": operator.ne,
    "<": operator.lt,
    "≤": operator.le,
    ">": operator.gt,
    "≥": operator.ge,
}
EMPTY, NOT_EMPTY, CONTAINS = "is empty", "is not empty", "contains"


def relations_for(column: Column) -> list[str]:
    """Return the relations that a condition on this column can have."""
    own = [CONTAINS, "=", "≠"] if column.decimals is None else [">", "≥", "<", "≤", "=", "≠"]
    return [*own, EMPTY, NOT_EMPTY]


@dataclass(frozen=True)
class Condition:
    """A test on the column `name`. An empty cell is no number, so it passes only `EMPTY`."""

    name: str
    relation: str
    value: str | float = ""

    @classmethod
    def parse(cls, name: str, column: Column, relation: str, text: str) -> "Condition":
        """Return the condition that a user typed, or raise `EcgError` if it needs a number."""
        if column.decimals is None or relation in (EMPTY, NOT_EMPTY):
            return cls(name, relation, text.strip().casefold())
        try:
            return cls(name, relation, float(text.replace(",", ".").replace("−", "-")))
        except ValueError:
            raise EcgError(f"{column.title} needs a number, not {text!r}.") from None

    def passes(self, cells: Cells) -> bool:
        cell = cells.get(self.name)
        if self.relation in (EMPTY, NOT_EMPTY):
            return (cell in (None, "")) == (self.relation == EMPTY)
        if isinstance(self.value, str):
            cell = str(cell or "").casefold()
            if self.relation == CONTAINS:
                return self.value in cell
        return cell is not None and bool(_COMPARISONS[self.relation](cell, self.value))


def sorted_by(
    items: Sequence[Item], cell_of: Callable[[Item], Cell], *, descending: bool = False
) -> list[Item]:
    """Sort by a column's cells. Empty ones go last in either direction."""
    pairs = [(cell_of(item), item) for item in items]
    filled = [
        (c.casefold() if isinstance(c, str) else c, item)
        for c, item in pairs
        if c is not None and c != ""
    ]
    filled.sort(key=operator.itemgetter(0), reverse=descending)
    return [item for _, item in filled] + [item for cell, item in pairs if cell in (None, "")]
