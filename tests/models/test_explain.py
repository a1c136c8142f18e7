from contextlib import ExitStack

import numpy as np
import pytest
import torch
from scipy.signal import correlate2d
from torch import nn

import ecgviewer
from ecgviewer import EcgError
from ecgviewer.models import LABELS
from ecgviewer.models.explain import explain, facts, trace_evidence, view_image
from ecgviewer.models.model import calibrated, load_model
from ecgviewer.models.strip import prepare
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.spectra import METHODS
from ecgviewer.training.dataset import in_folds, list_entries


@pytest.fixture(scope="module")
def af():
    return prepare(simulated_record("af").signal(), 300)


@pytest.fixture(scope="module")
def strips(data):
    """Four records of each rhythm that no network was trained on."""
    entries = in_folds(list_entries(data / "cinc2017"), {1})
    chosen = [[entry for entry in entries if entry.label == label][:4] for label in "NAO"]
    return [prepare(*entry.read()) for group in chosen for entry in group]


def test_activations_are_the_kernels_applied_to_the_image(af):
    view = view_image(af)
    assert view.image.values.shape == (50, 50)
    assert view.kernels.shape == (64, 7, 7)
    for channel in (0, 31, 63):
        expected = correlate2d(view.image.values, view.kernels[channel], "same")
        assert view.before[channel] == pytest.approx(expected, abs=1e-4)
    assert view.after.shape == (64, 50, 50)
    assert view.after.min() == 0 < view.after.max()


@pytest.mark.parametrize("layer", [2, 5, 11, 17])
def test_a_deeper_layers_maps_are_those_that_flow_through_the_network(af, layer):
    view, network = view_image(af, layer=layer), load_model("dense18plus").networks[0].module
    modules = list(network.modules())
    wide = [m for m in modules if isinstance(m, nn.Conv2d) and m.kernel_size != (1, 1)]
    later = modules[modules.index(wide[layer - 1]) :]
    seen = []
    with ExitStack() as hooks, torch.no_grad():
        for module in (later[0], next(m for m in later if isinstance(m, nn.ReLU))):
            hooks.enter_context(module.register_forward_hook(lambda *a: seen.append(a[2].clone())))
        network(torch.tensor(view.image.values[None, None], dtype=torch.float32))
    np.testing.assert_allclose(view.before, seen[0][0], atol=1e-4)
    np.testing.assert_allclose(view.after, seen[1][0, -48:], atol=1e-4)
    with pytest.raises(EcgError, match="layers 1 to 17"):
        view_image(af, layer=18)


def test_the_view_gives_the_same_answer_as_classify(af):
    expected = ecgviewer.classify(simulated_record("af").signal(), 300, "dense18plus")
    assert explain(af).image.prediction.probabilities == pytest.approx(expected.probabilities, 1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_any_method_can_make_the_image(af, method):
    image = view_image(af, method=method, spectrogram={"m": 100, "f0": 0.5}).image.values
    assert image.shape == (50, 50)
    assert np.isfinite(image).all()
    assert np.abs(image - view_image(af).image.values).max() > 0.05


def test_facts_match_the_true_beats():
    record = simulated_record("af")
    rr = np.diff(record.annotations.beats) / record.fs
    found = facts(prepare(record.signal(), record.fs))
    assert found.heart_rate == pytest.approx(60 / rr.mean(), rel=0.01)
    assert found.irregularity == pytest.approx(np.diff(rr).std() / rr.mean(), rel=0.05)
    assert found.quality > 0.8


def test_a_flat_line_has_no_explanation():
    with pytest.raises(EcgError, match="Flat line"):
        explain(prepare(np.zeros(3000), 300))


def probability(model, encoded, label):
    logits = model.networks[0].logits(encoded)
    return calibrated(logits[None], model.card)[LABELS.index(label)]


def test_hiding_the_grad_cam_highlight_costs_more_than_hiding_a_random_part(strips):
    model, rng = load_model("dense18plus"), np.random.default_rng(0)
    highlighted, elsewhere = [], []
    for strip in strips:
        view = view_image(strip)
        label, image = view.prediction.label, view.image.values
        part = view.attention[label] > np.quantile(view.attention[label], 0.75)
        # The same shape in a random place, so that only the place differs.
        others = [np.roll(part, rng.integers(50, size=2), (0, 1)) for _ in range(3)]
        left = [
            probability(model, np.where(hidden, image.mean(), image)[None], label)
            for hidden in (part, *others)
        ]
        highlighted.append(left[0])
        elsewhere.append(np.mean(left[1:]))
    assert np.mean(highlighted) < np.mean(elsewhere) - 0.05


def test_hiding_the_evidence_costs_more_than_hiding_a_random_part(strips):
    model, rng = load_model("waveform"), np.random.default_rng(0)
    highlighted, elsewhere = [], []
    for strip in strips:
        label, signal = model.predict(strip).label, model.networks[0].encode(strip)
        evidence = trace_evidence(strip)
        support = np.interp(
            np.arange(signal.shape[-1]) / 100, evidence.times, evidence.support[label]
        )
        part = support > np.quantile(support, 0.75)
        others = [np.roll(part, rng.integers(len(part))) for _ in range(5)]
        left = [probability(model, signal * ~hidden, label) for hidden in (part, *others)]
        highlighted.append(left[0])
        elsewhere.append(np.mean(left[1:]))
    assert np.mean(highlighted) < np.mean(elsewhere) - 0.05
