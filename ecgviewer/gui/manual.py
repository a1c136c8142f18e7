"""Help > Manual, which needs no network."""

from pathlib import Path

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QTextBrowser

from ecgviewer.gui.shell import Shell
from ecgviewer.storage import resource_dir


def open_manual(shell: Shell) -> None:
    """Show the manual's web site in the browser, or in a clone without it the pages of docs/."""
    resources, clone = resource_dir(), resource_dir().parent
    sites = (folder / "manual" / "index.html" for folder in (resources, clone / "build"))
    if site := next(filter(Path.is_file, sites), None):
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(site))):
            shell.report(f"No web browser could be started. The manual is {site}.")
    elif (page := clone / "docs" / "index.md").is_file():
        reader = QTextBrowser(shell.window)
        reader.setWindowFlag(Qt.WindowType.Window)
        reader.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        reader.setWindowTitle("ECG Viewer's manual")
        reader.setOpenExternalLinks(True)
        reader.setSource(QUrl.fromLocalFile(str(page)))
        reader.resize(shell.window.size() * 0.8)
        reader.show()
    else:
        shell.report("The manual comes with the installers, and is in docs/ of the source.")
