import numpy as np
import pytest
import torch

from ecgviewer.beats import match_beats, network
from ecgviewer.beats.conditioning import WORK_RATE, condition
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.detector import sources
from ecgviewer.training.detector.examples import Examples
from ecgviewer.training.detector.fit import Network, fit


@pytest.mark.parametrize("size", [1, 1001, 20_000])
def test_numpy_and_torch_compute_the_same_network(size):
    torch.manual_seed(0)
    model, z = Network(), np.random.default_rng(0).normal(size=size).astype(np.float32)
    expected = model(torch.from_numpy(z)[None])[0].detach().numpy()
    assert network.log_odds(z, model.arrays()) == pytest.approx(expected, abs=1e-4)


def test_a_short_training_learns_to_find_beats():
    rng, af = np.random.default_rng(0), simulated_record("af")
    groups = (
        [sources.annotated(simulated_record("ectopy", duration=60))],
        [sources.model_labelled(af.signal(), af.fs, regular=False)],
        [sources.simulated(rng) for _ in range(5)],
    )
    noises = [sources.noise(rng, 20 * WORK_RATE) for _ in range(10)]
    weights = fit(Examples(groups, (0.4, 0.4, 0.2), noises, [], rng), 60, seed=0).arrays()
    record = simulated_record("sinus", fs=WORK_RATE, seed=5)
    scores = network.log_odds(network.network_input(condition(record.signal(), WORK_RATE)), weights)
    found = network.CELL * np.flatnonzero(np.diff(np.sign(scores)) > 0)
    assert match_beats(record.annotations.beats, found, WORK_RATE).score.f1 > 0.9
