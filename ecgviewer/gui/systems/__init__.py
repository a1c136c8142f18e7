"""The published systems side by side: the Models tab, and the thesis's views of a rhythm."""

from ecgviewer.gui.inference.service import model_service
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.systems.models_tab import ModelsTab
from ecgviewer.gui.systems.phase_tab import PhaseTab


class Systems:
    def __init__(self, shell: Shell) -> None:
        self.models = ModelsTab(shell, model_service(shell))
        self.phase = PhaseTab(shell)
        shell.add_tab("Models", self.models, 25)
        shell.add_tab("Phase", self.phase, 65)
        shell.add_panel("Models", self.models)
        shell.add_panel("Phase plot and averaged spectrum", self.phase)


def install(shell: Shell) -> Systems:
    return Systems(shell)
