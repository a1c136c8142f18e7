"""Each model's time for one record, and the rate of `ecgviewer classify` on a folder."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from ecgviewer import classify
from ecgviewer.models import MODELS
from ecgviewer.models.cards import WEIGHTS_FILE
from ecgviewer.models.catalogue import model_folder
from ecgviewer.records.simulated.examples import simulated_record
from tests.benchmarks.measuring import spread
from tests.conftest import DATA
from tests.gui.synthetic import write_wfdb

RECORDS = 600


def one_record(y):
    import torch

    torch.set_num_threads(1)
    print("| 30 s record, warm, one thread | Median ms | 95th percentile | Weights |")
    print("|---|---:|---:|---:|")
    for name in MODELS:
        times = []
        for _ in range(23):
            start = time.perf_counter()
            classify(y, 300, name)
            times.append(time.perf_counter() - start)
        size = sum(path.stat().st_size for path in model_folder(name).rglob(WEIGHTS_FILE))
        print(f"| `{name}` | {spread(times[3:])} | {size / 1e6:.1f} MB |", flush=True)


def a_folder(y):
    with tempfile.TemporaryDirectory() as name:
        paths = sorted(DATA.glob("cinc2017/*.hea"))[:RECORDS] or [
            write_wfdb(Path(name), f"S{n}", np.roll(y, n), 300) for n in range(RECORDS)
        ]
        start = time.perf_counter()
        command = [sys.executable, "-m", "ecgviewer", "classify", *paths]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        rate = RECORDS / (time.perf_counter() - start)
    print(f"\n`ecgviewer classify` on {RECORDS} records, start included: {rate:.0f} a second.")


def main():
    y = simulated_record("af").signal()
    one_record(y)
    a_folder(y)


if __name__ == "__main__":
    main()
