"""How long a PDF report takes from the window, and the longest stall of the GUI thread."""

import tempfile
from pathlib import Path

from tests.benchmarks.measuring import run_until, whole_window


def main():
    from ecgviewer.gui.exporting.dialogs import ReportChoices
    from ecgviewer.records.simulated.examples import simulated_record

    print("| PDF report, 300 Hz | Time | Longest stall | Size |\n|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder, whole_window() as window:
        path, background = Path(folder, "report.pdf"), window.shell.background
        window.shell.open_record(simulated_record("af", duration=300))
        background.wait_until_idle()
        for span in (30, 300):
            choices = ReportChoices(0, span, "a4", all_leads=False, patient_details=False)
            window.features["exporting"].export_report(path, choices)
            seconds, stall = run_until(lambda: not background.busy)
            size = path.stat().st_size / 1e6
            print(f"| {span} s | {seconds:.1f} s | {1e3 * stall:.0f} ms | {size:.1f} MB |")


if __name__ == "__main__":
    main()
