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
_BATCH_CELLS = 2**14
_VECTOR_ROWS = 4
_SHORTEST_REACH = 256  # samples; a wavelet that half the rate cuts off rings for longer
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


def _rows(job: Job, y: Floats, wavelet: _Wavelet, frequencies: Floats, magnitude: Floats) -> None:
    """Fill `magnitude`, transforming only as much of `y` as these rows' longest wavelet sees."""
    columns, hop = job.columns, job.columns.step
    reach = max(math.ceil(1.25 * wavelet.reach / frequencies[0] * job.fs), _SHORTEST_REACH)
    before, after = min(reach, columns[0]), min(reach, len(y) - columns[-1])
    length = columns[-1] - columns[0] + 1 + reach + max(before, after)
    check_size(4 * length, "use a larger f0 or a shorter signal")
    # Keeping every hop-th sample folds the spectrum, so each row needs only a short inverse FFT.
    folded_size = fast_size(length / hop) if length > hop else 1
    size = folded_size * hop
    piece = np.zeros(size)
    piece[: columns[-1] + after - columns[0]] = y[columns[0] : columns[-1] + after]
    piece[size - before :] = y[columns[0] - before : columns[0]]
    pairs = np.result_type(job.dtype, np.complex64)
    spectrum = (scipy.fft.rfft(piece) * (2 / size)).astype(pairs)

    # SciPy transforms several rows at a time, as many as fit in the processor's vectors.
    batch = _VECTOR_ROWS * max(1, _BATCH_CELLS // (_VECTOR_ROWS * folded_size))
    for first in range(0, len(frequencies), batch):
        job.progress(frequencies[first] / job.frequencies[-1] * 0.99)
        peaks = frequencies[first : first + batch] * size / job.fs
        low = max(1, math.floor(wavelet.band[0] * peaks[0]))
        high = min(len(spectrum), math.ceil(wavelet.band[1] * peaks[-1]))
        # The band is moved down to zero, which turns the phase and leaves the magnitude.
        bands = np.zeros((len(peaks), max(1, -(-(high - low) // folded_size)) * folded_size), pairs)
        gains = wavelet.response(
            np.arange(low, high, dtype=job.dtype) / peaks[:, None].astype(job.dtype)
        )
        np.multiply(spectrum[low:high], gains, out=bands[:, : gains.shape[1]])
        if bands.shape[1] > folded_size:
            bands = bands.reshape(len(peaks), -1, folded_size).sum(axis=1)
        waves = scipy.fft.ifft(bands, norm="forward", overwrite_x=True)[:, : len(columns)]
        np.abs(waves, out=magnitude[first : first + batch])


def _compute(job: Job, settings: Settings) -> Estimate:
    wavelet, y = _wavelet(settings["wavelet"], settings["time_bandwidth"]), bridge_gaps(job.y)
    magnitude = np.empty((len(job.frequencies), len(job.columns)), job.dtype)
    for octave in range(len(job.frequencies).bit_length()):
        part = slice(2**octave - 1, 2 ** (octave + 1) - 1)
        _rows(job, y, wavelet, job.frequencies[part], magnitude[part])
    return Estimate(magnitude)


METHOD = Method(
    name="cwt",
    title="CWT",
    summary="Continuous wavelet transform",
    parameters=(M, F0, WAVELET, TIME_BANDWIDTH),
    compute=_compute,
    margin=_margin,
    measures="amplitude in the wavelet",
    independent_rows=True,
)
