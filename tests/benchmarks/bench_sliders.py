"""From a slider or key event to the painted spectrograms, in the whole window at 1920×1080."""

import time

import numpy as np
from PyQt6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PyQt6.QtTest import QTest

from ecgviewer.gui.spectra.frames import Key
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.parameters import LAM, M, Q, R
from tests.benchmarks.measuring import run_for, whole_window
from tests.gui.driving import LEFT, hover, settle, show
from tests.gui.spectra.handling import along

KALMAN = ("fourierks", "oscks")
READING_S = 0.3
PATIENCE_MS = 30_000


class Paints(QObject):
    """Notes when each panel is painted with a frame that it has not shown before."""

    def __init__(self, spectra):
        super().__init__()
        self._engine, self._loop = spectra.engine, QEventLoop()
        self._methods = {spectra.area.panels[Key(m)]: m for m in METHODS}
        self._patience = QTimer(timeout=self._loop.quit)
        self._shown, self._awaited = {}, set()
        self.times = {method: [] for method in METHODS}
        for viewport in self._methods:
            viewport.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            method = self._methods[watched]
            if (frame := self._engine.frame(Key(method))) is not self._shown.get(method):
                self._shown[method] = frame
                self.times[method].append(time.perf_counter())
            if method in self._awaited and self._engine.is_current(Key(method)):
                self._awaited.remove(method)
                if not self._awaited:
                    QTimer.singleShot(0, self._loop.quit)  # once this paint is on the screen
        return False

    def latency(self, act, methods):
        """Return the wall time, and the CPU time of all threads, in seconds."""
        self._awaited = set(methods)
        start, cpu = time.perf_counter(), time.process_time()
        self._patience.start(PATIENCE_MS)
        act()
        self._loop.exec()
        self._patience.stop()
        if self._awaited:
            raise TimeoutError(f"No new frame came for {', '.join(self._awaited)}.")
        return time.perf_counter() - start, time.process_time() - cpu


def dragged(paints, row, shares, methods=KALMAN):
    slider = row.slider
    QTest.mousePress(
        slider, LEFT, pos=along(slider, slider.value() / slider.maximum() * 0.9 + 0.05)
    )
    times = [
        paints.latency(lambda s=s: hover(slider, along(slider, s), LEFT), methods) for s in shares
    ]
    QTest.mouseRelease(slider, LEFT, pos=along(slider, shares[-1]))
    return times


def endless_drag(paints, slider, seconds=3):
    """Move the mouse 125 times a second, without waiting; return when OscKS got new frames."""
    loop, mouse, start = QEventLoop(), QTimer(), time.perf_counter()
    mouse.setTimerType(Qt.TimerType.PreciseTimer)
    mouse.timeout.connect(
        lambda: hover(slider, along(slider, 0.3 + (time.perf_counter() - start) % 0.5), LEFT)
    )
    QTest.mousePress(slider, LEFT, pos=along(slider, 0.5))
    paints.times["oscks"].clear()
    mouse.start(8)
    QTimer.singleShot(1000 * seconds, loop.quit)
    loop.exec()
    mouse.stop()
    QTest.mouseRelease(slider, LEFT, pos=along(slider, 0.5))
    return np.array([start, *paints.times["oscks"], time.perf_counter()])


def measure(window):
    spectra = window.features["spectra"]
    paints, rows, options = Paints(spectra), spectra.controls.rows, spectra.options

    def start_from(layout="grid", **values):
        options.layout.set(layout)
        options.tuning.set(options.defaults.changed(values))
        window.state.show(100, 110)
        settle(window)

    def row(name, times):
        wall, cpu = 1e3 * np.array(times).T
        figures = np.median(wall), np.percentile(wall, 95), np.median(cpu)
        print(f"| {name} | " + " | ".join(f"{figure:.1f}" for figure in figures) + " |")

    print("| Event to painted frame, 10 s view | Median ms | 95th percentile | CPU ms |")
    print("|---|---:|---:|---:|")
    sweep = np.tile(np.r_[np.linspace(0.3, 0.8, 20), np.linspace(0.77, 0.33, 20)], 2)
    for layout in ("grid", "stack"):
        start_from(layout)
        row(f"λ from 1 to 200, both Kalman panels, {layout}", dragged(paints, rows["lam"], sweep))
    start_from()
    row("R, both Kalman panels, with the reconstruction", dragged(paints, rows["r"], sweep - 0.1))
    start_from()
    options.gain_plot.set(False)
    row("M, all five panels", dragged(paints, rows["m"], sweep[:40], METHODS))
    start_from(lam=LAM.span[0], q=Q.span[1], r=R.span[0], m=M.span[1])
    corner = dragged(paints, rows["r"], [0.07, 0.09] * 8)
    row(f"R at the worst corner: λ = 0.1, q = {Q.span[1]:g}, M = 200", corner)
    turn = lambda: QTest.keyClick(window, Qt.Key.Key_PageDown)  # noqa: E731
    start_from()
    options.gain_plot.set(False)
    row(
        "Page Down again at once, all five panels",
        [paints.latency(turn, METHODS) for _ in range(20)],
    )
    start_from()
    turns = []
    for _ in range(20):
        turns.append(paints.latency(turn, METHODS))
        run_for(READING_S)
    row(f"Page Down after {READING_S} s of reading", turns)
    start_from()
    pauses = np.diff(endless_drag(paints, rows["lam"].slider))
    print(
        f"\nAn unbroken drag of λ, with 125 mouse events a second, shows {1 / pauses.mean():.0f} "
        f"frames a second; the longest pause is {1e3 * pauses.max():.0f} ms."
    )


def main():
    with whole_window() as window:
        show(window, simulated_record("af", duration=400))
        measure(window)


if __name__ == "__main__":
    main()
