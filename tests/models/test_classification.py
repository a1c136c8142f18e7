import subprocess
import sys

import numpy as np
import pytest

import ecgviewer
from ecgviewer import EcgError
from ecgviewer.models import LABELS, MODELS, Prediction, classify_record, model_card
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.signals import resample
from ecgviewer.training.dataset import in_folds, list_entries


def example(name, **options):
    return simulated_record(name, **options).signal()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("name", "label"), [("sinus", "N"), ("af", "A"), ("ectopy", "O")])
def test_every_model_knows_the_simulated_rhythms(model, name, label):
    prediction = ecgviewer.classify(example(name), 300, model=model)
    assert prediction.label == label or label not in MODELS[model].classes
    assert tuple(prediction.probabilities) == LABELS
    assert sum(prediction.probabilities.values()) == pytest.approx(1)


def test_noise_is_noisy():
    assert ecgviewer.classify(example("noise"), 300).label == "~"
    assert ecgviewer.classify(np.random.default_rng(0).standard_normal(9000), 300).label == "~"


def test_members_give_the_answers_that_they_give_alone():
    y = example("af")
    members = ecgviewer.classify(y, 300).members
    assert tuple(members) == MODELS["ensemble"].members
    for name, probabilities in members.items():
        assert probabilities == pytest.approx(ecgviewer.classify(y, 300, name).probabilities)


def hum_and_wander(y):
    t = np.arange(len(y)) / 300
    return y + 0.2 * np.sin(2 * np.pi * 50 * t) + np.sin(2 * np.pi * 0.2 * t), 300


def with_gap(y):
    return np.where((np.arange(len(y)) // 600) == 7, np.nan, y), 300


CHANGES = {
    "inverted": lambda y: (-y, 300),
    "microvolts": lambda y: (1000 * y, 300),
    "128 Hz": lambda y: (resample(y, 300, 128), 128),
    "513.625 Hz": lambda y: (resample(y, 300, 513.625), 513.625),
    "10 s": lambda y: (y[3000:6000], 300),
    "hum and wander": hum_and_wander,
    "gap": with_gap,
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("name", "label"), [("A00001", "N"), ("A00004", "A")])
def test_what_users_bring_keeps_its_class(data, name, label, change):
    y = ecgviewer.read_record(data / "cinc2017" / f"{name}.hea").signal()
    assert ecgviewer.classify(*CHANGES[change](y)).label == label


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("y", "reason"),
    [
        (np.zeros(9000), "Flat line"),
        (np.full(9000, 3.3), "Flat line"),
        (np.full(9000, np.nan), "gap"),
        (np.ones(1), "Flat line"),
        (example("sinus")[:550], "Too few beats"),
    ],
)
def test_unreadable_signals_get_a_reason_and_no_rhythm(model, y, reason):
    prediction = ecgviewer.classify(y, 300, model)
    assert prediction.label == "~"
    assert reason in prediction.reason
    assert not prediction.members


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([], 300), "empty"),
        ((np.ones((2, 900)), 300), "1-D"),
        ((["a"], 300), "real numbers"),
        ((np.ones(900), 0), "sampling rate"),
        ((np.ones(900), float("nan")), "sampling rate"),
        ((np.ones(900), 10), "at least 50"),
        ((np.ones(900), 300, "dense19"), "no model 'dense19'"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(EcgError, match=cause):
        ecgviewer.classify(*arguments)


def test_a_long_signal_gets_no_verdict_but_that_of_a_named_stretch():
    y = example("af", duration=200)
    y[: 60 * 300] = 0
    prediction = ecgviewer.classify(y, 300)
    assert (prediction.partial, prediction.span, prediction.label) == (True, (60, 90), "A")
    assert "60–90 s" in prediction.note


def test_a_record_and_its_samples_agree():
    record = simulated_record("ectopy", duration=60)
    prediction = classify_record(record, start=10, stop=40)
    assert prediction.span == (10, 40)
    expected = ecgviewer.classify(record.signal(None, 10, 40), record.fs)
    assert prediction.probabilities == expected.probabilities


def test_edited_beats_reach_the_image():
    record = simulated_record("sinus")
    beats = record.annotations.beats
    right = ecgviewer.classify(record.signal(), 300, "dense18plus", peaks=beats)
    wrong = ecgviewer.classify(record.signal(), 300, "dense18plus", peaks=np.arange(99, 9000, 277))
    assert wrong.probabilities["N"] < 0.5 < right.probabilities["N"]


def test_uncertain_follows_the_threshold_on_the_card(data):
    entries = in_folds(list_entries(data / "cinc2017"), {1})[:30]
    predictions = [ecgviewer.classify(*entry.read()) for entry in entries]
    below = [each.confidence < model_card().uncertain_below for each in predictions]
    assert [each.uncertain for each in predictions] == below
    assert 0 < sum(below) < len(below) / 2


def test_the_note_says_when_members_disagree():
    normal, af = {"N": 0.6, "A": 0.4, "O": 0, "~": 0}, {"N": 0.4, "A": 0.6, "O": 0, "~": 0}
    common = {"probabilities": normal, "model": "ensemble", "span": (0, 30)}
    assert Prediction(**common, members={"a": normal, "b": normal}).note == ""
    assert "disagree" in Prediction(**common, members={"a": normal, "b": af}).note


def test_torch_waits_for_the_first_prediction_and_has_the_only_openmp():
    script = """
import sys, ecgviewer, ecgviewer.models, threadpoolctl
from ecgviewer.records.simulated.examples import simulated_record
assert "torch" not in sys.modules
ecgviewer.classify(simulated_record("af").signal(), 300)
assert "PyQt6" not in sys.modules
pools = threadpoolctl.threadpool_info()
paths = [pool["filepath"] for pool in pools if pool["user_api"] == "openmp"]
print(sum("stubs" not in path for path in paths))  # Windows' torch also loads a library of stubs
print(paths, file=sys.stderr)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.strip() == "1", result.stderr
