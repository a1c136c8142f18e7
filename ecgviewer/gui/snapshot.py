"""The real window, drawn off screen once every result is in."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.gui.app import application, collecting_on_gui_thread
from ecgviewer.gui.faults import catching_faults, describe_fault, logging_to_file
from ecgviewer.gui.features import FEATURES
from ecgviewer.gui.settings import Settings
from ecgviewer.gui.state import WorkspaceName
from ecgviewer.gui.switcher import workspace_key
from ecgviewer.gui.window import MainWindow
from ecgviewer.records import Record
from ecgviewer.storage import atomic_path

_LONGEST_WAIT = 3600.0  # s; the timeline of a Holter takes minutes


@contextmanager
def offscreen_window(
    record: Record,
    *,
    size: tuple[int, int],
    theme: str = "light",
    start: float = 0.0,
    features: Sequence[str] = FEATURES,
    workspace: WorkspaceName = "spectra",
) -> Iterator[MainWindow]:
    """Yield a window with default settings that shows `record` from `start` s, all work done.

    A fault that the window would only have shown is raised, as an `EcgError`.
    """
    faults: list[BaseException] = []

    def raise_first_fault() -> None:
        for fault in faults:
            raise fault if isinstance(fault, EcgError) else EcgError(describe_fault(fault))

    with logging_to_file(), catching_faults(faults.append):
        app = application(offscreen=True)
        settings = Settings()
        settings.set("theme", theme)
        settings.set(workspace_key(record), workspace)
        with collecting_on_gui_thread():
            window = MainWindow(settings, features=features, interactive=False)
            try:
                _show(window, record, size, start)
                raise_first_fault()
                yield window
            finally:
                window.close()
                window.deleteLater()
                app.processEvents()
    raise_first_fault()


def save_snapshot(
    record: Record,
    output: Path,
    *,
    size: tuple[int, int],
    theme: str = "light",
    start: float = 0.0,
    features: Sequence[str] = FEATURES,
    workspace: WorkspaceName = "spectra",
) -> list[str]:
    """Write the window as a PNG, and return the messages that it shows."""
    with offscreen_window(
        record, size=size, theme=theme, start=start, features=features, workspace=workspace
    ) as window:
        picture, messages = window.grab(), window.banner.messages
    with atomic_path(output) as scratch:
        scratch.touch()  # Qt would not say why a folder cannot be written to
        if not picture.save(str(scratch), "PNG"):
            raise EcgError(f"Cannot write {output}.")
    return messages


def _show(window: MainWindow, record: Record, size: tuple[int, int], start: float) -> None:
    background = window.shell.background
    window.setFixedSize(*size)
    try:
        window.start()
        background.wait_until_idle(_LONGEST_WAIT)
        window.shell.open_record(record)
        background.wait_until_idle(_LONGEST_WAIT)
        window.state.pan(start)  # only now is the length of a page known
        background.wait_until_idle(_LONGEST_WAIT)
    except TimeoutError as error:
        raise EcgError(f"The window was not drawn. {error}") from None
    window.shell.status.show_progress()
