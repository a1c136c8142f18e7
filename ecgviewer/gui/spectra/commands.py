"""Presets, the fit and "Copy as Python"."""

from collections.abc import Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QGuiApplication
from PyQt6.QtWidgets import QInputDialog, QMessageBox

from ecgviewer.errors import EcgError
from ecgviewer.gui.background import Task
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.spectra.engine import Engine
from ecgviewer.gui.spectra.frames import Key
from ecgviewer.gui.spectra.options import Options
from ecgviewer.gui.state import Value
from ecgviewer.gui.topics.spectra import adopt
from ecgviewer.gui.widgets import present
from ecgviewer.review.presets import built_in_presets, delete_preset, save_preset, user_presets
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.fit import Fit, fit_fourierks
from ecgviewer.spectra.snippet import as_python
from ecgviewer.spectra.tuning import PARAMETERS, Tuning

_MOST_FITTED = 20_000  # samples
_SCALES = (
    "Each method collects another width of the spectrum in a row. So compare the pictures' "
    "shapes, and not their numbers.\n\n"
    "FourierKS and OscKS share the signal out: all rows add up to it, so each holds only its own "
    "{f0:.3g} Hz (f₀). A small q/R shrinks that further.\n\n"
    "An STFT row holds all that its window of {window:.3g} s lets through, about {band:.3g} Hz, "
    "and its neighbours count the same signal again. A QRS complex therefore reads about "
    "{ratio:.3g} times as high as in FourierKS.\n\n"
    "The CWT is scaled like the STFT, but its band widens with frequency. BurgAR shows the root "
    "of a power density, which has another unit."
)


def _accepted(key: str, value: float) -> float:
    low, high = PARAMETERS[key].limits
    return float(f"{min(max(value, low), high):.3g}")


def _fit_note(fit: Fit) -> str:
    note = "Fitted by maximum likelihood"
    note += ", with the least λ that keeps the beats apart." if fit.kept_beats else "."
    if fit.at_limit:
        note += f" The signal does not settle {' or '.join(fit.at_limit)}, as is usual if filtered."
    return note


class Commands:
    def __init__(self, shell: Shell, options: Options, engine: Engine) -> None:
        self._shell, self._options, self._engine = shell, options, engine
        state = shell.state
        self.presets: Value[Mapping[str, Tuning]] = Value(state, {})
        self.own_presets: dict[str, Tuning] = {}
        self.before_fit: Value[Tuning | None] = Value(state, None)
        self.fit_note = Value(state, "")
        self._chosen_preset = ""
        self._fitted: Tuning | None = None
        self._fitter, self._copier = shell.worker("fit"), shell.worker("copy")
        self._read_presets()
        state.watch(self._list_presets, state.record, now=False)
        state.watch(self._forget_fit, state.record, state.lead, now=False)
        state.watch(self._follow_tuning, options.tuning, now=False)

    @property
    def current_preset(self) -> str:
        """The name of the preset that the settings equal, or an empty one."""
        presets, tuning = self.presets.value, self._options.tuning.value
        return next((n for n in (self._chosen_preset, *presets) if presets.get(n) == tuning), "")

    def apply_preset(self, name: str) -> None:
        self._chosen_preset = name
        adopt(self._shell.state, self.presets.value[name])

    def ask_to_save_preset(self) -> None:
        dialog = QInputDialog(self._shell.window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Save as preset")
        dialog.setLabelText("Name (a preset of the same name is replaced):")
        dialog.setOkButtonText("Save")
        dialog.textValueSelected.connect(self._save_preset)
        dialog.open()

    def ask_to_delete_preset(self) -> None:
        name, buttons = self.current_preset, QMessageBox.StandardButton
        question = f"Delete the preset “{name}”? The sliders stay where they are."
        box = self._message_box("Delete preset", question)
        box.setStandardButtons(buttons.Yes | buttons.Cancel)
        box.accepted.connect(lambda: self._delete_preset(name))
        box.open()

    def explain_scales(self) -> None:
        tuning = self._options.tuning.value
        box = self._message_box(
            "Why the colour bars differ",
            _SCALES.format(
                f0=tuning["f0"],
                window=tuning["stft.window"],
                band=2 / tuning["stft.window"],
                ratio=2 / tuning["stft.window"] / tuning["f0"],
            ),
        )
        box.open()

    def fit(self) -> None:
        self._shell.state.workspace.set("spectra")  # elsewhere there is no picture to work on
        request = self._engine.wanted.value.get(Key("fourierks"))
        if request is None:
            return
        record = request.channel.record
        first = round(request.start * record.fs)
        end = min(round(request.stop * record.fs), first + _MOST_FITTED)
        fixed = {name: request.settings[name] for name in ("m", "f0", "lam_growth", "q_slope")}

        def job(task: Task) -> Fit:
            y = request.channel.samples(first, end) - request.level
            return fit_fourierks(y, record.fs, progress=task, keep_beats=True, **fixed)

        self._fitter.submit(job, self._apply_fit, title="Fitting λ, q and R")

    def undo_fit(self) -> None:
        if (tuning := self.before_fit.value) is not None:
            adopt(self._shell.state, tuning)

    def copy_as_python(self) -> None:
        self._shell.state.workspace.set("spectra")
        wanted = self._engine.wanted.value
        requests = [
            wanted[Key(m)] for m in METHODS if Key(m) in wanted and not wanted[Key(m)].too_wide
        ]
        if not requests:
            self._shell.report("There is no spectrogram to copy; zoom in first.")
            return

        def done(script: str) -> None:
            present(QGuiApplication.clipboard()).setText(script)
            self._shell.notify("Copied a Python script that reproduces these spectrograms.")

        self._copier.submit(lambda _task: as_python(requests), done)

    def _message_box(self, title: str, text: str) -> QMessageBox:
        box = QMessageBox(self._shell.window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setWindowTitle(title)
        box.setText(text)
        return box

    def _apply_fit(self, fit: Fit) -> None:
        before = self._options.tuning.value
        # q_b keeps its proportion to q, or OscKS would take the whole signal for baseline.
        values = {
            "lam": fit.lam,
            "q": fit.q,
            "r": fit.r,
            "q_b": before["q_b"] * fit.q / before["q"],
        }
        fitted = before.changed({key: _accepted(key, value) for key, value in values.items()})
        with self._shell.state.batch():
            if fitted != before:
                self.before_fit.set(before)
            self._fitted = fitted
            adopt(self._shell.state, fitted)
            self.fit_note.set(_fit_note(fit))

    def _follow_tuning(self) -> None:
        if self._options.tuning.value != self._fitted:
            self._forget_fit()

    def _forget_fit(self) -> None:
        self._fitter.cancel()
        self._fitted = None
        self.before_fit.set(None)
        self.fit_note.set("")

    def _save_preset(self, name: str) -> None:
        try:
            self._chosen_preset = save_preset(name, self._options.tuning.value)
        except EcgError as error:
            self._shell.report(error)
        else:
            self._read_presets()

    def _delete_preset(self, name: str) -> None:
        try:
            delete_preset(name)
        except EcgError as error:
            self._shell.report(error)
        self._read_presets()

    def _read_presets(self) -> None:
        try:
            self.own_presets = user_presets()
        except EcgError as error:
            self._shell.warn(str(error))
        self._list_presets()

    def _list_presets(self) -> None:
        self.presets.set(built_in_presets(self._options.fs) | self.own_presets)
