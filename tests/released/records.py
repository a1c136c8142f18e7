"""The records that the stored files are about. Any release makes the same bytes."""

import numpy as np

from ecgviewer.records.simulated import simulated_record

FS = 250


def drawn(seconds):
    """One triangle a second in µV, in whole numbers so that no platform rounds them otherwise."""
    phase = np.arange(seconds * FS) % FS
    return np.maximum(0, 1000 - 125 * np.abs(phase - FS // 2)).astype("<i2")


def write_wfdb(folder, name, microvolts, fs=FS):
    (folder / f"{name}.dat").write_bytes(microvolts.tobytes())
    signal = f"{name}.dat 16 1000/mV 16 0 0 {checksum(microvolts)} 0 II"
    header = f"{name} 1 {fs} {len(microvolts)}\n{signal}\n"
    (folder / f"{name}.hea").write_bytes(header.encode())
    return folder / f"{name}.hea"


def checksum(samples):
    return int(samples.sum(dtype=np.int64).astype(np.int16))


def strip(folder):
    return write_wfdb(folder, "strip", drawn(20))


def holter(folder):
    """A file of 9 MB, of which release 0.1 hashed less than half."""
    return write_wfdb(folder, "holter", drawn(5 * 3600))


def bare_table(folder):
    (folder / "bare.csv").write_bytes("".join(f"{value}\n" for value in drawn(8)).encode())
    return folder / "bare.csv"


def labelled(folder):
    folder.mkdir()
    rows = []
    for label, rhythm in (("N", "sinus"), ("A", "af")):
        for seed in range(10):
            y = simulated_record(rhythm, duration=10, seed=seed).signal()
            write_wfdb(folder, f"{rhythm}{seed}", np.rint(1000 * y).astype("<i2"), 300)
            rows.append(f"{rhythm}{seed},{label}\n")
    (folder / "REFERENCE.csv").write_text("".join(rows))
    return folder


def unseen():
    """Signals at 300 Hz that reach each step of the preprocessing, lost samples among them."""
    signals = [simulated_record(name, duration=15, seed=77).signal() for name in ("af", "ectopy")]
    holed = signals[1].copy()
    holed[100::450] = np.nan
    return [*signals, holed]
