"""How long a PDF report takes from the window, and the longest stall of the GUI thread."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np


def main():
    from PyQt6.QtCore import QEventLoop, Qt, QTimer

    from ecgviewer.gui.exporting.dialogs import ReportChoices
    from ecgviewer.gui.snapshot import offscreen_window
    from ecgviewer.records.simulated import simulated_record

    def export(window, path, seconds):
        loop, timer, ticks = QEventLoop(), QTimer(), [time.perf_counter()]

        def tick():
            ticks.append(time.perf_counter())
            if not window.shell.background.busy:
                loop.quit()

        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start(1)
        choices = ReportChoices(0, seconds, "a4", all_leads=False, patient_details=False)
        window.features["exporting"].export_report(path, choices)
        loop.exec()
        timer.stop()
        return ticks[-1] - ticks[0], np.diff(ticks).max()

    print("| PDF report, 300 Hz | Time | Longest stall | Size |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ECGVIEWER_HOME"] = folder
        path = Path(folder, "report.pdf")
        with offscreen_window(simulated_record("af", duration=300), size=(1920, 1080)) as window:
            for span in (30, 300):
                seconds, stall = export(window, path, span)
                size = path.stat().st_size / 1e6
                print(
                    f"| {span} s at 300 Hz | {seconds:.1f} s | {1e3 * stall:.0f} ms | {size:.1f} MB |"
                )


if __name__ == "__main__":
    main()
