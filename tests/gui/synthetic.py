"""Records with known samples, in memory or on disk."""

import numpy as np

from ecgviewer.records import Lead, Record


def record_of(signals, fs=500.0, **fields):
    """Make a record from `{name or Lead: samples}`."""
    leads = tuple(Lead(lead) if isinstance(lead, str) else lead for lead in signals)
    rows = [np.asarray(row, float) for row in signals.values()]
    defaults = {
        "name": "made",
        "default_lead": leads[0].name,
        "source": lambda lead, first, end: rows[lead][first:end].copy(),
    }
    return Record(fs=fs, n_samples=len(rows[0]), leads=leads, **defaults | fields)


def spikes(seconds=60, fs=500, every=0.8):
    """Return a flat line with a triangle of 1 mV each `every` s, and the samples of their tips."""
    tips = np.arange(round(every * fs), round((seconds - 0.1) * fs), round(every * fs))
    y = np.zeros(round(seconds * fs))
    y[tips] = 1
    return np.convolve(y, np.bartlett(21), "same"), tips


TWELVE = ["I", "II", "III", "aVR", "aVL", "aVF", *(f"V{n}" for n in range(1, 7))]


def twelve_lead(seconds=10, names=TWELVE, **fields):
    """Return a record whose lead number n, from 1, has spikes of n/10 mV each 0.8 s."""
    y = spikes(seconds)[0]
    signals = {name: n / 10 * y for n, name in enumerate(names, 1)}
    return record_of(signals, **{"default_lead": names[1]} | fields)


def write_wfdb(folder, name, millivolts, fs=250, repeats=1):
    """Write `(samples, leads)` as a WFDB record, `repeats` times over, and return its header."""
    counts = np.round(200 * np.reshape(millivolts, (len(millivolts), -1))).astype("<i2")
    with (folder / f"{name}.dat").open("wb") as samples:
        for _ in range(repeats):
            samples.write(counts.tobytes())
    lines = [f"{name} {counts.shape[1]} {fs} {len(counts) * repeats}"]
    for lead, column in zip(("II", "V5", "V1"), counts.T, strict=False):
        checksum = (int(column.sum(dtype=np.int64)) * repeats + 2**15) % 2**16 - 2**15
        lines.append(f"{name}.dat 16 200/mV 16 0 {column[0]} {checksum} 0 {lead}")
    header = folder / f"{name}.hea"
    header.write_text("\n".join(lines) + "\n")
    return header
