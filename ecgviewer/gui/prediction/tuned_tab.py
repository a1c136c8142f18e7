"""What Dense18+ makes of the image that the sliders give. It never changes the headline."""

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from ecgviewer.gui.figure_parts import Figure
from ecgviewer.gui.inference.wording import answer
from ecgviewer.gui.prediction.bars import ProbabilityBars
from ecgviewer.gui.prediction.image_panel import ImagePanel
from ecgviewer.gui.prediction.tuner import TRAINED_TUNING, Tuner
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.prediction import EXPLANATION
from ecgviewer.gui.topics.spectra import adopt
from ecgviewer.gui.widgets import ElidedLabel, label, set_role
from ecgviewer.models.image import IMAGE_SETTINGS
from ecgviewer.spectra import METHODS

_INVITATION = "Dense18+ was trained with these settings. Move a slider to see its answer drift."
_CAUTION = "Outside training: Dense18+ never saw images made this way, so do not trust this answer."


class TunedTab(QWidget):
    def __init__(self, state: ViewerState, tuner: Tuner) -> None:
        super().__init__()
        self._state, self._tuner = state, tuner
        self.method = QComboBox()
        self.caution = label(wrap=True)
        self.back = QPushButton("As trained")
        self.image = ImagePanel(state, "Tuned image")
        self.bars = ProbabilityBars(state)
        self.as_trained = ElidedLabel(role="muted")
        self.method.setAccessibleName("Spectral method")
        self.method.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, method in METHODS.items():
            self.method.addItem(method.title, name)
        self.method.activated.connect(lambda: tuner.method.set(self.method.currentData()))
        self.back.setToolTip("Move the sliders to the settings that Dense18+ was trained with")
        self.back.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.back.clicked.connect(self._go_back)
        self.caution.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.caution.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.as_trained.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        left, right = QVBoxLayout(), QVBoxLayout()
        left.setContentsMargins(0, 4, 0, 0)
        choices = QHBoxLayout()
        choices.addWidget(self.method, 1)
        choices.addWidget(self.back)
        left.addLayout(choices)
        left.addWidget(self.caution, 1)
        right.setSpacing(2)
        for widget in (label("Dense18+ on this image", "heading"), self.bars, self.as_trained):
            right.addWidget(widget)
        right.addStretch()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 2, 10, 0)
        layout.addLayout(left, 3)
        layout.addWidget(self.image, 4)
        layout.addLayout(right, 3)
        tuner.viewers.append(lambda: [tuner.method.value] if self.isVisible() else [])
        tuner.watch(self._show)

    def figure(self) -> Figure:
        return self.image.figure()

    def showEvent(self, event: QEvent | None) -> None:
        self._tuner.update()

    def hideEvent(self, event: QEvent | None) -> None:
        self._tuner.update()

    def _go_back(self) -> None:
        with self._state.batch():
            self._tuner.method.set(IMAGE_SETTINGS["method"])
            adopt(self._state, TRAINED_TUNING)

    def _show(self) -> None:
        method, explanation = self._tuner.method.value, self._state[EXPLANATION].value
        result = self._tuner.result(method)
        view, why_not = (None, result) if isinstance(result, str) else (result, "")
        self.method.setCurrentIndex(self.method.findData(method))
        if view is None or view is not self.image.view:
            self.image.set_view(view, why_not)
        self.bars.set_probabilities(view.prediction.probabilities if view else None)
        trained = answer(explanation.image.prediction.probabilities) if explanation else ""
        self.as_trained.setText(trained and f"As trained: {trained}")
        drifted = view is not None and not view.as_trained
        self.caution.setText(_CAUTION if drifted else _INVITATION if view else "")
        set_role(self.caution, "warning" if drifted else "muted")
        self.back.setEnabled(drifted)
