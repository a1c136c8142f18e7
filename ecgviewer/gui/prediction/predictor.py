"""Keeps the prediction and its explanation true to the record, the view and the beats."""

from dataclasses import replace

from PyQt6.QtCore import QTimer

from ecgviewer.gui.background import Task
from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.inference.subject import Stretch, Subject
from ecgviewer.gui.inference.wording import failure_text
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.prediction import EXPLANATION, OBSTACLE, STRETCH, SUBJECT
from ecgviewer.models import Prediction
from ecgviewer.models.process.link import Priority
from ecgviewer.models.process.requests import Classify, Explain, is_long
from ecgviewer.models.views import Explanation

_REST_MS = 700  # outside Spectra, paging through a long record must not keep the networks busy


class Predictor:
    """The class is always kept, since a report prints it; the explanation only in Spectra."""

    def __init__(self, shell: Shell, service: ModelService) -> None:
        self._shell, self._state, self._service = shell, shell.state, service
        self._worker = shell.worker("prediction")
        self._explains = True
        self._rested = QTimer(shell.window)
        self._rested.setSingleShot(True)
        self._rested.setInterval(_REST_MS)
        self._rested.timeout.connect(self._ask)
        shell.background.add_busy_check(self._rested.isActive)
        shell.on_close(self._rested.stop)
        state = shell.state
        beats = (state.detected_beats, state.edited_beats)
        state.watch(self._choose_subject, state.record, state.lead, service.model, *beats)
        state.watch(self._follow_view, state[SUBJECT], state.view)
        state.watch(self._ask, service.attempt, now=False)
        state.watch(self._catch_up, state.workspace, now=False)

    def _catch_up(self) -> None:
        if self._state.workspace.value == "spectra" and not self._explains:
            self._ask()

    def _choose_subject(self) -> None:
        state, subject = self._state, None
        record, lead = state.record.value, state.lead.value
        if record and record.lead(lead).is_ecg:
            beats = state.detected_beats.value, state.edited_beats.value
            subject = Subject.of(record, lead, self._service.model.value, *beats)
        elif record:
            state[OBSTACLE].set(f"{lead} is not an ECG lead, so it has no rhythm.")
        state[SUBJECT].set(subject)
        if subject is None:
            self._worker.cancel()

    def _follow_view(self) -> None:
        state = self._state
        subject = state[SUBJECT].value
        if (
            subject
            and (stretch := subject.stretch_at(state.view.value.centre)) != state[STRETCH].value
        ):
            with state.batch():
                has_moved = state[STRETCH].value is not None and is_long(stretch.record)
                state[STRETCH].set(stretch)
                if has_moved and state.workspace.value != "spectra":
                    self._forget()
                    self._rested.start()
                else:
                    self._ask()

    def _forget(self) -> None:
        state, self._explains = self._state, False
        self._rested.stop()
        self._worker.cancel()
        with state.batch():
            for value in (state.prediction, state[EXPLANATION], state[OBSTACLE]):
                value.reset()

    def _ask(self) -> None:
        state, stretch = self._state, self._state[STRETCH].value
        if stretch is None:
            return
        self._forget()
        explain = self._explains = state.workspace.value == "spectra"
        self._worker.submit(
            lambda task: self._work(task, stretch, explain),
            state[EXPLANATION].set,
            lambda error: state[OBSTACLE].set(failure_text(self._shell, error)),
        )

    def _work(self, task: Task, stretch: Stretch, explain: bool) -> Explanation | None:
        """The class goes out first: the explanation takes several times as long."""
        process, excerpt = self._service.process, stretch.read()
        prediction = process.ask(Classify(excerpt, stretch.model), Priority.CLASS, task.check)
        task.post(
            self._show, replace(prediction, span=stretch.span, partial=is_long(stretch.record))
        )
        if prediction.reason or not explain:
            return None
        return process.ask(Explain(excerpt, stretch.model), Priority.EXPLANATION, task.check)

    def _show(self, prediction: Prediction) -> None:
        with self._state.batch():
            self._state.prediction.set(prediction)
            self._state[OBSTACLE].set(prediction.reason)
