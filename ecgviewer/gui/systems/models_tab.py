"""What every model says about the stretch, and what the highlighted one saw."""

from contextlib import suppress
from functools import partial

import numpy as np
from PyQt6.QtCore import QEvent
from PyQt6.QtWidgets import QGridLayout, QSizePolicy, QVBoxLayout, QWidget

from ecgviewer.errors import EcgError
from ecgviewer.gui.background import Task
from ecgviewer.gui.inference import wording
from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.inference.subject import Stretch
from ecgviewer.gui.mosaic import Mosaic
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.systems.answers import Answer, AnswerTable, all_classes
from ecgviewer.gui.systems.plots import CurvePlot, PicturePlot
from ecgviewer.gui.topics.prediction import STRETCH
from ecgviewer.gui.widgets import ElidedLabel, small_font
from ecgviewer.models import Prediction, model_card
from ecgviewer.models.process.link import Priority
from ecgviewer.models.process.requests import Classify, ViewSystem
from ecgviewer.models.views import SystemView

_NO_PICTURE = "This model reads the signal or its measures, and no picture."
_FIRST_LAYER = "First-layer activations"


class ModelsTab(QWidget):
    """The models are asked only while the tab shows."""

    def __init__(self, shell: Shell, service: ModelService) -> None:
        super().__init__()
        self._shell, self._state, self._service = shell, shell.state, service
        self._answering = shell.worker("all models")
        self._viewing = shell.worker("model view")
        self._asked: Stretch | None = None
        state = shell.state
        self.table = AnswerTable(state)
        self.remark = ElidedLabel()
        self.picture = PicturePlot(state)
        self.mosaic = Mosaic(state, None, _FIRST_LAYER, signed=False)
        self.curve = CurvePlot(state)
        self._first_layer = QWidget()
        self._lay_out()
        self.table.currentItemChanged.connect(self._view)
        state.watch(lambda: self.table.set_model(service.model.value), service.model)
        state.watch(self._forget, state.record, state[STRETCH], service.attempt)

    def _lay_out(self) -> None:
        heading = ElidedLabel(_FIRST_LAYER)
        heading.setFont(small_font(self, bold=True))
        self.remark.setFont(small_font(self))
        column = QVBoxLayout(self._first_layer)
        column.setContentsMargins(0, 4, 0, 0)
        column.setSpacing(1)
        column.addWidget(heading)
        column.addWidget(self.mosaic, 1)
        self._grid = grid = QGridLayout(self)
        grid.setContentsMargins(0, 2, 4, 0)
        grid.setSpacing(0)
        grid.addWidget(self.table, 0, 0, 2, 1)
        self.remark.setContentsMargins(8, 0, 0, 0)
        grid.addWidget(self.remark, 0, 1, 1, 3)
        panels: list[QWidget] = [self.picture, self._first_layer, self.curve]
        for place, widget in enumerate(panels, 1):
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            grid.addWidget(widget, 1, place)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(1, 1)

    def showEvent(self, event: QEvent | None) -> None:
        if self._asked is None:
            self._forget()

    def _forget(self) -> None:
        self._answering.cancel()
        self.table.set_answers({})
        stretch = self._asked = self._state[STRETCH].value if self.isVisible() else None
        if stretch:
            self._answering.submit(partial(self._ask_all, stretch, list(self.table.rows)))
        self._view()

    def _ask_all(self, stretch: Stretch, models: list[str], task: Task) -> None:
        for model in models:
            answer: Answer
            try:
                request = Classify(stretch.read(), model)
                answer = self._service.process.ask(request, Priority.BULK, task.check)
            except EcgError as error:
                answer = str(error)
            task.post(self._take, model, answer)

    def _take(self, model: str, answer: Answer) -> None:
        self.table.set_answers({**self.table.answers, model: answer})
        self._describe()

    def _describe(self) -> None:
        answer = self.table.answers.get(self.table.current, "")
        if isinstance(answer, Prediction):
            answer = answer.reason or f"{answer.note} {all_classes(answer)}".strip()
        self.remark.setText(answer)

    def _view(self) -> None:
        stretch, model = self._asked, self.table.current
        self._viewing.cancel()
        self._describe()
        self._show(SystemView(), "Waiting for the model…" if stretch else None)
        if stretch and model:
            ask = self._service.process.ask
            self._viewing.submit(
                lambda task: ask(
                    ViewSystem(stretch.read(), model), Priority.EXPLANATION, task.check
                ),
                lambda view: self._show(view, view.reason or _NO_PICTURE),
                lambda error: self._show(SystemView(), wording.failure_text(self._shell, error)),
            )

    def _show(self, view: SystemView, why_not: str | None) -> None:
        self.picture.set_picture(view.picture, why_not or wording.why_nothing(self._state))
        self.mosaic.set_maps(view.activations)
        if view.course and self._asked:
            start, stop = self._asked.span
            labels = model_card(self.table.current).outputs
            self.curve.show_course(*view.course, stop - start, labels)
        has_curve = view.course is not None or (view.picture is not None and self._show_roc())
        for column, widget, shown in (
            (2, self._first_layer, view.activations is not None),
            (3, self.curve, has_curve),
        ):
            widget.setVisible(shown)
            self._grid.setColumnStretch(column, int(shown))

    def _show_roc(self) -> bool:
        # A user's card may hold anything.
        with suppress(EcgError, TypeError, KeyError, ValueError, AttributeError):
            for data, scores in model_card(self.table.current).scores.items():
                if "roc" in scores:
                    corners = np.array(scores["roc"], float).reshape(-1, 2)
                    self.curve.show_roc(corners, f"ROC, AUC {scores['auc']['value']:.3f}", data)
                    return True
        return False
