"""The analysis finds in each simulated example what its name promises."""

import pytest

from ecgviewer import analyse
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.episode_scoring import score_episodes


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("sinus", set()),
        ("12-lead", set()),
        ("af", {"AF"}),
        ("bigeminy", {"bigeminy"}),
        ("trigeminy", {"trigeminy"}),
        ("vt-run", {"VT"}),
        ("vt", {"VT"}),
        ("vf", {"VF"}),
        ("coarse-vf", {"VF"}),
        ("fine-vf", {"VF"}),
        ("pause", {"pause"}),
        ("av-block-3", {"brady"}),
        ("holter", {"AF", "VT", "pause"}),
    ],
)
def test_an_example_has_its_episodes_and_no_others(name, labels):
    record = simulated_record(name, duration=3400 if name == "holter" else None)
    found = analyse(record)
    assert {episode.label for episode in found.episodes} - {"tachy"} == labels
    scores = score_episodes(record, found)
    for label in labels:
        assert min(scores[label].by_duration) > 85, label
