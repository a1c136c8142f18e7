"""How long the installed app takes to show its window, on a warm start.

The clock runs from before the launch until a quarter of Xvfb's screen is painted. The program is
the first argument, or else dist/ecgviewer/ecgviewer, or else /usr/bin/ecgviewer.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ecgviewer.records.simulated.examples import simulated_record
from tests.gui.synthetic import write_wfdb

STARTS = 5
WIDTH, HEIGHT = 1920, 1080
PLACES = (Path(__file__).parents[2] / "dist/ecgviewer/ecgviewer", Path("/usr/bin/ecgviewer"))


@contextmanager
def black_screen(folder):
    """Yield the name of a new display, and a coarse grid of its live pixels."""
    options = f"-displayfd 1 -screen 0 {WIDTH}x{HEIGHT}x24 -br -nocursor -noreset -nolisten tcp"
    command = ["Xvfb", *options.split(), "-fbdir", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            display = f":{int(server.stdout.readline())}"
            pixels = np.memmap(folder / "Xvfb_screen0", np.uint8, "r")[-4 * WIDTH * HEIGHT :]
            yield display, pixels.reshape(HEIGHT, WIDTH, 4)[::40, ::40, 1]
        finally:
            server.terminate()


def seconds_to_window(command, environment, pixels):
    while pixels.any():
        time.sleep(0.01)
    began = time.perf_counter()
    with subprocess.Popen(command, env=environment) as app:
        while np.count_nonzero(pixels) < pixels.size / 4:
            if app.poll() is not None or time.perf_counter() - began > 120:
                app.kill()
                sys.exit(f"{command[0]} showed no window.")
            time.sleep(0.004)
        seconds = time.perf_counter() - began
        app.terminate()
    return seconds


def main(program=None):
    program = program or next((path for path in PLACES if path.is_file()), None)
    if program is None:
        print("There is no installed app to time; run `python3 packaging/run.py build` first.")
        return
    print("| Installed app, launch to painted window | Median | Slowest |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as name, black_screen(Path(name)) as (display, pixels):
        header = write_wfdb(Path(name), "af", simulated_record("af").signal(), fs=300)
        settings = {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "ECGVIEWER_HOME": name}
        for title, paths in (("With no file", []), ("With a 30 s record", [header])):
            _cold, *times = (
                seconds_to_window([program, *paths], os.environ | settings, pixels)
                for _ in range(STARTS + 1)
            )
            print(f"| {title} | {statistics.median(times):.2f} s | {max(times):.2f} s |")


if __name__ == "__main__":
    main(*sys.argv[1:])
