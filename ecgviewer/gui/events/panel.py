"""The event list: counts by kind, a filter, the events with their strips, and the verdicts."""

from collections.abc import Mapping, Sequence

from PyQt6.QtCore import QModelIndex, Qt
from PyQt6.QtGui import QAction, QResizeEvent, QShowEvent
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QMenu,
    QSizePolicy,
    QStackedWidget,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.findings import Source
from ecgviewer.gui.buttons import action_button, menu_button
from ecgviewer.gui.events.kinds import KindsTable
from ecgviewer.gui.events.listing import FOUND, Listing, Order
from ecgviewer.gui.events.rows import EventDelegate, EventModel
from ecgviewer.gui.events.strips import Strips
from ecgviewer.gui.events.table import SOURCES
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.gui.topics.events import SELECTED_EVENT, go_to_event
from ecgviewer.gui.topics.findings import COMPLETE, FINDINGS, why_no_findings
from ecgviewer.gui.when_shown import WhenShown
from ecgviewer.gui.widgets import label, present

_SOURCES: dict[tuple[Source, ...], str] = {
    SOURCES: "All sources",
    FOUND: "Found",
    ("model",): "Analysis",
    ("user",): "Yours",
    ("file",): "File",
}
_ORDERS: dict[Order, str] = {
    "time": "By time",
    "longest": "Longest",
    "fastest": "Fastest",
    "slowest": "Slowest",
}


class _List(QTableView):
    """A table of one column: a list view would lay out every one of 100,000 rows."""

    def keyboardSearch(self, search: str | None) -> None:
        """Do nothing, since letters are the window's keys."""

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        for index in self.selectedIndexes():
            self.scrollTo(index)


class EventPanel(QWidget):
    """A column, or if `wide` a row for a low tab. `buttons` and `menus` act on the selection."""

    def __init__(
        self,
        shell: Shell,
        listing: Listing,
        buttons: Sequence[QAction],
        menus: Mapping[str, QMenu],
        *,
        wide: bool,
    ) -> None:
        super().__init__()
        state = self._state = shell.state
        self._listing, self._following = listing, False
        self.kinds = KindsTable(listing.choose_kind)
        self.source = _choice("Source", list(_SOURCES.values()))
        self.order = _choice("Order", list(_ORDERS.values()))
        self.unchecked = QCheckBox("To check")
        self.unchecked.setToolTip("List only the events that nobody has accepted or rejected.")
        self.model, self.list = EventModel(state), _List()
        self.message = label(role="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.caveat = label(role="warning", wrap=True)
        self.caveat.setContentsMargins(6, 2, 6, 2)
        self.buttons = [action_button(action) for action in buttons]
        self.buttons += [menu_button(title, menu) for title, menu in menus.items()]
        self._pages = QStackedWidget()
        self._set_up_list(shell, wide)
        self._lay_out(wide)

        self.source.activated.connect(lambda row: listing.change_filter(sources=[*_SOURCES][row]))
        self.order.activated.connect(lambda row: listing.change_filter(order=[*_ORDERS][row]))
        self.unchecked.clicked.connect(lambda on: listing.change_filter(unchecked_only=on))
        shown = (*listing.inputs, state[COMPLETE], state[WHY_NO_BEATS], state.record, state.theme)
        WhenShown(self, state, self._show_rows, *shown)
        state.watch(present(self.list.viewport()).update, state.clock, now=False)
        WhenShown(self, state, self._show_selection, state[SELECTED_EVENT], *listing.filters)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._show_selection()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.kinds.updateGeometry()

    def _set_up_list(self, shell: Shell, wide: bool) -> None:
        view = self.list
        strips = Strips(self._state, shell.worker("event strips"), present(view.viewport()).update)
        delegate = EventDelegate(self._state, self.model, strips, view, wide=wide)
        view.setAccessibleName("Events")
        view.setModel(self.model)
        view.setItemDelegate(delegate)
        view.setShowGrid(False)
        view.setTabKeyNavigation(False)
        view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        rows, columns = present(view.verticalHeader()), present(view.horizontalHeader())
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setDefaultSectionSize(delegate.row_height)
        columns.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        rows.hide()
        columns.hide()
        present(view.selectionModel()).selectionChanged.connect(self._go_to_selected)
        view.clicked.connect(self._go_to)

    def _lay_out(self, wide: bool) -> None:
        filters, verdicts, listing = QHBoxLayout(), QHBoxLayout(), QVBoxLayout()
        for widget in (self.source, self.order, self.unchecked):
            filters.addWidget(widget)
        for button in self.buttons:
            verdicts.addWidget(button)
        for row in (filters, verdicts):
            row.setContentsMargins(4, 2, 4, 2)
            row.setSpacing(3)
        self._pages.addWidget(self.list)
        self._pages.addWidget(self.message)
        listing.addLayout(filters)
        listing.addWidget(self.caveat)
        listing.addWidget(self._pages, 1)
        if wide:
            filters.addStretch()
        (filters if wide else listing).addLayout(verdicts)
        layout = QHBoxLayout(self) if wide else QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(6 if wide else 2)
        listing.setSpacing(0)
        fixed, free = QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Ignored
        self.kinds.setSizePolicy(*((fixed, free) if wide else (free, fixed)))
        layout.addWidget(self.kinds)
        layout.addLayout(listing, 1)

    def _show_rows(self) -> None:
        state, rows = self._state, self._listing.rows
        wanted, findings = rows.wanted, state[FINDINGS].value
        self.kinds.show_tallies(rows.table.tallies, wanted.kind, state.theme.value)
        self.source.setCurrentText(_SOURCES[wanted.sources])
        self.order.setCurrentText(_ORDERS[wanted.order])
        self.unchecked.setChecked(wanted.unchecked_only)
        self.caveat.setText(findings.caveat if findings else "")
        self.caveat.setVisible(bool(self.caveat.text()))
        self.message.setText(self._why_empty())
        self._pages.setCurrentWidget(self.list if len(rows) else self.message)
        if rows is not self.model.rows:
            bar = present(self.list.verticalScrollBar())
            position = bar.value() if wanted == self.model.rows.wanted else 0
            self.model.set_rows(rows)
            bar.setValue(position)
            self._show_selection(scroll=False)

    def _why_empty(self) -> str:
        state, rows = self._state, self._listing.rows
        if rows.wanted.unchecked_only and rows.table.tallies:
            return "Nothing here is left to check."
        if len(rows.table):
            return "No event passes this filter."
        if self.caveat.text():
            return ""
        so_far = "" if state[COMPLETE].value else " so far"
        return why_no_findings(state) or f"No episodes or ectopic beats were found{so_far}."

    def _show_selection(self, *, scroll: bool = True) -> None:
        row = self.model.rows.row_of(self._state[SELECTED_EVENT].value)
        self._following = True
        self.list.setAutoScroll(scroll)
        if row is None:
            self.list.clearSelection()
        else:
            self.list.setCurrentIndex(self.model.index(row))
            if scroll:
                self.list.scrollTo(self.model.index(row))
        self.list.setAutoScroll(True)
        self._following = False

    def _go_to_selected(self) -> None:
        if not self._following:
            for index in self.list.selectedIndexes():
                self._go_to(index)

    def _go_to(self, index: QModelIndex) -> None:
        go_to_event(self._state, self.model.rows[index.row()])


def _choice(name: str, options: Sequence[str]) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    box.setToolTip(name)
    box.addItems(options)
    return box
