import csv
import io
import json

import pytest

import ecgviewer
from ecgviewer.cli import main
from ecgviewer.models import MODELS
from tests.training.folders import labelled_folder, write_record


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main([str(word) for word in words])
        return (status, *capsys.readouterr())

    return run


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_classify_prints_what_the_library_says(run, tmp_path):
    path = write_record(tmp_path, "one", "af", duration=30)
    status, out, err = run("classify", path, "--model", "dense18plus")
    assert (status, err) == (0, "")
    assert out.startswith("record,label,p_normal,p_af,p_other,p_noisy,")
    expected = ecgviewer.classify(ecgviewer.read_record(path).signal(), 300, "dense18plus")
    (row,) = table(out)
    assert (row["record"], row["label"]) == ("one", "A")
    assert float(row["p_af"]) == pytest.approx(expected.probabilities["A"], abs=1e-4)


def test_a_bad_file_is_reported_and_the_rest_go_on(run, tmp_path):
    write_record(tmp_path, "a", "sinus")
    (tmp_path / "b.hea").write_text("")
    write_record(tmp_path, "c", "af")
    (tmp_path / "empty").mkdir()
    status, out, err = run("classify", tmp_path / "empty", tmp_path)
    assert status == 1
    assert [(row["record"], row["label"]) for row in table(out)] == [("a", "N"), ("c", "A")]
    first, second = err.splitlines()
    assert "no ECG records" in first
    assert "b.hea" in second


def test_a_large_batch_gives_the_same_rows_from_worker_processes(run, tmp_path, monkeypatch):
    folder = labelled_folder(tmp_path, per_class=1)
    (folder / "bad.hea").write_text("")
    in_threads = run("classify", folder, "--model", "features")
    monkeypatch.setattr("ecgviewer.models.batch._WORTH_PROCESSES", 2)
    assert run("classify", folder, "--model", "features") == in_threads


def test_a_name_cannot_become_a_formula(run, tmp_path):
    path = tmp_path / "=1+1.txt"
    path.write_text("0\n" * 3000)
    (row,) = table(run("classify", path, "--fs", 300, "--unit", "mV")[1])
    assert (row["record"], row["label"]) == ("'=1+1", "~")
    assert "Flat line" in row["note"]


def test_the_note_says_what_was_found_and_leads_with_vf(run, tmp_path):
    for rhythm in ("bigeminy", "vf"):
        write_record(tmp_path, rhythm, rhythm, duration=20)
    bigeminy, fibrillation = table(run("classify", tmp_path)[1])
    assert "Found, to check by eye: " in bigeminy["note"] and " V beats" in bigeminy["note"]
    assert "VF or flutter" in fibrillation["note"].partition(": check by eye.")[0]


def test_a_long_record_points_to_its_timeline(run, tmp_path):
    path = write_record(tmp_path, "long", "af", duration=150)
    (row,) = table(run("classify", path)[1])
    assert "timeline" in row["note"]
    _, out, err = run("classify", path, "--timeline")
    rows = table(out)
    assert [row["start_s"] for row in rows[1:]] == [row["stop_s"] for row in rows[:-1]]
    assert {row["label"] for row in rows} == {"A"}
    assert "AF burden 100.0% of 150 readable s" in err


def test_a_trained_model_is_scored_on_its_unseen_fold(run, tmp_path):
    folder, model = labelled_folder(tmp_path / "data"), tmp_path / "model"
    status, _, err = run("train", folder, "--model", "features", "--epochs", 9, "-o", model)
    assert status == 0
    assert "epoch 9/9" in err
    status, out, err = run("evaluate", folder, "--model", model, "--update-card")
    assert "data, fold 0: 2 records" in out
    assert all(part in out for part in ("Challenge score", "F1 AF", "Confusion matrix"))
    card = json.loads(run("models", model)[1])
    assert card["scores"]["data, fold 0"]["records"] == 2
    assert "flatter" in run("evaluate", folder, "--model", model, "--fold", 2)[2]


def test_a_two_class_model_is_labelled_so_and_gets_a_roc_curve(run, tmp_path):
    folder = labelled_folder(tmp_path / "data", per_class=3)
    out = run("evaluate", folder, "--model", "spectrogram-cnn")[1]
    assert all(part in out for part in ("AUC", "ROC curve", "AF against Normal only"))
    (row,) = table(run("classify", folder / "af0.hea", "--model", "spectrogram-cnn")[1])
    assert float(row["p_other"]) == float(row["p_noisy"]) == 0
    assert "AF against Normal only" in row["note"]


def test_multiscale_is_scored_beside_each_scale_and_both_weightings(run, tmp_path):
    folder = labelled_folder(tmp_path / "data", per_class=1)
    scores = json.loads(run("evaluate", folder, "--model", "multiscale", "--json")[1])
    names = [variant["name"] for variant in scores["variants"]]
    assert names[:6] == [f"Level {level}" for level in range(1, 7)]
    assert [name.startswith("Fused") for name in names[6:]] == [True, True]


def test_models_lists_each_with_its_score(run):
    out = run("models")[1]
    assert all(name in out for name in MODELS)
    assert out.count("challenge score") + out.count("AUC") == len(MODELS)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("classify", ".", "--model", "none"), "no model"),
        (("train", "absent", "-o", "out"), "not a folder"),
        (("train", ".", "-o", "out", "--epochs", 0), "--epochs"),
        (("train", ".", "-o", "out", "--jobs", 2), "needs --cross-validate"),
        (("train", ".", "-o", "out", "--model", "cnn18", "--model", "forest"), "Several"),
        (("train", ".", "-o", "out", "--model", "rubin", "--cross-validate", 2), "choose from"),
        (("evaluate", "."), "REFERENCE.csv"),
        (("evaluate", ".", "--af"), "labels.csv"),
    ],
)
def test_bad_input_gets_one_line(run, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    status, out, err = run(*words)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert cause in err
