import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from ecgviewer.beats import BeatScore, match_annotations, match_beats
from ecgviewer.records import Annotations, Span


def test_misses_and_extras_are_named():
    match = match_beats([100, 200, 300, 400], [90, 101, 215, 316, 400], 100)
    assert match.found.tolist() == [100, 200, 400]
    assert match.missed.tolist() == [300]
    assert match.extra.tolist() == [90, 316]
    score = match.score
    assert (score.sensitivity, score.positive_predictivity, score.f1) == (3 / 4, 3 / 5, 6 / 9)


def test_as_many_pairs_as_a_general_matching_finds():
    rng = np.random.default_rng(0)
    for _ in range(200):
        truth, found = (np.unique(rng.integers(500, size=rng.integers(1, 30))) for _ in "ab")
        best = maximum_bipartite_matching(csr_array(np.abs(truth[:, None] - found) <= 15))
        assert match_beats(truth, found, 100).score.hits == (best >= 0).sum()


def test_no_beats_on_one_side_or_both():
    assert match_beats([], [5], 100).score == BeatScore(0, 0, 1)
    assert match_beats([5], [], 100).score == BeatScore(0, 1, 0)
    assert math.isnan(match_beats([], [], 100).score.f1)


def test_ventricular_flutter_is_not_scored():
    annotations = Annotations(np.array([100, 600]), ("N", "N"), (Span(2, 5, "VFL"),))
    assert match_annotations(annotations, [100, 250, 300, 550, 600], 100).score == BeatScore(
        2, 0, 1
    )
