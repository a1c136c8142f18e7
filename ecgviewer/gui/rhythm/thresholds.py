"""The limits by which rates and pauses become episodes: their dialog, and their setting."""

from dataclasses import asdict

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout

from ecgviewer.analysis import Thresholds
from ecgviewer.errors import EcgError
from ecgviewer.gui.settings import Settings
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.findings import THRESHOLDS
from ecgviewer.gui.widgets import label, present

_SETTING = "findings.thresholds"
_FIELDS = {
    "brady_bpm": ("&Bradycardia below", " bpm", 0, (10, 300)),
    "tachy_bpm": ("&Tachycardia above", " bpm", 0, (30, 400)),
    "pause_s": ("&Pause from", " s", 2, (0.5, 60)),
    "vt_bpm": ("&VT above", " bpm", 0, (30, 400)),
    "svt_bpm": ("&SVT above", " bpm", 0, (30, 400)),
}
_SCOPE = "These hold for every record in this window, and apply at once without a new analysis."


def saved_thresholds(settings: Settings) -> Thresholds:
    """Return the user's limits, or the default ones if those that are stored make no sense."""
    stored = settings.get(_SETTING, asdict(Thresholds()))
    try:
        return Thresholds(**{name: value for name, value in stored.items() if name in _FIELDS})
    except EcgError:
        return Thresholds()


class ThresholdsDialog(QDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._shell = shell
        self.setWindowTitle("Thresholds")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        form = QFormLayout(self)
        self.fields = {name: QDoubleSpinBox() for name in _FIELDS}
        for name, (text, unit, decimals, limits) in _FIELDS.items():
            field = self.fields[name]
            field.setSuffix(unit)
            field.setDecimals(decimals)
            field.setSingleStep(0.1 if decimals else 5)
            field.setRange(*limits)
            form.addRow(text, field)
        self.problem = label(role="danger", wrap=True)
        self.problem.hide()
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.RestoreDefaults | kinds.Ok | kinds.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        defaults = present(self.buttons.button(kinds.RestoreDefaults))
        defaults.clicked.connect(lambda: self._fill(Thresholds()))
        for row in (label(_SCOPE, "muted", wrap=True), self.problem, self.buttons):
            form.addRow(row)
        self._fill(shell.state[THRESHOLDS].value)

    def accept(self) -> None:
        try:
            chosen = Thresholds(**{name: field.value() for name, field in self.fields.items()})
        except EcgError as error:
            self.problem.setText(str(error))
            self.problem.show()
            return
        super().accept()
        self._shell.settings.set(_SETTING, asdict(chosen))
        self._shell.state[THRESHOLDS].set(chosen)

    def _fill(self, thresholds: Thresholds) -> None:
        for name, field in self.fields.items():
            field.setValue(getattr(thresholds, name))
