import dataclasses

import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.beats import (
    DETECTORS,
    detect_in_record,
    detect_r_peaks,
    detection,
    match_beats,
    rr_intervals,
)
from ecgviewer.errors import Cancelled
from ecgviewer.records.simulated.examples import simulated_record

FS = 300
either_detector = pytest.mark.parametrize("method", DETECTORS)


def example(name="sinus", **options):
    record = simulated_record(name, **options)
    return record.signal(), record.annotations.beats


def bells(times, waves, duration=30, fs=FS, noise=0.005):
    """An ECG made here, not by the simulator: `waves` are (delay, height, width)."""
    t = np.arange(round(duration * fs)) / fs
    y = np.random.default_rng(1).normal(0, noise, len(t))
    for delay, height, width in waves:
        y += height * np.exp(-0.5 * ((t - np.c_[times] - delay) / width) ** 2).sum(axis=0)
    return y, np.rint(np.asarray(times) * fs).astype(int)


PQRST = [(-0.16, 0.12, 0.022), (-0.03, -0.1, 0.008), (0, 1, 0.01), (0.03, -0.2, 0.008)]
PQRST += [(0.26, 0.3, 0.045)]


def assert_on(peaks, truth, within=2):
    assert len(peaks) == len(truth)
    assert np.abs(peaks - truth).max() <= within


@either_detector
@pytest.mark.parametrize("name", ["sinus", "af", "ectopy"])
def test_markers_are_on_the_main_deflection_in_either_polarity(name, method):
    y, truth = example(name)
    peaks = detect_r_peaks(y, FS, method=method)
    assert peaks.dtype == np.int64
    assert_on(peaks, truth)
    assert np.array_equal(detect_r_peaks(-y, FS, method=method), peaks)


@either_detector
@pytest.mark.parametrize(
    ("gain", "offset"), [(1e-3, 0), (1e3, 0), (200, 1024), (1e-9, 0), (1e6, 8e6)]
)
def test_the_unit_does_not_matter(gain, offset, method):
    y, _ = example("ectopy")
    scaled = detect_r_peaks(gain * y + offset, FS, method=method)
    assert np.array_equal(scaled, detect_r_peaks(y, FS, method=method))


def test_unsigned_counts():
    y, truth = example()
    assert_on(detect_r_peaks(np.rint(200 * y + 1024).astype(np.uint16), FS), truth)


@either_detector
@pytest.mark.parametrize("fs", [100, 125, 130, 249.89, 360, 513.625, 1000, 2000])
def test_any_rate(fs, method):
    y, truth = example("ectopy", fs=fs)
    assert_on(detect_r_peaks(y, fs, method=method), truth, within=max(1, 0.006 * fs))


@pytest.mark.parametrize("height", [0.8, 1.2, 2, -1.5])
@pytest.mark.parametrize(("delay", "width"), [(0.22, 0.03), (0.28, 0.04), (0.36, 0.06)])
def test_tall_t_waves_are_no_beats(height, delay, width):
    y, truth = bells(np.arange(0.5, 29.5, 0.85), [*PQRST[:4], (delay, height, width)])
    assert_on(detect_r_peaks(y, FS), truth)


def test_pan_tompkins_passes_over_a_t_wave_as_tall_as_the_r():
    y, truth = bells(np.arange(0.5, 29.5, 0.85), [*PQRST[:4], (0.28, 1, 0.05)])
    assert_on(detect_r_peaks(y, FS, method="pan-tompkins"), truth)


@pytest.mark.parametrize("rate", [20, 30, 45, 120, 180, 220, 260])
@pytest.mark.parametrize("noise", [0, 0.02])
def test_slow_and_fast_hearts(rate, noise):
    squeeze = min(1, (60 / rate) ** 0.55)
    waves = [*PQRST[1:4], (0.26 * squeeze, 0.3, 0.045 * squeeze)]
    y, truth = bells(np.arange(0.5, 29.8, 60 / rate), waves, noise=noise)
    assert_on(detect_r_peaks(y, FS), truth)


def test_bare_pulses():
    y = np.zeros(9000)
    y[150::250] = 1
    assert_on(detect_r_peaks(y, FS), np.flatnonzero(y), within=0)


