"""Small record files for the tests of views, commands and panels."""

import numpy as np

from tests.spectra.oracles import pulses


def write_uneven(path, seconds=8):
    """Write a CSV file whose timestamps wander around 120 Hz; return its times and values."""
    dense = pulses(seconds + 1, 1200)
    picks = np.cumsum(np.random.default_rng(0).integers(6, 15, 120 * seconds))
    times, values = np.round((picks - picks[0]) / 1200, 6), np.round(dense[picks], 5)
    rows = "".join(f"{t:.6f},{v:.5f}\n" for t, v in zip(times, values, strict=True))
    path.write_text(f"time (s),ECG (mV)\n{rows}")
    return times, values


def run_snippet(source):
    namespace = {}
    exec(source, namespace)
    return namespace["results"]
