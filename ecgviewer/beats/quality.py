"""How alike the beats of a strip are: a measure of signal quality."""

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.beats.conditioning import windows_at
from ecgviewer.beats.series import as_beats
from ecgviewer.signals import as_rate, as_signal

_MAX_REACH_S = 0.6
_MAX_BEATS = 2000


def template_correlation(y: ArrayLike, fs: float, peaks: ArrayLike) -> float:
    """Return the mean correlation of each beat with the average beat, from 0 to 1.

    A beat is one median RR interval (at most 1.2 s) centred on its peak, less its linear trend,
    so that baseline wander does not count as noise. Clean sinus rhythm scores above 0.9. Beats
    cut by a gap or an end are left out, and with fewer than two left the result is 0.

    Args:
        y: The samples of one lead, in any unit, with NaN in gaps.
        fs: The sampling rate in Hz.
        peaks: The sample index of each beat.
    """
    samples, rate, beats = as_signal(y), as_rate(fs), as_beats(peaks)
    if len(beats) < 2:
        return 0.0
    reach = max(2, int(min(float(np.median(np.diff(beats))) / 2, _MAX_REACH_S * rate)))
    beats = beats[(beats >= reach) & (beats < len(samples) - reach)]
    if len(beats) > _MAX_BEATS:
        beats = beats[np.linspace(0, len(beats) - 1, _MAX_BEATS).astype(int)]
    rows = windows_at(samples, beats, reach)
    rows = rows[~np.isnan(rows).any(axis=1)]
    if len(rows) < 2:
        return 0.0
    ramp = np.linspace(-1, 1, rows.shape[1])
    rows = rows - rows[:, [reach]]  # makes a flat line exactly zero
    rows -= rows.mean(axis=1, keepdims=True) + np.outer(rows @ ramp / (ramp @ ramp), ramp)
    # Each beat weighs the same, so that one large artefact cannot become the template.
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), np.finfo(float).tiny)
    # The mean correlation of unit vectors with their mean is the length of that mean.
    return min(1.0, float(np.linalg.norm(rows.mean(axis=0))))
