"""`delineate`: what must not matter to it, where it must say nothing, and its scores."""

import numpy as np
import pytest

from ecgviewer.errors import EcgError
from ecgviewer.findings import BOUNDARIES
from ecgviewer.models.findings_network import bundled_model
from ecgviewer.models.waves import delineate, delineation
from ecgviewer.models.waves.boundaries import find_boundaries
from ecgviewer.records import read_record
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.waves.marks import listed_records, read_marked_leads
from ecgviewer.training.waves.scoring import score_leads, with_model
from tests.analysis.hearts import FS, heart

TIMES = 0.6 + 0.83 * np.arange(10)


def table(waves):
    return np.array([getattr(waves, name) for name in BOUNDARIES])


@pytest.fixture(scope="module")
def lead():
    return heart(TIMES)["II"]


def test_boundaries_fall_between_samples_where_the_probabilities_cross():
    wanted, samples = [100.3, 125.6, 140.25, 163.8, 240.1], np.arange(400)

    def hill(start, stop):
        return np.interp(samples, [start - 3, start + 3, stop - 3, stop + 3], [0, 1, 1, 0])

    waves = [hill(*wanted[:2]), hill(*wanted[2:4]), hill(*wanted[3:])]
    found = find_boundaries(np.array([1 - sum(waves), *waves]), np.array([150.0]))
    np.testing.assert_allclose(found[:, 0], wanted, atol=1e-6)


def test_unit_offset_and_polarity_do_not_matter(lead):
    found = table(delineate(lead, FS))
    assert found.shape == (5, 10) and np.all(np.diff(found, axis=0) > 0)
    np.testing.assert_allclose(table(delineate(2000 - 1000 * lead, FS)), found, atol=0.01)


@pytest.mark.parametrize("fs", [128, 257.3, 1000])
def test_the_rate_hardly_matters(lead, fs):
    other = table(delineate(heart(TIMES, fs=fs)["II"], fs)) / fs
    np.testing.assert_allclose(other, table(delineate(lead, FS)) / FS, atol=0.008)


def test_a_wave_that_a_gap_or_an_end_cuts_is_nan(lead):
    cut = lead[round(0.45 * FS) : round((TIMES[-1] + 0.25) * FS)].copy()
    cut[round((TIMES[4] - 0.25) * FS) : round((TIMES[4] - 0.05) * FS)] = np.nan  # the fifth T wave
    missing = np.isnan(table(delineate(cut, FS)))
    assert np.argwhere(missing).tolist() == [[0, 0], [1, 0], [4, 4], [4, 9]]


def test_chunks_join_without_seams(monkeypatch):
    record = simulated_record("sinus", duration=70, fs=250)
    whole = delineate(record.signal(), 250)
    monkeypatch.setattr(delineation, "_CHUNK_S", 32)
    np.testing.assert_allclose(table(delineate(record.signal(), 250)), table(whole), atol=0.01)


def test_af_has_no_p_waves():
    record = simulated_record("af")
    waves = delineate(record.signal(), record.fs)
    assert np.isnan(waves.p_on).all() and not np.isnan(waves.qrs_on).any()


@pytest.mark.parametrize("y", [[1.0], np.zeros(3000), np.full(3000, np.nan)])
def test_nothing_in_gives_nothing_out(y):
    assert len(delineate(y, FS)) == 0
    assert np.isnan(table(delineate(y, FS, peaks=[0]))).all()


def test_a_small_animal_gets_beats_but_no_boundaries(data):
    record = read_record(data / "cases" / "rat_390bpm.csv")
    waves = delineate(record.signal(), record.fs)
    assert len(waves) > 35 and np.isnan(table(waves)).all()


@pytest.mark.parametrize(
    ("fs", "peaks", "words"), [(20, None, "50 Hz"), (FS, [9, 3], "rising"), (FS, [10**6], "within")]
)
def test_bad_input_names_its_cause(lead, fs, peaks, words):
    with pytest.raises(EcgError, match=words):
        delineate(lead, fs, peaks=peaks)


def test_the_bundled_model_finds_the_marks_of_patients_that_it_never_saw(data):
    names = listed_records("report", "ludb")
    assert not set(names) & bundled_model("waves").card.learned.keys()
    leads = [lead for name in names[::3] for lead in read_marked_leads(data, name)]
    for name, score in score_leads(leads, with_model()).items():
        figures = score.figures()
        assert figures["f1"] > 95, name
        assert figures["mean_absolute_error_ms"] < (7 if name.startswith("qrs") else 14), name
