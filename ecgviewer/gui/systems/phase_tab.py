"""The Hilbert phase plot and the averaged Fourier spectrum of the classified stretch."""

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QHBoxLayout, QWidget

from ecgviewer.errors import EcgError
from ecgviewer.gui.inference import wording
from ecgviewer.gui.inference.subject import Stretch
from ecgviewer.gui.plots import LEFT_GUTTER, Plot
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.prediction import STRETCH
from ecgviewer.gui.widgets import faded
from ecgviewer.models.process.requests import is_long
from ecgviewer.signals import Floats
from ecgviewer.spectra.phase import averaged_spectrum, phase_plot
from ecgviewer.spectra.picture import decibels

_TOP_HZ = 20
_ENOUGH_HZ = 150
_SPECTRUM = "Averaged Fourier spectrum"
Curves = tuple[tuple[Floats, Floats], tuple[Floats, Floats]]


class PhaseTab(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._state = shell, shell.state
        self._worker = shell.worker("phase")
        state = shell.state
        self.phase, self.spectrum = Plot(state, "Hilbert phase plot"), Plot(state, _SPECTRUM)
        self.loops = self.phase.plotItem.plot(connect="finite", antialias=True)
        self.amplitudes = self.spectrum.plotItem.plot(antialias=True)
        self.phase.set_tip(
            "The signal from 0.5 to 10 Hz (across) against its Hilbert transform (up).\n"
            "Beats of one shape retrace one loop."
        )
        self.spectrum.set_tip(
            "The mean amplitude over the three thirds of the stretch, in dB of its peak.\n"
            "A steady rhythm has sharp peaks at the heart rate and its multiples."
        )
        self.phase.view_box.setRange(xRange=(-1, 1), yRange=(-1, 1), padding=0.06)
        for side in ("left", "bottom"):
            self.phase.getAxis(side).setTicks([[(-1, "−1"), (0, "0"), (1, "1")]])
        self.spectrum.set_units(bottom=" Hz", left=" dB")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.phase)
        layout.addWidget(self.spectrum, 1)
        state.watch(self._restyle, state.theme)
        state.watch(self._ask, state.record, state[STRETCH])

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        titled = self.fontMetrics().horizontalAdvance(self.phase.title) + 12
        square = self.height() - self.fontMetrics().height()
        self.phase.setFixedWidth(min(max(square, titled) + LEFT_GUTTER, self.width() // 2))

    def showEvent(self, event: QEvent | None) -> None:
        self._ask()

    def _restyle(self) -> None:
        theme = self._state.theme.value
        self.loops.setPen(pg.mkPen(faded(theme.accent, 0.5)))
        self.amplitudes.setPen(pg.mkPen(theme.accent))

    def _ask(self) -> None:
        stretch = self._state[STRETCH].value
        self._worker.cancel()
        self._cover("Computing…" if stretch else wording.why_nothing(self._state))
        if stretch and self.isVisible():
            span = f", {wording.time_span(*stretch.span)}" if is_long(stretch.record) else ""
            self.spectrum.set_title(_SPECTRUM + span)
            self._worker.submit(lambda _: _curves(stretch), self._show, self._fail)

    def _show(self, curves: Curves) -> None:
        loops, (hertz, levels) = curves
        self.loops.setData(*loops)
        self.amplitudes.setData(hertz, levels)
        lowest = min(float(levels.min()), -25)
        self.spectrum.view_box.setRange(xRange=(0, hertz[-1]), yRange=(lowest, 3), padding=0)
        self._cover(None)

    def _fail(self, error: Exception) -> None:
        self._cover(str(error))
        if not isinstance(error, EcgError):
            self._shell.report(error)

    def _cover(self, message: str | None) -> None:
        self.phase.set_message(message and "No phase plot.")
        self.spectrum.set_message(message)


def _curves(stretch: Stretch) -> Curves:
    excerpt = stretch.read()
    real, imaginary = phase_plot(excerpt.samples, excerpt.fs)
    hertz, amplitude = averaged_spectrum(excerpt.samples, excerpt.fs)
    shown, step = hertz <= _TOP_HZ, max(1, int(excerpt.fs // _ENOUGH_HZ))
    levels = decibels(amplitude[shown] / np.max(amplitude[shown]), 1e-4)
    return (real[::step], imaginary[::step]), (hertz[shown], levels)
