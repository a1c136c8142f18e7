"""The logarithmic short-time spectra that these systems read."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft

from ecgviewer.signals import Floats, Indices


def log_spectra(
    signal: Floats, starts: Indices, taper: Floats, bins: int, floor: float, padded: int = 0
) -> Floats:
    """Return log(1 + amplitude / `floor`), shaped (bin, frame), for the frames at `starts`.

    `padded` is the length of the transform, if longer than the taper.
    """
    frames = sliding_window_view(signal.astype(np.float32, copy=False), len(taper))[starts]
    frames *= (2 * taper / (taper.sum() * floor)).astype(np.float32)
    spectra: Floats = np.log1p(np.abs(rfft(frames, padded or len(taper))[:, :bins])).T
    return spectra
