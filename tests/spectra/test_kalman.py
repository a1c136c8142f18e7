"""The fast paths and the variants against the printed recursions."""

import itertools

import numpy as np
import pytest

from ecgviewer import read_record, spectrogram
from ecgviewer.errors import Cancelled
from ecgviewer.spectra import fourierks, toeplitz
from ecgviewer.spectra.parameters import LAM, M
from tests.spectra.oracles import error, fourier_ks, osc_ks, pulses

FS = 60
Y = pulses(4, FS)
T = np.arange(len(Y)) / FS
SMALL = {"lam": 3, "q": 2, "r": 0.5, "m": 10, "f0": 1.5}
NOISES = [(1e-4, 1e4), (1, 1), (1e3, 1e-3)]
CORNERS = list(itertools.product([LAM.span[0], 10, LAM.span[1]], NOISES, [1, 14]))


@pytest.fixture
def fast_only(monkeypatch):
    monkeypatch.setattr(fourierks, "run_recursion", None)


@pytest.mark.parametrize(("lam", "noises", "m"), CORNERS)
def test_fourierks_equals_the_recursion_over_the_sliders(fast_only, lam, noises, m):
    settings = {"lam": lam, "q": noises[0], "r": noises[1], "m": m, "f0": 1}
    expected, fitted = fourier_ks(Y, T, **settings)
    result = spectrogram(Y, FS, "fourierks", **settings)
    assert error(result.magnitude, expected) < 1e-6
    assert np.abs(result.reconstruction - fitted).max() < 1e-6
    assert error(spectrogram(Y, FS, dtype="float32", **settings).magnitude, expected) < 1e-3


@pytest.mark.parametrize(("lam", "noises", "m"), CORNERS)
def test_oscks_equals_the_recursion_over_the_sliders_ends_included(lam, noises, m):
    settings = {"lam": lam, "q": noises[0], "r": noises[1], "m": m, "f0": 1, "q_b": 1}
    expected, fitted = osc_ks(Y, FS, bias=Y.mean(), **settings)
    result = spectrogram(Y, FS, "oscks", **settings)
    assert error(result.magnitude, expected) < 1e-5
    assert np.abs(result.reconstruction - fitted).max() < 1e-6
    assert (
        error(spectrogram(Y, FS, "oscks", dtype="float32", **settings).magnitude, expected) < 1e-3
    )


@pytest.mark.parametrize(("lam", "r"), [(LAM.span[0], 1e-6), (10, 1)])
def test_fourierks_at_the_largest_m(fast_only, lam, r):
    y, settings = pulses(0.1, 300), {"lam": lam, "q": 1, "r": r, "m": M.span[1], "f0": 0.5}
    expected, _ = fourier_ks(y, np.arange(len(y)) / 300, **settings)
    assert error(spectrogram(y, 300, **settings).magnitude, expected) < 1e-5


def test_fourierks_in_the_hardest_corner_on_a_real_record(fast_only, data):
    y = read_record(data / "cinc2017" / "A03223.hea").signal(None, 0, 4)
    settings = {"lam": 0.1, "q": 1e3, "r": 1e-3, "m": 30, "f0": 1}
    expected, _ = fourier_ks(y, np.arange(len(y)) / 300, **settings)
    assert error(spectrogram(y, 300, **settings).magnitude, expected) < 1e-5
    assert error(spectrogram(y, 300, dtype="float32", **settings).magnitude, expected) < 1e-3


def test_oscks_forgets_the_printed_zero_start_on_a_real_record(data):
    y = read_record(data / "cinc2017" / "A03223.hea").signal(None, 0, 12)
    settings = {"lam": 10, "q": 1, "r": 1, "m": 50, "f0": 1, "q_b": 1}
    expected, _ = osc_ks(y, 300, **settings)
    result = spectrogram(y, 300, "oscks", **settings)
    assert error(result.magnitude[:, 900:], expected[:, 900:]) < 1e-5


@pytest.mark.parametrize("q_b", [1e-7, 1e-2, 100])
@pytest.mark.parametrize("smooth", [True, False])
def test_oscks_bias_filter_and_growing_lambda(q_b, smooth):
    rates = 3 + 0.7 * 1.5 * np.arange(1, 11)
    model = {**SMALL, "lam": rates, "q_b": q_b}
    expected, fitted = osc_ks(Y, FS, smooth=smooth, bias=Y[:200].mean(), **model)
    estimate = "smoother" if smooth else "filter"
    result = spectrogram(Y, FS, "oscks", hop=7, q_b=q_b, lam_growth=0.7, estimate=estimate, **SMALL)
    assert error(result.magnitude, expected[:, ::7]) < 1e-6
    assert error(result.reconstruction, fitted) < 1e-6


