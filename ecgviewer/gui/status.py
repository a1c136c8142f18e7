"""The status bar: what is under the cursor, what is being worked on, and the intended use."""

import time
from collections.abc import Callable

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QStatusBar, QWidget

from ecgviewer.gui.background import Background, Worker
from ecgviewer.gui.state import Cursor, ViewerState
from ecgviewer.gui.timefmt import format_clock, format_time, seconds_of_day
from ecgviewer.gui.widgets import ElidedLabel, label

INTENDED_USE = "For research; not a medical device"
_QUIET_TIME = 0.3  # s; quicker work is not announced, or the bar would flicker
_NOTICE_MS = 6000


class StatusBar(QStatusBar):
    def __init__(
        self, state: ViewerState, background: Background, reading_at: Callable[[Cursor], str]
    ) -> None:
        super().__init__()
        self._state = state
        self._background = background
        self._reading_at = reading_at
        self._shown: Worker | None = None
        self.readout = ElidedLabel()
        self.notice = ElidedLabel(role="muted")
        self.task_title = ElidedLabel(role="muted")
        self.progress = QProgressBar()
        self.cancel_button = QPushButton("Cancel")
        self.task_box = QWidget()

        self.setSizeGripEnabled(False)
        self.setContentsMargins(0, 0, 8, 0)
        self.task_title.setMaximumWidth(320)
        self.progress.setFixedSize(110, 6)
        self.progress.setTextVisible(False)
        self.cancel_button.setFlat(True)
        self.cancel_button.clicked.connect(self._cancel)
        layout = QHBoxLayout(self.task_box)
        layout.setContentsMargins(12, 0, 0, 0)
        for widget in (self.task_title, self.progress, self.cancel_button):
            layout.addWidget(widget)
        self.addWidget(self.readout, 1)
        self.addPermanentWidget(self.notice)
        self.addPermanentWidget(self.task_box)
        self.addPermanentWidget(label(INTENDED_USE, "muted"))
        self.setFixedHeight(self.fontMetrics().height() + 7)
        self.task_box.hide()

        self._notice_timer = QTimer(self)
        self._notice_timer.setSingleShot(True)
        self._notice_timer.timeout.connect(lambda: self.notice.setText(""))
        self._progress_timer = QTimer(self)
        self._progress_timer.setInterval(100)
        self._progress_timer.timeout.connect(self.show_progress)
        background.titled_task_started.connect(self._follow_progress)
        state.watch(self._show_cursor, state.cursor)

    def notify(self, text: str) -> None:
        self.notice.setText(text)
        self._notice_timer.start(_NOTICE_MS)

    def show_progress(self) -> None:
        titled = [(w, task) for w in self._background.workers if (task := w.task) and task.title]
        due = [(w, task) for w, task in titled if time.monotonic() - task.started > _QUIET_TIME]
        if not titled:
            self._progress_timer.stop()
        self.task_box.setVisible(bool(due))
        self._shown = None
        if due:
            self._shown, task = max(due, key=lambda pair: pair[1].started)
            others = f" (and {len(due) - 1} more)" if len(due) > 1 else ""
            self.task_title.setText(f"{task.title}{others}")
            self.progress.setMaximum(0 if task.fraction is None else 1000)
            self.progress.setValue(round(1000 * min(task.fraction or 0, 1)))

    def _follow_progress(self) -> None:
        if not self._progress_timer.isActive():
            self._progress_timer.start()

    def _cancel(self) -> None:
        if self._shown:
            self._shown.cancel_for_user()
        self.show_progress()

    def _show_cursor(self) -> None:
        parts = []
        if cursor := self._state.cursor.value:
            frequency = "" if cursor.frequency is None else f"{cursor.frequency:.1f} Hz"
            reading = self._reading_at(cursor)
            when, record = format_time(cursor.time, 3), self._state.record.value
            if record and record.start_time:
                when += f" (at {format_clock(seconds_of_day(record.start_time) + cursor.time)})"
            parts = [when, reading, frequency, cursor.detail]
        self.readout.setText("   ·   ".join(filter(None, parts)))
