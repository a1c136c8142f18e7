"""A panel of the window as a PNG."""

from pathlib import Path

from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QWidget

from ecgviewer import __version__
from ecgviewer.errors import EcgError
from ecgviewer.export.targets import check_target, export_path
from ecgviewer.gui.shell import Shell
from ecgviewer.records import Record


def panels(shell: Shell) -> dict[str, QWidget]:
    return {"Window": shell.window, **shell.panels}


def find_panel(shell: Shell, name: str) -> QWidget:
    """Return the panel whose name is `name`, or the only one that starts so, in any case."""
    known = panels(shell)
    starting = [title for title in known if title.casefold().startswith(name.casefold())]
    found = [title for title in starting if len(title) == len(name)] or starting
    if len(found) != 1:
        raise EcgError(f"There is no one panel {name!r}; choose from {', '.join(known)}.")
    return known[found[0]]


def is_in_reach(shell: Shell, panel: QWidget) -> bool:
    """Whether `panel` shows, or would in its own workspace or tab."""
    return panel.isVisible() or not panel.isHidden() or shell.workspace.tabs.isAncestorOf(panel)


def reveal(shell: Shell, panel: QWidget) -> None:
    """Bring `panel` to the front: a hidden one has no size and no results."""
    if not panel.isVisible():
        shell.workspace.reveal(panel)


def take_picture(panel: QWidget) -> QImage:
    if not panel.isVisible() or panel.size().isEmpty():
        raise EcgError("That panel is hidden. Show it, and then export it.")
    return panel.grab().toImage()


def write_picture(path: Path, record: Record, picture: QImage) -> None:
    check_target(path, record, [".png"])
    picture.setText("Software", f"ECG Viewer {__version__}")
    with export_path(path, record) as scratch:
        if not picture.save(str(scratch), "PNG"):
            raise OSError("the picture was cut short; the disk may be full")
