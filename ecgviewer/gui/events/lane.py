"""The lane of episodes above the trace, where they are selected, resized and added by mouse."""

from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPainter

from ecgviewer.beats.series import nearest
from ecgviewer.findings import Episode
from ecgviewer.gui.events.dialogs import EpisodeEditor
from ecgviewer.gui.events.lane_painting import MOST_DRAWN_SINGLY, paint_episodes
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.events import SELECTED_EVENT, Event, select_event
from ecgviewer.gui.topics.findings import FINDINGS
from ecgviewer.gui.trace.frame import TraceFrame
from ecgviewer.gui.trace.label_lanes import LabelLane
from ecgviewer.gui.trace.tools import Pointer
from ecgviewer.gui.widgets import faded

_GRAB_PX = 5
_SNAP_PX = 8
_CLICK_SLACK_PX = 4


@dataclass
class _Drag:
    """From the time `anchor`, which stays put, to `time`. It resizes `episode`, if there is one."""

    pressed: Pointer
    anchor: float
    time: float
    episode: Episode | None
    moved: bool = False

    @property
    def span(self) -> tuple[float, float]:
        return min(self.anchor, self.time), max(self.anchor, self.time)


class EpisodeLane(LabelLane):
    title = "Rhythm"
    order = 20
    tip = (
        "Click an episode to select it, and drag one of its ends to move that. "
        "Drag anywhere else in this lane to add an episode or to mark noise."
    )

    def __init__(self, shell: Shell, editor: EpisodeEditor) -> None:
        super().__init__()
        self._shell, self._state, self._editor = shell, shell.state, editor
        self._drag: _Drag | None = None
        self.names: dict[Episode, QRectF] = {}
        """Where the episodes' names were last drawn."""
        self._switch = shell.add_action(
            "Beats",
            "&Episodes",
            self._toggled,
            shortcut="Shift+T",
            checked=shell.settings.get("beats.show_episodes", True),
        )
        shell.trace.add_lane(self)
        shell.state.watch(self._abandon, shell.state[FINDINGS], shell.state.workspace)

    def height(self, line: float) -> float:
        findings = self._state[FINDINGS].value
        wanted = (findings and findings.episodes) or self._state.workspace.value == "review"
        return line + 2 if wanted and self._switch.isChecked() else 0

    def paint(self, painter: QPainter, frame: TraceFrame, rect: QRectF) -> None:
        self.names = paint_episodes(painter, frame, rect, self._in_view(frame), self._selected)
        if self._drag and self._drag.moved:
            left, right = (frame.x(time) for time in self._drag.span)
            bar = QRectF(left, rect.top(), right - left, rect.height()).intersected(rect)
            painter.fillRect(bar, faded(frame.theme.accent, 0.35))

    def press(self, pointer: Pointer) -> bool:
        if pointer.button != Qt.MouseButton.LeftButton or self._state[FINDINGS].value is None:
            return False
        time = self._snapped(pointer)
        episode, anchor = self._end_at(pointer) or (None, time)
        self._drag = _Drag(pointer, anchor, time, episode)
        return True

    def move(self, pointer: Pointer) -> None:
        if drag := self._drag:
            drag.time = self._snapped(pointer)
            drag.moved |= abs(pointer.position.x() - drag.pressed.position.x()) > _CLICK_SLACK_PX
            self._shell.trace.refresh()
        elif self._end_at(pointer):
            self.cursor = Qt.CursorShape.SizeHorCursor
        elif self._episode_at(pointer):
            self.cursor = Qt.CursorShape.PointingHandCursor
        else:
            self.cursor = Qt.CursorShape.CrossCursor

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        drag = self._drag
        self._abandon()
        if drag is None:
            return
        if not drag.moved:
            if episode := drag.episode or self._episode_at(pointer):
                select_event(self._state, Event.of(episode))
        elif drag.anchor == drag.time:
            self._shell.notify("An episode cannot end where it starts.")
        elif drag.episode is None:
            self._editor.add(drag.span)
        elif drag.span != (drag.episode.start, drag.episode.stop):
            self._editor.resize(drag.episode, *drag.span)

    def double_click(self, pointer: Pointer) -> None:
        if episode := self._episode_at(pointer):
            select_event(self._state, Event.of(episode))
            self._editor.change_selected()

    def _toggled(self, on: bool) -> None:
        self._shell.settings.set("beats.show_episodes", on)
        self._shell.trace.refresh()

    def _abandon(self) -> None:
        self._drag = None
        self._shell.trace.refresh()

    def _in_view(self, frame: TraceFrame) -> list[Episode]:
        findings, start, stop = self._state[FINDINGS].value, frame.start, frame.stop
        return (
            [e for e in findings.episodes if e.stop >= start and e.start <= stop]
            if findings
            else []
        )

    @property
    def _selected(self) -> Episode | None:
        event = self._state[SELECTED_EVENT].value
        return event.episode if event else None

    def _episode_at(self, pointer: Pointer) -> Episode | None:
        """Return the episode whose name is under the mouse, or else the shortest that is."""
        named = (e for e, place in self.names.items() if place.contains(pointer.position))
        under = (e for e in self._in_view(pointer.frame) if e.start <= pointer.time <= e.stop)
        return next(named, None) or min(under, key=lambda each: each.duration, default=None)

    def _end_at(self, pointer: Pointer) -> tuple[Episode, float] | None:
        """Return the episode that has an end under the mouse, and the time of its other end."""
        frame, episodes = pointer.frame, self._in_view(pointer.frame)
        ends = [
            (episode != self._selected, distance, episode, other)
            for episode in (episodes if len(episodes) <= MOST_DRAWN_SINGLY else ())
            for end, other in ((episode.start, episode.stop), (episode.stop, episode.start))
            if (distance := abs(frame.x(end) - pointer.position.x())) <= _GRAB_PX
        ]
        return min(ends)[2:] if ends else None

    def _snapped(self, pointer: Pointer) -> float:
        """Return the time of a beat close to the mouse, unless Shift is held; else the mouse's."""
        findings = self._state[FINDINGS].value
        exact = pointer.modifiers & Qt.KeyboardModifier.ShiftModifier
        if exact or not findings or not len(samples := findings.beats.samples):
            return pointer.time
        beat = samples[nearest(samples, np.array([round(pointer.time * findings.fs)]))[0]]
        time = float(beat / findings.fs)
        close = abs(time - pointer.time) * pointer.frame.pixels_per_second <= _SNAP_PX
        return time if close else pointer.time
