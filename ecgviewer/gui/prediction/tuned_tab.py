"""What Dense18+ makes of the image that the sliders give. It never changes the headline."""

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from ecgviewer.gui.prediction import wording
from ecgviewer.gui.prediction.bars import ProbabilityBars
from ecgviewer.gui.prediction.image_panel import ImagePanel
from ecgviewer.gui.prediction.tuner import Tuner
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.prediction import (
    EXPLANATION,
    OBSTACLE,
    TUNED,
    TUNED_METHOD,
    TUNED_OBSTACLE,
)
from ecgviewer.gui.widgets import ElidedLabel, label
from ecgviewer.spectra import METHODS

_CAUTION = "Outside training: Dense18+ never saw images made this way, so this is no result."


class TunedTab(QWidget):
    def __init__(self, state: ViewerState, tuner: Tuner) -> None:
        super().__init__()
        self._state, self._tuner = state, tuner
        self.method = QComboBox()
        self.caution = label(_CAUTION, "warning", wrap=True)
        self.image = ImagePanel(state, "Tuned image")
        self.bars = ProbabilityBars(state)
        self.as_trained = ElidedLabel(role="muted")
        self.method.setAccessibleName("Spectral method")
        self.method.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, method in METHODS.items():
            self.method.addItem(method.title, name)
        self.method.activated.connect(lambda: state[TUNED_METHOD].set(self.method.currentData()))
        self.caution.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.caution.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.as_trained.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        left, right = QVBoxLayout(), QVBoxLayout()
        left.setContentsMargins(0, 4, 0, 0)
        left.addWidget(self.method)
        left.addWidget(self.caution, 1)
        right.setSpacing(2)
        for widget in (label("Dense18+ on this image", "heading"), self.bars, self.as_trained):
            right.addWidget(widget)
        right.addStretch()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 2, 10, 0)
        layout.addLayout(left, 2)
        layout.addWidget(self.image, 4)
        layout.addLayout(right, 3)
        tuner.viewers.append(self.isVisible)
        shown = (EXPLANATION, OBSTACLE, TUNED, TUNED_OBSTACLE, TUNED_METHOD)
        state.watch(self._show, state.record, *(state[topic] for topic in shown))

    def showEvent(self, event: QEvent | None) -> None:
        self._tuner.update()

    def _show(self) -> None:
        state = self._state
        view, explanation = state[TUNED].value, state[EXPLANATION].value
        self.method.setCurrentIndex(self.method.findData(state[TUNED_METHOD].value))
        if view is None or view is not self.image.view:
            self.image.set_view(view, state[TUNED_OBSTACLE].value or wording.why_nothing(state))
        self.bars.set_probabilities(view.prediction.probabilities if view else None)
        trained = wording.answer(explanation.image.prediction.probabilities) if explanation else ""
        self.as_trained.setText(trained and f"As trained: {trained}")
