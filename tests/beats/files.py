"""Simulated records as WFDB files, written by wfdb itself."""

import numpy as np
import wfdb

from ecgviewer.records.simulated.examples import simulated_record


def write_example(folder, name="sinus", *, annotated=False):
    """Write leads II and V1 (the same, inverted); return the header's path and the true beats."""
    record = simulated_record(name)
    y, beats = record.signal(), record.annotations.beats
    folder.mkdir(exist_ok=True)
    leads = np.c_[y, -y]
    wfdb.wrsamp(name, 300, ["mV"] * 2, ["II", "V1"], leads, fmt=["16"] * 2, write_dir=str(folder))
    if annotated:
        wfdb.wrann(name, "atr", beats, list(record.annotations.symbols), write_dir=str(folder))
    return folder / f"{name}.hea", beats
