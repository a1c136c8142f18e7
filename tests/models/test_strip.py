import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.models.measures import measure
from ecgviewer.models.strip import MODEL_FS, prepare
from ecgviewer.records.simulated.examples import simulated_record


def sinus(fs=300, duration=20):
    record = simulated_record("sinus", fs=fs, duration=duration)
    return record.signal(), record.annotations.beats


@pytest.mark.parametrize("fs", [100, 128, 249.89, 360, 513.625, 2000])
def test_any_rate_comes_out_at_300_hz_with_the_beats_in_place(fs):
    y, beats = sinus(fs)
    strip = prepare(y, fs)
    assert strip.duration == pytest.approx(20, abs=0.02)
    assert strip.peaks / MODEL_FS == pytest.approx(beats / fs, abs=0.02)
    assert np.median(strip.signal[strip.peaks]) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("gain", "offset"), [(1e-3, 0), (1e3, 0), (200, 1024), (1, 1e5)])
def test_unit_and_offset_change_nothing(gain, offset):
    y, _ = sinus()
    assert prepare(y * gain + offset, 300).signal == pytest.approx(prepare(y, 300).signal, abs=1e-4)


@pytest.mark.parametrize("frequency", [0.1, 50, 60])
def test_hum_and_wander_are_taken_out(frequency):
    y, _ = sinus()
    disturbed = y + 0.5 * np.sin(2 * np.pi * frequency * np.arange(len(y)) / 300)
    error = prepare(disturbed, 300).signal - prepare(y, 300).signal
    assert np.abs(error[600:-600]).max() < 0.02


def test_no_interval_crosses_a_gap():
    y, beats = sinus()
    y[2000:3500] = np.nan
    strip = prepare(y, 300)
    assert not strip.signal[2000:3500].any()
    assert len(strip.rr) == len(strip.peaks) - 2
    assert strip.rr.max() < np.diff(beats).max() / 300 + 0.02


def test_given_peaks_replace_the_detector():
    y, _ = sinus(600)
    assert prepare(y, 600, [600, 1200, 3000, 9000]).peaks.tolist() == [300, 600, 1500, 4500]


@pytest.mark.parametrize("peaks", [[-1], [6000], [1.5], [[1, 2]], ["a"], [np.nan]])
def test_bad_peaks_are_refused(peaks):
    with pytest.raises(EcgError, match="peaks"):
        prepare(sinus()[0], 300, peaks)


def test_a_crop_keeps_its_own_beats():
    strip = prepare(sinus()[0], 300)
    crop = strip.crop(1000, 4000)
    assert len(crop.peaks) > 5
    assert set(crop.peaks + 1000) == {peak for peak in strip.peaks if 1000 <= peak < 4000}


def test_measures_ignore_polarity():
    y, beats = sinus()
    assert measure(prepare(-y, 300, beats)) == pytest.approx(measure(prepare(y, 300, beats)))


@pytest.mark.parametrize("seed", range(20))
def test_measures_are_finite_for_any_beats_that_a_user_may_mark(seed):
    rng = np.random.default_rng(seed)
    y = rng.standard_normal(rng.integers(20, 4000))
    y[: rng.integers(len(y) // 2)] = 0
    strip = prepare(y, 300, rng.choice(len(y), rng.integers(4, 12), replace=False))
    assert np.abs(measure(strip)).max() < 1e12
