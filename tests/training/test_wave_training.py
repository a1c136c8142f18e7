"""The wave trainer's marks, windows, loss and scores."""

import numpy as np
import pytest

from ecgviewer.errors import EcgError
from ecgviewer.models.waves.inputs import P_WAVE, QRS
from ecgviewer.training.findings_network.loop import Plan, fit_network
from ecgviewer.training.waves import train
from ecgviewer.training.waves.examples import marked_example, rhythm_example
from ecgviewer.training.waves.fit import LAYOUT, WINDOWS_A_BATCH, batch_loss
from ecgviewer.training.waves.marks import listed_records, read_marked_leads
from ecgviewer.training.waves.scoring import score_boundary
from ecgviewer.training.waves.windows import draw_window


@pytest.fixture(scope="module")
def lead(data):
    return read_marked_leads(data, "ludb/1")[1]


def test_marks_pair_within_150_ms_and_extras_count_only_where_all_is_marked():
    marks, found = np.array([1000.0, 2000, 3000]), np.array([300, 990, 1100, 2020, 2800, np.nan])
    figures = score_boundary(marks, found, np.array([[1000, 3000]]), 1000).figures()
    assert figures == {"marks": 3, "f1": 57.14, "mean_absolute_error_ms": 15, "mean_error_ms": 5}


def test_the_split_keeps_every_fifth_record_and_fold_0_out_of_training(data):
    training = set(listed_records("training"))
    for folder in ("ludb", "qtdb"):
        names = sorted(f"{folder}/{path.stem}" for path in (data / folder).glob("*.hea"))
        assert listed_records("report", folder) == names[4::5]
        assert not training & set(names[4::5])
    folds = dict(line.split(",") for line in (data / "cinc2017/FOLDS.csv").read_text().split())
    assert "0" not in {folds[name.split("/")[1]] for name in listed_records("training", "cinc")}


def test_labels_stay_on_their_waves_however_a_window_is_stretched(lead):
    example, rng = marked_example(lead), np.random.default_rng(0)
    for fibrillate in (False, True) * 5:
        signal, labels = draw_window(example, rng, fibrillate=fibrillate)
        is_labelled = labels[0] <= 4
        assert set(labels[0, is_labelled & (signal > 0.7)]) == {QRS}
        assert (P_WAVE in labels) != fibrillate


def test_a_few_steps_lower_the_loss(lead, data, tmp_path):
    examples = dict.fromkeys(WINDOWS_A_BATCH, (marked_example(lead),))
    for rhythm in ("af", "sinus"):
        name = listed_records("training", rhythm=rhythm)[0]
        examples[rhythm] = [rhythm_example(data / f"{name}.hea", rhythm == "af")]
    losses, plan = [], Plan(epochs=2, steps_per_epoch=3)
    fit_network(
        LAYOUT,
        batch_loss(examples),
        plan,
        tmp_path / "c",
        None,
        lambda _, loss, __: losses.append(loss),
    )
    assert losses[1] < losses[0]


def test_a_missing_record_is_named(tmp_path):
    with pytest.raises(EcgError, match="ludb/1,"):
        train(tmp_path, tmp_path / "out")
