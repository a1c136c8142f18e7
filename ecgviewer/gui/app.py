"""The process around the window: Qt's start, the event loop, and the way out."""

import gc
import itertools
import logging
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from PyQt6.QtCore import (
    QEvent,
    QLibraryInfo,
    QMessageLogContext,
    QObject,
    QTimer,
    QtMsgType,
    pyqtSignal,
    qInstallMessageHandler,
)
from PyQt6.QtGui import QFileOpenEvent, QIcon
from PyQt6.QtWidgets import QApplication

from ecgviewer import __version__
from ecgviewer.gui.faults import catching_faults, logger, logging_to_file
from ecgviewer.gui.fonts import load_bundled_font
from ecgviewer.gui.opening import OpenRequest
from ecgviewer.gui.platform_check import explain_failed_start
from ecgviewer.gui.settings import Settings, settings_path
from ecgviewer.gui.window import TITLE, MainWindow
from ecgviewer.storage import resource_dir


def application(*, offscreen: bool = False) -> QApplication:
    """Return the running application, or start one. If Qt cannot start, say why and exit."""
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    said: list[str] = []

    def listen(kind: QtMsgType, _context: QMessageLogContext, text: str | None) -> None:
        said.append(" ".join((text or "").split()))
        if kind == QtMsgType.QtFatalMsg:  # Qt aborts as soon as this returns
            plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
            message = explain_failed_start(plugins, said[0])
            logger.error("%s", message)
            print("ecgviewer:", message, file=sys.stderr)
            _exit_now(1)

    qInstallMessageHandler(listen)
    app = QApplication(["ecgviewer", *(["-platform", "offscreen"] if offscreen else [])])
    qInstallMessageHandler(_log_qt_message)
    load_bundled_font()
    app.setApplicationName(TITLE)
    app.setApplicationVersion(__version__)
    app.setDesktopFileName("ecgviewer")
    app.setWindowIcon(QIcon(str(resource_dir() / "icons" / "ecgviewer.svg")))
    # While a thread computes in Python, the GUI thread waits this long after every call into Qt.
    sys.setswitchinterval(0.0005)
    return app


class FileOpenEvents(QObject):
    """macOS hands over double-clicked files as events, one for each, and not as arguments."""

    arrived = pyqtSignal(list)

    def __init__(self, app: QApplication) -> None:
        super().__init__()
        self._paths: list[str] = []
        self._gathering = QTimer(self)
        self._gathering.setSingleShot(True)
        self._gathering.timeout.connect(self._hand_over)
        app.installEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._paths.append(event.file())
            self._gathering.start(50)
            return True
        return False

    def _hand_over(self) -> None:
        paths, self._paths = self._paths, []
        self.arrived.emit(paths)


@contextmanager
def collecting_on_gui_thread() -> Iterator[None]:
    """Run Python's cycle collector from a timer: Qt's objects must not die on another thread."""
    rounds = itertools.count(1)

    def collect() -> None:
        if gc.get_count()[0] > 2000:
            number = next(rounds)
            gc.collect(2 if number % 50 == 0 else 1 if number % 10 == 0 else 0)
            if number == 10:
                gc.freeze()  # by now mostly modules, which would make every full round slow

    was_enabled, timer = gc.isenabled(), QTimer()
    timer.timeout.connect(collect)
    timer.start(250)  # its ticks also let Python notice a Ctrl+C
    gc.disable()
    try:
        yield
    finally:
        timer.stop()
        gc.unfreeze()
        if was_enabled:
            gc.enable()


def run(requests: Sequence[OpenRequest]) -> int:
    """Open the window on these files, and return the exit status when it has been closed."""
    with logging_to_file():
        app = application()
        window = MainWindow(Settings(settings_path()))
        if sys.platform == "darwin":
            file_events = FileOpenEvents(app)
            file_events.arrived.connect(window.shell.open_paths)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: QTimer.singleShot(0, app.quit))
        with collecting_on_gui_thread(), catching_faults(window.show_fault):
            window.start(requests)
            status = app.exec()
            window.close()
        if not window.shell.background.join(0):
            _exit_now(status)  # a thread that is stuck in a library would crash Python's shutdown
    return status


def _log_qt_message(kind: QtMsgType, _context: QMessageLogContext, text: str | None) -> None:
    logger.log(logging.ERROR if kind == QtMsgType.QtFatalMsg else logging.INFO, "Qt: %s", text)


def _exit_now(status: int) -> NoReturn:
    logging.shutdown()
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError):  # a windowed build has neither
            stream.flush()
    os._exit(status)
