import dataclasses

import numpy as np
import pytest

from ecgviewer import read_record
from ecgviewer.beats import (
    detect_in_record,
    detect_r_peaks,
    detection,
    is_small_animal,
    match_beats,
)
from ecgviewer.beats.small_animals import shows_small_animal
from ecgviewer.records.simulated.examples import simulated_record

# Waves as (delay, height, width). A rodent has no ST segment: its J wave follows the QRS at once.
RAT = [(-0.045, 0.12, 0.005), (0, 1, 0.003), (0.008, -0.3, 0.003), (0.03, 0.25, 0.014)]
MOUSE = [(-0.035, 0.1, 0.003), (0, 1, 0.0015), (0.004, -0.4, 0.0015), (0.01, 0.3, 0.004)]


def rodent(waves, bpm, fs, seconds=6, noise=0.03, hum=0.0):
    rng, t = np.random.default_rng(0), np.arange(round(seconds * fs)) / fs
    times = 0.05 + np.cumsum(60 / bpm * rng.normal(1, 0.03, round(seconds * bpm / 55)))
    times = times[times < seconds - 0.03]
    y = rng.normal(0, noise, len(t)) + 0.3 * np.sin(2 * np.pi * 1.5 * t)
    y += hum * np.sin(2 * np.pi * 50 * t)
    for time in times:
        near = slice(max(0, int((time - 0.08) * fs)), int((time + 0.1) * fs))
        for delay, height, width in waves:
            y[near] += height * np.exp(-0.5 * ((t[near] - time - delay) / width) ** 2)
    return y, np.rint(times * fs)


def errors(truth, peaks, fs):
    score = match_beats(truth, peaks, fs, tolerance=0.01).score
    return score.misses + score.extras


@pytest.mark.parametrize("fs", [500, 1000, 4000])
@pytest.mark.parametrize(
    ("waves", "bpm"), [(RAT, 250), (RAT, 320), (RAT, 500), (MOUSE, 400), (MOUSE, 650), (MOUSE, 800)]
)
def test_every_beat_of_a_rat_or_mouse_is_found(waves, bpm, fs):
    y, truth = rodent(waves, bpm, fs)
    peaks = detect_r_peaks(-y, fs)
    assert errors(truth, peaks, fs) == 0
    assert is_small_animal(peaks, fs) == (bpm > 300)


@pytest.mark.parametrize(
    "options", [{"seconds": 1.5}, {"fs": 250}, {"noise": 0.1}, {"hum": 0.4}], ids=str
)
def test_poor_recordings_of_a_rat(options):
    options = {"fs": 1000} | options
    y, truth = rodent(RAT, 380, **options)
    assert errors(truth, detect_r_peaks(y, options["fs"]), options["fs"]) == 0


def test_pan_tompkins_finds_them_too():
    y, truth = rodent(MOUSE, 600, 2000)
    assert errors(truth, detect_r_peaks(y, 2000, method="pan-tompkins"), 2000) == 0


def test_a_mouse_in_chunks_with_a_long_gap(monkeypatch):
    y, truth = rodent(MOUSE, 700, 1000, seconds=60)
    first, end = int(truth[100]) + 40, int(truth[600]) - 40
    y[first:end] = np.nan
    monkeypatch.setattr(detection, "CHUNK_S", 20)
    record = simulated_record("sinus", fs=1000, duration=60)
    found = detect_in_record(dataclasses.replace(record, source=lambda _, a, b: y[a:b]))
    assert errors(np.delete(truth, range(101, 600)), found.peaks, 1000) == 0


@pytest.mark.parametrize("kind", ["hiss", "flutter", "sawtooth", "hum", "clicks"])
def test_noise_and_flutter_are_no_animal(kind):
    rng, t = np.random.default_rng(0), np.arange(10_000) / 500
    y = {
        "hiss": rng.normal(size=len(t)),
        "flutter": np.sin(2 * np.pi * 5.5 * t) + 0.3 * np.sin(2 * np.pi * 11 * t),
        "sawtooth": np.sin(2 * np.pi * 5 * t + 0.8 * np.sin(2 * np.pi * 5 * t)),
        "hum": np.sin(2 * np.pi * 50 * t),
        "clicks": rng.laplace(size=len(t)) * (rng.random(len(t)) < 0.015),
    }[kind]
    assert not shows_small_animal(y + rng.normal(0, 0.01, len(t)), 500)


def test_a_few_beats_say_nothing_of_the_species():
    assert not is_small_animal([], 1000)
    assert not is_small_animal([0, 150, 300], 1000)


def test_the_recorded_rat(data):
    record = read_record(data / "cases" / "rat_390bpm.csv")
    peaks = detect_in_record(record).peaks
    assert len(peaks) == 40
    assert is_small_animal(peaks, record.fs)


def test_human_fibrillation_is_no_animal(data):
    record = read_record(data / "cudb" / "cu01.hea")
    for start in range(220, 500, 10):
        assert not shows_small_animal(record.signal(None, start, start + 10), record.fs)
