"""Processor time and peak memory of opening large text tables, each in a process of its own."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.records.writers import wave

ROWS_AT_A_TIME = 250_000
OPEN = """
import re, sys, time, pathlib
from ecgviewer.records import read_record
read_record(sys.argv[1], 250).signal(None, 0, 10)
peak = re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())
print(time.process_time(), int(peak[1]) * 1024)
"""

# Title: the headings, and the first cell of row n.
TABLES = {
    "Time and one lead": ("time (s),ECG (mV)", lambda n: b"%.3f," % (n / 250)),
    "The same, with lost rows": (
        "time (s),ECG (mV)",
        lambda n: b"%.3f," % ((n + n // 9999 * 20) / 250),
    ),
    "Stamps of packets": ("time (s),ECG (mV)", lambda n: b"%.3f," % (n // 25 / 10)),
    "One column of counts": ("ECG", None),
}


def write(path, headings, stamp, size):
    y = wave(ROWS_AT_A_TIME)
    values = [b"%.3f\n" % value for value in y / 1000] if stamp else [b"%d\n" % v for v in y]
    with path.open("wb") as file:
        file.write(f"{headings}\n".encode())
        for first in range(0, size, ROWS_AT_A_TIME):
            rows = (stamp(n) + value for n, value in enumerate(values, first)) if stamp else values
            file.write(b"".join(rows))
            if file.tell() >= size:
                return


def main(size=290_000_000, titles=tuple(TABLES)):
    print("| Table | Size (MB) | CPU (s) | Peak memory (MB) | Times its size |")
    print("|---|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for title in titles:
            write(path := Path(folder, "table.csv"), *TABLES[title], size)
            printed = subprocess.check_output([sys.executable, "-c", OPEN, path])
            (seconds, peak), stored = np.array(printed.split(), float), path.stat().st_size
            row = f"{stored / 1e6:.0f} | {seconds:.1f} | {peak / 1e6:.0f} | {peak / stored:.1f}"
            print(f"| {title} | {row} |", flush=True)


if __name__ == "__main__":
    main()
