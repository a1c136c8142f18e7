import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.spectra.phase import averaged_spectrum, phase_plot, rhythm_band

T = np.arange(9000) / 300


@pytest.mark.parametrize(("hertz", "gain"), [(0.1, 0), (1, 1), (5, 1), (9, 1), (25, 0), (50, 0)])
def test_the_band_passes_half_to_ten_hertz_without_delay(hertz, gain):
    y = np.sin(2 * np.pi * hertz * T)
    error = (rhythm_band(y, 300) - gain * y)[3000:6000]
    assert np.abs(error).max() < (0.03 if gain else 0.002)


def test_a_tone_draws_a_circle_and_a_gap_stays_a_gap():
    y = 3 + np.cos(2 * np.pi * 2 * T)
    y[100] = np.nan
    real, imaginary = phase_plot(y, 300)
    radius = np.hypot(real, imaginary)[3000:6000]
    assert 0.8 < radius.min() <= radius.max() <= min(1, 1.01 * radius.min())
    assert np.flatnonzero(np.isnan(real)).tolist() == [100]


def test_the_spectrum_is_the_mean_over_thirds():
    hertz, amplitude = averaged_spectrum(
        np.sin(2 * np.pi * 1.3 * T) * np.repeat([1, 2, 6], 3000), 300
    )
    assert (hertz[amplitude.argmax()], amplitude.max()) == pytest.approx((1.3, 3))


@pytest.mark.parametrize(
    ("y", "fs", "cause"), [(T[:600], 300, "at least 3 s"), (0 * T, 300, "flat"), (T, 10, "rate")]
)
def test_what_cannot_be_drawn_says_why(y, fs, cause):
    with pytest.raises(EcgError, match=cause):
        phase_plot(y, fs)
