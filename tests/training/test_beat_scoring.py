import numpy as np
from wfdb.processing import compare_annotations

from ecgviewer.beats import BeatScore
from ecgviewer.findings import Beats
from ecgviewer.records.record import Annotations, Span
from ecgviewer.training.beat_scoring import score_types


def scored(reference, found, rhythms=()):
    """Score two strings with one letter a second; a space is no beat."""
    true, ours = (np.flatnonzero(np.array(list(text)) != " ") for text in (reference, found))
    annotations = Annotations(100 * true, tuple(reference.replace(" ", "")), rhythms)
    return score_types(annotations, Beats(100 * ours + 14, np.array(list(found))[ours]), 100)


def test_wrong_missed_and_extra_beats_all_count():
    scores = scored("LVEVV NAaJ", "NVVN VVSSN")
    assert scores.beats == BeatScore(hits=8, misses=1, extras=1)
    assert scores.of_type("V") == BeatScore(hits=2, misses=2, extras=2)
    assert scores.of_type("S") == BeatScore(hits=2, misses=1, extras=0)


def test_fusion_paced_and_unknown_beats_are_excused_as_in_bxb():
    scores = scored("FF/fQQ", "VSVVVS")
    assert scores.of_type("V") == BeatScore()
    assert scores.of_type("S") == BeatScore(extras=1)


def test_flutter_is_left_out_and_scores_add():
    scores = scored("NV   V", "NVVVVV", (Span(1.5, 4.5, "VFL"),))
    assert (scores + scores).of_type("V") == BeatScore(hits=4)


def test_the_pairs_agree_with_wfdb():
    rng = np.random.default_rng(0)
    true = np.cumsum(rng.integers(60, 120, 300))
    found = np.unique(np.r_[true[rng.random(300) < 0.9] + rng.integers(-9, 9), true[::20] + 30])
    peer = compare_annotations(true, found, 15)
    scores = score_types(
        Annotations(true, ("V",) * 300), Beats(found, np.full(len(found), "V")), 100
    )
    assert scores.beats == scores.of_type("V") == BeatScore(peer.tp, peer.fn, peer.fp)
