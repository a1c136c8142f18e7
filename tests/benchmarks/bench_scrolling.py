"""From a step of a tenth of a page to the painted trace, beside mne-qt-browser on the same record.

Both fill 1920×1080 with the same span and leads. Ours also draws its paper, R-peaks and intervals.
"""

import tempfile
import time
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QCoreApplication

from ecgviewer.gui.app import application
from ecgviewer.gui.snapshot import offscreen_window
from ecgviewer.records import read_record
from ecgviewer.records.simulated.examples import simulated_record
from tests.benchmarks.measuring import spread
from tests.gui.synthetic import record_of, write_wfdb

SIZE, RATE, STEPS = (1920, 1080), 360, 60


@contextmanager
def ours(record, span):
    with offscreen_window(record, size=SIZE, features=("rhythm",)) as window:
        window.shell.workspace.set_trace_only(True)
        window.shell.background.wait_until_idle()
        window.state.show(0, span)
        window.shell.background.wait_until_idle()
        yield lambda: window.state.pan(span / 10)


@contextmanager
def mne_qt_browser(record, span):
    import mne

    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    volts = np.array([record.signal(name) for name in record.lead_names]) / 1000
    raw = mne.io.RawArray(volts, mne.create_info(record.lead_names, record.fs, "ecg"))
    browser = raw.plot(duration=span, n_channels=len(volts), splash=False, precompute=False)
    browser.setFixedSize(*SIZE)
    for _ in range(50):
        QCoreApplication.processEvents()
        time.sleep(0.01)
    yield lambda: browser.mne.plt.setXRange(
        browser.mne.t_start + span / 10, browser.mne.t_start + 1.1 * span, padding=0
    )
    browser.close()


def scrolling(viewer, record, span):
    times = []
    with viewer(record, span) as step:
        for _ in range(STEPS):
            start = time.perf_counter()
            step()
            for _ in range(3):  # a scene, then its view, then the window
                QCoreApplication.processEvents()
            times.append(time.perf_counter() - start)
    return spread(times)


def main():
    _app = application()
    y = simulated_record("sinus", duration=600, fs=RATE).signal()
    viewers = [ours, mne_qt_browser] if find_spec("mne_qt_browser") else [ours]
    print("| Scrolling | Median ms | 95th percentile | mne-qt-browser: median | 95th percentile |")
    print("|---|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as name:
        two = read_record(write_wfdb(Path(name), "two", np.c_[y, -0.6 * y], RATE, repeats=12))
        twelve = record_of({f"V{n}": np.roll(y, 9 * n) for n in range(12)}, fs=RATE)
        for title, record, span in (
            ("Two leads of 2 h, 10 s a page", two, 10),
            ("The same, 10 min a page", two, 600),
            ("Twelve leads, 10 s a page", twelve, 10),
        ):
            cells = " | ".join(scrolling(viewer, record, span) for viewer in viewers)
            print(f"| {title} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
