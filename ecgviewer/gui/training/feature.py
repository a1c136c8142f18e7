"""The menu item for training. Its dialog, and SciPy behind it, load when it is first used."""

from typing import TYPE_CHECKING

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.folder import ROWS

if TYPE_CHECKING:
    from ecgviewer.gui.training.dialog import TrainingDialog


class Training:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self.dialog: TrainingDialog | None = None
        shell.add_action(
            "Model", "&Train on your labels…", self.show, shortcut="Ctrl+Shift+M",
            section="records", needs_record=False,
            tip="Make a model from the labels of the listed records",
        )  # fmt: skip

    def show(self) -> None:
        from ecgviewer.gui.training.dialog import TrainingDialog

        if not self._shell.state[ROWS].value and not (self.dialog and self.dialog.is_training):
            self._shell.notify("Open a folder of records to train on.")
            return
        self.dialog = self.dialog or TrainingDialog(self._shell)
        self.dialog.start()
