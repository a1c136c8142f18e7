"""Scrolls through the record by itself, in real time or faster."""

from functools import partial

from PyQt6.QtCore import QElapsedTimer, Qt, QTimer

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.widgets import present

SPEEDS = (0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0)
"""Seconds of the record for each second on the clock."""

_FRAME_MS = 16
_LONGEST_STEP = 0.25  # s on the clock; after a stall it goes on where it was, and skips nothing


class Playback:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self.speed = 1.0
        self._clock = QElapsedTimer()
        self._timer = QTimer(shell.window)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        add = partial(shell.add_action, "Go", section="playback")
        tip = "Scroll through the record by itself"
        self.switch = add("Pla&y", self._play, shortcut="Space", checked=False, tip=tip)
        add("Play faster", partial(self._change_speed, 1), shortcut=">")
        add("Play slower", partial(self._change_speed, -1), shortcut="<")
        self._state.watch(self.stop, self._state.record, self._state.workspace, now=False)
        shell.on_close(self._timer.stop)

    def stop(self) -> None:
        self.switch.setChecked(False)

    def _play(self, on: bool) -> None:
        self._timer.stop()
        record = self._state.record.value
        if on and (record is None or self._state.view.value.span >= record.duration):
            self._shell.notify("The whole record is in view. Zoom in to play it.")
            self.stop()
        elif on:
            if self._at_end:
                self._state.centre_on(0)
            self._clock.start()
            self._timer.start(_FRAME_MS)
        self._show_speed()

    @property
    def _at_end(self) -> bool:
        record = present(self._state.record.value)
        return self._state.view.value.stop >= record.duration - 0.5 / record.fs

    def _advance(self) -> None:
        self._state.pan(self.speed * min(self._clock.restart() / 1000, _LONGEST_STEP))
        if self._at_end:
            self.stop()

    def _change_speed(self, step: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + step, 0), len(SPEEDS) - 1)]
        self._shell.notify(f"Playing at {self.speed:g} times real time.")
        self._show_speed()

    def _show_speed(self) -> None:
        word = "Pause" if self.switch.isChecked() else "Play"
        self.switch.setIconText(word if self.speed == 1 else f"{word} {self.speed:g}×")
