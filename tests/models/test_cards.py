import json
import shutil

import pytest
import torch

from ecgviewer import EcgError
from ecgviewer.models import MODELS, model_card
from ecgviewer.models.catalogue import model_fingerprint, model_folder
from ecgviewer.models.dense import Dense18Plus
from ecgviewer.models.model import load_model


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(model_folder("features"), tmp_path / "mine")


def edit_card(folder, **changes):
    path = folder / "card.json"
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | changes))


def test_dense18plus_has_the_shapes_of_table_2():
    network = Dense18Plus().eval()
    assert sum(weight.numel() for weight in network.parameters()) == 1_571_172
    maps = network.first(torch.zeros(1, 1, 50, 50))
    shapes = [tuple(maps.shape[1:])]
    with torch.no_grad():
        for layer in network.blocks:
            maps = layer(maps)
            shapes.append(tuple(maps.shape[1:]))
    assert [shapes[k] for k in (0, 4, 5, 9, 10, 14, 15, 19)] == [
        (64, 50, 50),
        (256, 50, 50),
        (128, 25, 25),
        (320, 25, 25),
        (160, 12, 12),
        (352, 12, 12),
        (176, 6, 6),
        (368, 6, 6),
    ]
    assert network.output.in_features == 736


@pytest.mark.parametrize("name", MODELS)
def test_bundled_cards_keep_to_the_protocol_and_state_their_limits(name):
    card = model_card(name)
    assert {0, card.training["calibration_fold"]}.isdisjoint(card.training["training_folds"])
    assert card.training["calibration_fold"] != 0
    assert "cinc2017, fold 0" in card.scores
    assert card.training["command"].startswith(f"ecgviewer train cinc2017 --model {name} ")
    for subject in ("children", "paced", "leads", "no diagnosis"):
        assert subject in " ".join(card.limits)


@pytest.mark.parametrize("names", [["ensemble"], ["rubin", "multiscale", "spectrogram-cnn"]])
def test_bundled_models_are_small_and_hold_no_pickle(names):
    files = [path for name in names for path in model_folder(name).rglob("*") if path.is_file()]
    assert {path.name for path in files} == {"card.json", "weights.safetensors"}
    assert sum(path.stat().st_size for path in files) < 25e6


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 3}, "newer"),
        ({"preprocessing": 9}, "preprocessing"),
        ({"classes": ["X", "Y"]}, "one bias for each class"),
        ({"name": "other"}, "does not know"),
        ({"name": "waveform"}, "not the weights"),
        ({"name": "ensemble"}, "no members"),
        ({"scales": [1, 2]}, "one scale"),
        ({"scales": ["1"]}, "numbers"),
        ({"members": ["../elsewhere"]}, "plain folder names"),
        ({"classes": ["X"]}, "classes must be"),
        ({"variants": {"a": {"scales": []}}}, "not a valid model card"),
        ({"surprise": 1}, "not a valid model card"),
    ],
)
def test_a_bad_card_names_its_fault(folder, changes, cause):
    edit_card(folder, **changes)
    with pytest.raises(EcgError, match=cause):
        load_model(folder)


def test_cut_off_or_absent_weights_are_refused(folder):
    weights = folder / "weights.safetensors"
    weights.write_bytes(weights.read_bytes()[:5000])
    with pytest.raises(EcgError, match="damaged"):
        load_model(folder)
    weights.unlink()
    with pytest.raises(EcgError, match="Cannot read the weights"):
        load_model(folder)


def test_the_fingerprint_follows_content_and_not_place(folder):
    assert model_fingerprint(folder) == model_fingerprint("features")
    edit_card(folder, biases=[1, 0, 0, 0])
    assert model_fingerprint(folder) != model_fingerprint("features")
