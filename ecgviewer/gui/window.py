"""The main window: it puts the parts together, and opens and closes in good order."""

from collections.abc import Sequence
from pathlib import Path

from PyQt6.QtCore import QByteArray, QEvent, QSize, QTimer, QUrl
from PyQt6.QtGui import QCloseEvent, QDesktopServices, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QMainWindow, QStackedWidget, QVBoxLayout, QWidget

from ecgviewer.errors import EcgError
from ecgviewer.gui.background import painting
from ecgviewer.gui.faults import describe_fault, log_path, logger
from ecgviewer.gui.features import FEATURES, Features
from ecgviewer.gui.file_menu import FileMenu
from ecgviewer.gui.keys import ControlKeys
from ecgviewer.gui.keys_dialog import KeysDialog
from ecgviewer.gui.opening import OpenRequest
from ecgviewer.gui.read.controls import ReadControls
from ecgviewer.gui.settings import Settings
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.style import apply_theme, theme_named
from ecgviewer.gui.switcher import WorkspaceSwitcher
from ecgviewer.gui.trace.controls import TraceControls
from ecgviewer.gui.view_menu import ViewMenu
from ecgviewer.gui.welcome import WelcomePage
from ecgviewer.gui.widgets import present

TITLE = "ECG Viewer"
_CLOSING_WAIT = 2.0  # s
_AUTOSAVE_MS = 5000
_LOW_SCREEN = 620  # px, as 1080 is at 200%: too low for all three rows
_FIRST_SIZE = QSize(1600, 960)
_WINDOW_FRAME = QSize(16, 48)  # px for borders and a title bar, whose size is not yet known
_LONGEST_HEAD_START = 1500  # ms that the first trace may keep the features from loading
_SCREEN_EVENTS = (QEvent.Type.DevicePixelRatioChange, QEvent.Type.Move, QEvent.Type.Show)


