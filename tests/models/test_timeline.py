from dataclasses import replace

import numpy as np
import pytest

from ecgviewer.models import LABELS, Prediction, Timeline, rhythm_timeline
from ecgviewer.models.timeline import WINDOW_S
from ecgviewer.records.simulated.examples import simulated_record


def filled(labels, duration=None):
    timeline = Timeline.pending(duration or len(labels) * WINDOW_S)
    for index, label in enumerate(labels):
        if label != "?":
            probabilities = {each: float(each == label) for each in LABELS}
            prediction = Prediction(probabilities=probabilities, model="", span=(0, 0))
            timeline = timeline.with_window(index, prediction)
    return timeline


@pytest.mark.parametrize("duration", [3, WINDOW_S, 100, 86400.5])
def test_windows_tile_the_record(duration):
    edges = Timeline.pending(duration).edges
    assert (edges[0], edges[-1]) == (0, duration)
    assert min(duration, WINDOW_S) <= np.diff(edges).min() <= np.diff(edges).max() < 2 * WINDOW_S


def test_unreadable_and_pending_time_count_apart_from_the_burden():
    timeline = filled("NAA~AO??")
    spans = [(each.start / WINDOW_S, each.stop / WINDOW_S) for each in timeline.episodes]
    assert spans == [(1, 3), (4, 5)]
    assert timeline.af_burden == pytest.approx(3 / 5)
    assert timeline.unreadable_seconds == WINDOW_S
    assert filled("~~?").af_burden is None


def test_the_window_nearest_the_view_comes_first():
    assert filled("???NN???").next_pending(near=4.9 * WINDOW_S) == 5
    assert filled("???NN???").next_pending(near=3.2 * WINDOW_S) == 2
    assert filled("NN").next_pending() is None


def test_an_episode_and_a_gap_are_found_where_they_are():
    sinus, af = (simulated_record(name, duration=60) for name in ("sinus", "af"))
    y = np.concatenate([sinus.signal(), af.signal(), np.full(9000, np.nan), sinus.signal()])
    record = replace(sinus, n_samples=len(y), source=lambda _, first, end: y[first:end])
    told = []
    timeline = rhythm_timeline(record, progress=told.append)
    assert [(episode.start, episode.stop) for episode in timeline.episodes] == [(60, 120)]
    assert timeline.unreadable_seconds == 30
    assert timeline.af_burden == pytest.approx(1 / 3)
    assert told[-1] == 1
