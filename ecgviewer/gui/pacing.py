"""Keeps the lesser drawings of a drag from slowing the spectrograms."""

from collections.abc import Callable

from PyQt6.QtCore import QTimer

from ecgviewer.gui.shell import Shell


class Paced:
    """Does `work` soon after it is asked to, and at most once in `interval_ms`."""

    def __init__(self, shell: Shell, work: Callable[[], object], interval_ms: int = 40) -> None:
        self._timer = QTimer(shell.window)
        self._timer.setSingleShot(True)
        self._timer.setInterval(interval_ms)
        self._timer.timeout.connect(work)
        shell.background.add_busy_check(self._timer.isActive)
        shell.on_close(self._timer.stop)

    def ask(self) -> None:
        if not self._timer.isActive():
            self._timer.start()
