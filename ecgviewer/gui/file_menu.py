"""The File menu's own items: open, recent files, examples, close and quit."""

from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFileDialog

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.widgets import menu_text, present
from ecgviewer.records.formats import FORMATS
from ecgviewer.records.simulated.examples import EXAMPLES
from ecgviewer.records.simulated.rhythms import RHYTHMS


class FileMenu:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        add = partial(shell.add_action, "File", section="open", needs_record=False)
        add("&Open…", self.choose_files, shortcut="Ctrl+O", toolbar="Open", tip="Open a record")
        add("Open &folder…", self.choose_folder, shortcut="Ctrl+Shift+O")
        self._recent = shell.menu("File/Open &recent", section="open")
        shell.menu("File/Open simulated e&xample", section="open")
        for name, title in EXAMPLES.items():
            opening = partial(shell.opener.open_example, name)
            shell.add_action("File/Open simulated example", title, opening, needs_record=False)
        more = "File/Open simulated example/More rhythms"
        for name, rhythm in RHYTHMS.items():
            opening = partial(shell.opener.open_example, name)
            shell.add_action(more, rhythm.title, opening, needs_record=False)
        add("&Close", shell.opener.close, shortcut="Ctrl+W", section="quit")
        add("&Quit", shell.window.close, shortcut="Ctrl+Q", section="quit")
        shell.state.watch(self._list_recent, shell.opener.recent)

    def choose_files(self) -> None:
        dialog = self._dialog("Open a record", QFileDialog.FileMode.ExistingFiles)
        suffixes = sorted({suffix for each in FORMATS for suffix in each.suffixes})
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
        # Formats are recognised by content, and hospital exports often have no suffix.
        dialog.setNameFilters(["All files (*)", f"ECG files ({patterns})"])
        dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
        dialog.open()

    def choose_folder(self) -> None:
        dialog = self._dialog("Open a folder of records", QFileDialog.FileMode.Directory)
        dialog.setOption(QFileDialog.Option.ShowDirsOnly)
        dialog.open()

    def _dialog(self, title: str, mode: QFileDialog.FileMode) -> QFileDialog:
        recent = self._shell.opener.recent.value
        dialog = QFileDialog(self._shell.window, title, str(recent[0].parent) if recent else "")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setFileMode(mode)
        dialog.setOption(QFileDialog.Option.ReadOnly)
        dialog.filesSelected.connect(self._shell.open_paths)
        return dialog

    def _list_recent(self) -> None:
        paths = self._shell.opener.recent.value
        for action in self._recent.actions():
            self._recent.removeAction(action)
            action.deleteLater()  # not at once: this may be running inside its own signal
        self._recent.setEnabled(bool(paths))
        for path in paths:
            action = present(self._recent.addAction(menu_text(_short_name(path))))
            action.triggered.connect(lambda _checked, path=path: self._shell.open_paths([path]))
        if paths:
            self._recent.addSeparator()
            clear = present(self._recent.addAction("Clear this list"))
            clear.triggered.connect(lambda: self._shell.opener.recent.set(()))


def _short_name(path: Path) -> str:
    return f"{path.name} — {path.parent.name}" if path.parent.name else str(path)
