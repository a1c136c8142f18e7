"""The record list on 7,500 records, in the whole window and with the real model's process.

It uses the CinC 2017 folder if that is present, and else simulated records. Run it under
`xvfb-run -a` to include a real X server. The model's process imports this module too, which is
why Qt is imported inside the functions.
"""

import os
import statistics
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

RECORDS = 7500
SIZE = (1920, 1080)
STEPS = 20
FILLING_S = 4
CLASSIFYING_S = 12
PATIENCE_S = 600


def run_until(condition):
    """Run the event loop. Return the seconds it took, and its longest stall by clock and by CPU."""
    from PyQt6.QtCore import QEventLoop, Qt, QTimer

    loop, timer = QEventLoop(), QTimer()
    ticks = [(time.perf_counter(), time.thread_time())]

    def tick():
        ticks.append((time.perf_counter(), time.thread_time()))
        if condition() or ticks[-1][0] - ticks[0][0] > PATIENCE_S:
            loop.quit()

    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start(1)
    loop.exec()
    timer.stop()
    if not condition():
        raise TimeoutError("The window did not get there.")
    stalls = (max(b[k] - a[k] for a, b in pairwise(ticks)) for k in (0, 1))
    return ticks[-1][0] - ticks[0][0], *stalls


def run_for(seconds):
    end = time.perf_counter() + seconds
    _, clock, cpu = run_until(lambda: time.perf_counter() > end)
    return f"{1000 * clock:.0f} ms ({1000 * cpu:.0f} ms of CPU)"


def simulated_folder(folder):
    import numpy as np

    from ecgviewer.records.simulated import simulated_record
    from tests.gui.synthetic import write_wfdb

    folder.mkdir()
    y = simulated_record("af", duration=30, fs=300).signal()
    for number in range(RECORDS):
        write_wfdb(folder, f"S{number:05}", np.roll(y, number), 300)
    (folder / "REFERENCE.csv").write_text("".join(f"S{n:05},A\n" for n in range(RECORDS)))
    return folder


def paging(window):
    """Return the times from Ctrl+Down to the next record's painted trace, and to its class."""
    state, drawn, traces, classes = window.state, set(), [], []
    window.shell.trace.curves_drawn.connect(lambda: drawn.add(state.record.value))
    for _ in range(STEPS):
        before, began = state.record.value, time.perf_counter()
        window.features["browser"].step(True)
        run_until(lambda before=before: state.record.value in drawn - {before})
        traces.append(1000 * (time.perf_counter() - began))
        run_until(lambda: state.prediction.value is not None)
        classes.append(1000 * (time.perf_counter() - began))
        run_for(0.25)
    return [
        f"median {statistics.median(t):.0f} ms, longest {max(t):.0f} ms" for t in (traces, classes)
    ]


def measure(window, folder):
    from PyQt6.QtCore import Qt

    from ecgviewer.gui.browser.table import PREDICTION
    from ecgviewer.records.simulated import simulated_record

    shell, browser = window.shell, window.features["browser"]
    shell.open_record(simulated_record("sinus"))
    run_until(lambda: not shell.background.busy)

    began = time.perf_counter()
    shell.open_paths([folder])
    run_until(lambda: browser.table.rows)
    browser.list.repaint()
    yield (
        f"List of {len(browser.table.rows):,} records painted",
        f"{time.perf_counter() - began:.2f} s",
    )
    run_until(lambda: browser.table.open_row)
    yield "First record open", f"{time.perf_counter() - began:.2f} s"
    run_for(1)
    yield "Longest stall while lengths fill in", run_for(FILLING_S)
    yield from zip(("Next record: trace", "Next record: class"), paging(window), strict=True)

    began = time.perf_counter()
    browser.list.sortByColumn(PREDICTION, Qt.SortOrder.AscendingOrder)
    browser.list.repaint()
    yield "Sort by prediction", f"{1000 * (time.perf_counter() - began):.0f} ms"
    browser.filler.classify_all()
    yield "Longest stall during Classify all, so sorted", run_for(CLASSIFYING_S)
    (worker,) = (each for each in shell.background.workers if each.name == "classify all")
    done = (worker.task.fraction or 0) * len(browser.table.rows)
    yield "Classify all", f"{done / CLASSIFYING_S:.1f} records a second"


def main():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from ecgviewer.gui.app import application, collecting_on_gui_thread
    from ecgviewer.gui.settings import Settings
    from ecgviewer.gui.window import MainWindow

    app = application()
    from tests.conftest import DATA  # only now: it would choose the off-screen platform

    with tempfile.TemporaryDirectory() as name, collecting_on_gui_thread():
        os.environ["ECGVIEWER_HOME"] = name
        folder = DATA / "cinc2017"
        if not folder.is_dir():
            folder = simulated_folder(Path(name) / "simulated")
        window = MainWindow(Settings())
        window.resize(*SIZE)
        window.start()
        try:
            window.shell.background.wait_until_idle(PATIENCE_S)
            print(f"| {folder.name}, {SIZE[0]}×{SIZE[1]}, {app.platformName()} | |\n|---|---|")
            for title, figure in measure(window, folder):
                print(f"| {title} | {figure} |", flush=True)
        finally:
            window.close()


if __name__ == "__main__":
    main()
