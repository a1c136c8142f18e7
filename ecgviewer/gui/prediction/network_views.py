"""The panels that show Dense18+ at work: its image, its activations, and its tuned answer."""

from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.inference.wording import why_nothing
from ecgviewer.gui.prediction.activations_tab import ActivationsTab
from ecgviewer.gui.prediction.image_panel import ImagePanel
from ecgviewer.gui.prediction.methods_dialog import MethodsDialog
from ecgviewer.gui.prediction.tuned_tab import TunedTab
from ecgviewer.gui.prediction.tuner import Tuner
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.prediction import EXPLANATION, OBSTACLE


class NetworkViews:
    """Makes the panels, and gives them their places and menu items."""

    def __init__(self, shell: Shell, service: ModelService) -> None:
        state = self._state = shell.state
        self._window = shell.window
        self.methods: MethodsDialog | None = None
        self.tuner = Tuner(shell, service)
        self.image = ImagePanel(state, "Averaged image")
        self.activations = ActivationsTab(state, self.tuner)
        self.tuned = TunedTab(state, self.tuner)
        state.watch(self._show_image, state.record, state[EXPLANATION], state[OBSTACLE])
        shell.place("averaged", self.image)
        shell.add_tab("Activations", self.activations, 10)
        shell.add_tab("With current settings", self.tuned, 15)
        shell.add_panel("Averaged image", self.image)
        shell.add_panel("Activations", self.activations)
        shell.add_panel("With current settings", self.tuned)
        shell.add_action(
            "Model",
            "Enlarge a &kernel…",
            self.activations.enlarge,
            shortcut="Ctrl+U",
            section="why",
        )
        shell.add_action(
            "Model",
            "The &five methods side by side…",
            self.compare_methods,
            shortcut="Ctrl+Shift+U",
            section="why",
            tip="Show each method's averaged image, and what one layer of Dense18+ makes of it",
        )

    def compare_methods(self) -> None:
        if self.methods is None:
            self.methods = MethodsDialog(self._window, self._state, self.tuner)
        self.methods.show()
        self.methods.raise_()

    def _show_image(self) -> None:
        explanation = self._state[EXPLANATION].value
        view = explanation.image if explanation else None
        self.image.set_view(view, why_nothing(self._state))
