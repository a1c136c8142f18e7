"""Asks for the times of a stretch, and for the label and text of a note or an episode."""

from collections.abc import Callable, Iterable, Mapping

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
from ecgviewer.records import Record
from ecgviewer.review.edits import Note

_USUAL_NOTE_LABELS = ("Artefact", "Atrial fibrillation", "Ectopy", "Pause", "Symptom", "To review")
_DECIMALS = 3


class SpanDialog(QDialog):
    """Asks for the times alone, starting from those of `draft`. Calls `save` when accepted."""

    may_be_an_instant = False

    def __init__(
        self,
        parent: QWidget,
        title: str,
        draft: Note,
        record: Record,
        save: Callable[[Note], None],
    ) -> None:
        super().__init__(parent)
        self._draft, self._duration, self._save = draft, record.duration, save
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout(self)
        self.add_fields(draft)
        self.start = QLineEdit(format_time(draft.start, _DECIMALS))
        self.stop = QLineEdit(format_time(draft.stop, _DECIMALS))
        self.problem = label(role="danger", wrap=True)
        self.problem.hide()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.form.addRow("&From", self.start)
        self.form.addRow("&To", self.stop)
        if record.start_time:
            began = f"{record.start_time:%H:%M:%S}"
            self.form.addRow(label(f"Times count from the record's start, at {began}.", "muted"))
        self.form.addRow(self.problem)
        self.form.addRow(buttons)
        self.setMinimumWidth(400)

    def add_fields(self, draft: Note) -> None:
        """Add to `form` what is asked before the times."""

    def words(self) -> tuple[str, str]:
        """Return the label and the text."""
        return self._draft.label, self._draft.text

    def accept(self) -> None:
        try:
            span = Note(*self._times(), *self.words())
        except EcgError as error:
            self.problem.setText(str(error))
            self.problem.show()
            return
        super().accept()
        self._save(span)

    def _times(self) -> tuple[float, float]:
        start, stop = _time(self.start, self._draft.start), _time(self.stop, self._draft.stop)
        if stop < start:
            raise EcgError("The span ends before it starts.")
        if stop == start and not self.may_be_an_instant:
            raise EcgError("The span ends where it starts.")
        if stop > self._duration + 10**-_DECIMALS:
            raise EcgError(f"The record ends at {format_time(self._duration, _DECIMALS)}.")
        return start, stop


class NoteDialog(SpanDialog):
    """Asks for a label in the user's own words, and free text."""

    may_be_an_instant = True

    def add_fields(self, draft: Note) -> None:
        self.label = QComboBox()
        self.label.setEditable(True)
        self.label.setCompleter(None)  # it would turn "Art" into "Artefact" unasked
        self.label.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        present(self.label.lineEdit()).setPlaceholderText("Type or choose")
        self.text = QPlainTextEdit(draft.text)
        self.text.setTabChangesFocus(True)
        self.form.addRow("&Label", self.label)
        self.form.addRow("&Note", self.text)
        self.offer(())

    def offer(self, labels: Iterable[str]) -> None:
        """Offer these `labels` before the usual ones."""
        self.label.clear()
        self.label.addItems(dict.fromkeys([*labels, *_USUAL_NOTE_LABELS]))
        self.label.setEditText(self._draft.label)

    def words(self) -> tuple[str, str]:
        return self.label.currentText().strip() or "Note", self.text.toPlainText().strip()


class EpisodeDialog(SpanDialog):
    """Asks for one of the labels that `offer` has been given."""

    def add_fields(self, draft: Note) -> None:
        self.label = QComboBox()
        self.form.addRow("&Label", self.label)

    def offer(self, labels: Mapping[str, str]) -> None:
        """`labels` are words by name."""
        for name, words in labels.items():
            self.label.addItem(words, name)
        self.label.setCurrentIndex(max(0, self.label.findData(self._draft.label)))

    def words(self) -> tuple[str, str]:
        return self.label.currentData(), self._draft.text


def _time(field: QLineEdit, before: float) -> float:
    untouched = field.text() == format_time(before, _DECIMALS)
    return before if untouched else parse_time(field.text())
