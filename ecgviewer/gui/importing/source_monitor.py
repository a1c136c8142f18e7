"""Watches the files of the open record, and offers to reload it when one has changed."""

from collections.abc import Callable

from PyQt6.QtCore import QTimer

from ecgviewer.gui.shell import Shell
from ecgviewer.records import SourceChanged

_INTERVAL_MS = 1500


class SourceMonitor:
    """Looks at the files now and then, on a thread, since a network drive may not answer.

    It also runs the record's slow checks, such as the checksum of a Holter.
    """

    def __init__(self, shell: Shell, reload: Callable[[], object]) -> None:
        self._shell = shell
        self._reload = reload
        self._looker = shell.worker("source files")
        self._verifier = shell.worker("checksums")
        self._timer = QTimer(shell.window)
        self._timer.setInterval(_INTERVAL_MS)
        self._timer.timeout.connect(self.look)
        self._has_changed = False
        self._is_verified = False
        shell.state.watch(self._record_changed, shell.state.record)
        # Any job that reads samples may notice first, and its message must get the button too.
        shell.background.bad_input.connect(lambda _message: self.look())
        shell.on_close(self._timer.stop)

    def look(self) -> None:
        """Check the files of the open record now."""
        record = self._shell.state.record.value
        if record and record.watch and not self._looker.busy:
            self._looker.submit(lambda _task: record.check_source(), self._verify, self._failed)

    def _record_changed(self) -> None:
        record = self._shell.state.record.value
        self._has_changed = self._is_verified = False
        if record and record.watch:
            self._timer.start()
        else:
            self._timer.stop()

    def _verify(self, _unchanged: None) -> None:
        """Start the slow checks after the first look, when the trace has long been drawn."""
        record = self._shell.state.record.value
        if record and not self._is_verified:
            self._is_verified = True
            self._verifier.submit(lambda _task: record.verify(), self._warn)

    def _warn(self, warnings: list[str]) -> None:
        for warning in warnings:
            self._shell.warn(warning)

    def _failed(self, error: Exception) -> None:
        if not isinstance(error, SourceChanged):
            raise error
        self._timer.stop()
        if not self._has_changed:
            self._has_changed = True
            self._shell.background.cancel_record_work()
        banner = self._shell.banner
        banner.dismiss(str(error))
        banner.show_message(str(error), "danger", button=("Reload", self._reload))
