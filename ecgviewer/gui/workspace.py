"""Where the panels go: named slots around one trace, of which each workspace shows its own."""

import bisect
from typing import Literal, get_args

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QHBoxLayout, QSizePolicy, QTabWidget, QWidget

from ecgviewer.gui.header import RecordHeader
from ecgviewer.gui.panes import Scroller, Slot, Splitter, card, column
from ecgviewer.gui.settings import Settings
from ecgviewer.gui.state import WorkspaceName
from ecgviewer.gui.trace.overview import Overview
from ecgviewer.gui.trace.view import TraceView
from ecgviewer.gui.widgets import present

SlotName = Literal[
    "records", "spectra", "averaged", "summary", "controls",
    "read_side", "trend", "events", "review", "review_side",
]  # fmt: skip
PaneName = Literal["records", "spectra", "tabs", "side", "trend", "events", "review"]

PANES: dict[WorkspaceName, dict[PaneName, bool]] = {
    "spectra": {"records": True, "spectra": True, "tabs": True, "side": True},
    "read": {"records": True, "events": False, "side": True},
    "review": {"records": True, "trend": True, "events": True, "review": True, "side": True},
}
"""The panes that each workspace has besides the trace, and whether they are open at first."""

_SIDE_SLOTS: dict[WorkspaceName, tuple[SlotName, ...]] = {
    "spectra": ("summary", "controls"),
    "read": ("read_side",),
    "review": ("review_side",),
}
# px, in a narrow and in a wide window. Read's leaves the signal 70% of the window.
_SIDE_WIDTHS = {"spectra": (310, 330), "read": (230, 310), "review": (270, 330)}
_WIDE_WINDOW = 1700
_LIST_WIDTH, _EVENTS_WIDTH, _REST = 250, 300, 800
_SPECTRA_ROWS = [388, 400, 212]  # shares of the trace, the spectrograms and the tabs
_ROWS_WITHOUT_TABS = [420, 580, 1]
_REVIEW_ROWS = [520, 480]  # shares of the trace and what is beneath it
_ENLARGED_ROWS = [230, 770]
_SIZE_KEYS = (
    *("rows", "rows_without_tabs", "review_rows", "enlarged_rows"),
    *("events", "columns", "read_columns", "review_columns"),
)


