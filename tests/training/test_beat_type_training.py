import numpy as np
import pytest
import torch

from ecgviewer import EcgError
from ecgviewer.beats.conditioning import WORK_RATE
from ecgviewer.models.beat_types import NAME
from ecgviewer.models.beat_types.classifier import class_probabilities
from ecgviewer.models.beat_types.features import Inputs
from ecgviewer.models.beat_types.network import Network, kinships
from ecgviewer.models.findings_network import FindingsModel, bundled_model
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.beat_types import sources, train, trainer
from ecgviewer.training.beat_types.distortions import Distorter, piece
from ecgviewer.training.beat_types.examples import examples_of, joined
from ecgviewer.training.beat_types.fit import fit
from ecgviewer.training.beat_types.sequences import invented
from ecgviewer.training.beat_types.sources import REPORTING, Listed, listed_records
from ecgviewer.training.beat_types.splicing import Donor, spliced


@pytest.fixture(scope="module")
def examples():
    rng = np.random.default_rng(0)
    source = sources.annotated(simulated_record("ectopy", duration=90))
    usual, ventricular = ([Donor.of(source, kind)] for kind in "NV")
    distort = Distorter([rng.normal(size=20 * WORK_RATE)], rng)
    made = [spliced(invented(20, rng), 20, usual, ventricular, rng) for _ in range(8)]
    made += [piece(source, 30, rng) for _ in range(3)]
    return joined([part for one in made if (part := examples_of(distort(one)))])


def full_precision(examples, chosen=slice(None)):
    return Inputs(*(part[chosen].astype(np.float32) for part in examples.inputs))


def test_a_new_network_learns_the_types(examples):
    first = examples.recording == np.bincount(examples.recording).argmax()
    answers = class_probabilities(full_precision(examples, first), [fit([examples], 16, seed=0)])
    assert examples.allowed[first][np.arange(first.sum()), answers.argmax(axis=1)].mean() > 0.9
    assert examples.allowed[:, :3].any(axis=0).all()


def test_torch_and_numpy_agree_and_recordings_do_not_mix(examples):
    weights = next(iter(bundled_model(NAME).arrays.values()))
    chosen = examples.recording < 2
    inputs = Inputs(*(torch.from_numpy(part)[None] for part in full_precision(examples, chosen)))
    recording = torch.from_numpy(examples.recording[chosen])
    together = (recording[:, None] == recording).float()[None]
    network = Network({name: torch.tensor(value) for name, value in weights.items()}, torch)
    both = network.log_odds(inputs, together, kinships(inputs, together, torch)).softmax(-1)[0]
    alone = class_probabilities(full_precision(examples, examples.recording == 0), [weights])
    assert both[: len(alone)].numpy() == pytest.approx(alone, abs=1e-4)


def test_the_bundled_model_learned_from_the_listed_records_only():
    rows = [row for row in listed_records() if row.fold != REPORTING and row.data != "ltafdb"]
    assert set(bundled_model(NAME).card.learned) == {f"{row.data}/{row.name}" for row in rows}


def test_no_listed_strip_is_in_the_reporting_fold(data):
    lines = (data / "cinc2017" / "FOLDS.csv").read_text().split()
    reporting = {line.split(",")[0] for line in lines if line.endswith(",0")}
    assert reporting and not reporting & {row.name for row in listed_records()}


def test_a_missing_record_is_named_before_any_work(tmp_path):
    with pytest.raises(EcgError, match="cinc2017"):
        train(tmp_path, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_training_writes_a_model_with_a_scored_card(data, tmp_path, monkeypatch):
    names = {"mitdb": "119", "svdb": "802", "vfdb": "611", "ludb": "1", "ltafdb": "00"}
    rows = [Listed(*row, fold) for fold in "12" for row in (*names.items(), ("cinc2017", "A00001"))]
    monkeypatch.setattr(trainer, "listed_records", lambda: rows)
    monkeypatch.setattr(trainer, "BEATS_A_FOLD", 500)
    train(data, tmp_path, epochs=1)
    model = FindingsModel.read(tmp_path)
    assert len(model.arrays) == 2 and "mitdb/119" in model.card.learned
    assert model.card.scores["svdb, cross-validation"]["records"] == 2
