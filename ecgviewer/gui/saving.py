"""Asks where an exported file goes."""

import re
from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QStandardPaths, Qt
from PyQt6.QtWidgets import QFileDialog

from ecgviewer.gui.shell import Shell


def ask_for_file(shell: Shell, name: str, kind: str, chosen: Callable[[Path], object]) -> None:
    """Offer to save a file of this `kind` as `name`, in the folder of the last export."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    suffix = Path(name).suffix
    dialog = QFileDialog(shell.window, "Export", shell.settings.get("export.folder", documents))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilter(f"{kind} (*{suffix})")
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name))

    def hand_over(file: str) -> None:
        shell.settings.set("export.folder", str(Path(file).parent))
        chosen(Path(file))

    dialog.fileSelected.connect(hand_over)
    dialog.open()
