"""Time and memory of opening records."""

import statistics
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from ecgviewer.records import find_records, fingerprint, read_record
from tests.records.writers import wave, write_edf, write_ishne, write_table, write_wfdb

FS, DAY = 250, 86_400


def milliseconds(work, repeats=5):
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def row(title, work, repeats=5):
    elapsed = milliseconds(work, repeats)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    print(f"| {title} | {elapsed:,.1f} | {peak:,.1f} |", flush=True)


def page_through(path):
    record = read_record(path)
    for start in range(0, DAY, 600):
        record.signal(None, start, start + 600)


def day_of_edf(path):
    """Repeat one minute's data records, which is quicker than writing a day of them."""
    signals = [(name, "uV", FS, wave(60 * FS)) for name in ("I", "II")]
    raw = write_edf(path, signals, [(1, 1, "note")]).read_bytes()
    header, records = raw[:1024], raw[1024:]
    path.write_bytes(header[:236] + b"%-8d" % DAY + header[244:] + records * (DAY // 60))
    return path


def main():
    import wfdb

    print("| Work | Median (ms) | Peak allocation (MB) |\n|---|---:|---:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        short = write_wfdb(folder, wave(9000), "short", fs=300)
        row("30 s WFDB record: open and read", lambda: read_record(short).signal(), 50)
        row("The same with `wfdb.rdrecord`", lambda: wfdb.rdrecord(folder / "short"), 50)

        lead = np.tile(wave(60 * FS).astype(np.int16), DAY // 60)
        pair = np.c_[lead, lead]
        holters = {
            "WFDB": write_wfdb(folder, pair, "day"),
            "EDF+": day_of_edf(folder / "day.edf"),
            "ISHNE": write_ishne(folder / "day.ecg", pair, FS),
        }
        for kind, path in holters.items():
            title = f"24 h, two leads, {FS} Hz, {kind}"
            row(f"{title}: open and read 10 s", lambda p=path: read_record(p).signal(None, 0, 10))
            row(f"{title}: all of a lead, in 10 min pages", lambda p=path: page_through(p), 1)
        row("Fingerprint of the 24 h WFDB record", lambda: fingerprint(holters["WFDB"]))

        count = 600 * FS
        table = write_table(
            folder / "table.csv", ["time", "II"], np.arange(count) / FS, lead[:count]
        )
        row(f"10 min CSV table, {count:,} rows", lambda: read_record(table), 1)

        (many := folder / "many").mkdir()
        for number in range(7500):
            (many / f"A{number:05}.hea").touch()
            (many / f"A{number:05}.mat").touch()
        row("List a folder of 7,500 records", lambda: find_records(many))


if __name__ == "__main__":
    main()
