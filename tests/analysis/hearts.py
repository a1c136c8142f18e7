"""A drawn heart seen from twelve leads, so that its axes and amplitudes are known."""

import numpy as np

from ecgviewer.findings import Beats, Findings
from ecgviewer.records.simulated.waves import NARROW_QRS, SINUS_P, VENTRICULAR, add_beat, t_wave
from tests.gui.synthetic import record_of

FS = 500


def heart(times, *, axes=(60, 45, 30), ventricular=(), p_delays=None, fs=FS, seconds=None):
    """Return leads by name, with beats at `times` and P, QRS and T at `axes` degrees."""
    parts = np.zeros((4, round((seconds or times[-1] + 0.7) * fs)))
    for index, time in enumerate(times):
        if index in ventricular:
            add_beat(parts[3], fs, time, VENTRICULAR)
            continue
        add_beat(parts[0], fs, time - (0 if p_delays is None else p_delays[index]), [SINUS_P], 1.5)
        add_beat(parts[1], fs, time, NARROW_QRS)
        add_beat(parts[2], fs, time, [t_wave(0.83)])
    angles = np.array([*axes, 100])
    one, two = (np.cos(np.radians(angles - lead)) @ parts for lead in (0, 60))
    limbs = {"II": two, "I": one, "III": two - one}
    limbs |= {"aVR": -(one + two) / 2, "aVL": one - two / 2, "aVF": two - one / 2}
    gains = (-0.8, -0.5, 0.6, 1.4, 1.0, 0.8)
    return limbs | {f"V{n}": [0.6, gain, 1, 1] @ parts for n, gain in enumerate(gains, 1)}


def with_findings(leads, times, fs=FS, types=None, **fields):
    """Return a record of the `leads`, and findings with its beats, all "N" unless `types` says."""
    record = record_of(leads, fs)
    samples = np.rint(np.asarray(times) * fs).astype(np.int64)
    beats = Beats(samples, np.array(list(types or "N" * len(samples)), "U1"))
    return record, Findings(fs=fs, start=0.0, stop=record.duration, beats=beats, **fields)
