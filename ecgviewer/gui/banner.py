"""Messages across the top of the window. They block nothing, and stay until dismissed."""

from collections.abc import Callable
from typing import Literal

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from ecgviewer.gui.widgets import label

Severity = Literal["danger", "warning"]

_MOST_MESSAGES = 3
_LONGEST_MESSAGE = 600


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._rows: dict[str, QFrame] = {}
        self._lasting: set[str] = set()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(1)
        self.hide()

    @property
    def messages(self) -> list[str]:
        return list(self._rows)

    def show_message(
        self,
        text: str,
        severity: Severity,
        *,
        lasting: bool = False,
        button: tuple[str, Callable[[], object]] | None = None,
    ) -> None:
        """Add a message, once. It goes when another record opens, unless it is `lasting`."""
        if text in self._rows:
            return
        if len(self._rows) == _MOST_MESSAGES:
            self.dismiss(min(self._rows, key=self._lasting.__contains__))
        row = self._rows[text] = QFrame()
        if lasting:
            self._lasting.add(text)
        row.setProperty("banner", severity)
        shown = text if len(text) <= _LONGEST_MESSAGE else text[:_LONGEST_MESSAGE] + "…"
        message = label(shown, wrap=True)
        message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = QHBoxLayout(row)
        layout.setContentsMargins(12, 4, 8, 4)
        layout.addWidget(label("Error" if severity == "danger" else "Note", "heading"))
        layout.addWidget(message, 1)
        for name, callback in filter(None, [button, ("Dismiss", lambda: self.dismiss(text))]):
            push = QPushButton(name)
            push.setFlat(True)
            push.clicked.connect(lambda _checked, callback=callback: callback())
            layout.addWidget(push)
        self._layout.addWidget(row)
        self.show()

    def dismiss(self, text: str) -> None:
        if row := self._rows.pop(text, None):
            self._lasting.discard(text)
            row.hide()
            row.deleteLater()
            self.setVisible(bool(self._rows))

    def clear(self, *, lasting_too: bool = False) -> None:
        for text in self.messages:
            if lasting_too or text not in self._lasting:
                self.dismiss(text)
