"""The list of the open record's notes."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.editing.editor import SELECTED_NOTE, Editor
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import format_duration, format_time
from ecgviewer.gui.topics.findings import EDITS
from ecgviewer.gui.widgets import label, plain_tip, present
from ecgviewer.review.edits import Note


class NotesTab(QWidget):
    """`add()` and `change(note)` open the dialog."""

    def __init__(
        self,
        state: ViewerState,
        editor: Editor,
        add: Callable[[], None],
        change: Callable[[Note], None],
    ) -> None:
        super().__init__()
        self._state, self._editor, self._change = state, editor, change
        self.list = QTreeWidget()
        self.list.setAccessibleName("Notes")
        self.list.setHeaderLabels(["From", "Length", "Label", "Note"])
        self.list.setRootIsDecorated(False)
        for column in (0, 1):
            present(self.list.header()).setSectionResizeMode(
                column, QHeaderView.ResizeMode.ResizeToContents
            )
        self.list.setColumnWidth(2, 160)
        self.list.itemSelectionChanged.connect(self._go_to_current)
        self.list.itemClicked.connect(self._go_to_current)
        self.list.itemActivated.connect(self._change_selected)
        self.empty = label(
            "No notes yet. Press N, or drag across the trace in edit mode (E).", "muted", wrap=True
        )
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.add_button = QPushButton("Add…")
        self.change_button = QPushButton("Change…")
        self.delete_button = QPushButton("Delete")
        self.add_button.clicked.connect(lambda: add())
        self.change_button.clicked.connect(self._change_selected)
        self.delete_button.clicked.connect(
            lambda: editor.change_note(state[SELECTED_NOTE].value, None)
        )
        buttons = QVBoxLayout()
        for button in (self.add_button, self.change_button, self.delete_button):
            buttons.addWidget(button)
        buttons.addStretch()
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 4, 6, 4)
        row.addWidget(self.list, 1)
        row.addWidget(self.empty, 1)
        row.addLayout(buttons)
        self._listed: tuple[Note, ...] = ()
        state.watch(self._show, state.notes, state[SELECTED_NOTE], state[EDITS])

    def _show(self) -> None:
        notes, selected = self._state.notes.value, self._state[SELECTED_NOTE].value
        self.list.blockSignals(True)
        if notes != self._listed:
            self._listed = notes
            self.list.clear()
            self.list.addTopLevelItems(map(_item, notes))
        if selected in notes:
            self.list.setCurrentItem(self.list.topLevelItem(notes.index(selected)))
        else:
            self.list.clearSelection()
        self.list.blockSignals(False)
        self.list.setVisible(bool(notes))
        self.empty.setVisible(not notes)
        self.add_button.setEnabled(self._state[EDITS].value is not None)
        self.change_button.setEnabled(selected in notes)
        self.delete_button.setEnabled(selected in notes)

    def _go_to_current(self) -> None:
        for item in self.list.selectedItems():
            note = self._listed[self.list.indexOfTopLevelItem(item)]
            span = self._state.view.value.span
            self._editor.select_note(note)
            # A span longer than the view is shown from its start.
            self._state.centre_on(min((note.start + note.stop) / 2, note.start + 0.45 * span))

    def _change_selected(self) -> None:
        if note := self._state[SELECTED_NOTE].value:
            self._change(note)


def _item(note: Note) -> QTreeWidgetItem:
    length, text = format_duration(note.stop - note.start), " ".join(note.text.split())
    item = QTreeWidgetItem([format_time(note.start, 1), length, note.label, text])
    item.setToolTip(2, plain_tip(note.label))
    item.setToolTip(3, plain_tip(note.text))
    return item
