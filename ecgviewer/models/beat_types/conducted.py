"""Finds the fast runs that only seem ventricular.

The network leans to V in a regular tachycardia without P waves. But a complex that is narrow, or
that the same patient also has in a slow normal rhythm, was conducted from the atria.
"""

import numpy as np

from ecgviewer.models.beat_types.features import Inputs
from ecgviewer.models.beat_types.shapes import TINY, likeness, sharpness
from ecgviewer.signals import Floats, Mask

_FAST_S = 0.58
_NEIGHBOURS = 9
_FEWEST_IN_RUN = 4
_LEAST_LIKENESS = 0.9
_LEAST_RELATIVE_SHARPNESS = 0.87
_WITNESSES = (5, 15)  # slow normal beats of the same shape, in a short strip and at most
_NARROW = 0.72  # sharper than all but a few in a hundred ventricular beats
_FEWEST_NARROW = 12
_LEAST_TRUST = 0.3


def seem_ventricular(times: Floats, inputs: Inputs, ventricular: Mask, normal: Mask) -> Mask:
    """Tell which of the beats at `times` (s) that were typed `ventricular` are conducted ones."""
    from scipy.ndimage import convolve1d

    conducted = np.zeros(len(times), bool)
    fast = np.diff(times, prepend=-np.inf) < _FAST_S
    company = convolve1d((ventricular & fast).astype(int), np.ones(_NEIGHBOURS), mode="constant")
    doubted = np.flatnonzero(ventricular & (company >= _FEWEST_IN_RUN))
    if not len(doubted):
        return conducted
    trust, sharp = inputs.trust, sharpness(inputs.complexes)
    alike = likeness(inputs.complexes, trust, doubted) > _LEAST_LIKENESS
    mean_sharp = (sharp * trust).sum(axis=1) / (trust.sum(axis=1) + TINY)
    no_wider = mean_sharp[doubted] > _LEAST_RELATIVE_SHARPNESS * mean_sharp[:, None]
    slow = normal & ~fast
    witnessed = (alike & no_wider)[slow].sum(axis=0) >= np.clip(slow.sum() / 2, *_WITNESSES)
    # A narrow complex counts only as the commonest shape; beside another it may yet be ventricular.
    narrow = (sharp * (trust > _LEAST_TRUST)).max(axis=1)[doubted] > _NARROW
    commonest = alike.sum(axis=0) >= max(_FEWEST_NARROW, len(times) / 2)
    conducted[doubted] = witnessed | (narrow & commonest)
    return conducted