class MainWindow(QMainWindow):
    """Make it, then call `start`."""

    def __init__(
        self, settings: Settings, *, features: Sequence[str] = FEATURES, interactive: bool = True
    ) -> None:
        super().__init__()
        # Before any widget exists, so that none is styled twice.
        apply_theme(theme_named(settings.get("theme", "system")))
        shell = self.shell = Shell(self, settings, interactive=interactive)
        self.state, self.banner = shell.state, shell.banner
        self._file_menu = FileMenu(shell)
        self.switcher = WorkspaceSwitcher(shell)
        self._view_menu = ViewMenu(shell)
        self.trace_controls = TraceControls(shell)
        self.read_controls = ReadControls(shell)
        self.welcome = WelcomePage(
            shell, self._file_menu.choose_files, self._file_menu.choose_folder
        )
        shell.add_action(
            "Help", "&Keys and commands", self._list_keys, shortcut=["?", "F1"], needs_record=False
        )
        shell.add_action(
            "Trace", "P&ut the tool away", self._escape, shortcut="Esc", section="tool",
            needs_record=False, tip="Leave the calipers or the edit mode, and dismiss messages",
        )  # fmt: skip
        ControlKeys(self)

        self.pages = QStackedWidget()
        self.pages.addWidget(self.welcome)
        self.pages.addWidget(shell.workspace)
        self.setCentralWidget(QWidget())
        layout = QVBoxLayout(self.centralWidget())
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(shell.banner)
        layout.addWidget(self.pages, 1)
        self.setStatusBar(shell.status)
        self.setAcceptDrops(True)
        self._restore_geometry()

        self.features = Features(shell, features)
        self._head_start = QTimer(self)
        self._head_start.setSingleShot(True)
        self._head_start.timeout.connect(self.features.load)
        shell.background.add_busy_check(self._head_start.isActive)
        self._autosave = QTimer(self)
        self._autosave.timeout.connect(self._save_settings)
        self._autosave.start(_AUTOSAVE_MS)
        self.state.watch(self._show_page, self.state.record, self.state.collection)
        if settings.problem:
            shell.banner.show_message(settings.problem, "warning", lasting=True)

    def start(self, requests: Sequence[OpenRequest] = ()) -> None:
        """Show the window and open the files. The features load once the first trace is up."""
        opener = self.shell.opener
        opener.open_all(requests)
        self.show()
        self._head_start.start(_LONGEST_HEAD_START if opener.worker.busy else 0)
        self.shell.trace.curves_drawn.connect(self._end_head_start)
        self.shell.background.bad_input.connect(self._end_head_start)

    def show_fault(self, error: BaseException) -> None:
        """Show an uncaught exception. Any thread may call this."""
        if isinstance(error, EcgError):
            self.shell.background.send(lambda: self.shell.report(str(error)))
            return
        text, url = describe_fault(error), QUrl.fromLocalFile(str(log_path()))
        button = ("Open the log", lambda: QDesktopServices.openUrl(url))
        self.shell.background.send(
            lambda: self.banner.show_message(text, "danger", lasting=True, button=button)
        )

    def event(self, event: QEvent | None) -> bool:
        if event and event.type() in _SCREEN_EVENTS and hasattr(self, "trace_controls"):
            self.trace_controls.calibration.apply()
        if event and event.type() == QEvent.Type.UpdateRequest:
            with painting():
                return super().event(event)
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped_paths(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (paths := _dropped_paths(event)):
            event.acceptProposedAction()
            self.shell.open_paths(paths)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        shell = self.shell
        if shell.background.closed:
            return
        if not all(may_close() for may_close in shell.closing_checks):
            present(event).ignore()
            return
        self._head_start.stop()
        self._autosave.stop()
        shell.settings.set("layout.geometry", self.saveGeometry().toHex().data().decode())
        shell.background.close()
        for hook in shell.closing_hooks:
            try:
                hook()
            except Exception as error:
                shell.background.fail(error)
        self.state.silence()
        self._save_settings()
        self.hide()
        if not shell.background.join(_CLOSING_WAIT):
            logger.warning("Closed while background work was still running.")

    def _end_head_start(self) -> None:
        if self._head_start.isActive():
            self._head_start.start(0)

    def _restore_geometry(self) -> None:
        stored = QByteArray.fromHex(self.shell.settings.get("layout.geometry", "").encode())
        if not self.restoreGeometry(stored):
            room = present(self.screen()).availableSize()
            self.resize((room - _WINDOW_FRAME).boundedTo(_FIRST_SIZE))
            if self.shell.interactive and room.height() < _LOW_SCREEN:
                self.shell.workspace.set_pane_wanted("tabs", False)

    def _save_settings(self) -> None:
        try:
            self.shell.settings.save()
        except EcgError as error:
            self._autosave.stop()
            logger.warning("%s", error)
            self.shell.warn(f"The settings are not being saved. {error}")

    def _show_page(self) -> None:
        record = self.state.record.value
        # Qt takes "[*]" in a title for its own mark of unsaved changes, unless it is doubled.
        name = record.name.replace("[*]", "[*][*]") if record else ""
        self.setWindowTitle(f"{name} — {TITLE}" if name else TITLE)
        page = self.shell.workspace if record or self.state.collection.value else self.welcome
        if page is not self.pages.currentWidget():
            self.pages.setCurrentWidget(page)
            (self.welcome.open_button if page is self.welcome else self.shell.trace).setFocus()

    def _list_keys(self) -> None:
        KeysDialog(self.shell.menus, self).show()

    def _escape(self) -> None:
        if self.shell.trace.tools.current:
            self.shell.trace.tools.put_down()
        else:
            self.banner.clear(lasting_too=True)
            self.shell.trace.setFocus()


def _dropped_paths(event: QDropEvent) -> list[Path]:
    urls = present(event.mimeData()).urls()
    return [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]
