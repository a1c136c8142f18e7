"""λ, q and R of the FourierKS model by maximum likelihood."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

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


@dataclass(frozen=True)
class Fit:
    """`lam` is in 1/s; `q` and `r` are variances, in the signal's unit squared.

    `at_limit` names what ended on the edge of the search, "λ" or "q/R": the signal does not
    settle that value.
    """

    lam: float
    q: float
    r: float
    log_likelihood: float
    at_limit: tuple[str, ...]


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


def fit_fourierks(
    y: ArrayLike, fs: float, *, progress: Progress | None = None, **settings: float
) -> Fit:
    """Return the λ, q and R under which `y`, sampled at `fs` Hz, is most likely.

    `settings` fix the rest of the model: `m`, `f0` and `lam_growth`. Of a signal with gaps, the
    longest stretch is used. λ is sought from 3 / duration up to `fs`.

    >>> fit = fit_fourierks(y, 300, m=100, f0=0.5)  # doctest: +SKIP
    >>> spectrogram(y, 300, lam=fit.lam, q=fit.q, r=fit.r)  # doctest: +SKIP
    """
    for name in settings.keys() - {"m", "f0", "lam_growth"}:
        raise EcgError(f"A fit takes the settings m, f0 and lam_growth, not {name!r}.")
    samples, rate = _longest_stretch(as_signal(y)), as_rate(fs)
    values, _ = resolve_settings(fourierks.METHOD, rate, settings)
    frequencies = values["f0"] * np.arange(1.0, values["m"] + 1)
    bounds = np.log([(3 * rate / len(samples), rate), _RATIOS])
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
    at_limit = tuple(itertools.compress(("λ", "q/R"), on_edge))
    return Fit(float(lam), q, q * float(ratio), log_likelihood, at_limit)
