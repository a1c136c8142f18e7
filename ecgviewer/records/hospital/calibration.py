"""Finding the calibration pulse that some ECG carts write over the end of a recording."""

import numpy as np

from ecgviewer.records.contents import Channel
from ecgviewer.records.leads import millivolts_per
from ecgviewer.records.record import Span

_SEARCHED_S = 2.0
_SHORTEST_PULSE_S = 0.05
_TOLERANCE_MV = 0.003


def closing_pulse(channels: list[Channel]) -> Span | None:
    """Return the stretch at the end in which all leads are the same square pulse of 1 mV."""
    if len(channels) < 2 or len({(c.fs, c.n_samples, c.unit) for c in channels}) > 1:
        return None
    fs, count, scale = channels[0].fs, channels[0].n_samples, millivolts_per(channels[0].unit)
    if not (fs and scale):
        return None
    first = max(count - round(_SEARCHED_S * fs), 0)
    tail = np.array([channel.read(first, count) for channel in channels]) * scale
    is_high, is_low = ((np.abs(tail - level) < _TOLERANCE_MV).all(axis=0) for level in (1, 0))
    start = len(np.trim_zeros(~(is_high | is_low), "b"))
    if np.count_nonzero(is_high[start:]) < _SHORTEST_PULSE_S * fs:
        return None
    return Span((first + start) / fs, count / fs, "Calibration pulse")