def test_markers_stay_on_one_side_when_r_and_s_are_of_a_size():
    y, truth = bells(np.arange(0.5, 29.5, 0.8), [(0, 1, 0.01), (0.04, -0.98, 0.01)], noise=0.04)
    assert np.ptp(detect_r_peaks(y, FS) - truth) <= 4


@either_detector
@pytest.mark.parametrize("level", [0, 0.1, -1024, np.nan])
def test_a_flat_line_has_no_beats(level, method):
    assert detect_r_peaks(np.full(9000, level), FS, method=method).size == 0


@pytest.mark.parametrize("kind", ["hiss", "last bit", "hum", "drift", "sway", "step"])
def test_a_lead_that_is_off_has_no_beats(kind):
    rng, t = np.random.default_rng(0), np.arange(60 * FS) / FS
    y = {
        "hiss": rng.normal(size=len(t)),
        "last bit": rng.integers(2, size=len(t)),
        "hum": np.sin(2 * np.pi * 50 * t),
        "drift": t,
        "sway": np.sin(2 * np.pi * 1.2 * t),
        "step": t > 20,
    }[kind]
    assert detect_r_peaks(y, FS).size == 0


@either_detector
@pytest.mark.parametrize("noise", [0, 0.005])
@pytest.mark.parametrize(("times", "duration"), [([0.5, 1.3], 2), ([3, 7], 10), ([12, 13], 30)])
def test_two_beats_are_two_beats(times, duration, noise, method):
    y, truth = bells(times, PQRST, duration, noise=noise)
    assert_on(detect_r_peaks(y, FS, method=method), truth)


def test_blocked_p_waves_and_a_pause_are_not_filled_in():
    times = np.arange(0.5, 29.5, 0.8)
    conducted = np.delete(times, [5, 9, *range(18, 28)])
    y, truth = bells(conducted, PQRST[1:])
    assert_on(detect_r_peaks(y + bells(times, PQRST[:1])[0], FS), truth)


@either_detector
@pytest.mark.parametrize("size", [1, 2, 7, 40])
def test_a_few_samples_are_no_error(size, method):
    assert detect_r_peaks(np.linspace(0, 1, size), FS, method=method).size == 0


@either_detector
@pytest.mark.parametrize("margin", [0.06, 0.15, 0.3])
def test_the_first_and_last_beat_of_a_short_strip(margin, method):
    y, truth = example()
    first, end = truth[3] - round(margin * FS), truth[14] + round(margin * FS)
    assert_on(detect_r_peaks(y[first:end], FS, method=method), truth[3:15] - first)


def test_a_strip_that_starts_on_a_t_wave_and_ends_on_a_p_wave():
    y, truth = example()
    first, end = truth[3] + 30, truth[14] - 25
    assert_on(detect_r_peaks(y[first:end], FS), truth[4:14] - first)


@either_detector
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_one_missing_sample_costs_no_beat(bad, method):
    y, truth = example()
    y[[0, 1000, truth[10]]] = bad
    peaks = detect_r_peaks(y, FS, method=method)
    assert_on(peaks, truth)
    assert np.isfinite(y[peaks]).all()


@either_detector
@pytest.mark.parametrize("filling", [np.nan, 0])
def test_beats_on_both_sides_of_a_gap(filling, method):
    y, truth = example(duration=120)
    first, end = truth[12] + 130, truth[110] - 90
    y[first:end] = filling
    assert_on(detect_r_peaks(y, FS, method=method), np.delete(truth, range(13, 110)))


def test_no_interval_spans_a_gap():
    record = simulated_record("sinus")
    y = record.signal()
    y[3000:4000] = np.nan
    found = detect_in_record(dataclasses.replace(record, source=lambda _, a, b: y[a:b]))
    intervals = rr_intervals(found.peaks, FS, gaps=found.gaps)
    assert found.gaps.tolist() == [[3000, 4000]]
    assert np.isnan(intervals).sum() == 1
    assert np.nanmax(intervals) < 1


@pytest.mark.parametrize("gain", [0.1, 10])
def test_a_sudden_change_of_size(gain):
    y, truth = example(duration=60)
    y = y - np.median(y)
    y[truth[35] + 140 :] *= gain
    score = match_beats(truth, detect_r_peaks(y, FS), FS).score
    assert score.misses + score.extras <= 1


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_and_wander(mains):
    y, truth = example(fs=500)
    t = np.arange(len(y)) / 500
    y += 0.5 * np.sin(2 * np.pi * mains * t) + 2 * np.sin(2 * np.pi * 0.3 * t)
    assert_on(detect_r_peaks(y, 500), truth, within=8)


