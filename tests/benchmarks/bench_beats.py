"""Beat detectors side by side: accuracy on real records, CPU time, and memory on a long one.

Peers that are not installed are skipped.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

from ecgviewer import detect_r_peaks, read_record
from ecgviewer.beats import BeatScore, match_annotations
from ecgviewer.models.beat_types import find_beats
from ecgviewer.records.simulated.examples import simulated_record
from tests.beats.test_real_records import HELD_OUT
from tests.conftest import DATA

SETS = {"mitdb": "mitdb/*.hea", "nstdb": "nstdb/118e*.hea", "cpsc2021": "cpsc2021/*.hea"}


def xqrs(y, fs):
    from wfdb.processing import xqrs_detect

    return xqrs_detect(y, fs, verbose=False)


def sleepecg(y, fs):
    from sleepecg import detect_heartbeats

    return detect_heartbeats(y, fs)


def neurokit(y, fs):
    from neurokit2 import ecg_clean, ecg_findpeaks

    return ecg_findpeaks(ecg_clean(y, int(fs)), int(fs))["ECG_R_Peaks"]


DETECTORS = {
    "Default": detect_r_peaks,
    "Pan–Tompkins": partial(detect_r_peaks, method="pan-tompkins"),
    "wfdb XQRS": xqrs,
    "sleepecg": sleepecg,
    "NeuroKit2": neurokit,
}


def score(detect, paths):
    """Return the score of each record's first lead, and the CPU seconds an hour."""
    scores, cpu, hours = {}, 0, 0
    for path in paths:
        record = read_record(path)
        y = record.signal(record.lead_names[0])
        start = time.process_time()
        peaks = detect(y, record.fs)
        cpu += time.process_time() - start
        hours += record.duration / 3600
        scores[record.name] = match_annotations(record.annotations, peaks, record.fs).score
    return scores, cpu / hours


def compare():
    print("| Detector | MIT-BIH Se | PPV | F1 | Held-out F1 | Noise F1 | CPSC F1 | CPU s/h |")
    print("|---|---|---|---|---|---|---|---|")
    paths = {name: sorted(DATA.glob(pattern)) for name, pattern in SETS.items()}
    for name, detect in DETECTORS.items():
        try:
            detect(simulated_record("sinus").signal(), 300)
        except ImportError:
            print(f"| {name} | not installed |")
            continue
        (mitdb, cpu), *others = (score(detect, files) for files in paths.values())
        total = sum(mitdb.values(), BeatScore())
        groups = [[mitdb[record] for record in HELD_OUT], *(found.values() for found, _ in others)]
        shares = [total.sensitivity, total.positive_predictivity, total.f1]
        shares += [sum(group, BeatScore()).f1 for group in groups]
        print(
            f"| {name} | {' | '.join(f'{100 * x:.2f}' for x in shares)} | {cpu:.2f} |", flush=True
        )


def cpu_per_hour(y, fs):
    times = []
    for _ in range(3):
        start = time.process_time()
        detect_r_peaks(y, fs)
        times.append(time.process_time() - start)
    return min(times) * 3600 * fs / len(y)


def scaling():
    print("\n| Default detector on | CPU s/h |\n|---|---|")
    for fs in (100, 360, 1000, 2000):
        y = np.tile(simulated_record("sinus", duration=60, fs=fs).signal(), 60)
        print(f"| 1 h of ECG at {fs} Hz | {cpu_per_hour(y, fs):.2f} |")
    for hours in (1, 10):
        y = np.random.default_rng(0).normal(size=hours * 3600 * 200)
        print(f"| {hours} h of noise at 200 Hz | {cpu_per_hour(y, 200):.2f} |")


def beat_types():
    record = simulated_record("ectopy", duration=60, fs=360)
    y = np.tile(record.signal(), 20)
    find_beats([record.signal()], 360)
    start = time.process_time()
    find_beats([y, -y], 360)
    cpu = 3 * (time.process_time() - start)
    print(f"\nFinding and typing the beats of two leads at 360 Hz: {cpu:.2f} CPU s an hour")


def a_day():
    script = (
        "import sys, time; from ecgviewer.cli import main; main(['peaks', sys.argv[1]])\n"
        "from tests.benchmarks.measuring import megabytes as memory\n"
        "print(f'{time.process_time():.1f} s | {memory():.0f} MB', file=sys.stderr)"
    )
    minute = np.rint(200 * simulated_record("af", duration=60, fs=360).signal()).astype("<i2")
    with tempfile.TemporaryDirectory() as folder:
        header = Path(folder, "day.hea")
        leads = "".join(f"day.dat 16 200/mV 16 0 0 0 0 {name}\n" for name in ("II", "V1"))
        header.write_text(f"day 2 360 {1440 * len(minute)}\n{leads}")
        np.tile(minute.repeat(2), 1440).tofile(header.with_suffix(".dat"))
        done = subprocess.run(
            [sys.executable, "-c", script, header], capture_output=True, text=True, check=True
        )
    print("\n| `ecgviewer peaks` on | Beats | CPU | Peak memory |\n|---|---|---|---|")
    beats, cost = len(done.stdout.splitlines()) - 1, done.stderr.splitlines()[-1]
    print(f"| 24 h, two leads, 360 Hz | {beats:,} | {cost} |")


def main():
    if DATA.is_dir():
        with warnings.catch_warnings(action="ignore"):
            compare()
    else:
        print(f"No real recordings at {DATA}, so no comparison; set ECGVIEWER_TEST_DATA.")
    scaling()
    beat_types()
    a_day()


if __name__ == "__main__":
    main()
