"""The list of keys and commands, which can be searched."""

from PyQt6 import sip
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QKeyEvent, QKeySequence
from PyQt6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.menus import Menus, plain_title
from ecgviewer.gui.widgets import present

_WITHOUT_A_MENU = (
    ("Scroll in time", "Drag, or wheel", "Mouse"),
    ("Zoom in time", "Ctrl+wheel", "Mouse"),
    ("Zoom in amplitude", "Shift+wheel", "Mouse"),
    ("Analyse a lead", "Click its name", "Mouse"),
    ("Change record", "Up, Down", "On the record list"),
    ("Scroll the leads", "Up, Down", "On the trace"),
)
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
_SIZE = (760, 720)  # px


class KeysDialog(QDialog):
    """Lists every key. Typing finds any menu item, and Enter carries out the chosen one."""

    def __init__(self, menus: Menus, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Keys and commands")
        self.search = QLineEdit()
        self.search.setAccessibleName("Find a command")
        self.search.setPlaceholderText("Type to find any command; Enter carries it out")
        self.table = QTreeWidget()
        self.table.setHeaderLabels(["Command", "Keys", "Where"])
        self.table.setObjectName("commands")
        self.table.setAccessibleName("Commands")
        self.table.setRootIsDecorated(False)
        self._rows: list[tuple[QTreeWidgetItem, QAction | None]] = []
        native = QKeySequence.SequenceFormat.NativeText
        for path, action in menus.actions(whole_path=True):
            keys = "  or  ".join(key.toString(native) for key in action.shortcuts()[:2])
            self._add_row((plain_title(action.text()), keys, path), action)
        for texts in _WITHOUT_A_MENU:
            self._add_row(texts, None)
        header = present(self.table.header())
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        buttons = QDialogButtonBox()
        close = present(buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole))
        close.setAutoDefault(False)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self.search, self.table, buttons):
            layout.addWidget(widget)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._carry_out)
        self.table.itemActivated.connect(self._carry_out)
        self._filter()
        room = present(self.screen()).availableSize()
        self.resize(min(_SIZE[0], room.width()), min(_SIZE[1], room.height() - 60))

    @property
    def listed(self) -> list[tuple[str, str]]:
        """The commands that are in the list now, with their keys."""
        return [(item.text(0), item.text(1)) for item, _ in self._rows if not item.isHidden()]

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() in _LIST_KEYS and self.search.hasFocus():
            self.table.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _add_row(self, texts: tuple[str, str, str], action: QAction | None) -> None:
        item = QTreeWidgetItem(self.table, texts)
        item.setDisabled(action is not None and not action.isEnabled())
        self._rows.append((item, action))

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        for item, _ in self._rows:
            text = " ".join(item.text(column) for column in range(3)).casefold()
            item.setHidden(not all(word in text for word in words) if words else not item.text(1))
        usable = (item for item, _ in self._rows if not (item.isHidden() or item.isDisabled()))
        self.table.setCurrentItem(next(usable, None) if words else None)

    def _carry_out(self) -> None:
        current = self.table.currentItem()
        action = next((action for item, action in self._rows if item is current), None)
        # Some items, such as the recent files, are made anew while this dialog is open.
        if action and not sip.isdeleted(action) and self.isVisible():
            self.accept()
            action.trigger()