@either_detector
def test_beats_survive_a_burst_of_noise(method, monkeypatch):
    y, truth = example()
    y[900:990] += 25 * np.hanning(90) * np.sin(2 * np.pi * 11 * np.arange(90) / FS)
    assert match_beats(truth, detect_r_peaks(y, FS, method=method), FS).score.f1 > 0.93
    if method == "pan-tompkins":
        monkeypatch.setattr("ecgviewer.beats.pan_tompkins._EXTRA_PASSES", 0)
        assert len(detect_r_peaks(y, FS, method=method)) < 3


@either_detector
@pytest.mark.parametrize("fs", [360, 249.89])
def test_chunks_leave_no_seams(fs, method, monkeypatch):
    record = simulated_record("af", duration=400, fs=fs)
    y = record.signal() + 0.2 * simulated_record("noise", duration=400, fs=fs).signal()
    y[round(95 * fs) : round(103 * fs)] = np.nan
    whole = detect_r_peaks(y, fs, method=method)
    monkeypatch.setattr(detection, "CHUNK_S", 20)
    found = detect_in_record(
        dataclasses.replace(record, source=lambda _, a, b: y[a:b]), method=method
    )
    assert np.array_equal(found.peaks, whole)
    assert found.gaps.tolist() == [[round(95 * fs), round(103 * fs)]]


def test_hours_of_noise_are_read_once_in_pieces_of_bounded_size():
    """The cost of a piece is bounded, so time is linear in length and memory flat."""
    sizes = []

    def hiss(_, first, end):
        sizes.append(end - first)
        return np.random.default_rng(first).normal(size=end - first)

    record = simulated_record("noise", fs=100)
    found = detect_in_record(dataclasses.replace(record, n_samples=3 * 360_000, source=hiss))
    assert max(sizes) < 25 * 60 * 100
    assert sum(sizes) < 1.15 * 3 * 360_000
    assert len(found.peaks) < 3 * 60


def test_progress_can_cancel(monkeypatch):
    monkeypatch.setattr(detection, "CHUNK_S", 10)
    seen = []

    def progress(fraction):
        seen.append(fraction)
        raise Cancelled

    with pytest.raises(Cancelled):
        detect_in_record(simulated_record("sinus"), progress=progress)
    assert seen == [1 / 3]


@pytest.mark.parametrize(
    ("y", "fs", "method", "cause"),
    [
        ([], FS, "default", "empty"),
        (np.zeros((2, 900)), FS, "default", "one lead"),
        (np.zeros(900), 0, "default", "sampling rate"),
        (np.zeros(900), 10, "default", "10 Hz"),
        (np.zeros(900), FS, "xqrs", "pan-tompkins"),
    ],
)
def test_bad_input(y, fs, method, cause):
    with pytest.raises(EcgError, match=cause):
        detect_r_peaks(y, fs, method=method)


@pytest.mark.parametrize("lost", [1, 3, 12])
def test_a_few_lost_samples_cost_no_beat_and_no_interval(lost):
    record = simulated_record("sinus")
    y, truth = record.signal(), record.annotations.beats
    for first in (*range(180, len(y) - 20, 180), truth[5] - lost // 4):
        if first == truth[5] - lost // 4 or np.abs(truth - first).min() > 30:
            y[first : first + lost] = np.nan
    found = detect_in_record(dataclasses.replace(record, source=lambda _, a, b: y[a:b]))
    assert_on(found.peaks, truth, within=max(2, lost))
    assert found.gaps.size == 0


def test_a_known_gap_is_not_read():
    y, truth = example()
    day, asked = 86_400 * FS, []

    def source(_, first, end):
        asked.append(first)
        return np.r_[y, np.full(end - len(y), np.nan)] if first == 0 else None

    stored = np.array([[0, len(y)]])
    record = dataclasses.replace(simulated_record("sinus"), n_samples=60 * day, stored=stored)
    found = detect_in_record(dataclasses.replace(record, source=source))
    assert_on(found.peaks, truth)
    assert (found.gaps.tolist(), asked) == ([[len(y), 60 * day]], [0])
