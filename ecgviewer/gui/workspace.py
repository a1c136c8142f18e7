"""Where the panels go: three columns with named slots, whose sizes are remembered."""

import bisect
from typing import Literal, get_args

from PyQt6.QtCore import QEvent, QObject, QSize, Qt, pyqtSignal
from PyQt6.QtWidgets import (
    QFrame,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.header import RecordHeader
from ecgviewer.gui.settings import Settings
from ecgviewer.gui.trace.overview import Overview
from ecgviewer.gui.trace.view import TraceView
from ecgviewer.gui.widgets import present

SlotName = Literal["records", "spectra", "averaged", "summary", "controls"]
PaneName = Literal["records", "spectra", "tabs", "side"]

_COLUMN_WIDTHS = [250, 800, 310]
_ROW_HEIGHTS = [290, 440, 220]


class _Slot(QWidget):
    """A column of widgets. It counts as empty while all of them are hidden."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._orders: list[int] = []
        self._widgets: list[QWidget] = []
        self._layout = _column(self)

    @property
    def filled(self) -> bool:
        return any(not _hidden_on_purpose(widget) for widget in self._widgets)

    def add(self, widget: QWidget, order: int) -> None:
        index = bisect.bisect(self._orders, order)
        self._orders.insert(index, order)
        self._widgets.append(widget)
        self._layout.insertWidget(index, widget)
        widget.installEventFilter(self)
        self.changed.emit()

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() in (QEvent.Type.ShowToParent, QEvent.Type.HideToParent):
            self.changed.emit()
        return False


class _Scroller(QScrollArea):
    """Asks for the height of its contents, and scrolls if it gets less."""

    def __init__(self, contents: QWidget) -> None:
        super().__init__()
        self._contents = contents
        self.setWidget(contents)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        contents.setAutoFillBackground(False)

    def sizeHint(self) -> QSize:
        hint, width = self._contents.sizeHint(), present(self.viewport()).width()
        wrapped = self._contents.heightForWidth(width)
        return QSize(hint.width(), wrapped if wrapped >= 0 else hint.height())

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self.updateGeometry()
        return super().eventFilter(watched, event)


class _Splitter(QSplitter):
    """Keeps the sizes that the user dragged, also those of panes that are hidden for now."""

    def __init__(
        self, orientation: Qt.Orientation, settings: Settings, key: str, defaults: list[int]
    ) -> None:
        super().__init__(orientation)
        self._settings, self._key, self._defaults = settings, key, defaults
        self.setChildrenCollapsible(False)
        self.setHandleWidth(5)
        self.splitterMoved.connect(self._remember)

    def restore(self) -> None:
        sizes = list(self._wanted())
        if self.orientation() == Qt.Orientation.Horizontal:
            # The outer columns keep their width; the middle one takes the rest.
            outer = sum(sizes[i] + self.handleWidth() for i in (0, 2) if self._shows(i))
            sizes[1] = max(self.width() - outer, 1)
        self.setSizes(sizes)

    def reset(self) -> None:
        self._settings.set(self._key, self._defaults)
        self.restore()

    def resizeEvent(self, event: QEvent | None) -> None:
        super().resizeEvent(event)  # type: ignore[arg-type]
        self.restore()

    def _shows(self, index: int) -> bool:
        return not _hidden_on_purpose(present(self.widget(index)))

    def _wanted(self) -> list[int]:
        sizes = self._settings.get(self._key, self._defaults)
        valid = len(sizes) == 3 and all(type(size) is int and 0 < size < 10**5 for size in sizes)
        return sizes if valid else self._defaults

    def _remember(self) -> None:
        sizes = [now or before for now, before in zip(self.sizes(), self._wanted(), strict=True)]
        self._settings.set(self._key, sizes)


class Workspace(QWidget):
    arranged = pyqtSignal()

    def __init__(self, overview: Overview, trace: TraceView, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self._tab_orders: list[int] = []
        self._trace_only = False
        self.slots: dict[SlotName, _Slot] = {name: _Slot() for name in get_args(SlotName)}
        self.header = RecordHeader(trace.state)
        self.tabs = QTabWidget()
        self.tabs.setMinimumHeight(110)
        present(self.tabs.tabBar()).tabBarClicked.connect(self._remember_tab)

        self._summary = _Scroller(self.slots["summary"])
        self._summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        self._controls = _Scroller(self.slots["controls"])
        self._controls.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._controls.setMinimumHeight(220)
        self._controls.setObjectName("controls")
        side = _card(self._summary, self._controls)
        side.setMinimumWidth(220)
        self.panes: dict[PaneName, QWidget] = {
            "records": _card(self.slots["records"]),
            "spectra": _card(self.slots["spectra"]),
            "tabs": _card(self.tabs),
            "side": side,
        }
        self.rows = _Splitter(Qt.Orientation.Vertical, settings, "layout.rows", _ROW_HEIGHTS)
        for pane in (_card(trace), self.panes["spectra"], self.panes["tabs"]):
            self.rows.addWidget(pane)
        middle = QWidget()
        layout = _column(middle)
        layout.addWidget(_card(self.header, overview))
        layout.addWidget(self.rows, 1)
        self.columns = _Splitter(
            Qt.Orientation.Horizontal, settings, "layout.columns", _COLUMN_WIDTHS
        )
        for pane in (self.panes["records"], middle, side):
            self.columns.addWidget(pane)
        _column(self).addWidget(self.columns)

        for slot in self.slots.values():
            slot.changed.connect(self._arrange)
        self._arrange()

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

    def show_tab(self, widget: QWidget) -> None:
        self.tabs.setCurrentWidget(widget)
        self.set_pane_wanted("tabs", True)

    def pane_wanted(self, name: PaneName) -> bool:
        return self._settings.get(f"layout.show_{name}", True)

    def set_pane_wanted(self, name: PaneName, wanted: bool) -> None:
        self._settings.set(f"layout.show_{name}", wanted)
        self._arrange()

    def set_trace_only(self, on: bool) -> None:
        self._trace_only = on
        self._arrange()

    def reset(self) -> None:
        for name in self.panes:
            self.set_pane_wanted(name, True)
        self.rows.reset()
        self.columns.reset()

    def _remember_tab(self, index: int) -> None:
        self._settings.set("layout.tab", self.tabs.tabText(index))

    def _arrange(self) -> None:
        filled: dict[str, bool] = {name: slot.filled for name, slot in self.slots.items()}
        filled |= {"tabs": self.tabs.count() > 0, "side": filled["summary"] or filled["controls"]}
        self._summary.setVisible(filled["summary"])
        self._controls.setVisible(filled["controls"])
        for name, pane in self.panes.items():
            covered = self._trace_only and name != "records"
            pane.setVisible(filled[name] and self.pane_wanted(name) and not covered)
        self.rows.restore()
        self.columns.restore()
        self.arranged.emit()


def _hidden_on_purpose(widget: QWidget) -> bool:
    explicit = widget.testAttribute(Qt.WidgetAttribute.WA_WState_ExplicitShowHide)
    return explicit and widget.isHidden()


def _column(parent: QWidget) -> QVBoxLayout:
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    return layout


def _card(*widgets: QWidget) -> QFrame:
    card = QFrame()
    card.setProperty("role", "card")
    layout = _column(card)
    for widget in widgets:
        layout.addWidget(widget)
    return card
