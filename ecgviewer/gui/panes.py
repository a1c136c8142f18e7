"""The parts that the workspaces are built of: slots, cards, scrollers and splitters."""

import bisect

from PyQt6.QtCore import QEvent, QObject, QSize, Qt, pyqtSignal
from PyQt6.QtWidgets import QFrame, QScrollArea, QSplitter, QVBoxLayout, QWidget

from ecgviewer.gui.settings import Settings
from ecgviewer.gui.widgets import present


class Slot(QWidget):
    """A column of widgets. It counts as empty while all of them are hidden."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._orders: list[int] = []
        self._widgets: list[QWidget] = []
        self._layout = column(self)

    @property
    def filled(self) -> bool:
        return any(not hidden_on_purpose(widget) for widget in self._widgets)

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


class Scroller(QScrollArea):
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


class Splitter(QSplitter):
    """Keeps the sizes that the user dragged, also those of panes that are hidden for now.

    Side by side, the pane numbered `stretching` takes what the others leave. One above another,
    the panes share the height in proportion.
    """

    def __init__(
        self, orientation: Qt.Orientation, settings: Settings, *panes: QWidget, stretching: int = 1
    ) -> None:
        super().__init__(orientation)
        self._settings, self._stretching = settings, stretching
        self._key, self._defaults = "", [1] * len(panes)
        self.setChildrenCollapsible(False)
        self.setHandleWidth(4)
        for pane in panes:
            self.addWidget(pane)
        self.splitterMoved.connect(self._remember)

    def follow(self, key: str, defaults: list[int]) -> None:
        """Take the sizes that are stored under `key`, and store those that the user drags."""
        self._key, self._defaults = key, defaults
        self._restore()

    def resizeEvent(self, event: QEvent | None) -> None:
        super().resizeEvent(event)  # type: ignore[arg-type]
        self._restore()

    def _restore(self) -> None:
        sizes = list(self._wanted())
        if self.orientation() == Qt.Orientation.Horizontal:
            fixed = sum(
                size + self.handleWidth()
                for index, size in enumerate(sizes)
                if index != self._stretching and not hidden_on_purpose(present(self.widget(index)))
            )
            sizes[self._stretching] = max(self.width() - fixed, 1)
        self.setSizes(sizes)

    def _wanted(self) -> list[int]:
        sizes = self._settings.get(self._key, self._defaults)
        valid = all(type(size) is int and 0 < size < 10**5 for size in sizes)
        return sizes if valid and len(sizes) == self.count() else self._defaults

    def _remember(self) -> None:
        sizes = [now or before for now, before in zip(self.sizes(), self._wanted(), strict=True)]
        self._settings.set(self._key, sizes)


def hidden_on_purpose(widget: QWidget) -> bool:
    explicit = widget.testAttribute(Qt.WidgetAttribute.WA_WState_ExplicitShowHide)
    return explicit and widget.isHidden()


def column(parent: QWidget) -> QVBoxLayout:
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    return layout


def card(*widgets: QWidget) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    layout = column(frame)
    for widget in widgets:
        layout.addWidget(widget)
    return frame
