"""Mouse tools for the trace, such as calipers. One is in use at a time."""

from dataclasses import dataclass

from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QAction, QKeyEvent
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.trace.frame import Lane, TraceFrame


@dataclass(frozen=True)
class Pointer:
    """A mouse event. `time` is in seconds, kept within the record; `position` is in pixels.

    While moving, `button` is the one that is held, if any.
    """

    time: float
    position: QPointF
    button: Qt.MouseButton
    modifiers: Qt.KeyboardModifier
    frame: TraceFrame

    @property
    def lane(self) -> Lane:
        """The lane under the mouse, or the nearest one."""
        return self.frame.lane_at(self.position.y(), self.position.x())


class TraceTool:
    """Override what the tool needs, and call the trace's `refresh` to show a change."""

    cursor = Qt.CursorShape.CrossCursor

    def activated(self, on: bool) -> None:
        """The tool was taken up or put down."""

    def press(self, pointer: Pointer) -> bool:
        """Return True to take the drag that follows; otherwise it scrolls the trace."""
        return False

    def move(self, pointer: Pointer) -> None:
        """The mouse hovers, or drags after a press that the tool took."""

    def release(self, pointer: Pointer) -> None:
        """The end of a press that the tool took."""

    def double_click(self, pointer: Pointer) -> None:
        """The second press of a double click, in place of `press`."""

    def key(self, event: QKeyEvent) -> bool:
        """Return True if the tool used this key, pressed while the trace has the focus."""
        return False


class Toolbox:
    """Keeps the tools' switches exclusive, and the mouse cursor in step with them."""

    def __init__(self, trace: QWidget) -> None:
        self._trace = trace
        self._switches: dict[TraceTool, QAction] = {}
        self.current: TraceTool | None = None

    def add(self, tool: TraceTool, switch: QAction) -> None:
        self._switches[tool] = switch
        switch.setCheckable(True)
        switch.toggled.connect(lambda on: self._switch(tool, on))
        if switch.isChecked():
            self._switch(tool, True)

    def put_down(self) -> None:
        if self.current:
            self._switches[self.current].setChecked(False)

    def _switch(self, tool: TraceTool, on: bool) -> None:
        if on:
            self.put_down()
            self.current = tool
            self._trace.setCursor(tool.cursor)
            self._trace.setFocus()
        elif tool is self.current:
            self.current = None
            self._trace.unsetCursor()
        tool.activated(on)
