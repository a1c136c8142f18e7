"""Puts edit mode together: its tool, overlays, tab and menu items."""

from functools import partial

from PyQt6.QtGui import QKeySequence

from ecgviewer.gui.editing.editor import SELECTED_NOTE, Editor
from ecgviewer.gui.editing.importer import AnnotationImporter
from ecgviewer.gui.editing.notes_tab import NotesTab
from ecgviewer.gui.editing.overlay import EditOverlay, NotesLane
from ecgviewer.gui.editing.tool import EditTool, snap_to_peak
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.span_dialog import NoteDialog
from ecgviewer.gui.topics.beats import SELECTED_BEAT
from ecgviewer.gui.topics.findings import EDITS
from ecgviewer.review.edits import Note

_NUDGE_S = 0.004


class Editing:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        state = shell.state
        self.editor = Editor(shell)
        self.overlay = EditOverlay(state)
        self.tool = EditTool(shell, self.editor, lambda draft: self._ask(None, draft))
        self.tab = NotesTab(state, self.editor, self._add_note, lambda note: self._ask(note, note))
        self.importer = AnnotationImporter(shell)
        self.dialog: NoteDialog | None = None
        shell.add_tab("Notes", self.tab, 80)
        shell.trace.add_overlay(self.overlay.paint_spans, under=True)
        shell.trace.add_overlay(self.overlay.paint)
        shell.trace.tool_overlays.append(self.tool.paint)
        shell.overview.add_overlay(self.overlay.paint_spans)
        state.watch(shell.trace.refresh, state[EDITS], state.notes, state[SELECTED_NOTE])
        state.watch(shell.overview.refresh, state.notes, state[SELECTED_NOTE])
        self._add_actions()
        self.lane = NotesLane(state, self.editor, lambda note: self._ask(note, note), self._mode)
        shell.trace.add_lane(self.lane)
        state.watch(self._update_actions, state[EDITS], state.lead)

    def _add_actions(self) -> None:
        shell, editor = self._shell, self.editor
        add = partial(shell.add_action, "Edit", needs_record=False)
        self._undo = add("&Undo", editor.undo, shortcut=QKeySequence.StandardKey.Undo)
        self._redo = add("&Redo", editor.redo, shortcut=["Ctrl+Shift+Z", "Ctrl+Y"])
        self._mode = shell.add_action(
            "Edit",
            "&Edit mode",
            shortcut="E",
            checked=False,
            toolbar="Edit",
            section="beats",
            tip="Add, move and delete beats, and mark spans. The record's files are not changed.",
        )
        shell.trace.add_tool(self.tool, self._mode)
        self._mode.toggled.connect(self._update_actions)
        add = partial(add, section="beats")
        self._in_mode = [
            add("&Add beat at cursor", self._add_beat, shortcut=["B", "Ins"]),
            add("Move beat ear&lier", partial(self._nudge, -1), shortcut=","),
            add("Move beat la&ter", partial(self._nudge, 1), shortcut="."),
            add("&Delete selected", editor.delete_selected, shortcut=["Del", "Backspace"]),
        ]
        self._restore = add("Re&store detected beats", editor.restore_beats)
        self._note = add("Add &note…", self._add_note, shortcut="N", section="notes")
        shell.add_action(
            "File",
            "Import a&nnotations…",
            self.importer.choose_file,
            shortcut="Ctrl+Shift+I",
            section="import",
            tip="Take over beats and episodes from a WFDB or CSV file, as one step of undo",
        )

    def _update_actions(self) -> None:
        history = self.editor.history
        for action, word, steps in (
            (self._undo, "&Undo", history.done if history else []),
            (self._redo, "&Redo", history.undone if history else []),
        ):
            action.setEnabled(bool(steps))
            action.setText(f"{word} {steps[-1].title.lower()}" if steps else word)
        for action in self._in_mode:
            action.setEnabled(history is not None and self._mode.isChecked())
        self._restore.setEnabled(bool(history and history.edits.marks(self._state.lead.value)))
        self._note.setEnabled(history is not None)

    def _add_beat(self) -> None:
        """Add at the mouse, or for those without one, in the middle of the view."""
        record, cursor = self._state.record.value, self._state.cursor.value
        if record:
            time = cursor.time if cursor else self._state.view.value.centre
            self.editor.change_beat(
                None, round(snap_to_peak(self._shell.trace.frame(), time) * record.fs)
            )

    def _nudge(self, direction: int) -> None:
        record, beat = self._state.record.value, self._state[SELECTED_BEAT].value
        if record and beat is not None:
            self.editor.change_beat(beat, beat + direction * max(1, round(_NUDGE_S * record.fs)))
        else:
            self._shell.notify("Select a beat first: click it, or press [ or ].")

    def _add_note(self) -> None:
        if record := self._state.record.value:
            start, stop = self._state.view.value
            self._ask(None, Note(start, min(stop, record.duration), ""))

    def _ask(self, old: Note | None, draft: Note) -> None:
        record = self._state.record.value
        if record is None or self.editor.history is None:
            return

        def save(note: Note) -> None:
            if self._state.record.value is record:
                self.editor.change_note(old, note)
            else:
                self._shell.report(f"The note is not saved: {record.name} is no longer open.")

        self.dialog = NoteDialog(self._shell.window, "Note", draft, record, save)
        self.dialog.offer(sorted({note.label for note in self._state.notes.value}))
        self.dialog.open()
