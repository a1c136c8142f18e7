"""Draws the user's notes, and the beats that they placed or deleted."""

from collections.abc import Callable

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QAction, QPainter

from ecgviewer.beats.series import NO_BEATS, is_near
from ecgviewer.gui import shapes
from ecgviewer.gui.editing.editor import SELECTED_NOTE, Editor
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.events import Kind
from ecgviewer.gui.topics.findings import EDITS
from ecgviewer.gui.trace.frame import Frame, TraceFrame
from ecgviewer.gui.trace.label_lanes import LabelLane
from ecgviewer.gui.trace.tools import Pointer
from ecgviewer.gui.widgets import faded
from ecgviewer.review.edits import Note, reach_among

_NARROWEST_LABEL = 110
_NOTE = Kind("", "note")


def shade_span(painter: QPainter, frame: Frame, start: float, stop: float, alpha: float) -> None:
    rect, ink = frame.rect, shapes.colour_of(frame.theme, _NOTE)
    edges = np.clip(frame.x(np.array([start, stop])), rect.left() - 2, rect.right() + 2)
    band = QRectF(edges[0], rect.top(), edges[1] - edges[0], rect.height())
    painter.fillRect(band, faded(ink, alpha))
    shapes.ticks(painter, edges, rect.top(), rect.bottom(), faded(ink, 0.6))


def _notes_in(state: ViewerState, frame: Frame) -> list[Note]:
    return [n for n in state.notes.value if n.stop >= frame.start and n.start <= frame.stop]


class NotesLane(LabelLane):
    """The labels of the notes. `change(note)` opens the dialog."""

    title = "Notes"
    order = 10
    tip = "Double-click a note to change it. In edit mode, a right-click deletes it."

    def __init__(
        self, state: ViewerState, editor: Editor, change: Callable[[Note], None], mode: QAction
    ) -> None:
        super().__init__()
        self._state, self._editor, self._change, self._mode = state, editor, change, mode
        self.labels: dict[Note, QRectF] = {}
        """Where the notes' labels were last drawn."""

    def height(self, line: float) -> float:
        return line if self._state.notes.value else 0

    def paint(self, painter: QPainter, frame: TraceFrame, rect: QRectF) -> None:
        ink, notes = shapes.colour_of(frame.theme, _NOTE), _notes_in(self._state, frame)
        self.labels, taken = {}, rect.left()
        for note, following in zip(notes, [*notes[1:], None], strict=False):
            left = max(frame.x(note.start), taken) + 2
            right = min(frame.x(note.stop), frame.x(following.start) if following else rect.right())
            text = f"{note.label}: {note.text}" if note.text else note.label
            if left < min(frame.x(note.stop) + _NARROWEST_LABEL, rect.right()):
                room = max(right - left, _NARROWEST_LABEL)
                patch = shapes.tag(painter, left, rect.top(), text, ink, frame.theme.panel, room)
                self.labels[note], taken = patch, patch.right()

    def press(self, pointer: Pointer) -> bool:
        note = self._note_at(pointer.position)
        if note and pointer.button == Qt.MouseButton.RightButton and self._mode.isChecked():
            self._editor.change_note(note, None)
        elif note:
            self._editor.select_note(note)
        return note is not None

    def move(self, pointer: Pointer) -> None:
        on_note = self._note_at(pointer.position)
        self.cursor = Qt.CursorShape.PointingHandCursor if on_note else Qt.CursorShape.ArrowCursor

    def double_click(self, pointer: Pointer) -> None:
        if pointer.button == Qt.MouseButton.LeftButton and (
            note := self._note_at(pointer.position)
        ):
            self._change(note)

    def _note_at(self, position: QPointF) -> Note | None:
        return next((note for note, patch in self.labels.items() if patch.contains(position)), None)


class EditOverlay:
    def __init__(self, state: ViewerState) -> None:
        self._state = state
        self._placed = self._deleted = NO_BEATS
        state.watch(self._collect_marks, state[EDITS], state.beats, state.detected_beats)

    def paint_spans(self, painter: QPainter, frame: Frame) -> None:
        for note in _notes_in(self._state, frame):
            selected = note == self._state[SELECTED_NOTE].value
            shade_span(painter, frame, note.start, note.stop, 0.2 if selected else 0.09)

    def paint(self, painter: QPainter, frame: TraceFrame) -> None:
        record, theme = self._state.record.value, frame.theme
        if record and frame.pixels_per_second >= shapes.DETAIL:
            for point in shapes.on_curve(self._deleted, record.fs, frame):
                shapes.cross(painter, point, theme.muted)
            for point in shapes.on_curve(self._placed, record.fs, frame):
                shapes.diamond(painter, point, shapes.colour_of(theme, _NOTE), theme.paper)

    def _collect_marks(self) -> None:
        state = self._state
        record, edits = state.record.value, state[EDITS].value
        detected, beats = state.detected_beats.value, state.beats.value
        self._placed = self._deleted = NO_BEATS
        if record and edits and detected is not None and beats is not None:
            self._placed = edits.marked_samples(record, state.lead.value, is_beat=True)
            if state.beats_are_edited:
                self._deleted = detected[
                    ~is_near(detected, beats, reach_among(detected, record.fs))
                ]
