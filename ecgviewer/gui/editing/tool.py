"""The mouse in edit mode."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QPainter

from ecgviewer.beats.series import nearest
from ecgviewer.gui import shapes
from ecgviewer.gui.editing.editor import Editor
from ecgviewer.gui.editing.overlay import shade_span
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.beats import SELECTED_BEAT
from ecgviewer.gui.topics.findings import FINDINGS
from ecgviewer.gui.trace.frame import TraceFrame
from ecgviewer.gui.trace.tools import Pointer, TraceTool
from ecgviewer.gui.widgets import present
from ecgviewer.review.edits import Note

_GRAB_PX = 7
_CLICK_SLACK_PX = 4
_SNAP_S = 0.05
_HINT = "Click: add a beat · drag a beat: move · right-click: delete · drag elsewhere: note"


@dataclass
class _Gesture:
    pressed: Pointer
    beat: int | None
    now: Pointer
    dragged: bool = False


def snap_to_peak(frame: TraceFrame, time: float) -> float:
    """Return the time of the largest deflection of the analysed lead close to `time`."""
    curve = frame.analysed.curve
    around, close = (np.abs(curve.times - time) <= reach for reach in (5 * _SNAP_S, _SNAP_S))
    close &= ~np.isnan(curve.recorded)
    if not close.any():
        return time
    heights = np.abs(curve.recorded[close] - np.nanmedian(curve.recorded[around]))
    return float(curve.times[close][heights.argmax()]) if np.ptp(heights) else time


class EditTool(TraceTool):
    """`ask(draft)` opens the dialog for a new note."""

    def __init__(self, shell: Shell, editor: Editor, ask: Callable[[Note], None]) -> None:
        self._shell, self._state = shell, shell.state
        self._editor, self._ask = editor, ask
        self._gesture: _Gesture | None = None
        shell.state.watch(self._abandon, shell.state.record, shell.state.lead, now=False)

    def activated(self, on: bool) -> None:
        self._abandon()
        if on:
            self._shell.notify(self._editor.obstacle() or _HINT)

    def press(self, pointer: Pointer) -> bool:
        beat = self._beat_at(pointer)
        if pointer.button == Qt.MouseButton.RightButton:
            self._abandon()
            if beat is not None:
                self._editor.change_beat(beat, None)
            return True
        if pointer.button != Qt.MouseButton.LeftButton:
            return False
        self._editor.select_note(None)
        self._state[SELECTED_BEAT].set(beat)
        self._gesture = _Gesture(pointer, beat, pointer)
        return True

    def move(self, pointer: Pointer) -> None:
        if gesture := self._gesture:
            gesture.now = pointer
            travel = abs(pointer.position.x() - gesture.pressed.position.x())
            gesture.dragged |= travel > _CLICK_SLACK_PX
            self._shell.trace.refresh()
        else:
            on_beat = self._beat_at(pointer) is not None
            self._shell.trace.setCursor(Qt.CursorShape.SizeHorCursor if on_beat else self.cursor)

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        gesture = self._gesture
        self._abandon()
        if gesture is None:
            return
        if gesture.beat is not None:
            if gesture.dragged:
                self._editor.change_beat(gesture.beat, self._target(pointer))
        elif gesture.dragged:
            start, stop = sorted((gesture.pressed.time, pointer.time))
            self._ask(Note(start, stop, ""))
        else:
            self._click(pointer)

    def double_click(self, pointer: Pointer) -> None:
        if pointer.button == Qt.MouseButton.RightButton:
            self.press(pointer)

    def paint(self, painter: QPainter, frame: TraceFrame) -> None:
        theme, gesture, rect = frame.theme, self._gesture, frame.rect
        if gesture and gesture.dragged and gesture.beat is None:
            start, stop = sorted((gesture.pressed.time, gesture.now.time))
            shade_span(painter, frame, start, stop, 0.2)
        elif gesture and gesture.dragged:
            time = self._target(gesture.now) / present(self._state.record.value).fs
            shapes.ticks(
                painter, frame.x(np.array([time])), rect.top(), rect.bottom(), theme.accent
            )
            point = QPointF(frame.x(time), float(frame.trace_y(time)))
            shapes.diamond(painter, point, theme.accent, theme.paper)

    def _click(self, pointer: Pointer) -> None:
        frame = pointer.frame
        lead = pointer.lane.lead.name
        if frame.pixels_per_second < shapes.DETAIL:
            self._shell.notify("Zoom in to edit beats.")
        elif lead != self._state.lead.value:
            self._shell.notify(
                f"Beats belong to the analysed lead. Click {lead}'s name to edit it."
            )
        elif frame.time(pointer.position.x()) > present(self._state.record.value).duration:
            self._shell.notify("The record ends before this point.")
        else:
            self._editor.change_beat(None, self._target(pointer))

    def _abandon(self) -> None:
        self._gesture = None
        self._shell.trace.refresh()

    def _target(self, pointer: Pointer) -> int:
        exact = pointer.modifiers & Qt.KeyboardModifier.ShiftModifier
        time = pointer.time if exact else snap_to_peak(pointer.frame, pointer.time)
        return round(time * present(self._state.record.value).fs)

    def _beat_at(self, pointer: Pointer) -> int | None:
        findings, frame = self._state[FINDINGS].value, pointer.frame
        if not findings or not len(findings.beats) or frame.pixels_per_second < shapes.DETAIL:
            return None
        beats, fs = findings.beats.samples, findings.fs
        beat = int(beats[nearest(beats, np.array([round(pointer.time * fs)]))[0]])
        return beat if abs(frame.x(beat / fs) - pointer.position.x()) <= _GRAB_PX else None