@pytest.mark.parametrize("q_b", [1e-7, 1])
def test_an_offset_changes_nothing_in_oscks(q_b):
    plain, raised = (spectrogram(y, FS, "oscks", q_b=q_b, **SMALL) for y in (Y, Y + 1000))
    assert error(raised.magnitude, plain.magnitude) < 1e-8
    assert error(raised.reconstruction - 1000, plain.reconstruction) < 1e-8


@pytest.mark.parametrize("estimate", ["smoother", "filter"])
@pytest.mark.parametrize("model", ["shared", "growing", "random-walk"])
@pytest.mark.parametrize("uneven", [False, True])
def test_fourierks_variants_with_gaps(estimate, model, uneven):
    y = Y.copy()
    y[[0, 50, -1]] = y[100:140] = np.nan
    t = 7 + np.cumsum(np.random.default_rng(1).uniform(0, 2 / FS, len(y))) if uneven else T
    growth, walks = 0.7 * (model == "growing"), model == "random-walk"
    printed = {**SMALL, "lam": 3 + growth * 1.5 * np.arange(11)}
    expected, fitted = fourier_ks(y, t, smooth=estimate == "smoother", random_walk=walks, **printed)
    result = spectrogram(
        y,
        FS,
        hop=3,
        timestamps=t if uneven else None,
        estimate=estimate,
        dynamics="random-walk" if walks else "decay",
        lam_growth=growth,
        **SMALL,
    )
    assert error(result.magnitude, expected[:, ::3]) < 1e-6
    np.testing.assert_allclose(result.times, t[::3])
    np.testing.assert_allclose(result.reconstruction, fitted + 0 * y, atol=1e-6)


@pytest.mark.parametrize("slope", [-1, 1.5, 4])
@pytest.mark.parametrize("estimate", ["smoother", "filter"])
def test_a_q_for_each_frequency_equals_the_recursions(slope, estimate):
    each = 2 * np.arange(1.0, 11) ** -slope
    ours = {**SMALL, "q_slope": slope, "estimate": estimate, "hop": 3}
    printed = {**SMALL, "smooth": estimate == "smoother"}
    for dynamics in ("decay", "random-walk"):
        expected, fitted = fourier_ks(
            Y, T, **{**printed, "q": np.r_[2, each]}, random_walk=dynamics != "decay"
        )
        result = spectrogram(Y, FS, dynamics=dynamics, **ours)
        assert error(result.magnitude, expected[:, ::3]) < 1e-6
        assert error(result.reconstruction, fitted) < 1e-6
    expected, fitted = osc_ks(Y, FS, q_b=1, bias=Y[:200].mean(), **{**printed, "q": each})
    result = spectrogram(Y, FS, "oscks", **ours)
    assert error(result.magnitude, expected[:, ::3]) < 1e-5
    assert error(result.reconstruction, fitted) < 1e-6


@pytest.mark.parametrize("length", [1, 2, 3, 17])
def test_the_shortest_signals_equal_the_recursions(fast_only, length):
    y = Y[25 : 25 + length]
    expected, _ = fourier_ks(y, T[:length], **SMALL)
    assert error(spectrogram(y, FS, **SMALL).magnitude, expected) < 1e-6
    expected, _ = osc_ks(y, FS, q_b=1, bias=y.mean(), **SMALL)
    np.testing.assert_allclose(spectrogram(y, FS, "oscks", **SMALL).magnitude, expected, atol=1e-8)


def test_the_recursion_takes_over_if_the_solver_gives_up(monkeypatch):
    monkeypatch.setattr(toeplitz, "_MAX_ITERATIONS", 1)
    settings = {**SMALL, "lam": 0.01}
    assert error(spectrogram(Y, FS, **settings).magnitude, fourier_ks(Y, T, **settings)[0]) < 1e-8


def test_the_two_models_agree_when_their_q_mean_the_same():
    y, grid = pulses(20, FS), {"lam": 1, "m": 12, "f0": 2}
    y -= 0.1 * np.sin(1.3 * np.arange(len(y)) / FS) + y.mean()
    fourier = spectrogram(y, FS, "fourierks", q=1, **grid).magnitude
    oscillating = spectrogram(y, FS, "oscks", q=2, q_b=2, **grid).magnitude
    assert error(oscillating[1:, 300:-300], fourier[1:, 300:-300]) < 0.01


def test_a_slow_variant_reports_progress_and_can_be_cancelled():
    seen = []
    spectrogram(Y, FS, dynamics="random-walk", progress=seen.append, **SMALL)
    assert seen == sorted(seen) and len(seen) > 4 and (seen[0], seen[-1]) == (0, 1)

    def stop(fraction):
        assert fraction < 0.6
        if fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        spectrogram(Y, FS, estimate="filter", progress=stop, **SMALL)
