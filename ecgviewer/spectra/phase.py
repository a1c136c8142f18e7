"""Two views of a rhythm as a whole: its Hilbert phase plot and its averaged Fourier spectrum."""

from functools import lru_cache

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.signals import Floats, bridge_gaps

RHYTHM_BAND = (0.5, 10.0)
"""Hz: the heart rate and its first harmonics."""
PIECES = 3
_SHORTEST_S = 3.0


@lru_cache(maxsize=4)
def _band_pass(fs: float) -> Floats:
    from scipy.signal import iirfilter

    if fs <= 2.5 * RHYTHM_BAND[1]:
        raise EcgError(f"A band up to {RHYTHM_BAND[1]:g} Hz needs a higher rate than {fs:g} Hz.")
    # Run forwards and backwards, which doubles the 30 dB.
    sections: Floats = iirfilter(4, RHYTHM_BAND, 0.1, 30, ftype="ellip", output="sos", fs=fs)
    return sections


def rhythm_band(y: Floats, fs: float) -> Floats:
    """Keep 0.5 to 10 Hz of a signal without gaps, with no delay and 60 dB against the rest."""
    from scipy.signal import sosfiltfilt

    padding = min(len(y) - 1, round(2 * fs))
    filtered: Floats = sosfiltfilt(_band_pass(fs), y, padtype="even", padlen=padding)
    return filtered


def phase_plot(y: Floats, fs: float) -> tuple[Floats, Floats]:
    """Return the two parts of the rhythm band's analytic signal, scaled into ±1; NaN in gaps.

    Beats of one shape retrace one loop, and anything else fills the square.
    """
    from scipy.signal import hilbert

    analytic = hilbert(rhythm_band(_filled(y, fs), fs))
    analytic /= max(np.abs(analytic.real).max(), np.abs(analytic.imag).max())
    analytic[np.isnan(y)] = complex(np.nan, np.nan)
    return analytic.real, analytic.imag


def averaged_spectrum(y: Floats, fs: float) -> tuple[Floats, Floats]:
    """Return frequencies (Hz), and the mean amplitude over the signal's thirds, in its unit."""
    length = len(y) // PIECES
    pieces = _filled(y, fs)[: PIECES * length].reshape(PIECES, length)
    spectra = np.abs(np.fft.rfft(pieces - pieces.mean(axis=1, keepdims=True))) * 2 / length
    return np.fft.rfftfreq(length, 1 / fs)[1:], spectra.mean(axis=0)[1:]


def _filled(y: Floats, fs: float) -> Floats:
    if np.count_nonzero(~np.isnan(y)) < _SHORTEST_S * fs:
        raise EcgError(f"This needs at least {_SHORTEST_S:g} s of signal.")
    filled = bridge_gaps(y)
    if not np.ptp(filled):
        raise EcgError("The signal is a flat line.")
    return filled
