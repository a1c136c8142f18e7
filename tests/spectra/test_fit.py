import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.stats import multivariate_normal

from ecgviewer import EcgError
from ecgviewer.errors import Cancelled
from ecgviewer.spectra.fit import fit_fourierks
from tests.spectra.oracles import drawn_from_model, pulses

GRID = {"m": 10, "f0": 2.0}


@pytest.mark.parametrize(("lam", "q", "r"), [(1, 0.5, 2), (10, 1, 1), (4, 3e-4, 1e-3)])
def test_recovers_the_values_of_a_signal_drawn_from_the_model(lam, q, r):
    y = drawn_from_model(10_000, 200, lam=lam, q=q, r=r, **GRID)
    fit = fit_fourierks(y, 200, **GRID)
    assert (fit.lam, fit.q, fit.r) == pytest.approx((lam, q, r), rel=0.2)
    assert fit.at_limit == ()


def test_the_likelihood_is_the_exact_one_and_at_its_maximum():
    y = drawn_from_model(400, 100, lam=3, q=1, r=2, **GRID)
    lags = np.arange(400) / 100
    comb = np.cos(2 * np.pi * np.outer(lags, 2 * np.arange(11))).sum(axis=1)

    def exact(lam, q, r):
        covariance = toeplitz(q * np.exp(-lam * lags) * comb) + r * np.eye(400)
        return multivariate_normal.logpdf(y, cov=covariance)

    fit = fit_fourierks(y, 100, **GRID)
    best = np.array([fit.lam, fit.q, fit.r])
    assert fit.log_likelihood == pytest.approx(exact(*best), abs=0.01)
    for step in [*np.eye(3), *-np.eye(3)]:
        assert exact(*best * 1.1**step) < fit.log_likelihood


def test_uses_the_longest_stretch_between_gaps():
    y = drawn_from_model(900, 100, lam=3, q=1, r=2, **GRID)
    y[150] = np.nan
    assert fit_fourierks(y, 100, **GRID) == fit_fourierks(y[151:], 100, **GRID)


def test_beats_are_kept_apart_on_request_and_a_signal_without_any_is_fitted_freely():
    y = pulses(6, 100)
    free, kept = (fit_fourierks(y, 100, keep_beats=keep, m=40, f0=1) for keep in (False, True))
    assert kept.lam >= 7 and not free.kept_beats and kept.kept_beats == (free.lam < 7)
    y = drawn_from_model(600, 100, lam=3, q=1, r=2, **GRID)
    assert fit_fourierks(y, 100, keep_beats=True, **GRID) == fit_fourierks(y, 100, **GRID)


def test_says_when_the_signal_does_not_settle_a_value():
    smooth = lfilter(np.hanning(41), 1, np.random.default_rng(0).standard_normal(1000))
    assert "q/R" in fit_fourierks(smooth[50:], 100, **GRID).at_limit


@pytest.mark.parametrize(
    ("y", "settings", "cause"),
    [
        (np.ones(500), {}, "flat"),
        (np.arange(50), {}, "there are 50"),
        (np.full(500, np.nan), {}, "there are 0"),
        (np.arange(500), {"lam": 1}, "not 'lam'"),
    ],
)
def test_bad_input(y, settings, cause):
    with pytest.raises(EcgError, match=cause):
        fit_fourierks(y, 300, **settings)


def test_can_be_cancelled():
    def stop(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        fit_fourierks(np.arange(500), 300, progress=stop)
