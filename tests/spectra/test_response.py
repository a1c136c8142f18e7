"""The gain and the resolution, against what the methods do to a tone and to an impulse."""

import numpy as np
import pytest

from ecgviewer import spectrogram
from ecgviewer.spectra.response import smoother_response
from ecgviewer.spectra.tuning import Tuning

FS = 200
T = np.arange(12 * FS) / FS


@pytest.mark.parametrize("method", ["fourierks", "oscks"])
@pytest.mark.parametrize("values", [{"r": 30}, {"lam": 25, "q_slope": 2, "r": 0.1}])
def test_gain_and_bandwidth_are_those_that_a_tone_meets(method, values):
    settings = Tuning(values).settings(method, FS)
    response = smoother_response(method, settings, FS)

    def analysed(frequency):
        return spectrogram(np.sin(2 * np.pi * frequency * T), FS, method, hop=7, **settings)

    for frequency in (3, 20, 70):
        kept = analysed(frequency).reconstruction[4 * FS : 8 * FS].std() * np.sqrt(2)
        gain = np.interp(frequency, response.frequencies, response.gain)
        assert kept == pytest.approx(gain, abs=2e-3)
    tones = np.arange(4, 30, 0.5)
    heights = np.array([analysed(tone).magnitude[19, 150:200].mean() for tone in tones])
    assert response.row == 10
    assert 0.5 * np.sum(heights > heights[12] / 2) == pytest.approx(response.frequency_width, abs=1)


@pytest.mark.parametrize("lam", [3, 10])
def test_the_time_width_is_that_of_a_narrow_pulse(lam):
    settings = Tuning({"lam": lam}).settings("fourierks", FS)
    row = spectrogram(np.exp(-(((T - 6) / 0.01) ** 2)), FS, **settings).magnitude[19]
    width = smoother_response("fourierks", settings, FS).time_width
    assert np.sum(row > row.max() / 2) / FS == pytest.approx(width, rel=0.1)


def test_only_the_stationary_smoother_has_one_and_any_corner_is_finite():
    for variant in ({"estimate": "filter"}, {"dynamics": "random-walk"}):
        assert smoother_response("fourierks", Tuning(variant).settings("fourierks", FS), FS) is None
    for corner in ({"lam": 1e-3, "r": 1e-9}, {"lam": 1e5, "m": 1}, {"q": 1e-15}):
        response = smoother_response("oscks", Tuning(corner).settings("oscks", FS), FS)
        assert np.isfinite([*response.gain, response.time_width, response.frequency_width]).all()
