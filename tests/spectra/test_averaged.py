from types import SimpleNamespace

import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.spectra.averaged import averaged_image


def spectrogram(magnitude):
    rows, columns = magnitude.shape
    times = np.arange(columns) / 10
    return SimpleNamespace(magnitude=magnitude, frequencies=np.arange(1.0, rows + 1), times=times)


BEATS = np.array([0.2, 2.0, 3.1, 5.5, 9.9])


def test_it_is_equation_26_resized_by_local_averaging():
    magnitude = np.random.default_rng(0).random((6, 100))
    segments = np.array([magnitude[:, centre - 7 : centre + 8] for centre in (20, 31, 55)])
    printed = segments.sum(axis=0) / (len(BEATS) - 2) * segments.max(axis=0)
    image = averaged_image(spectrogram(magnitude), BEATS, half_width=0.7, shape=(3, 5))
    assert image.values == pytest.approx(printed.reshape(3, 2, 5, 3).mean(axis=(1, 3)), rel=1e-5)
    assert image.times == pytest.approx([-0.6, -0.3, 0, 0.3, 0.6])
    assert image.frequencies == pytest.approx([1.5, 3.5, 5.5])
    assert image.segments == 3


def test_gaps_and_the_ends_do_not_darken_the_mean():
    magnitude = np.full((4, 100), 3.0)
    magnitude[:, 28:35] = np.nan
    image = averaged_image(spectrogram(magnitude), BEATS, half_width=3.0)
    assert image.values == pytest.approx(np.full((50, 50), 9))


def test_two_beats_are_too_few():
    with pytest.raises(EcgError, match="at least 3 beats"):
        averaged_image(spectrogram(np.ones((4, 100))), BEATS[:2])
