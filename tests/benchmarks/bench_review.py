"""From a key in Review to the painted window, on a made-up day of 110,000 beats and 3,700 episodes.

The figures are processor time. The window's is what the user waits for; the rest brings the
summary, the trend, HRV and the pictures up to date in the background.
"""

import time
from dataclasses import replace
from unittest.mock import patch

from PyQt6.QtCore import QCoreApplication
from PyQt6.QtGui import QKeySequence
from PyQt6.QtTest import QTest

from ecgviewer.records import Annotations
from tests.benchmarks.measuring import PATIENCE_S, spread, whole_window
from tests.gui.holter import holter, perfect_analysis

CYCLES, REPEATS = 734, 20


def cost(window, keys, prepare=lambda: None):
    """Return the seconds of the window's thread, and of all threads, for each of `keys` in turn."""
    own, total, background = [], [], window.shell.background
    for index in range(REPEATS):
        prepare()
        background.wait_until_idle(PATIENCE_S)
        key = QKeySequence(keys[index % len(keys)])[0]
        thread, process = time.thread_time(), time.process_time()
        QTest.keyClick(window.shell.trace, key.key(), key.keyboardModifiers())
        for _ in range(2):  # the layout, then the paint
            QCoreApplication.processEvents()
        own.append(time.thread_time() - thread)
        background.wait_until_idle(PATIENCE_S)
        total.append(time.process_time() - process)
    return f"{spread(own)} | {spread(total)}"


def main():
    record = holter(CYCLES)
    found = perfect_analysis(record, "II")
    with (
        whole_window() as window,
        patch("ecgviewer.gui.rhythm.analyst.analyse", return_value=found),
    ):
        shell, review = window.shell, window.features["review"]
        shell.open_record(replace(record, annotations=Annotations()))
        window.state.workspace.set("review")
        shell.background.wait_until_idle(PATIENCE_S)
        hours, beats = record.duration / 3600, len(record.annotations.beats)
        events = len(window.features["events"].listing.rows.table)
        print(f"{hours:.1f} h, {beats:,} beats, {events:,} events\n")
        print("| In Review | Window: median ms | 95th percentile | All threads: median | 95th |")
        print("|---|---:|---:|---:|---:|")

        def row(title, *arguments):
            print(f"| {title} | {cost(window, *arguments)} |", flush=True)

        choose = review.families.choose_family
        row("Next page", ["PgDown"])
        row("Next event", ["F"])
        row("Accept an event and move on", ["Y"])
        row("Retype a family of 8,800 beats", ["Shift+Q", "Shift+V"], lambda: choose(1))
        row("Accept a family of 100,000 beats", ["Y"], lambda: choose(0))
        row("Retype a family of 100,000 beats", ["Shift+Q", "Shift+N"], lambda: choose(0))
        review.tabs.setCurrentWidget(review.hour)
        row("Next page, with the hour shown", ["PgDown"])


if __name__ == "__main__":
    main()
