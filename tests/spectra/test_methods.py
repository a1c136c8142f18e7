"""What holds for all five methods."""

import numpy as np
import pytest
from scipy.signal import find_peaks
from threadpoolctl import threadpool_limits

from ecgviewer import EcgError, spectrogram
from ecgviewer.spectra import METHODS, threads
from ecgviewer.spectra.tuning import PARAMETERS, TONES_TUNING, Tuning
from tests.spectra.oracles import error, pulses

Y = pulses(10, 300)
every_method = pytest.mark.parametrize("method", METHODS)
EQUATION_25 = [
    (1, 150, (0.01, 0.3)),
    (150, 250, (0.2, 0.3)),
    (250, 300, (0.13, 0.2)),
    (300, 400, (0.2, 0.43)),
    (400, 500, (0.1, 0.43)),
]


@every_method
def test_ridges_lie_on_the_true_frequencies_of_equation_25(method):
    t = np.arange(5000) / 10
    y = np.random.default_rng(0).normal(0, 0.1, len(t))
    for start, stop, tones in EQUATION_25:
        y += ((start <= t) & (t < stop)) * sum(np.sin(2 * np.pi * f * t) for f in tones)
    result = spectrogram(y, 10, method, hop=10, **TONES_TUNING.settings(method, 10))
    for start, stop, tones in EQUATION_25:
        middle = np.abs(result.times - (start + stop) / 2) <= (stop - start) / 6
        spectrum = result.magnitude[:, middle].mean(axis=1)
        peaks = find_peaks(np.pad(spectrum, 1))[0] - 1
        # A Kalman ridge outlasts its tone by some 1/λ, so a third one may still be strong.
        strongest = peaks[np.argsort(spectrum[peaks])[::-1][: 3 if "ks" in method else 2]]
        for tone in tones:
            assert np.abs(result.frequencies[strongest] - tone).min() < 0.0101, (start, tone)


@every_method
@pytest.mark.parametrize("hop", [1, 9, 257, 2999, 10**9])
def test_columns_are_every_hopth_sample_on_common_axes(method, hop):
    full = spectrogram(Y, 300, method, m=20, f0=2)
    result = spectrogram(Y, 300, method, m=20, f0=2, hop=hop)
    np.testing.assert_allclose(result.frequencies, 2 * np.arange(1, 21))
    np.testing.assert_allclose(result.times, np.arange(0, 3000, hop) / 300)
    assert np.abs(result.magnitude - full.magnitude[:, ::hop]).max() < 1e-5 * full.magnitude.max()


@pytest.mark.parametrize(
    ("method", "settings"),
    [*((m, {}) for m in METHODS), *((m, {"estimate": "filter"}) for m in ("fourierks", "oscks"))],
)
def test_a_slice_of_the_columns_equals_that_of_the_whole(method, settings):
    settings = {"hop": 7, "m": 12, "f0": 2, **settings}
    full = spectrogram(Y[:900], 300, method, **settings)
    for columns in (slice(40, 90), slice(5, 6), slice(-3, None), slice(1, None, 4)):
        part = spectrogram(Y[:900], 300, method, columns=columns, **settings)
        np.testing.assert_array_equal(part.times, full.times[columns])
        np.testing.assert_allclose(part.magnitude, full.magnitude[:, columns], atol=1e-6)


@every_method
@pytest.mark.parametrize("gain", [-1, 1e-200, 1e200])
def test_magnitude_is_proportional_to_the_signal(method, gain):
    plain, scaled = (spectrogram(g * Y, 300, method, hop=30).magnitude for g in (1, gain))
    assert error(scaled / abs(gain), plain) < 1e-7


@every_method
def test_single_precision_is_close_to_double(method):
    double, single = (spectrogram(Y, 300, method, hop=4, dtype=d) for d in (float, "float32"))
    assert (double.magnitude.dtype, single.magnitude.dtype) == (np.float64, np.float32)
    assert error(single.magnitude, double.magnitude) < 1e-5


@every_method
def test_a_gap_is_marked_and_spreads_no_nan(method):
    y = Y.copy()
    y[1500:1650], y[30] = np.nan, np.inf
    before = y.copy()
    whole, result = (spectrogram(each, 300, method, hop=10, f0=2, m=25) for each in (Y, y))
    assert np.flatnonzero(result.gaps).tolist() == [3, *range(150, 165)]
    assert np.isfinite(result.magnitude).all()
    assert error(result.magnitude[:, 250:], whole.magnitude[:, 250:]) < 1e-3
    np.testing.assert_array_equal(y, before)


