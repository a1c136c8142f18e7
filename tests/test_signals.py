import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.signals import as_signal, resample
from ecgviewer.storage import atomic_path


@pytest.mark.parametrize("fs", [100, 130, 249.89, 299.7, 360, 513.625, 2000, 44100])
def test_resampling_keeps_time_over_minutes_and_an_offset(fs):
    def wave(t):
        return 1000 + np.sin(2 * np.pi * 7 * t)

    resampled = resample(wave(np.arange(round(120 * fs)) / fs), fs, 300)
    assert len(resampled) == pytest.approx(36000, abs=2)
    assert np.abs(resampled - wave(np.arange(len(resampled)) / 300))[100:-100].max() < 0.005


def test_resampling_does_not_alias_and_keeps_gaps():
    y = np.sin(2 * np.pi * 290 * np.arange(5000) / 1000)
    y[2000:3000] = np.nan
    resampled = resample(y, 1000, 300)
    assert np.flatnonzero(np.isnan(resampled))[[0, -1]].tolist() == [600, 899]
    assert np.abs(resampled[50:550]).max() < 0.01


def test_infinite_and_masked_samples_are_gaps():
    assert np.isnan(as_signal([1, np.inf, 2])).tolist() == [False, True, False]
    assert np.isnan(as_signal(np.ma.masked_equal([1, 0, 2], 0))).tolist() == [False, True, False]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "kept.txt"
    target.write_text("old")
    with pytest.raises(EcgError, match="No space"), atomic_path(target) as scratch:
        scratch.write_text("ha")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
