import csv
import io
import json
import shutil
import subprocess
import sys
from collections import Counter, defaultdict
from contextlib import redirect_stderr, redirect_stdout

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier

import ecgviewer
from ecgviewer.cli import main
from ecgviewer.cohort.own_labels import LabelHistory, Labelled, identify
from ecgviewer.models import model_card
from ecgviewer.models.learned import learned_records, record_key
from ecgviewer.models.trees import forest_arrays, forest_shares
from ecgviewer.training.dataset import LabelSource, deal_folds, list_entries
from tests.training.folders import write_record

LABELS = {"sinus": "A", "af": "=wild, fast"}


def run(*words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([str(word) for word in words])
    return status, out.getvalue(), err.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Ten patients with two records each. Here "A" is a letter, and means a steady rhythm."""
    folder = tmp_path_factory.mktemp("study")
    rows = [("Subject", "File", "Class")]
    for rhythm, label in LABELS.items():
        for seed in range(10):
            path = write_record(folder, f"{rhythm}{seed}", rhythm, seed, duration=8)
            rows.append((f"{rhythm}{seed // 2}", path.name, label))
    with (folder / "labels.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return folder


@pytest.fixture(scope="module")
def trained(folder, tmp_path_factory):
    """The model, and what `train` printed, from a process that is as bare as the installed app."""
    model = tmp_path_factory.mktemp("model")
    program = (
        "import sys; sys.frozen = True\n"
        "sys.modules.update(dict.fromkeys(['torch._dynamo', 'torch._inductor', 'sympy']))\n"
        "from ecgviewer.cli import main; sys.exit(main())"
    )
    words = [sys.executable, "-c", program, "train", folder, "-o", model]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return model, done.stdout


def test_training_prints_the_held_out_score_that_evaluate_finds(folder, trained):
    model, printed = trained
    assert "On 4 held-out records" in printed and "Confusion matrix" in printed
    scores = json.loads(run("evaluate", folder, "--model", model, "--json")[1])
    (stored,) = model_card(model).scores.values()
    assert scores["confusion"] == stored["confusion"] == [[2, 0], [0, 2]]
    assert (scores["mean_f1"]["value"], scores["learned_and_left_out"]) == (100, 16)


def test_no_patient_is_on_both_sides(folder, trained):
    sides = defaultdict(set)
    for entry in list_entries(folder):
        sides[entry.patient].add(record_key(entry.open()) in learned_records(trained[0]))
    assert sorted(map(tuple, sides.values())) == [(False,)] * 2 + [(True,)] * 8


def test_classify_has_the_models_own_columns(trained, tmp_path):
    for rhythm in LABELS:
        write_record(tmp_path, rhythm, rhythm, seed=99, duration=30)
    np.savetxt(tmp_path / "zero.txt", np.zeros(3000))
    out = run("classify", tmp_path, "--model", trained[0], "--fs", 300, "--unit", "mV")[1]
    assert out.startswith("record,label,p_wild_fast,p_a,uncertain,")
    assert [row["label"] for row in csv.DictReader(io.StringIO(out))] == ["'=wild, fast", "A", "~"]
    _, out, err = run("classify", tmp_path / "sinus.hea", "--model", trained[0], "--timeline")
    assert "A 30 s" in err and "AF" not in err
    assert "no class for AF" in run("evaluate", tmp_path, "--model", trained[0], "--timeline")[2]


def test_a_whole_network_is_fine_tuned_to_three_classes(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    with (copy / "labels.csv").open("a") as table:
        for seed in range(6):
            write_record(copy, f"extra{seed}", "bigeminy", seed, duration=8)
            table.write(f"x{seed},extra{seed},paired\n")
    status, out, _ = run("train", copy, "-o", tmp_path / "m", "--model", "waveform", "--epochs", 2)
    assert status == 0 and "F1 paired" in out
    answer = ecgviewer.classify(
        ecgviewer.read_record(copy / "af0.hea").signal(), 300, tmp_path / "m"
    )
    assert list(answer.probabilities) == ["=wild, fast", "A", "paired"]
    assert sum(answer.probabilities.values()) == pytest.approx(1)
    assert learned_records(tmp_path / "m") > learned_records("waveform")


@pytest.mark.parametrize(
    ("table", "words", "cause"),
    [
        ("af0,x\naf1,x\nsinus0,y\n", (), "at least 6 records, and 'x' has 2, 'y' has 1"),
        ("".join(f"af{k},x\nsinus{k},y\n" for k in range(6)), (), "at least 20"),
        ("record,a,b\naf0,x,y\n", (), "--label-column"),
        (None, ("--without", "A"), "at least two different labels"),
        (None, ("--patient-column", "class"), "Too few patients"),
        (None, ("--model", "rubin"), "only the labels N, A, O and ~"),
        (None, ("--model", "adapted", "--epochs", 3), "takes no --epochs"),
        (None, ("--own-labels",), "labelled in the window"),
    ],
)
def test_what_cannot_be_trained_is_refused_at_once(folder, tmp_path, table, words, cause):
    if table:
        (tmp_path / "table.csv").write_text(table)
        words = ("--labels", tmp_path / "table.csv")
    status, out, err = run("train", folder, "-o", tmp_path / "model", *words)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert cause in err and not (tmp_path / "model").exists()


def test_labels_from_the_window_take_their_patients_from_the_table(folder):
    LabelHistory().do({identify(folder / "af3.hea")[0]: Labelled("mine", "af3")})
    (entry,) = list_entries(folder, LabelSource(own=True))
    assert (entry.name, entry.label, entry.patient) == ("af3", "mine", "af1")


def test_dealing_keeps_patients_whole_and_classes_even():
    rng = np.random.default_rng(0)
    patients = {f"r{k}": f"p{rng.integers(120)}" for k in range(400)}
    labels = {name: str(rng.choice(["a", "b", "c"], p=[0.7, 0.25, 0.05])) for name in patients}
    folds = deal_folds(labels, 5, patients)
    assert len({(patients[name], fold) for name, fold in folds.items()}) == len(
        {*patients.values()}
    )
    counts, totals = Counter((labels[n], f) for n, f in folds.items()), Counter(labels.values())
    assert all(0.12 < counts[label, f] / totals[label] < 0.28 for label in totals for f in range(5))


def test_the_stored_forest_votes_as_scikit_learns():
    features = np.random.default_rng(0).normal(size=(150, 5)).astype(np.float32)
    forest = RandomForestClassifier(8, random_state=0).fit(
        features[:90], 2 * (features[:90, 1] > 0)
    )
    shares = forest_shares(forest_arrays(forest, 3), features[90:])
    np.testing.assert_allclose(shares[:, [0, 2]], forest.predict_proba(features[90:]), atol=1e-6)


def test_evaluate_knows_the_bundled_models_records_under_any_name(data, tmp_path):
    folds = dict(csv.reader((data / "cinc2017" / "FOLDS.csv").open()))
    chosen = [next(name for name in folds if folds[name] == fold) for fold in "015"]
    for number, name in enumerate(chosen):
        microvolts = 1000 * ecgviewer.read_record(data / "cinc2017" / f"{name}.hea").signal()
        np.savetxt(tmp_path / f"copy{number}.txt", microvolts + 512, "%.0f")
    (tmp_path / "REFERENCE.csv").write_text("copy0,N\ncopy1,N\ncopy2,A\n")
    words = ("evaluate", tmp_path, "--model", "features", "--fs", 300, "--unit", "uV")
    out = run(*words)[1]
    assert ": 1 records" in out and "which are left out: 2." in out
    _, out, err = run(*words, "--fold", 0, "--fold", 1, "--fold", 2)
    assert ": 3 records" in out and "learned from 2 of these records" in err
