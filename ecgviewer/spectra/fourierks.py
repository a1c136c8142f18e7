"""FourierKS: a Fourier series whose coefficients drift, estimated by a Kalman smoother.

Section 2.1 of Zhao, Särkkä and Bahrami Rad (2020), from the stationary start P₀ = q·I. On evenly
spaced samples that model is a stationary Gaussian process, so its smoothed mean needs one
Toeplitz solve and no recursion over covariances.
"""

import math

import numpy as np

from ecgviewer.signals import Floats
from ecgviewer.spectra.method import Estimate, Job, Method
from ecgviewer.spectra.oscillators import Oscillators
from ecgviewer.spectra.parameters import (
    ESTIMATE,
    F0,
    LAM,
    LAM_GROWTH,
    Q_SLOPE,
    M,
    Parameter,
    Q,
    R,
    Settings,
)
from ecgviewer.spectra.recursion import run_recursion
from ecgviewer.spectra.toeplitz import solve

TIME_CONSTANTS = 6
"""After this many, a sample's influence is less than one step of a colour map."""

DYNAMICS = Parameter(
    name="dynamics",
    symbol="Model",
    help="Coefficients decay at λ, or wander (Qi et al.).",
    default="decay",
    choices=("decay", "random-walk"),
)


def decay_rates(frequencies: Floats, settings: Settings) -> Floats:
    """Return λ (1/s) for each frequency (Hz)."""
    rates: Floats = settings["lam"] + settings["lam_growth"] * frequencies
    return rates


def relative_q(rows: int, settings: Settings) -> Floats:
    """Return the q of each of the lowest `rows` frequencies, as a share of the first one's."""
    shares: Floats = np.arange(1.0, rows + 1) ** -settings.get("q_slope", 0.0)
    return shares


def fourier_bank(frequencies: Floats, fs: float, settings: Settings) -> Oscillators:
    """Return the model's oscillators at q = 1; the first is the constant term a₀."""
    terms = np.concatenate([[0.0], frequencies])
    variances = np.concatenate([[1.0], relative_q(len(frequencies), settings)])
    return Oscillators.of(terms, decay_rates(terms, settings), variances, fs)


def _is_slow(settings: Settings) -> bool:
    return bool(settings["estimate"] == "filter" or settings["dynamics"] == "random-walk")


def _compute(job: Job, settings: Settings) -> Estimate:
    noise = settings["r"] / settings["q"]  # the mean depends on nothing but this ratio
    bank = fourier_bank(job.frequencies, job.fs, settings)
    if job.timestamps is None and not _is_slow(settings):
        alpha = solve(bank, noise, job.y, job.progress, job.tolerance)
        if alpha is not None:
            magnitude = bank.envelopes(alpha, job.columns, weights=bank.variances, dtype=job.dtype)
            return Estimate(magnitude[1:], job.y - noise * alpha)
    rates = decay_rates(np.concatenate([[0.0], job.frequencies]), settings)
    walks = settings["dynamics"] == "random-walk"
    smooth = settings["estimate"] == "smoother"
    return run_recursion(job, None if walks else rates, bank.variances, noise, smooth=smooth)


def _margin(settings: Settings, fs: float) -> float:
    if settings["dynamics"] == "decay":
        return TIME_CONSTANTS / float(settings["lam"])
    # A random walk forgets only by measuring: as fast as one coefficient is tracked in the noise,
    # and no faster than neighbouring frequencies can be told apart.
    least_q = settings["q"] * relative_q(settings["m"], settings).min()
    tracking = math.sqrt(least_q * fs / (2 * settings["r"]))
    return TIME_CONSTANTS / min(tracking, float(settings["f0"]))


METHOD = Method(
    name="fourierks",
    title="FourierKS",
    summary="Kalman smoother on a Fourier series with drifting coefficients",
    parameters=(LAM, Q, R, M, F0, LAM_GROWTH, Q_SLOPE, ESTIMATE, DYNAMICS),
    compute=_compute,
    margin=_margin,
    is_slow=_is_slow,
    takes_timestamps=True,
    measures="each row's share",
)
