"""The keys for labelling, under the list, and the dialog that sets the labels."""

from collections.abc import Sequence

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QPlainTextEdit,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.widgets import ElidedLabel, label, menu_text, plain_tip, present, small_font

KEYS = "123456789abcdefghijklmnopqrstuvwxyz"
"""The key of each label, in order."""
NO_LABEL_KEY = "0"
_WIDEST_TEXT = 92  # px


class LabelBar(QWidget):
    """A button for each label, which shows its key. It is hidden unless the user is labelling."""

    pressed = pyqtSignal(str)
    """The label, or "" to take the label off."""

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        self.status = ElidedLabel(role="muted")
        self.edit_button = QPushButton("Labels…")
        self.edit_button.setFlat(True)
        self.edit_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._grid, top = QGridLayout(), QHBoxLayout()
        self._grid.setSpacing(2)
        top.addWidget(self.status, 1)
        top.addWidget(self.edit_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 4, 0)
        layout.setSpacing(2)
        layout.addLayout(top)
        layout.addLayout(self._grid)
        self.hide()

    def set_labels(self, labels: Sequence[str]) -> None:
        for button in self.buttons.values():
            button.hide()
            button.deleteLater()
        self.buttons = {}
        for place, (key, name) in enumerate([*zip(KEYS, labels, strict=False), (NO_LABEL_KEY, "")]):
            button = self.buttons[name] = QPushButton()
            button.setFont(small_font(self))
            words = name or "No label"
            text = button.fontMetrics().elidedText(
                words, Qt.TextElideMode.ElideMiddle, _WIDEST_TEXT
            )
            button.setText(f"{key}  {menu_text(text)}")
            button.setToolTip(plain_tip(f"{words}: press {key} in the list"))
            button.setStyleSheet("text-align: left; padding: 2px 6px;")
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the keys must stay with the list
            button.clicked.connect(lambda _checked, name=name: self.pressed.emit(name))
            self._grid.addWidget(button, *divmod(place, 2))


class LabelSetDialog(QDialog):
    """Asks for the set of labels, one a line."""

    def __init__(self, parent: QWidget, labels: Sequence[str]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Labels")
        self.text = QPlainTextEdit("\n".join(labels))
        self.text.setAccessibleName("Labels, one a line")
        self.text.setTabChangesFocus(True)
        self.problem = label(role="danger", wrap=True)
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.text.textChanged.connect(self._check)
        hint = (
            "Write one label a line. They get the keys 1 to 9, and then a to z. "
            "Records keep the labels that they already have."
        )
        layout = QVBoxLayout(self)
        for widget in (label(hint, wrap=True), self.text, self.problem, self.buttons):
            layout.addWidget(widget)

    @property
    def labels(self) -> list[str]:
        lines = (" ".join(line.split()) for line in self.text.toPlainText().splitlines())
        return list(dict.fromkeys(filter(None, lines)))

    def _check(self) -> None:
        count = len(self.labels)
        self.problem.setText(f"There are keys for {len(KEYS)} labels." * (count > len(KEYS)))
        accept = present(self.buttons.button(QDialogButtonBox.StandardButton.Ok))
        accept.setEnabled(0 < count <= len(KEYS))
