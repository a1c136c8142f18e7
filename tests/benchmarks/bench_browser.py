"""The record list on 7,500 records, in the whole window and with the real model's process.

It uses the CinC 2017 folder if that is present, and else simulated records.
"""

import statistics
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measuring import run_for, run_until, whole_window

RECORDS = 7500
STEPS = 20
FILLING_S = 4
CLASSIFYING_S = 10


def ms(seconds):
    return f"{1000 * seconds:.0f} ms"


def simulated_folder(folder):
    import numpy as np

    from ecgviewer.records.simulated.examples import simulated_record
    from tests.gui.synthetic import write_wfdb

    folder.mkdir()
    y = simulated_record("af", duration=30, fs=300).signal()
    for number in range(RECORDS):
        write_wfdb(folder, f"S{number:05}", np.roll(y, number), 300)
    (folder / "REFERENCE.csv").write_text("".join(f"S{n:05},A\n" for n in range(RECORDS)))
    return folder


def paging(window):
    """Step through records as Ctrl+Down does."""
    state, drawn, traces, classes, stalls = window.state, set(), [], [], []
    window.shell.trace.curves_drawn.connect(lambda: drawn.add(state.record.value))
    for _ in range(STEPS):
        before, began = state.record.value, time.perf_counter()
        window.features["browser"].step(True)
        stalls.append(run_until(lambda before=before: state.record.value in drawn - {before})[1])
        traces.append(time.perf_counter() - began)
        stalls.append(run_until(lambda: state.prediction.value is not None)[1])
        classes.append(time.perf_counter() - began)
        stalls.append(run_for(0.25))
    for what, times in (("trace", traces), ("class", classes)):
        figures = f"median {ms(statistics.median(times))}, longest {ms(max(times))}"
        yield f"Next record: {what}", figures
    yield "Longest stall while records load", ms(max(stalls))


def measure(window, folder):
    from PyQt6.QtCore import Qt

    from ecgviewer.gui.browser.table import PREDICTION
    from ecgviewer.records.simulated.examples import simulated_record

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
    yield "Longest stall while lengths fill in", ms(run_for(FILLING_S))
    yield from paging(window)

    began = time.perf_counter()
    browser.list.sortByColumn(PREDICTION, Qt.SortOrder.AscendingOrder)
    browser.list.repaint()
    yield "Sort by prediction", ms(time.perf_counter() - began)
    browser.filler.classify_all()
    yield "Longest stall during Classify all, so sorted", ms(run_for(CLASSIFYING_S))
    (worker,) = (each for each in shell.background.workers if each.name == "classify all")
    done = (worker.task.fraction or 0) * len(browser.table.rows)
    yield "Classify all", f"{done / CLASSIFYING_S:.1f} records a second"


def main():
    with tempfile.TemporaryDirectory() as name, whole_window() as window:
        from tests.conftest import DATA  # only now: it would choose the off-screen platform

        folder = DATA / "cinc2017"
        if not folder.is_dir():
            folder = simulated_folder(Path(name) / "simulated")
        print(f"| The folder {folder.name} | |\n|---|---|")
        for title, figure in measure(window, folder):
            print(f"| {title} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
