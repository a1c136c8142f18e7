"""The averaged images and activations of all five methods, in a window of their own."""

from PyQt6.QtCore import QEvent
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from ecgviewer.gui.colours import COLOUR_MAP
from ecgviewer.gui.figure_painter import FigureView
from ecgviewer.gui.figure_parts import Figure
from ecgviewer.gui.prediction.layer_box import LayerBox
from ecgviewer.gui.prediction.network_figures import methods_figure, with_stretch
from ecgviewer.gui.prediction.tuner import Tuner, required
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.widgets import label
from ecgviewer.spectra import METHODS


class MethodsView(FigureView):
    """It asks for the five images only while it shows."""

    def __init__(self, state: ViewerState, tuner: Tuner, *, compact: bool) -> None:
        super().__init__(state, "The five methods' images and activations")
        self._tuner, self._compact = tuner, compact
        tuner.viewers.append(lambda: METHODS if self.isVisible() else ())
        tuner.watch(self._follow)
        state.watch(self._follow, state[COLOUR_MAP])

    def figure(self) -> Figure:
        views = {method: required(self._tuner.result(method)) for method in METHODS}
        figure = methods_figure(views, self._state[COLOUR_MAP].value, compact=False)
        return with_stretch(figure, self._state)

    def showEvent(self, event: QEvent | None) -> None:
        self._tuner.update()
        self._follow()

    def hideEvent(self, event: QEvent | None) -> None:
        self._tuner.update()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        results = {method: self._tuner.result(method) for method in METHODS}
        if all(isinstance(result, str) for result in results.values()):
            self.show_figure(str(results["fourierks"]))
        else:
            colour_map = self._state[COLOUR_MAP].value
            self.show_figure(methods_figure(results, colour_map, compact=self._compact))


class MethodsDialog(QDialog):
    """It blocks nothing, and follows the record and the sliders while it is open."""

    def __init__(self, parent: QWidget, state: ViewerState, tuner: Tuner) -> None:
        super().__init__(parent)
        self.view = MethodsView(state, tuner, compact=False)
        self.layer = LayerBox(state, tuner.layer)
        self.setWindowTitle("The five methods in Dense18+")
        self.resize(1040, 680)
        buttons = QDialogButtonBox()
        buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.rejected.connect(self.reject)
        foot = QHBoxLayout()
        foot.addWidget(self.layer)
        foot.addWidget(label("The images follow the sliders.", "muted"), 1)
        foot.addWidget(buttons)
        layout = QVBoxLayout(self)
        layout.addWidget(self.view, 1)
        layout.addLayout(foot)
