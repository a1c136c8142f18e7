"""What release d3ce368 stored still opens whole. `write_stored.py` made the files."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import ecgviewer
from ecgviewer import review
from ecgviewer.cli import main
from ecgviewer.cohort import cache
from ecgviewer.gui.settings import Settings, settings_path
from ecgviewer.gui.topics.spectra import DECIBELS, TUNING
from ecgviewer.models.process.requests import Excerpt
from ecgviewer.records.remembered import read_remembered, recall
from ecgviewer.review.edits import Mark, Note
from ecgviewer.review.presets import find_preset
from ecgviewer.training.checkpoint import Checkpoint
from tests.gui.conftest import make_window  # noqa: F401
from tests.released import records

STORED = Path(__file__).with_name("d3ce368")
EXPECTED = json.loads((STORED / "expected.json").read_text())
EDITS = {Mark("II", 2.5, False), Mark("II", 3.0, True), Note(4, 6.5, "Cough", "Dvořák =1")}


@pytest.fixture(autouse=True)
def released_home(home):
    shutil.copytree(STORED / "home", home, dirs_exist_ok=True)


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    return records.labelled(tmp_path_factory.mktemp("released") / "labelled")


def unchanged(home, folder):
    files = [path for path in (STORED / "home" / folder).rglob("*") if path.is_file()]
    copies = [home / path.relative_to(STORED / "home") for path in files]
    return [path.read_bytes() for path in files] == [path.read_bytes() for path in copies]


@pytest.mark.parametrize("write", [records.strip, records.holter])
def test_edits_open_and_new_corrections_leave_their_file_alone(write, tmp_path, home):
    record = ecgviewer.read_record(write(tmp_path))
    history = review.EditHistory(record)
    assert (history.edits.items, history.edits.problems) == (EDITS, ())
    history.do(review.retype(history.edits, [3.0], "V"))
    assert review.load_edits(record).items > EDITS
    assert unchanged(home, "data")
    found = review.reviewed(record, stop=5)
    assert found.times.tolist() == [0.5, 1.5, 3.0, 3.5, 4.5]
    assert found.beats.types[2] == "V"


def test_a_changed_holter_does_not_inherit_the_edits_of_the_original(tmp_path):
    path = records.holter(tmp_path)
    assert review.load_edits(ecgviewer.read_record(path)).items == EDITS
    samples = records.drawn(5 * 3600)
    # Between two of the blocks that the release hashed, and with the same checksum.
    samples[40_000:50_000] = samples[40_000:50_000][::-1]
    (copy := tmp_path / "changed").mkdir()
    edits = review.load_edits(ecgviewer.read_record(records.write_wfdb(copy, "holter", samples)))
    assert not edits.items and "another version" in edits.problems[0]
    assert review.load_edits(ecgviewer.read_record(path)).items == EDITS


def test_answers_open(tmp_path):
    record = read_remembered(records.bare_table(tmp_path))
    assert (record.fs, record.signal().max()) == (250, 1)
    assert recall(records.holter(tmp_path)).lead == "II"


def test_presets_and_settings_open(make_window, home):  # noqa: F811
    tuning = EXPECTED["settings"]["spectra.tuning"]
    assert {name: find_preset("mine É", 300)[name] for name in tuning} == tuning
    window = make_window("rhythm", "spectra")
    state = window.state
    assert (state.theme.value.name, state.paper.value.speed, state.paper.value.gain) == (
        "dark",
        50,
        20,
    )
    assert (state.display.value.baseline, state.display.value.notch) == (True, 50)
    assert state[DECIBELS].value and {name: state[TUNING].value[name] for name in tuning} == tuning
    window.close()
    saved = Settings(settings_path())
    for key, value in EXPECTED["settings"].items():
        now = saved.get(key, None)
        assert now.items() >= value.items() if isinstance(value, dict) else now == value
    assert not window.banner.messages


def test_the_prediction_cache_opens_and_keeps_its_rows(monkeypatch):
    # Its keys have always held the version, since another release may answer differently.
    monkeypatch.setattr(cache, "__version__", "0.1.0")
    monkeypatch.setattr(cache, "model_fingerprint", lambda _: EXPECTED["fingerprint"])
    answers = cache.AnswerCache("ensemble", pytest.fail)
    answer = answers.get(Excerpt(records.drawn(20) / 1000, records.FS))
    answers.close()
    assert (answer.label, answer.confidence, answer.uncertain) == ("O", 0.625, True)
    with closing(sqlite3.connect(cache.cache_path())) as database:
        assert database.execute("SELECT count(*) FROM answers").fetchone() == (1,)


@pytest.mark.parametrize("name", ["features", "forest"])
def test_a_trained_model_gives_the_answers_that_it_gave(name):
    for y, expected in zip(records.unseen(), EXPECTED[name], strict=True):
        assert ecgviewer.classify(y, 300, STORED / name).probabilities == pytest.approx(
            expected, abs=1e-3
        )


def test_a_checkpoint_resumes(labelled, tmp_path, monkeypatch):
    run = shutil.copytree(STORED / "interrupted", tmp_path / "run")
    save, saved = Checkpoint.save, []
    monkeypatch.setattr(Checkpoint, "save", lambda *state: saved.append(state[1]) or save(*state))
    words = ["train", labelled, "--model", "spectrogram-cnn", "--epochs", 2, "-o", run]
    assert (main(list(map(str, words))), saved) == (0, [2])


def test_a_comparison_is_read_and_not_run_again(labelled, tmp_path, capsys):
    run = shutil.copytree(STORED / "comparison", tmp_path / "run")
    before = {path: path.stat().st_mtime_ns for path in run.iterdir()}
    grid = ["--cross-validate", "2", "--model", "forest", "--trees", "5", "--jobs", "1"]
    assert main(["train", str(labelled), *grid, "-o", str(run)]) == 0
    assert capsys.readouterr().out == EXPECTED["comparison"]
    assert {path: path.stat().st_mtime_ns for path in run.glob("*.npy")}.items() <= before.items()


def test_exported_arrays_keep_their_names_and_values(tmp_path):
    words = ["--method", "stft", "--start", "2.45", "--stop", "2.55"]
    assert (
        main(["export", str(records.strip(tmp_path)), "-o", str(tmp_path / "a.npz"), *words]) == 0
    )
    with np.load(STORED / "arrays.npz") as old, np.load(tmp_path / "a.npz") as new:
        assert json.loads(str(old["metadata"])).keys() <= json.loads(str(new["metadata"])).keys()
        for name in set(old) - {"metadata"}:
            np.testing.assert_allclose(new[name], old[name], atol=1e-5)
