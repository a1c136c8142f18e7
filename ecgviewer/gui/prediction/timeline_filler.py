"""Fills in a long record's timeline in the background, nearest the view first, once asked."""

import time
from dataclasses import replace

import numpy as np

from ecgviewer.gui.background import Task
from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.inference.subject import Subject
from ecgviewer.gui.inference.wording import failure_text
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Topic
from ecgviewer.gui.topics.prediction import SUBJECT, TIMELINE, TIMELINE_OBSTACLE
from ecgviewer.models import Timeline
from ecgviewer.models.process.link import Priority
from ecgviewer.models.process.requests import Classify, is_long
from ecgviewer.models.timeline import PENDING

_SHOWN_EVERY_S = 0.5
_CANCELLED = "Stopped before the end."


class TimelineFiller:
    def __init__(self, shell: Shell, service: ModelService) -> None:
        self._shell, self._state, self._service = shell, shell.state, service
        self._worker = shell.worker("timeline")
        self._subject: Subject | None = None
        self._near = 0.0
        state = shell.state
        self.asked = state[Topic(False, "lead")]
        """Whether the timeline of this lead is wanted. Until then it stays pending."""
        state.watch(self._note_view, state.view)
        state.watch(self._follow_subject, state[SUBJECT])
        state.watch(self.resume, service.attempt, now=False)

    def start(self) -> None:
        self.asked.set(True)
        self.resume()

    def resume(self) -> None:
        state = self._state
        subject, timeline = state[SUBJECT].value, state[TIMELINE].value
        if subject is None or timeline is None or not self.asked.value:
            return
        state[TIMELINE_OBSTACLE].reset()
        self._worker.submit(
            lambda task: self._fill(task, subject, timeline),
            state[TIMELINE].set,
            lambda error: state[TIMELINE_OBSTACLE].set(failure_text(self._shell, error)),
            title="Classifying every 15 s",
            cancelled=lambda: state[TIMELINE_OBSTACLE].set(_CANCELLED),
        )

    def _note_view(self) -> None:
        self._near = self._state.view.value.centre

    def _follow_subject(self) -> None:
        state, earlier = self._state, self._subject
        subject = self._subject = state[SUBJECT].value
        self._worker.cancel()
        if subject is None or not is_long(subject.record):
            return
        timeline, changed = state[TIMELINE].value, subject.changes_since(earlier)
        if timeline is None or changed is None:
            state[TIMELINE].set(Timeline.pending(subject.record.duration))
        else:
            probabilities = timeline.probabilities.copy()
            probabilities[changed] = np.nan
            state[TIMELINE].set(replace(timeline, probabilities=probabilities))
            if state[TIMELINE_OBSTACLE].value == _CANCELLED:
                return
        self.resume()

    def _fill(self, task: Task, subject: Subject, timeline: Timeline) -> Timeline:
        show, shown_at = self._state[TIMELINE].set, 0.0
        done = int((timeline.labels != PENDING).sum())
        try:
            while (index := timeline.next_pending(self._near)) is not None:
                task(done / len(timeline))
                request = Classify(subject.stretch(index).read(), subject.model)
                prediction = self._service.process.ask(request, Priority.BULK, task.check)
                timeline, done = timeline.with_window(index, prediction), done + 1
                if time.monotonic() - shown_at > _SHOWN_EVERY_S:
                    task.post(show, timeline)
                    shown_at = time.monotonic()
        except Exception:
            task.post(show, timeline)
            raise
        return timeline
