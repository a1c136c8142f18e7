"""A picture of the real window, drawn off screen once every result is in."""

from collections.abc import Sequence
from pathlib import Path

from PyQt6.QtGui import QPixmap

from ecgviewer.errors import EcgError
from ecgviewer.gui.app import application, collecting_on_gui_thread
from ecgviewer.gui.faults import catching_faults, describe_fault, logging_to_file
from ecgviewer.gui.features import FEATURES
from ecgviewer.gui.settings import Settings
from ecgviewer.gui.window import MainWindow
from ecgviewer.records import Record
from ecgviewer.storage import atomic_path

_LONGEST_WAIT = 3600.0  # s; the timeline of a Holter takes minutes


def save_snapshot(
    record: Record,
    output: Path,
    *,
    size: tuple[int, int],
    theme: str = "light",
    start: float = 0.0,
    features: Sequence[str] = FEATURES,
) -> list[str]:
    """Write the window as a PNG, with default settings, and return the messages that it shows."""
    faults: list[BaseException] = []
    with logging_to_file(), catching_faults(faults.append):
        app = application(offscreen=True)
        settings = Settings()
        settings.set("theme", theme)
        with collecting_on_gui_thread():
            window = MainWindow(settings, features=features, interactive=False)
            try:
                picture = _draw(window, record, size, start)
                messages = window.banner.messages
            finally:
                window.close()
                window.deleteLater()
                app.processEvents()
    if faults:
        raise EcgError(
            str(faults[0]) if isinstance(faults[0], EcgError) else describe_fault(faults[0])
        )
    with atomic_path(output) as scratch:
        scratch.touch()  # Qt would not say why a folder cannot be written to
        if not picture.save(str(scratch), "PNG"):
            raise EcgError(f"Cannot write {output}.")
    return messages


def _draw(window: MainWindow, record: Record, size: tuple[int, int], start: float) -> QPixmap:
    background = window.shell.background
    window.setFixedSize(*size)
    try:
        window.start()
        background.wait_until_idle(_LONGEST_WAIT)
        window.shell.open_record(record)
        window.state.pan(start)
        background.wait_until_idle(_LONGEST_WAIT)
    except TimeoutError as error:
        raise EcgError(f"The picture was not made. {error}") from None
    window.shell.status.show_progress()
    return window.grab()
