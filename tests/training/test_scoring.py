from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax
from sklearn import metrics

from ecgviewer.models import Timeline
from ecgviewer.models.timeline import WINDOW_S
from ecgviewer.records import Span
from ecgviewer.training.af_scoring import duration_counts, record_counts, score_af
from ecgviewer.training.calibration import fit_calibration
from ecgviewer.training.scoring import calibration_error, score


def honest(count, seed=0):
    """Logits, and labels drawn from the very probabilities that they state."""
    rng = np.random.default_rng(seed)
    logits = 2 * rng.standard_normal((count, 4))
    return logits, (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)


def test_scores_agree_with_scikit_learn():
    logits, truth = honest(400)
    scores, predicted = score(truth, softmax(logits, axis=1)), logits.argmax(axis=1)
    f1 = 100 * metrics.f1_score(truth, predicted, average=None)
    assert [each.value for each in scores.f1.values()] == pytest.approx(f1)
    assert scores.challenge_score.value == pytest.approx(f1[:3].mean())
    assert scores.confusion == metrics.confusion_matrix(truth, predicted).tolist()
    share = scores.accuracy.value / 100
    binomial_width = 100 * 2 * 1.96 * np.sqrt(share * (1 - share) / 400)
    assert scores.accuracy.high - scores.accuracy.low == pytest.approx(binomial_width, rel=0.1)
    assert scores.coverage[0].answered == 100
    assert scores.coverage[-1].accuracy > 90 > scores.coverage[0].accuracy


def test_a_class_that_never_occurs_has_no_score():
    scores = score(np.array([0, 1, 0]), np.eye(4)[[0, 1, 0]])
    assert scores.f1["A"].value == 100
    assert scores.f1["O"].format() == scores.challenge_score.format() == "n/a"


def test_calibration_error_by_hand():
    confidence, correct = np.array([0.55, 0.55, 0.95, 1.0]), np.array([1.0, 1, 1, 0])
    assert calibration_error(confidence, correct) == pytest.approx((0.9 + 0.95) / 4)


def test_calibration_tames_an_overconfident_member_and_ignores_a_useless_one():
    logits, truth = honest(5000)
    members = np.stack([3 * logits, honest(5000, seed=1)[0]], axis=1)
    scales, _ = fit_calibration(members, truth)
    assert scales == pytest.approx([1 / 3, 0], abs=0.03)


def test_af_by_record_agrees_with_scikit_learn():
    is_af, called = np.random.default_rng(0).random((2, 50)) < 0.4
    scores = score_af(record_counts(is_af, called))
    assert scores.f1.value == pytest.approx(100 * metrics.f1_score(is_af, called))
    assert scores.sensitivity.value == pytest.approx(100 * metrics.recall_score(is_af, called))


def test_af_by_duration_leaves_flutter_out_and_counts_unreadable_af_as_missed():
    timeline = replace(Timeline.pending(5 * WINDOW_S), probabilities=np.eye(4)[[1, 1, 3, 0, 1]])
    rhythms = [Span(5, 3 * WINDOW_S, "AFIB"), Span(4 * WINDOW_S, 5 * WINDOW_S, "AFL")]
    assert duration_counts(timeline, rhythms).tolist() == [2 * WINDOW_S - 5, WINDOW_S, 5, WINDOW_S]