class Workspace(QWidget):
    """The whole area below the toolbar, arranged for `state.workspace`."""

    arranged = pyqtSignal()

    def __init__(self, overview: Overview, trace: TraceView, settings: Settings) -> None:
        super().__init__()
        self._settings, self._state, self._overview = settings, trace.state, overview
        self._trace = trace
        self._tab_orders: list[int] = []
        self._trace_only = self._review_enlarged = False
        self.slots: dict[SlotName, Slot] = {name: Slot() for name in get_args(SlotName)}
        self.header = RecordHeader(trace.state)
        self.tabs = QTabWidget()
        self.tabs.setMinimumHeight(110)
        present(self.tabs.tabBar()).tabBarClicked.connect(self._remember_tab)

        self._scrollers = {
            name: self._scroller(name) for names in _SIDE_SLOTS.values() for name in names
        }
        self.panes: dict[PaneName, QWidget] = {
            "records": card(self.slots["records"]),
            "spectra": card(self.slots["spectra"]),
            "tabs": card(self.tabs),
            "side": card(*self._scrollers.values()),
            "trend": card(self.slots["trend"]),
            "events": card(self.slots["events"]),
            "review": card(self.slots["review"]),
        }
        panes, across, down = self.panes, Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        panes["side"].setMinimumWidth(220)
        self.rows = Splitter(down, settings, card(trace), panes["spectra"], panes["tabs"])
        self._review_rows = Splitter(down, settings, self.rows, panes["review"])
        self._body = Splitter(across, settings, panes["events"], self._review_rows)
        top, middle = QWidget(), QWidget()
        beside = QHBoxLayout(top)
        beside.setContentsMargins(0, 0, 0, 0)
        beside.setSpacing(0)
        beside.addWidget(self.header)
        beside.addWidget(overview, 1)
        layout = column(middle)
        layout.addWidget(card(top, self.header.warning))
        layout.addWidget(panes["trend"])
        layout.addWidget(self._body, 1)
        self.columns = Splitter(across, settings, panes["records"], middle, panes["side"])
        column(self).addWidget(self.columns)

        for slot in self.slots.values():
            slot.changed.connect(self._arrange)
        self._state.watch(self._arrange, self._state.workspace)

    def place(self, slot: SlotName, widget: QWidget, order: int) -> None:
        self.slots[slot].add(widget, order)

    def add_tab(self, title: str, widget: QWidget, order: int) -> None:
        index = bisect.bisect(self._tab_orders, order)
        self._tab_orders.insert(index, order)
        self.tabs.insertTab(index, widget, title)
        titles = [self.tabs.tabText(i) for i in range(self.tabs.count())]
        last_used = self._settings.get("layout.tab", "")
        self.tabs.setCurrentIndex(titles.index(last_used) if last_used in titles else 0)
        self._arrange()

    def reveal(self, widget: QWidget) -> None:
        """Go to a workspace that has `widget`, if this one does not, and open its pane or tab."""
        for name in (self._name, *PANES):
            for pane in PANES[name]:
                sides = [self.slots[slot] for slot in _SIDE_SLOTS[name]]
                holders = sides if pane == "side" else [self.panes[pane]]
                if any(holder.isAncestorOf(widget) for holder in holders):
                    self._state.workspace.set(name)
                    for index in range(self.tabs.count()):
                        if present(self.tabs.widget(index)).isAncestorOf(widget):
                            self.tabs.setCurrentIndex(index)
                    self.set_pane_wanted(pane, True)
                    return

    def has_pane(self, name: PaneName) -> bool:
        """Say whether the present workspace has this pane, open or not."""
        return name in PANES[self._name]

    def pane_wanted(self, name: PaneName) -> bool:
        """Say whether the user wants this pane open in the present workspace."""
        key = _pane_key(self._name, name)
        return self.has_pane(name) and self._settings.get(key, PANES[self._name][name])

    def set_pane_wanted(self, name: PaneName, wanted: bool) -> None:
        if self.has_pane(name):
            self._settings.set(_pane_key(self._name, name), wanted)
            self._arrange()

    def set_trace_only(self, on: bool) -> None:
        self._trace_only = on
        self._arrange()

    def set_review_enlarged(self, on: bool) -> None:
        """Give nearly all of Review to the pane beneath the trace, or go back to all panes."""
        self._review_enlarged = on
        self._arrange()

    def reset(self) -> None:
        """Give every workspace the panes and sizes that it had at first."""
        for workspace, panes in PANES.items():
            for name, wanted in panes.items():
                self._settings.set(_pane_key(workspace, name), wanted)
        for key in _SIZE_KEYS:
            self._settings.set(f"layout.{key}", [])
        self._arrange()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._size_panes()

    @property
    def _name(self) -> WorkspaceName:
        return self._state.workspace.value

    @property
    def _is_enlarged(self) -> bool:
        return self._review_enlarged and self._name == "review" and not self._trace_only

    def _is_covered(self, pane: PaneName) -> bool:
        covering = self._trace_only or (self._is_enlarged and pane != "review")
        return covering and pane != "records"

    def _scroller(self, name: SlotName) -> Scroller:
        scroller, policy = Scroller(self.slots[name]), QSizePolicy.Policy
        scroller.setSizePolicy(
            policy.Ignored, policy.Maximum if name == "summary" else policy.Ignored
        )
        scroller.setObjectName(name)
        if name == "controls":
            scroller.setMinimumHeight(220)
        return scroller

    def _remember_tab(self, index: int) -> None:
        self._settings.set("layout.tab", self.tabs.tabText(index))

    def _arrange(self) -> None:
        filled: dict[str, bool] = {name: slot.filled for name, slot in self.slots.items()}
        side = [name for name in _SIDE_SLOTS[self._name] if filled[name]]
        filled |= {"tabs": self.tabs.count() > 0, "side": bool(side)}
        shown = {
            pane: filled[name] and self.pane_wanted(name) and not self._is_covered(name)
            for name, pane in self.panes.items()
        } | {scroller: name in side for name, scroller in self._scrollers.items()}
        # Review's trend is its overview.
        shown[self._overview] = not (shown[self.panes["trend"]] or self._is_enlarged)
        focused = self.focusWidget()
        if focused and any(not shown[pane] and pane.isAncestorOf(focused) for pane in shown):
            self._trace.setFocus()  # or Qt would pass it to whichever button comes next
        # Hiding comes first, or the window would grow to hold two workspaces at once.
        for widget in sorted(shown, key=shown.__getitem__):
            widget.setVisible(shown[widget])
        self.header.set_narrow(shown[self._overview])
        self._size_panes()
        self.arranged.emit()

    def _size_panes(self) -> None:
        side = _SIDE_WIDTHS[self._name][self.width() >= _WIDE_WINDOW]
        self.columns.follow(f"layout.{_prefix(self._name)}columns", [_LIST_WIDTH, _REST, side])
        self._body.follow("layout.events", [_EVENTS_WIDTH, _REST])
        if self._is_enlarged:
            self._review_rows.follow("layout.enlarged_rows", _ENLARGED_ROWS)
        else:
            self._review_rows.follow("layout.review_rows", _REVIEW_ROWS)
        if self.pane_wanted("tabs"):
            self.rows.follow("layout.rows", _SPECTRA_ROWS)
        else:
            self.rows.follow("layout.rows_without_tabs", _ROWS_WITHOUT_TABS)


def _prefix(workspace: WorkspaceName) -> str:
    # Spectra has the plain keys, under which the first release stored its one layout.
    return "" if workspace == "spectra" else f"{workspace}_"


def _pane_key(workspace: WorkspaceName, pane: PaneName) -> str:
    return f"layout.show_{'' if pane == 'records' else _prefix(workspace)}{pane}"
