"""The rows as Qt's table model. It sorts and filters by itself: a proxy is too slow in Python."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt

from ecgviewer.cohort.rows import Filter, Row
from ecgviewer.gui.inference.wording import percent
from ecgviewer.gui.timefmt import format_duration, format_time
from ecgviewer.gui.widgets import plain_tip
from ecgviewer.models.labels import class_names

Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_OBSTACLES = {"": "", "long": "Long", "unclear": "Unclear", "bad": "Error"}
_NUMBERS = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def _length(row: Row) -> str:
    seconds = row.found.duration
    if seconds is None:
        return ""
    return format_time(seconds) if seconds < 3600 else f"{seconds / 3600:.3g} h"


def word_for(label: str, classes: Sequence[str]) -> str:
    """Return the word for one of a model's `classes`. Any other label stands for itself."""
    return class_names(classes).get(label, label)


def _reference(row: Row) -> str:
    # "SR" is Normal to the model, but reads better beside a table's "SB" and "ST" as it is.
    is_code = row.reference in row.classes or row.reference == "AFIB"
    return (
        word_for(row.reference_class, row.classes)
        if is_code and row.reference_class
        else row.reference
    )


def said(row: Row) -> str:
    """Return the word for the row's prediction."""
    return class_names(row.classes).get(row.predicted, "No rhythm")


def _prediction(row: Row) -> str:
    if answer := row.found.answer:
        return "≠" * row.disagrees + ("None" if answer.reason else said(row))
    return _OBSTACLES[row.found.obstacle]


def _prediction_key(row: Row) -> str | None:
    """The obstacles sort after the labels, of which "~" is the last."""
    found = row.found
    return found.answer.label if found.answer else f"~{found.obstacle}" if found.obstacle else None


def _confidence(row: Row) -> float | None:
    answer = row.found.answer
    return answer.confidence if answer and not answer.reason else None


def _confidence_text(row: Row) -> str:
    answer, share = row.found.answer, _confidence(row)
    return f"{'?' * answer.uncertain}{percent(share)}" if answer and share is not None else ""


class Column(NamedTuple):
    """`widest` is the text that must fit. Rows whose `key` is None go last in either direction."""

    title: str
    meaning: str
    widest: str
    text: Callable[[Row], str]
    key: Callable[[Row], Any] | None
    numeric: bool = False

    def sorted_title(self, descending: bool) -> str:
        return self.title.rstrip(".") + ("▾" if descending else "▴")


COLUMNS = (
    Column("Name", "The record's name", "", lambda row: row.name, None),
    Column("Mine", "Your own label", "Normal", lambda row: row.own, lambda row: row.own or None),
    Column(
        "Len.", "Length, as m:ss or in hours", "00:00",
        _length, lambda row: row.found.duration, numeric=True,
    ),
    Column(
        "Ref.", "Reference label, from the folder's table or the annotations", "Normal",
        _reference, lambda row: row.reference_class or row.reference or None,
    ),
    Column(
        "Pred.", "Prediction; ≠ marks one at odds with your label or the reference", "≠Normal",
        _prediction, _prediction_key,
    ),
    Column(
        "Conf.", "Confidence; ? marks an uncertain answer", ">99%",
        _confidence_text, _confidence, numeric=True,
    ),
)  # fmt: skip
NAME, OWN, LENGTH, REFERENCE, PREDICTION, CONFIDENCE = range(len(COLUMNS))
TO_CHECK = len(COLUMNS)
"""The order that has no column: what most needs a look comes first."""


def tooltip(row: Row) -> str:
    found, lines = row.found, [str(row.path)]
    if found.duration is not None:
        lines.append(f"Length: {format_duration(found.duration)}")
    if row.patient:
        lines.append(f"Patient: {row.patient}")
    if row.own:
        lines.append(f"Your label: {row.own}")
    if row.reference:
        lines.append(f"Reference: {_reference(row)}")
    if answer := found.answer:
        words = f"Prediction: {said(row)} {percent(answer.confidence)}"
        lines.append(answer.reason or words + ", uncertain" * answer.uncertain)
    if found.obstacle == "long":
        lines.append("Too long for one label: open it to see its timeline.")
    return plain_tip("\n".join(filter(None, [*lines, found.problem])))


class RecordTable(QAbstractTableModel):
    """`rows` are all that were listed; `shown` are those that pass, in the chosen order."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.shown: list[Row] = []
        self.filter = Filter()
        self.open_row: Row | None = None
        self.sorting = (NAME, False)

    def arrange(self) -> None:
        """Filter and sort again, after any change to the rows or the filter."""
        shown, (column, descending) = self.filter.apply(self.rows), self.sorting
        if key := attrgetter("rank_to_check") if column == TO_CHECK else COLUMNS[column].key:
            keys = {row: value for row in shown if (value := key(row)) is not None}
            unknown = [row for row in shown if row not in keys]
            shown = sorted(keys, key=keys.__getitem__, reverse=descending) + unknown
        elif descending:
            shown.reverse()
        if shown != self.shown:
            self.beginResetModel()
            self.shown = shown
            self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.sorting = (max(column, NAME), order == Qt.SortOrder.DescendingOrder)
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(COLUMNS) - 1)
        self.arrange()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = COLUMNS[section]
        if role == Role.TextAlignmentRole and column.numeric:
            return _NUMBERS
        title = column.sorted_title(self.sorting[1]) if section == self.sorting[0] else column.title
        texts: dict[int, str] = {Role.DisplayRole: title, Role.ToolTipRole: column.meaning}
        return texts.get(role)

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return COLUMNS[index.column()].text(self.shown[index.row()])
        return tooltip(self.shown[index.row()]) if role == Role.ToolTipRole else None
