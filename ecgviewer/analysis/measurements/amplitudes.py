"""The amplitudes and the ST level of one lead's median beat."""

from collections.abc import Mapping

import numpy as np

from ecgviewer.analysis.measurements.results import TIMES
from ecgviewer.signals import Floats

ST_DELAY_S = 0.06
_LEAST_WAVE_MV = 0.02  # a smaller deflection is no Q, R or S wave


def amplitudes(beat: Floats, boundaries: Mapping[str, float]) -> dict[str, float]:
    """Return those amplitudes of `LeadMeasurements` that the `boundaries` (s) and `beat` allow.

    `beat` is in mV at `TIMES`, with 0 at the start of the QRS complex.
    """

    def between(first: str, last: str, delay: float = 0.0) -> Floats:
        start, stop = boundaries.get(first, np.nan) + delay, boundaries.get(last, np.nan)
        return beat[(start <= TIMES) & (stop >= TIMES)]

    found = {}
    if len(p_wave := between("p_on", "p_off")):
        found["p"] = _largest(p_wave - np.linspace(p_wave[0], p_wave[-1], len(p_wave)))
    if len(qrs := between("qrs_on", "qrs_off")) and not np.isnan(qrs).any():
        found |= _qrs_waves(qrs)
        for name, delay in (("st_j", 0.0), ("st_60", ST_DELAY_S)):
            found[name] = float(np.interp(boundaries["qrs_off"] + delay, TIMES, beat))
    if len(t_wave := between("qrs_off", "t_off", ST_DELAY_S)):
        found["t"] = _largest(t_wave)
    return {name: value for name, value in found.items() if not np.isnan(value)}


def _largest(wave: Floats) -> float:
    return float(wave[np.argmax(np.abs(wave))])


def _qrs_waves(qrs: Floats) -> dict[str, float]:
    # A complex that climbs into a raised ST segment has no R wave there: a wave must turn back.
    falls_after = qrs - np.minimum.accumulate(qrs[::-1])[::-1]
    in_r = np.flatnonzero((qrs >= _LEAST_WAVE_MV) & (falls_after >= _LEAST_WAVE_MV))
    first_r = in_r[0] if len(in_r) else len(qrs)
    q, s = (float(part.min(initial=0)) for part in (qrs[:first_r], qrs[first_r:]))
    if not len(in_r) and q > -_LEAST_WAVE_MV:  # only positive, and merging with the ST segment
        return {"q": 0.0, "r": float(qrs.max(initial=0)), "s": 0.0}
    waves = {"q": q, "r": float(qrs[in_r].max(initial=0)), "s": s}
    return {name: value if abs(value) >= _LEAST_WAVE_MV else 0.0 for name, value in waves.items()}
