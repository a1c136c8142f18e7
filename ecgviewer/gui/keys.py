"""The list of keys, and the rule for who gets an arrow key."""

from itertools import groupby

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent, QKeySequence
from PyQt6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QScrollArea,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.menus import Menus, plain_title
from ecgviewer.gui.widgets import label, present

Rows = list[tuple[str, str]]

_SLIDER_KEYS = (Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
_COLUMNS = 3
_WITHOUT_A_MENU = {
    "Mouse": [
        ("Drag, wheel", "Scroll in time"),
        ("Ctrl+wheel", "Zoom in time"),
        ("Shift+wheel", "Zoom in amplitude"),
        ("Click a name", "Analyse that lead"),
    ],
    "With the focus": [
        ("Up, Down", "On the list: change record"),
        ("Up, Down", "On the trace: scroll the leads"),
    ],
}


def key_table(menus: Menus) -> dict[str, Rows]:
    """Return the keys and what they do, by menu."""
    native = QKeySequence.SequenceFormat.NativeText
    bound = [(menu, action) for menu, action in menus.actions() if action.shortcuts()]
    return {
        menu: [
            (action.shortcut().toString(native), plain_title(action.text())) for _, action in items
        ]
        for menu, items in groupby(bound, key=lambda pair: pair[0])
    } | _WITHOUT_A_MENU


class KeysDialog(QDialog):
    def __init__(self, menus: Menus, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Keys")
        sheet = QWidget()
        columns = QHBoxLayout(sheet)
        columns.setSpacing(28)
        grids = [QGridLayout() for _ in range(_COLUMNS)]
        for title, rows in key_table(menus).items():
            grid = min(grids, key=QGridLayout.rowCount)
            heading = label(title, "heading")
            heading.setContentsMargins(0, 8, 0, 2)
            grid.addWidget(heading, grid.rowCount(), 0, 1, 2)
            for keys, meaning in rows:
                row = grid.rowCount()
                grid.addWidget(label(keys, "badge"), row, 0, Qt.AlignmentFlag.AlignLeft)
                grid.addWidget(label(meaning), row, 1)
        for grid in grids:
            grid.setVerticalSpacing(3)
            grid.setHorizontalSpacing(10)
            grid.setRowStretch(grid.rowCount(), 1)
            columns.addLayout(grid)
        scroller = QScrollArea()
        scroller.setWidget(sheet)
        scroller.setWidgetResizable(True)
        scroller.setFrameShape(QScrollArea.Shape.NoFrame)
        sheet.setAutoFillBackground(False)
        buttons = QDialogButtonBox()
        buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(scroller)
        layout.addWidget(buttons)
        wanted, room = sheet.sizeHint(), present(self.screen()).availableSize()
        self.resize(
            min(wanted.width() + 44, room.width()), min(wanted.height() + 70, room.height() - 60)
        )


class ArrowKeys(QObject):
    """Leaves a focused control its own keys, where Qt would page or play the trace.

    Those are the arrows for a slider or a tab bar, and the space bar for a button or a list.
    """

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._follow_focus)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.key() in _keys_of(watched)
        ):
            event.accept()
            return True
        return False

    def _follow_focus(self, _old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and _keys_of(new):
            new.installEventFilter(self)


def _keys_of(control: QObject | None) -> tuple[Qt.Key, ...]:
    if isinstance(control, QAbstractSlider | QTabBar):
        return _SLIDER_KEYS
    pressed_by_space = isinstance(control, QAbstractButton | QComboBox | QAbstractItemView)
    return (Qt.Key.Key_Space,) if pressed_by_space else ()
