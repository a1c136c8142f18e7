import gc
import threading

import pytest
from PyQt6.QtCore import QCoreApplication, QEvent

from ecgviewer.gui.settings import Settings, settings_path
from ecgviewer.gui.window import MainWindow
from tests.gui.driving import settle


def pytest_configure(config):
    config.addinivalue_line("markers", "features(*names): what the `window` fixture installs")


@pytest.fixture
def make_window(qtbot):
    """Open a window with only the named features. A second one sees what the first has saved.

    The test fails if a thread that it started outlives its windows.
    """
    threads_before, windows = set(threading.enumerate()), []

    def make(*features, size=(1366, 768), requests=()):
        window = MainWindow(Settings(settings_path()), features=features)
        windows.append(window)
        if size:
            window.resize(*size)
        with qtbot.waitActive(window, timeout=30_000):
            window.start(requests)
            window.activateWindow()
        settle(window)
        return window

    gc.disable()  # as in the app: a collection on a worker would destroy widgets there
    yield make
    for window in windows:
        window.close()
        window.deleteLater()
    leaked = set(threading.enumerate()) - threads_before
    for thread in leaked:
        thread.join(20)
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()
    assert not [thread.name for thread in leaked if thread.is_alive()], "leaked threads"


@pytest.fixture
def window(make_window, request):
    """A window with the features of the test's `features` mark, and none without one."""
    mark = request.node.get_closest_marker("features")
    return make_window(*(mark.args if mark else ()))
