"""The continuous wavelet transform, scaled so that a sinusoid reads as its amplitude.

Each row's wavelet has its peak response at the row's frequency, and is analytic: a real wavelet
gives its envelope. Gaps are bridged, and beyond the ends lie zeros.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from ecgviewer.signals import Floats, bridge_gaps
from ecgviewer.spectra.method import Estimate, Job, Method, check_size
from ecgviewer.spectra.parameters import F0, M, Parameter, Settings
from ecgviewer.spectra.toeplitz import fast_size

_PYWAVELETS = {"morlet": "cmor1.5-1.0", "gaussian": "cgau4", "mexican-hat": "mexh"}
_NEGLIGIBLE = 1e-6
_WIDTHS = 4  # standard deviations of the envelope that count as its reach

WAVELET = Parameter(
    name="wavelet",
    symbol="Wavelet",
    help="Morse (γ = 3), or one of PyWavelets.",
    default="morse",
    choices=("morse", *_PYWAVELETS),
)
TIME_BANDWIDTH = Parameter(
    name="time_bandwidth",
    symbol="P²",
    help="Morse only. Larger: sharper in frequency.",
    default=60.0,
    span=(5, 120),
    limits=(3, 1000),
    log=True,
)


class _Wavelet(NamedTuple):
    """Frequencies are in units of the peak's, where `response` is 1; `reach` is in its periods."""

    response: Callable[[Floats], Floats]
    band: tuple[float, float]
    reach: float


def _tabulated_response(name: str) -> Callable[[Floats], Floats]:
    import pywt

    shape, _ = pywt.ContinuousWavelet(_PYWAVELETS[name]).wavefun(length=512)
    both_sides = np.abs(scipy.fft.fft(shape, 2**17))
    gain = np.maximum(both_sides, np.roll(both_sides[::-1], 1))[: 2**16]
    ratios = np.arange(len(gain)) / gain.argmax()
    gain /= gain.max()
    gain[ratios > 6] = 0  # only the ripple of the table's cut ends is left there
    return lambda ratio: np.interp(ratio, ratios, gain)


@lru_cache(maxsize=8)
def _wavelet(name: str, time_bandwidth: float) -> _Wavelet:
    def morse(ratio: Floats) -> Floats:
        # ratio^β·exp(β·(1 − ratio^γ) / γ) for γ = 3, where β·γ is the time-bandwidth product.
        return np.exp(time_bandwidth / 3 * (np.log(ratio) + (1 - ratio * ratio * ratio) / 3))

    response = morse if name == "morse" else _tabulated_response(name)
    step = 0.005
    ratios = np.arange(step, 6, step)
    gain = response(ratios)
    passed = ratios[gain > _NEGLIGIBLE]
    width = math.sqrt(2 * np.sum(np.gradient(gain, step) ** 2) / np.sum(gain**2)) / (2 * np.pi)
    return _Wavelet(response, (passed[0] - step, passed[-1] + step), _WIDTHS * width)


def _margin(settings: Settings, fs: float) -> float:
    return _wavelet(settings["wavelet"], settings["time_bandwidth"]).reach / float(settings["f0"])


def _compute(job: Job, settings: Settings) -> Estimate:
    wavelet = _wavelet(settings["wavelet"], settings["time_bandwidth"])
    length = len(job.y) + 1.25 * _margin(settings, job.fs) * job.fs
    check_size(4 * length, "use a larger f0 or a shorter signal")
    # Keeping every hop-th sample folds the spectrum, so each row needs only a short inverse FFT.
    folded_size = fast_size(length / job.hop)
    size = folded_size * job.hop
    spectrum = scipy.fft.rfft(bridge_gaps(job.y), size) * (2 / job.hop)
    magnitude = np.empty((len(job.frequencies), job.columns))
    for row, peak in enumerate(job.frequencies * size / job.fs):
        job.progress(row / len(job.frequencies))
        low = max(1, math.floor(wavelet.band[0] * peak))
        high = max(low, min(len(spectrum), math.ceil(wavelet.band[1] * peak)))
        # The band is moved down to zero, which turns the phase and leaves the magnitude.
        band = np.zeros((-(-(high - low) // folded_size), folded_size), complex)
        gain = wavelet.response(np.arange(low, high) / peak)
        np.multiply(spectrum[low:high], gain, out=band.ravel()[: high - low])
        np.abs(scipy.fft.ifft(band.sum(axis=0))[: job.columns], out=magnitude[row])
    return Estimate(magnitude)


METHOD = Method(
    name="cwt",
    title="CWT",
    summary="Continuous wavelet transform",
    parameters=(M, F0, WAVELET, TIME_BANDWIDTH),
    compute=_compute,
    margin=_margin,
)
