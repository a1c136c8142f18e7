"""Shows Dense18+ the images that the sliders' settings give, while somebody looks at them."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import NamedTuple

from ecgviewer.errors import Cancelled, EcgError
from ecgviewer.gui.background import Task
from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.inference.subject import Stretch
from ecgviewer.gui.inference.wording import failure_text, why_nothing
from ecgviewer.gui.pacing import Paced
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Value
from ecgviewer.gui.topics.prediction import EXPLANATION, OBSTACLE, STRETCH
from ecgviewer.gui.topics.spectra import TUNING, adopt
from ecgviewer.models.process.link import Priority
from ecgviewer.models.process.requests import ViewTuned
from ecgviewer.models.strip import MODEL_FS
from ecgviewer.models.views import ImageView
from ecgviewer.review.presets import AS_TRAINED, built_in_presets
from ecgviewer.spectra.parameters import Settings
from ecgviewer.spectra.tuning import Tuning

TRAINED = ""
"""The source that is the network's own image. Any other source is a spectral method."""
TRAINED_TUNING = built_in_presets()[AS_TRAINED]

# During a drag the spectrograms come first, so the network gets only a few of the settings.
_INTERVAL_MS = 150


class _Question(NamedTuple):
    settings: Settings
    layer: int


class Tuner:
    """Each of the `viewers` names the sources that it shows now; call `update` when those change.

    Sliders that are untouched move to the "As trained" preset while a tuned image shows, so that
    the answer starts at the model's own. If they are still there afterwards, they move back.
    """

    def __init__(self, shell: Shell, service: ModelService) -> None:
        state = self._state = shell.state
        self._shell, self._service = shell, service
        self.viewers: list[Callable[[], Collection[str]]] = []
        self.method = Value(state, "fourierks")
        self.layer = Value(state, 1)
        self._results: Value[Mapping[str, ImageView | str]] = Value(state, {})
        self._answered: dict[str, _Question] = {}
        self._asked: dict[str, _Question] = {}
        self._looking = self._moved_sliders = False
        self._worker = shell.worker("tuned image")
        self._paced = Paced(shell, self._ask, _INTERVAL_MS)
        shell.on_close(self._return_sliders)
        state.watch(self._forget, state[STRETCH], self.layer, service.attempt)
        state.watch(self.update, state[TUNING], self.method)

    def watch(self, show: Callable[[], object]) -> None:
        """Call `show` now, and whenever a result may have changed."""
        state = self._state
        causes = (state.record, state[EXPLANATION], state[OBSTACLE], self.method, self.layer)
        state.watch(show, self._results, *causes)

    def result(self, source: str) -> ImageView | str:
        """Return the network at work on a source's image, or the sentence that says why not."""
        explanation = self._state[EXPLANATION].value
        if self._is_explained(source) and explanation:
            return explanation.image
        return self._results.value.get(source) or why_nothing(self._state)

    def update(self) -> None:
        if self._shell.background.closed:  # the viewers hide as they are destroyed
            return
        wanted = self._wanted()
        looking, was_looking = bool(wanted - {TRAINED}), self._looking
        self._looking = looking
        if looking and not was_looking and self._state[TUNING].value == Tuning():
            self._moved_sliders = True
            adopt(self._state, TRAINED_TUNING)
        elif not looking:
            self._return_sliders()
        if stale := {s for s in self._answered.keys() - wanted if not self._is_current(s)}:
            self._answered = {s: old for s, old in self._answered.items() if s not in stale}
            self._results.set({s: old for s, old in self._results.value.items() if s not in stale})
        if not all(map(self._is_current, wanted)):
            self._paced.ask()

    def _return_sliders(self) -> None:
        moved, self._moved_sliders = self._moved_sliders, False
        if moved and self._state[TUNING].value == TRAINED_TUNING:
            adopt(self._state, Tuning())

    def _is_explained(self, source: str) -> bool:
        return source == TRAINED and self.layer.value == 1

    def _wanted(self) -> set[str]:
        return {s for viewer in self.viewers for s in viewer() if not self._is_explained(s)}

    def _question(self, source: str) -> _Question:
        settings = self._state[TUNING].value.settings(source, MODEL_FS) if source else {}
        return _Question(settings, self.layer.value)

    def _is_current(self, source: str) -> bool:
        return self._answered.get(source) == self._question(source)

    def _forget(self) -> None:
        self._worker.cancel()
        self._answered, self._asked = {}, {}
        self._results.set({})
        self.update()

    def _ask(self) -> None:
        stretch = self._state[STRETCH].value
        due = {s: self._question(s) for s in sorted(self._wanted()) if not self._is_current(s)}
        if stretch and due and not (self._worker.busy and due == self._asked):
            self._asked = due
            self._worker.submit(partial(self._work, stretch, due), finish_current=True)

    def _work(self, stretch: Stretch, due: Mapping[str, _Question], task: Task) -> None:
        for source, question in due.items():
            result: ImageView | Exception
            try:
                request = ViewTuned(stretch.read(), stretch.model, source or None, *question)
                result = self._service.process.ask(request, Priority.EXPLANATION, task.check)
            except Cancelled:
                raise
            except Exception as error:
                result = error
            task.post(self._take, source, question, result)

    def _take(self, source: str, question: _Question, result: ImageView | Exception) -> None:
        shown = failure_text(self._shell, result) if isinstance(result, Exception) else result
        self._answered[source] = question
        self._results.set({**self._results.value, source: shown})
        self.update()


def required(result: ImageView | str) -> ImageView:
    """Return the view, for an export, or raise the sentence that stands in its place."""
    if isinstance(result, str):
        raise EcgError(result)
    return result
