"""Who gets the mouse on the trace: a lead's name, a label lane, a tool, or scrolling."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.state import Cursor, ViewerState
from ecgviewer.gui.trace.label_lanes import LabelLanes
from ecgviewer.gui.trace.margins import lane_named_at
from ecgviewer.gui.trace.tools import Pointer, Toolbox, TraceTool
from ecgviewer.gui.widgets import plain_tip, present

_SCROLLING_BUTTONS = (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton)


class TraceMouse:
    def __init__(
        self, trace: QWidget, state: ViewerState, tools: Toolbox, label_lanes: LabelLanes
    ) -> None:
        self._trace, self._state = trace, state
        self._tools, self._label_lanes = tools, label_lanes
        self.handles: list[TraceTool] = []
        """They are offered the mouse on the paper while no tool is in use."""
        self._grabbed_time: float | None = None
        self._dragging: TraceTool | None = None
        self._dragged_with: TraceTool | None = None

    def let_go(self) -> None:
        self._dragging = self._grabbed_time = None

    def press(self, pointer: Pointer) -> None:
        frame, position = pointer.frame, pointer.position
        in_margin = position.x() < frame.rect.left()
        named = lane_named_at(frame, position) if in_margin or not self._tools.current else None
        if named and pointer.button == Qt.MouseButton.LeftButton:
            if named.lead in present(self._state.record.value).leads:
                self._state.choose_lead(named.lead.name)
        elif not in_margin:
            self._dragging = next((x for x in self._takers(pointer) if x.press(pointer)), None)
            self._dragged_with = self._tools.current
            if self._dragging is None and pointer.button in _SCROLLING_BUTTONS:
                self._grabbed_time = frame.time(position.x())

    def move(self, pointer: Pointer) -> None:
        time = pointer.frame.time(pointer.position.x())
        if pointer.button == Qt.MouseButton.NoButton:
            self._hover(pointer)
        elif self._grabbed_time is not None:
            self._state.pan(self._grabbed_time - time)
            return
        elif self._dragging and self._dragged_with is self._tools.current:
            self._dragging.move(pointer)
        inside = pointer.frame.start <= time <= pointer.frame.stop and time == pointer.time
        self._state.cursor.set(Cursor(time, lead=pointer.lane.lead.name) if inside else None)

    def release(self, pointer: Pointer) -> None:
        dragging = self._dragging
        self.let_go()
        if dragging and self._dragged_with is self._tools.current:
            dragging.release(pointer)

    def double_click(self, pointer: Pointer) -> None:
        if self._tools.current or self._label_lanes.at(pointer.position):
            for taker in self._takers(pointer):
                taker.double_click(pointer)
        else:
            self.press(pointer)

    def _takers(self, pointer: Pointer) -> list[TraceTool]:
        tool, lane = self._tools.current, self._label_lanes.at(pointer.position)
        if lane:
            return [lane, tool] if tool else [lane]
        return [tool] if tool else self.handles

    def _hover(self, pointer: Pointer) -> None:
        tool, lane = self._tools.current, self._label_lanes.at(pointer.position)
        self._trace.setCursor(tool.cursor if tool else Qt.CursorShape.ArrowCursor)
        for taker in self._takers(pointer):
            taker.move(pointer)
        if lane:
            self._trace.setCursor(lane.cursor)
        self._trace.setToolTip(plain_tip(lane.tip if lane else ""))
