"""λ, q and R of the FourierKS model by maximum likelihood."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ecgviewer.beats import detect_r_peaks
from ecgviewer.errors import EcgError
from ecgviewer.signals import Floats, Progress, as_rate, as_signal, true_runs
from ecgviewer.spectra import fourierks
from ecgviewer.spectra.methods import resolve_settings
from ecgviewer.spectra.oscillators import Oscillators
from ecgviewer.spectra.threads import single_threaded
from ecgviewer.spectra.toeplitz import cepstrum, fast_size, solve

_FEWEST_SAMPLES = 100
_RATIOS = (1e-6, 1e6)  # of R to q
_GRID = 6
_MOST_TRIALS = 200
_FIXED = ("m", "f0", "lam_growth", "q_slope")
_QRS_BAND = (8.0, 30.0)  # Hz
_SPIKY = 4.0  # kurtosis; that of the model's own signals is 3
_DECAYS_A_BEAT = 8.0  # halfway to the next beat, a beat has then faded to 2%


@dataclass(frozen=True)
class Fit:
    """`lam` is in 1/s; `q` and `r` are variances, in the signal's unit squared.

    `at_limit` names what ended on the edge of the search, "λ" or "q/R": the signal does not
    settle that value. `kept_beats` says that λ was raised to keep an ECG's beats apart.
    """

    lam: float
    q: float
    r: float
    log_likelihood: float
    at_limit: tuple[str, ...]
    kept_beats: bool = False


def _profile(bank: Oscillators, ratio: float, y: Floats) -> tuple[float, float]:
    """Return the log-likelihood at the best q for this R/q, and that q."""
    alpha = solve(bank, ratio, y)
    if alpha is None:
        return -math.inf, math.nan
    q = float(alpha @ y) / len(y)
    # Szegő's strong limit theorem, whose error falls exponentially with λ times the length.
    terms = cepstrum(bank.spectrum(fast_size(16 / bank.slowest_decay + 64)) + ratio)
    log_determinant = len(y) * terms[0] + np.arange(len(terms)) @ terms**2
    return -(len(y) * (math.log(2 * math.pi * q) + 1) + float(log_determinant)) / 2, q


def _longest_stretch(y: Floats) -> Floats:
    start, stop = max(true_runs(~np.isnan(y)), key=np.ptp, default=(0, 0))
    if stop - start < _FEWEST_SAMPLES:
        raise EcgError(
            f"A fit needs {_FEWEST_SAMPLES} samples without a gap; there are {stop - start}."
        )
    if np.ptp(y[start:stop]) == 0:
        raise EcgError("The signal is flat, so there is nothing to fit.")
    return y[start:stop]


def _least_lam_for_beats(y: Floats, fs: float) -> float:
    """Return the λ (1/s) from which a picture shows single beats, or 0 if `y` has none."""
    if fs < 2 * _QRS_BAND[1]:
        return 0.0
    spectrum, frequencies = scipy.fft.rfft(np.diff(y)), scipy.fft.rfftfreq(len(y) - 1, 1 / fs)
    spectrum[(frequencies < _QRS_BAND[0]) | (frequencies > _QRS_BAND[1])] = 0
    squares = scipy.fft.irfft(spectrum) ** 2
    if np.mean(squares**2) <= _SPIKY * np.mean(squares) ** 2:
        return 0.0
    intervals = np.diff(detect_r_peaks(y, fs)) / fs
    interval = float(np.median(intervals)) if len(intervals) else 1.0
    return min(_DECAYS_A_BEAT / interval, fs / 4)


def fit_fourierks(
    y: ArrayLike,
    fs: float,
    *,
    progress: Progress | None = None,
    keep_beats: bool = False,
    **settings: float,
) -> Fit:
    """Return the λ, q and R of FourierKS under which a signal is most likely.

    Args:
        y: The samples, in any unit. Of a signal with gaps, the longest stretch is used.
        fs: The sampling rate in Hz.
        progress: Is called with the finished fraction, and may raise `Cancelled`.
        keep_beats: An ECG is most likely under so small a λ that its beats run together in the
            picture. With this, λ is at least 8 over the median RR interval if `y` has beats.
            Otherwise it is sought from 3 over the duration up to `fs`.
        **settings: The rest of the model, which stays fixed: `m`, `f0`, `lam_growth`, `q_slope`.

    Returns:
        `lam` in 1/s, the variances `q` and `r` in the signal's unit squared, the
        `log_likelihood`, and in `at_limit` the names of what the signal does not settle.

    Raises:
        EcgError: If the signal is flat, or has fewer than 100 samples without a gap.

    >>> noise = np.random.default_rng(0).normal(0, 2, 400)
    >>> round(fit_fourierks(noise, 100, m=2, f0=1).r)
    4
    """
    for name in settings.keys() - set(_FIXED):
        raise EcgError(f"A fit takes the settings {', '.join(_FIXED)}, not {name!r}.")
    samples, rate = _longest_stretch(as_signal(y)), as_rate(fs)
    values, _ = resolve_settings(fourierks.METHOD, rate, settings)
    frequencies = values["f0"] * np.arange(1.0, values["m"] + 1)
    slowest = 3 * rate / len(samples)
    for_beats = _least_lam_for_beats(samples, rate) if keep_beats else 0.0
    bounds = np.log([(max(slowest, for_beats), rate), _RATIOS])
    trials = itertools.count()

    def profile(point: Floats) -> tuple[float, float]:
        if progress:
            progress(min(next(trials) / (_GRID**2 + _MOST_TRIALS / 2), 0.99))
        lam, ratio = np.exp(point)
        bank = fourierks.fourier_bank(frequencies, rate, {**values, "lam": lam})
        return _profile(bank, ratio, samples)

    def cost(point: Floats) -> float:
        return -profile(point)[0]

    # The grid stays off the bounds, so that the first simplex fits between them.
    cell = np.ptp(bounds, axis=1) / _GRID
    grid = [bounds[:, 0] + cell * np.add(index, 0.5) for index in np.ndindex(_GRID, _GRID)]
    with single_threaded():
        start = min(grid, key=cost)
        simplex = np.vstack([start, start + np.diag(cell / 3)])
        options = {"initial_simplex": simplex, "xatol": 3e-3, "fatol": 1e-2, "maxfev": _MOST_TRIALS}
        best = scipy.optimize.minimize(
            cost, start, method="Nelder-Mead", bounds=bounds, options=options
        ).x
        log_likelihood, q = profile(best)
    if not math.isfinite(log_likelihood):
        raise EcgError("The model could not be fitted to this signal.")
    lam, ratio = np.exp(best)
    on_edge = np.abs(bounds - best[:, None]).min(axis=1) < 0.05
    kept_beats = bool(for_beats > slowest and best[0] - bounds[0, 0] < 0.05)
    on_edge[0] &= not kept_beats
    at_limit = tuple(itertools.compress(("λ", "q/R"), on_edge))
    return Fit(float(lam), q, q * float(ratio), log_likelihood, at_limit, kept_beats)
