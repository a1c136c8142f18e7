"""The menu bar and the toolbar, which features fill in any order."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QActionGroup, QKeySequence
from PyQt6.QtWidgets import QMainWindow, QMenu, QToolBar, QWidget

from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.widgets import plain_tip, present

T = TypeVar("T")
Key = str | QKeySequence | QKeySequence.StandardKey
Shortcut = Key | Sequence[Key] | None

_TITLES = (
    *("&File", "&Edit", "&View", "&Go", "&Trace", "&Intervals"),
    *("&Beats", "&Review", "&Spectra", "&Model", "&Help"),
)
_FILE_SECTIONS = ("open", "import", "export", "", "quit")


def plain_title(text: str) -> str:
    """Return a menu text without its mnemonic mark and its trailing dots."""
    return "&".join(part.replace("&", "") for part in text.split("&&")).rstrip("….")


class Menus:
    def __init__(self, window: QMainWindow, state: ViewerState) -> None:
        self._window = window
        self._state = state
        self._menus: dict[str, QMenu] = {}
        self._section_ends: dict[tuple[str, str], QAction] = {}
        self._record_actions: list[QAction] = []
        self.toolbar = QToolBar("Toolbar")
        self.toolbar.setMovable(False)
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        window.addToolBar(self.toolbar)
        window.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        for title in _TITLES:
            menu = self._menus[plain_title(title)] = QMenu(title, window)
            present(window.menuBar()).addMenu(menu)
            present(menu.menuAction()).setVisible(False)
        for section in _FILE_SECTIONS:
            self._section_end("File", section)
        state.watch(self._enable_record_actions, state.record)

    def menu(self, path: str, section: str = "") -> QMenu:
        """Return the menu at a path such as "File/Export", making it if need be."""
        key = plain_title(path)
        if key not in self._menus:
            parent, _, title = path.rpartition("/")
            menu = self._menus[key] = QMenu(title, self._window)
            if parent:
                self.menu(parent, section).insertMenu(self._section_end(parent, section), menu)
            else:
                present(self._window.menuBar()).insertMenu(self._menus["Help"].menuAction(), menu)
        present(self._menus[key].menuAction()).setVisible(True)
        return self._menus[key]

    def add(
        self, path: str, text: str, shortcut: Shortcut, section: str, needs_record: bool, tip: str
    ) -> QAction:
        action = QAction(text, self._window)
        if isinstance(shortcut, QKeySequence.StandardKey):
            action.setShortcuts(shortcut)
        elif shortcut is not None:
            keys = [shortcut] if isinstance(shortcut, str | QKeySequence) else shortcut
            action.setShortcuts([QKeySequence(key) for key in keys])
        keys_text = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        summary = tip or plain_title(text)
        action.setToolTip(plain_tip(f"{summary} ({keys_text})" if keys_text else summary))
        action.setStatusTip(tip)
        self.menu(path, section).insertAction(self._section_end(path, section), action)
        if needs_record:
            self._record_actions.append(action)
            action.setEnabled(self._state.record.value is not None)
        return action

    def add_choice(
        self,
        path: str,
        options: Mapping[T, str],
        current: T,
        callback: Callable[[T], object],
        section: str,
    ) -> dict[T, QAction]:
        group, actions = QActionGroup(self._window), {}
        for key, text in options.items():
            action = actions[key] = self.add(path, text, None, section, False, "")
            action.setCheckable(True)
            action.setChecked(key == current)
            action.triggered.connect(lambda _checked, key=key: callback(key))
            group.addAction(action)
        return actions

    def add_button(self, action: QAction, text: str | None = None) -> None:
        if text:
            action.setIconText(text)
        self.toolbar.addAction(action)

    def add_widget(self, widget: QWidget) -> QAction:
        return present(self.toolbar.addWidget(widget))

    def actions(self, *, whole_path: bool = False) -> Iterator[tuple[str, QAction]]:
        """Yield every item in the order of the menus, with the title of its top-level menu.

        With `whole_path` the titles of its submenus follow, as in "File > Export".
        """

        def items(menu: QMenu, path: str) -> Iterator[tuple[str, QAction]]:
            for action in menu.actions():
                if isinstance(submenu := action.menu(), QMenu):
                    longer = f"{path} > {plain_title(submenu.title())}"
                    yield from items(submenu, longer if whole_path else path)
                elif not action.isSeparator():
                    yield path, action

        for path, menu in self._menus.items():
            if "/" not in path:
                yield from items(menu, path)

    def _section_end(self, path: str, section: str) -> QAction:
        # Qt hides the separators that come first, last or two in a row.
        if plain_title(path) == "File" and section not in _FILE_SECTIONS:
            section = ""  # so that Quit stays last
        key = (plain_title(path), section)
        if key not in self._section_ends:
            self._section_ends[key] = present(self._menus[key[0]].addSeparator())
        return self._section_ends[key]

    def _enable_record_actions(self) -> None:
        for action in self._record_actions:
            action.setEnabled(self._state.record.value is not None)
