"""The bundled rhythm model, through the whole analysis where a user would meet it so."""

import itertools

import numpy as np
import pytest
from scipy.signal import resample_poly

from ecgviewer import EcgError, detect_r_peaks, read_record
from ecgviewer.findings import Beats
from ecgviewer.models.rhythms import find_rhythms
from ecgviewer.models.rhythms.spans import likeliest_runs, without
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.records.simulated.waves import band_noise

FS = 250


def example(name, seconds=30, seed=0):
    return simulated_record(name, duration=seconds, fs=FS, seed=seed).signal()


def found(*leads, fs=FS, beats_from=0):
    peaks = detect_r_peaks(leads[beats_from], fs)
    return find_rhythms(leads, fs, Beats(peaks, np.full(len(peaks), "N")))


def seconds(episodes, label):
    return sum(episode.duration for episode in episodes if episode.label == label)


def test_the_likeliest_runs_are_the_best_of_all_paths():
    rng = np.random.default_rng(0)
    paths = np.array(list(itertools.product([0, 1], repeat=9)))
    for _ in range(200):
        evidence, switch = rng.normal(0, 2, 9), rng.uniform(0.5, 4)
        edge = rng.uniform(0, switch)
        costs = switch * np.abs(np.diff(paths)).sum(axis=1) + edge * (paths[:, 0] + paths[:, -1])
        path = np.zeros(9, int)
        for first, end in likeliest_runs(evidence, switch, edge):
            path[first:end] = 1
        assert np.array_equal(path, paths[(paths @ evidence - costs).argmax()])


def test_spans_are_subtracted():
    left = without(np.array([[0.0, 5], [7, 9]]), np.array([[1.0, 2], [4, 8]]))
    assert left.tolist() == [[0, 1], [2, 4], [8, 9]]


@pytest.mark.parametrize(
    "name", ["sinus", "ectopy", "pac", "av-block-2", "av-block-3", "vt", "svt"]
)
def test_other_rhythms_are_neither_af_nor_vf_nor_noise(name):
    assert found(example(name)) == []


@pytest.mark.parametrize(("name", "label"), [("af", "AF"), ("coarse-vf", "VF")])
@pytest.mark.parametrize(
    ("gain", "offset", "fs"), [(1, 0, FS), (-1000, 2048, 125), (1e-3, -5, 1000)]
)
def test_unit_polarity_and_rate_do_not_matter_in_ten_seconds(name, label, gain, offset, fs):
    y = gain * resample_poly(example(name, 10), fs, FS) + offset
    (episode,) = found(y, fs=fs)
    assert episode.label == label and episode.duration > 8.5


def test_af_starts_and_ends_on_the_right_beats():
    y = np.concatenate([example("sinus"), example("af"), example("sinus", seed=1)])
    (episode,) = found(y)
    assert (episode.start, episode.stop) == pytest.approx((30, 60), abs=3)
    assert np.isin(np.rint([episode.start * FS, episode.stop * FS]), detect_r_peaks(y, FS)).all()


def test_one_noisy_or_dead_lead_is_not_noise_but_two_are():
    rng, clean = np.random.default_rng(0), example("sinus")
    noisy, also_noisy = clean.copy(), clean.copy()
    for y in (noisy, also_noisy):
        y[10 * FS : 20 * FS] += band_noise(rng, 10 * FS, FS, 1, 30)
    for other in (noisy, 0 * clean, np.nan * clean):
        assert found(other, clean, beats_from=1) == []
    (episode,) = found(noisy, also_noisy)
    assert episode.label == "noise"
    assert (episode.start, episode.stop) == pytest.approx((10, 20), abs=1.2)


def test_vf_is_found_beside_a_dead_lead_but_not_beside_one_that_beats():
    vf = example("coarse-vf")
    assert seconds(found(vf, 0 * vf), "VF") > 28
    assert seconds(found(vf, example("sinus"), beats_from=1), "VF") == 0


@pytest.mark.parametrize(("low", "high"), [(0.1, 120), (0.3, 2), (1, 15), (15, 60)])
def test_noise_alone_is_noise(low, high):
    episodes = found(band_noise(np.random.default_rng(1), 30 * FS, FS, low, high))
    assert {e.label for e in episodes} == {"noise"} and seconds(episodes, "noise") > 27


@pytest.mark.parametrize("stop", [20, 30])
@pytest.mark.parametrize("line", ["asystole", "flat", "rail", "hum"])
def test_a_lead_that_fell_off_is_noise_and_asystole_is_not(line, stop):
    y, rng = example("sinus"), np.random.default_rng(2)
    first = detect_r_peaks(y, FS)[12] + FS // 2
    size = stop * FS - first
    quiet = y[first] + 0.008 * band_noise(rng, size, FS, 0.3, 35)
    y[first : first + size] = {
        "asystole": quiet,
        "flat": y[first],
        "rail": 5 + 0.1 * quiet,
        "hum": quiet + 0.6 * np.sin(2 * np.pi * 50 * np.arange(size) / FS),
    }[line]
    episodes = found(y)
    if line == "asystole":
        assert episodes == []
    else:
        assert {e.label for e in episodes} == {"noise"} and seconds(episodes, "noise") > size / FS


def test_a_gap_is_not_noise_and_a_flat_line_is():
    y = example("sinus")
    y[10 * FS : 16 * FS] = np.nan
    assert seconds(found(y), "noise") < 1.5
    assert [(e.label, e.start, e.stop) for e in found(np.zeros(10 * FS))] == [("noise", 0, 10)]


def test_odd_input():
    assert find_rhythms([np.zeros(5)], FS, Beats()) == []
    assert find_rhythms([np.full(10 * FS, np.nan)], FS, Beats()) == []
    with pytest.raises(EcgError, match="same length"):
        find_rhythms([np.zeros(900), np.zeros(901)], FS, Beats())


def test_the_flutter_of_record_207_is_not_noise(data):
    record = read_record(data / "mitdb" / "207.hea")
    leads = [record.signal(name, 0, 90) for name in record.lead_names]
    for chosen in (leads, leads[:1]):
        assert [e.label for e in found(*chosen, fs=record.fs) if e.start < 47 < e.stop] == ["VF"]


def test_vf_goes_on_under_artefacts_but_not_into_beats_or_a_flat_line():
    vf, artefacts = (
        example("coarse-vf", 15),
        band_noise(np.random.default_rng(3), 15 * FS, FS, 0.3, 2),
    )
    assert seconds(found(np.append(vf, vf + artefacts)), "VF") > 28
    for after in (example("sinus", 15), 0 * vf):
        assert seconds(found(np.append(vf, after)), "VF") == pytest.approx(15, abs=1.5)
