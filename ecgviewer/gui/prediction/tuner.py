"""Shows Dense18+ the image that the sliders' settings give, while somebody looks at it."""

from collections.abc import Callable, Mapping
from typing import Any

from PyQt6.QtCore import QTimer

from ecgviewer.gui.background import Task
from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.inference.subject import Stretch
from ecgviewer.gui.prediction.predictor import failure_text
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.prediction import STRETCH, TUNED, TUNED_METHOD, TUNED_OBSTACLE
from ecgviewer.models.process.link import Priority
from ecgviewer.models.process.requests import ViewTuned
from ecgviewer.models.views import ImageView
from ecgviewer.spectra.tuning import Tuning

# During a drag the spectrograms come first, so the network gets only a few of the settings.
_INTERVAL_MS = 150


class Tuner:
    """`viewers` each say whether they show the result now; call `update` when that changes."""

    def __init__(self, shell: Shell, service: ModelService) -> None:
        self.viewers: list[Callable[[], bool]] = []
        self._shell, self._state, self._service = shell, shell.state, service
        self._worker = shell.worker("tuned image")
        self._asked: Mapping[str, Any] | None = None
        self._timer = QTimer(shell.window)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_INTERVAL_MS)
        self._timer.timeout.connect(self._ask)
        shell.background.add_busy_check(self._timer.isActive)
        shell.on_close(self._timer.stop)
        state = shell.state
        state.watch(self._forget, state[STRETCH], state[TUNED_METHOD], service.attempt)
        state.watch(self.update, state.spectral_settings)

    def update(self) -> None:
        if self._settings() == self._asked:
            return
        if not any(shows() for shows in self.viewers):
            self._drop()
        elif not self._timer.isActive():
            self._timer.start()

    def _settings(self) -> Mapping[str, Any]:
        method = self._state[TUNED_METHOD].value
        return self._state.spectral_settings.value.get(method) or Tuning().wanted(method)

    def _drop(self) -> None:
        self._asked = None
        self._worker.cancel()
        self._show(None)

    def _forget(self) -> None:
        self._drop()
        self.update()

    def _ask(self) -> None:
        stretch, method = self._state[STRETCH].value, self._state[TUNED_METHOD].value
        if stretch is None:
            return
        settings = self._asked = self._settings()
        self._worker.submit(
            lambda task: self._work(task, stretch, method, settings),
            self._show,
            lambda error: self._show(None, failure_text(self._shell, error)),
            finish_current=True,
        )

    def _work(
        self, task: Task, stretch: Stretch, method: str, settings: Mapping[str, Any]
    ) -> ImageView:
        request = ViewTuned(stretch.read(), stretch.model, method, settings)
        return self._service.process.ask(request, Priority.EXPLANATION, task.check)

    def _show(self, view: ImageView | None, obstacle: str = "") -> None:
        with self._state.batch():
            self._state[TUNED].set(view)
            self._state[TUNED_OBSTACLE].set(obstacle)