@every_method
@pytest.mark.parametrize("y", [[1], [0, 1], [0.0] * 50, [3] * 50, [np.nan, 2, np.nan]])
def test_tiny_and_flat_signals(method, y):
    result = spectrogram(y, 300, method)
    assert result.magnitude.shape == (100, len(y))
    assert np.isfinite(result.magnitude).all()
    assert any(y) or not result.magnitude.any()


@every_method
@pytest.mark.parametrize("fs", [0.01, 1, 10, 100, 100.1, 249.89, 8000])
def test_defaults_suit_any_rate(method, fs):
    result = spectrogram(Y[:300], fs, method, hop=10)
    assert np.isfinite(result.magnitude).all()
    assert 0.9 * min(fs / 2, 50) <= result.frequencies[-1] < fs / 2
    assert result.settings["m"] == len(result.frequencies)


@every_method
def test_any_position_of_the_sliders_gives_finite_values(method):
    rng = np.random.default_rng(3)
    for _ in range(6):
        corner = {
            key: str(rng.choice(p.choices)) if p.choices else p.span[rng.integers(2)]
            for key, p in PARAMETERS.items()
        }
        settings = Tuning(corner).settings(method, 128)
        assert np.isfinite(spectrogram(Y[:200], 128, method, hop=5, **settings).magnitude).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "wigner"}, "no method 'wigner'"),
        ({"method": None}, "no method None"),
        ({"lam": 0}, "lam must be a number from"),
        ({"q": -1}, "q must be .* not -1"),
        ({"r": np.nan}, "r must be"),
        ({"r": 10**400}, "r must be"),
        ({"f0": "1"}, "f0 must be"),
        ({"m": 2.5}, "m must be a whole number"),
        ({"m": True}, "m must be a whole number"),
        ({"columns": slice(3000, 4000)}, "rising slice of the 3000 columns"),
        ({"columns": slice(None, None, -1)}, "rising slice"),
        ({"columns": 3}, "rising slice"),
        ({"dtype": int}, "float64 or float32"),
        ({"dtype": "quick"}, "float64 or float32"),
        ({"hop": 0}, "hop must be"),
        ({"m": 300}, "m = 300 is too large .* half the sampling rate \\(150 Hz\\)"),
        ({"m": 100, "f0": 1.5}, "half the sampling rate"),
        ({"f0": 150}, "f0 = 150 is too large"),
        ({"q_b": 1}, "fourierks has no setting 'q_b'"),
        ({"estimate": "both"}, "one of smoother, filter"),
        ({"method": "burg", "order": 31}, "half the window"),
        ({"method": "stft", "window": 1e6}, "shorter window"),
        ({"method": "cwt", "f0": 1e-7}, "larger f0"),
        ({"method": "oscks", "lam": 1e-8}, "larger lam"),
        ({"method": "stft", "timestamps": np.arange(3000)}, "evenly spaced"),
        ({"timestamps": np.arange(5)}, "5 timestamps for 3000 samples"),
        ({"timestamps": -np.arange(3000)}, "backwards"),
        ({"fs": 0}, "sampling rate"),
        ({"y": []}, "empty"),
        ({"y": [np.nan] * 9}, "every sample is NaN"),
        ({"y": np.zeros((2, 9))}, "1-D"),
        ({"y": np.zeros(3_000_000)}, "larger hop"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(EcgError, match=cause):
        spectrogram(**{"y": Y, "fs": 300, **arguments})


def test_numpy_scalars_are_settings_too():
    result = spectrogram(Y, np.int64(300), lam=np.float32(2), m=np.int32(5), hop=np.array(10.0))
    assert result.magnitude.shape == (5, 300)


def test_blas_has_one_thread_meanwhile_and_gets_its_own_back():
    def counts():
        return {library.get_num_threads() for library in threads._libraries()}

    during = set()
    threads._libraries()
    with threadpool_limits(2, "blas"):
        before = counts()
        spectrogram(
            Y, 300, "stft", hop=99, progress=lambda done: done < 1 and during.update(counts())
        )
        assert (during, counts()) == ({1} if before else set(), before)
