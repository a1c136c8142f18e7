"""Asks for the label, the text and the times of a note."""

from collections.abc import Callable, Iterable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from ecgviewer.errors import EcgError
from ecgviewer.gui.timefmt import format_time, parse_time
from ecgviewer.gui.widgets import label, present
from ecgviewer.review.edits import Note

_USUAL_LABELS = ("Artefact", "Atrial fibrillation", "Ectopy", "Pause", "Symptom", "To review")
_DECIMALS = 3


class NoteDialog(QDialog):
    """Calls `save(note)` when accepted. `labels` are offered before the usual ones."""

    def __init__(
        self,
        parent: QWidget,
        draft: Note,
        duration: float,
        labels: Iterable[str],
        save: Callable[[Note], None],
    ) -> None:
        super().__init__(parent)
        self._draft, self._duration, self._save = draft, duration, save
        self.setWindowTitle("Note")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.label = QComboBox()
        self.label.setEditable(True)
        self.label.setCompleter(None)  # it would turn "Art" into "Artefact" unasked
        self.label.addItems(dict.fromkeys([*labels, *_USUAL_LABELS]))
        self.label.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.label.setEditText(draft.label)
        present(self.label.lineEdit()).setPlaceholderText("Type or choose")
        self.text = QPlainTextEdit(draft.text)
        self.text.setTabChangesFocus(True)
        self.start = QLineEdit(format_time(draft.start, _DECIMALS))
        self.stop = QLineEdit(format_time(draft.stop, _DECIMALS))
        self.problem = label(role="danger", wrap=True)
        self.problem.hide()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Save | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("&Label", self.label)
        form.addRow("&Note", self.text)
        form.addRow("&From", self.start)
        form.addRow("&To", self.stop)
        form.addRow(self.problem)
        form.addRow(buttons)
        self.resize(400, 280)

    def accept(self) -> None:
        try:
            note = self._note()
        except EcgError as error:
            self.problem.setText(str(error))
            self.problem.show()
            return
        super().accept()
        self._save(note)

    def _note(self) -> Note:
        start, stop = (
            self._time(self.start, self._draft.start),
            self._time(self.stop, self._draft.stop),
        )
        if stop < start:
            raise EcgError("The span ends before it starts.")
        if stop > self._duration + 10**-_DECIMALS:
            raise EcgError(f"The record ends at {format_time(self._duration, _DECIMALS)}.")
        name = self.label.currentText().strip() or "Note"
        return Note(start, stop, name, self.text.toPlainText().strip())

    def _time(self, field: QLineEdit, before: float) -> float:
        untouched = field.text() == format_time(before, _DECIMALS)
        return before if untouched else parse_time(field.text())
