"""The summary hour by hour. A click on an hour goes to its start."""

from collections.abc import Callable

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt6.QtGui import QFont
from PyQt6.QtWidgets import QHeaderView, QTableView

from ecgviewer.analysis import Summary
from ecgviewer.gui.review.figures import FIGURES
from ecgviewer.gui.review.summary_panel import percent
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.findings import time_text
from ecgviewer.gui.when_shown import WhenShown
from ecgviewer.gui.widgets import plain_tip, present, small_font

_ROOT = QModelIndex()


def _number(value: float | None) -> str:
    return f"{value:,.0f}" if value else "–"


_ALWAYS: dict[str, tuple[str, Callable[[Summary], str]]] = {
    "Minutes": ("The minutes without gaps and noise", lambda s: _number(s.analysed_s / 60)),
    "Beats": ("Beats of all types", lambda s: _number(sum(s.counts.values()))),
    "Low": ("The lowest rate, in bpm", lambda s: _number(s.lowest.bpm if s.lowest else None)),
    "Mean": ("The mean rate, in bpm", lambda s: _number(s.mean_rate)),
    "High": ("The highest rate, in bpm", lambda s: _number(s.highest.bpm if s.highest else None)),
}
_FROM_MODELS: dict[str, tuple[str, Callable[[Summary], str]]] = {
    "V": ("Ventricular beats", lambda s: _number(s.counts["V"])),
    "V pairs": ("Ventricular couplets", lambda s: _number(s.couplets["V"])),
    "V runs": ("Three or more V beats in a row", lambda s: _number(s.runs["V"])),
    "S": ("Supraventricular beats", lambda s: _number(s.counts["S"])),
    "S pairs": ("Supraventricular couplets", lambda s: _number(s.couplets["S"])),
    "S runs": ("Three or more S beats in a row", lambda s: _number(s.runs["S"])),
    "AF": ("The AF burden", lambda s: percent(s.af_burden) if s.af_burden else "–"),
    "Pauses": ("Pauses", lambda s: _number(s.episodes["pause"])),
}
_COLUMNS = _ALWAYS | _FROM_MODELS


class _Model(QAbstractTableModel):
    """A row for each hour, and a last one for the whole record."""

    def __init__(self, state: ViewerState, bold: QFont) -> None:
        super().__init__()
        self._state, self._bold = state, bold
        self.summaries: tuple[Summary, ...] = ()
        self._titles: list[str] = []

    def refresh(self) -> None:
        figures = self._state[FIGURES].value
        self.beginResetModel()
        self.summaries = (*figures.hours, figures.summary) if figures else ()
        self._titles = ["From", *(_ALWAYS if figures and figures.findings.caveat else _COLUMNS)]
        self.endResetModel()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.summaries)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if orientation == Qt.Orientation.Vertical or section >= len(self._titles):
            return None
        title = self._titles[section]
        if role == Qt.ItemDataRole.ToolTipRole and section:
            return plain_tip(_COLUMNS[title][0])
        return title if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        is_total = index.row() == len(self.summaries) - 1
        if role == Qt.ItemDataRole.FontRole and is_total:
            return self._bold
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        summary = self.summaries[index.row()]
        if index.column():
            return _COLUMNS[self._titles[index.column()]][1](summary)
        return "All" if is_total else time_text(self._state, summary.start)


class HoursTable(QTableView):
    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.hours = _Model(state, small_font(self, bold=True))
        self.setFont(small_font(self))
        self.setModel(self.hours)
        self.setAccessibleName("Summary by hour")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        rows = present(self.verticalHeader())
        rows.hide()
        rows.setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.clicked.connect(self._go_to)
        self.activated.connect(self._go_to)
        WhenShown(self, state, self._show, state[FIGURES], state.clock)

    def _show(self) -> None:
        bar, header = present(self.verticalScrollBar()), present(self.horizontalHeader())
        position = bar.value()
        self.hours.refresh()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
        header.resizeSection(0, self.fontMetrics().horizontalAdvance("d10 00:00:00") + 8)
        bar.setValue(position)

    def _go_to(self, index: QModelIndex) -> None:
        start = self.hours.summaries[index.row()].start
        self._state.show(start, start + self._state.view.value.span)
