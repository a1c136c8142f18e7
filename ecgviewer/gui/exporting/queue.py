"""Holds exports back until the window's results are in, and then writes them on threads."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QTimer

from ecgviewer.errors import EcgError
from ecgviewer.export.targets import check_target
from ecgviewer.gui.background import Worker
from ecgviewer.gui.shell import Shell
from ecgviewer.records import Record
from ecgviewer.signals import Progress

Write = Callable[[Progress], object]
"""Runs on a thread, on values that no longer depend on the window."""

_LANE = "export"
_NOT_WAITED_FOR = {_LANE, "classify all", "physionet", "record facts", "timeline"}  # take minutes
_PATIENCE_MS = 60


def _name(path: Path | None) -> str:
    return path.name if path else "The print job"


class ExportQueue:
    """The exports of one window that wait or run."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._workers: list[Worker] = []
        self._waiting: list[tuple[Path | None, Record, Callable[[], Write]]] = []
        self._timer = QTimer(shell.window)
        self._timer.timeout.connect(self._start_if_settled)
        shell.background.add_busy_check(self._timer.isActive)
        shell.on_close(self._timer.stop)

    def add(self, path: Path | None, record: Record, gather: Callable[[], Write]) -> None:
        """Export `record` to `path`, or with None to a printer.

        `gather` runs on the GUI thread, and takes what it needs from there.
        """
        try:
            if path:
                check_target(path, record)
        except EcgError as error:
            self._shell.report(error)
            return
        self._waiting.append((path, record, gather))
        self._timer.start(_PATIENCE_MS)

    def _start_if_settled(self) -> None:
        shell = self._shell
        if any(w.busy and w.name not in _NOT_WAITED_FOR for w in shell.background.workers):
            shell.notify(f"{_name(self._waiting[0][0])} will be written once the results are in.")
            return
        self._timer.stop()
        waiting, self._waiting = self._waiting, []
        for path, record, gather in waiting:
            try:
                if record is not shell.state.record.value:
                    raise EcgError(
                        f"{_name(path)} is not written: {record.name} is no longer open."
                    )
                self._start(path, gather())
            except EcgError as error:
                shell.report(error)

    def _start(self, path: Path | None, write: Write) -> None:
        # A lane each, since a newer job would replace an older one.
        worker = next((worker for worker in self._workers if not worker.busy), None)
        if worker is None:
            worker = self._shell.worker(_LANE, per_record=False)
            self._workers.append(worker)
        worker.submit(
            write,
            lambda _: self._shell.notify(f"Exported {path}" if path else "Sent to the printer"),
            title=f"Exporting {path.name}" if path else "Printing",
            cancelled=lambda: self._shell.notify(f"{_name(path)} was cancelled."),
        )
