"""Lets the user choose one of several recordings in a file."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QVBoxLayout, QWidget

from ecgviewer.gui.widgets import ElidedLabel, label, present
from ecgviewer.records import Part


class PartsDialog(QDialog):
    """A list of a file's `parts`. Once it is accepted, `chosen` returns the one to open."""

    def __init__(self, parent: QWidget, file_name: str, parts: Sequence[Part]) -> None:
        super().__init__(parent)
        self._parts = parts
        self.setWindowTitle("Recordings in this file")
        self.list = QListWidget()
        self.list.setUniformItemSizes(True)
        self.list.addItems(
            f"{part.number}    {part.title}{'    (open now)' * part.is_open}" for part in parts
        )
        self.list.setCurrentRow(next((row for row, part in enumerate(parts) if part.is_open), 0))
        self.list.itemActivated.connect(self.accept)
        prompt = label("Choose the &recording to open. Each keeps its own edits.", wrap=True)
        prompt.setBuddy(self.list)

        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        open_button = present(buttons.button(kinds.Ok))
        open_button.setText("Open")
        open_button.setProperty("role", "primary")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(18, 16, 18, 14)
        layout.setSpacing(8)
        for widget in (ElidedLabel(file_name, "title"), prompt, self.list, buttons):
            layout.addWidget(widget)
        self.resize(520, 380)

    def chosen(self) -> Part:
        return self._parts[self.list.currentRow()]
