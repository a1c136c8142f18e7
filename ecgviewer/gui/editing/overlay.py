"""Draws the user's notes, and the beats that they placed or deleted."""

import numpy as np
from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QPainter

from ecgviewer.beats.series import NO_BEATS, is_near
from ecgviewer.gui import shapes
from ecgviewer.gui.editing.editor import SELECTED_NOTE
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.topics.findings import EDITS
from ecgviewer.gui.trace.frame import Frame, TraceFrame
from ecgviewer.gui.widgets import faded
from ecgviewer.review.edits import REACH_S, Note

_NARROWEST_LABEL = 110
_LABEL_ROWS = 3


def _ink(theme: Theme) -> str:
    return theme.series[3]


def shade_span(painter: QPainter, frame: Frame, start: float, stop: float, alpha: float) -> None:
    rect, ink = frame.rect, _ink(frame.theme)
    edges = np.clip(frame.x(np.array([start, stop])), rect.left() - 2, rect.right() + 2)
    band = QRectF(edges[0], rect.top(), edges[1] - edges[0], rect.height())
    painter.fillRect(band, faded(ink, alpha))
    shapes.ticks(painter, edges, rect.top(), rect.bottom(), faded(ink, 0.6))


class EditOverlay:
    def __init__(self, state: ViewerState) -> None:
        self._state = state
        self.labels: dict[Note, QRectF] = {}
        """Where the notes' labels were last drawn."""
        self._placed = self._deleted = NO_BEATS
        state.watch(self._collect_marks, state[EDITS], state.beats, state.detected_beats)

    def note_at(self, position: QPointF) -> Note | None:
        return next((note for note, patch in self.labels.items() if patch.contains(position)), None)

    def paint_spans(self, painter: QPainter, frame: Frame) -> None:
        for note in self._notes_in(frame):
            selected = note == self._state[SELECTED_NOTE].value
            shade_span(painter, frame, note.start, note.stop, 0.2 if selected else 0.09)

    def paint(self, painter: QPainter, frame: TraceFrame) -> None:
        record, theme = self._state.record.value, frame.theme
        if record and frame.pixels_per_second >= shapes.DETAIL:
            for point in shapes.on_curve(self._deleted, record.fs, frame):
                shapes.cross(painter, point, theme.muted)
            for point in shapes.on_curve(self._placed, record.fs, frame):
                shapes.diamond(painter, point, _ink(theme), theme.paper)
        self._paint_labels(painter, frame)

    def _paint_labels(self, painter: QPainter, frame: TraceFrame) -> None:
        theme, rect, line = frame.theme, frame.rect, painter.fontMetrics().height() + 2
        self.labels, taken = {}, [0.0] * _LABEL_ROWS
        for note in self._notes_in(frame):
            left = max(frame.x(note.start), rect.left()) + 2
            row = next((row for row, right in enumerate(taken) if right <= left), None)
            if row is not None:
                room = max(min(frame.x(note.stop), rect.right()) - left, _NARROWEST_LABEL)
                text = f"{note.label}: {note.text}" if note.text else note.label
                top = rect.top() + (row + 1) * line
                patch = shapes.tag(painter, left, top, text, _ink(theme), theme.paper, room)
                self.labels[note], taken[row] = patch, patch.right()

    def _notes_in(self, frame: Frame) -> list[Note]:
        return [
            n for n in self._state.notes.value if n.stop >= frame.start and n.start <= frame.stop
        ]

    def _collect_marks(self) -> None:
        state = self._state
        record, edits = state.record.value, state[EDITS].value
        detected, beats = state.detected_beats.value, state.beats.value
        self._placed = self._deleted = NO_BEATS
        if record and edits and detected is not None and beats is not None:
            self._placed = edits.marked_samples(record, state.lead.value, is_beat=True)
            if state.beats_are_edited:
                self._deleted = detected[~is_near(detected, beats, REACH_S * record.fs)]
