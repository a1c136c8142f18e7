import math
from itertools import pairwise

import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.beats import rhythm_statistics, rr_intervals, template_correlation
from ecgviewer.records.simulated.examples import simulated_record


def test_figures_worked_out_on_paper():
    found = rhythm_statistics(np.cumsum([0, 800, 850, 750, 1000]), 1000)
    assert (found.n_beats, found.n_intervals) == (5, 4)
    assert found.heart_rate == pytest.approx(60_000 / 850)
    assert found.sdnn == pytest.approx(math.sqrt((50**2 + 100**2 + 150**2) / 3))
    assert found.rmssd == pytest.approx(math.sqrt((50**2 + 100**2 + 250**2) / 3))
    assert found.pnn50 == pytest.approx(200 / 3)


def test_a_step_of_exactly_50_ms_does_not_count():
    assert rhythm_statistics(np.cumsum(np.arange(200, 500, 18)), 360).pnn50 == 0


def test_neither_interval_nor_difference_spans_a_gap():
    found = rhythm_statistics([0, 100, 200, 900, 950, 1000], 100, gaps=[[250, 800]])
    assert (found.n_intervals, found.heart_rate, found.rmssd) == (4, 80, 0)


def test_gaps_against_a_sample_by_sample_check():
    rng = np.random.default_rng(0)
    for _ in range(50):
        gaps = np.sort(rng.choice(200, 8, replace=False)).reshape(-1, 2)
        missing = np.zeros(200, bool)
        for start, stop in gaps:
            missing[start:stop] = True
        beats = np.sort(rng.choice(200, 30, replace=False))
        expected = [missing[a : b + 1].any() for a, b in pairwise(beats)]
        assert np.isnan(rr_intervals(beats, 100, gaps=gaps)).tolist() == expected


@pytest.mark.parametrize("beats", [[], [5], [5, 305]])
def test_too_few_beats_give_nan(beats):
    found = rhythm_statistics(beats, 300)
    assert np.isnan([found.sdnn, found.rmssd, found.pnn50]).all()
    assert math.isnan(found.heart_rate) == (len(beats) < 2)


@pytest.mark.parametrize("beats", [[0.5, 1.3], [[1, 2]], ["a"], [1, np.nan], [[1], [2, 3]], None])
def test_what_is_no_sample_number_is_refused(beats):
    with pytest.raises(EcgError, match="whole sample numbers"):
        rr_intervals(beats, 300)


def test_template_correlation_is_the_mean_of_pearsons():
    from scipy.signal import detrend

    record = simulated_record("ectopy")
    y, beats = record.signal(), record.annotations.beats[1:-1]
    reach = int(np.median(np.diff(beats)) / 2)
    rows = detrend([y[beat - reach : beat + reach + 1] for beat in beats])
    template = (rows / rows.std(axis=1, keepdims=True)).mean(axis=0)
    expected = np.mean([np.corrcoef(row, template)[0, 1] for row in rows])
    assert template_correlation(y, 300, beats) == pytest.approx(expected)
    y[beats[3]] = np.nan
    assert template_correlation(5 - 1000 * y, 300, beats) == pytest.approx(expected, abs=0.05)


def test_template_correlation_tells_clean_from_noisy():
    clean, noisy = (simulated_record(name) for name in ("sinus", "noise"))
    assert template_correlation(clean.signal(), 300, clean.annotations.beats) > 0.95
    assert template_correlation(noisy.signal(), 300, noisy.annotations.beats) < 0.5
    assert template_correlation(np.full(9000, 0.1), 300, clean.annotations.beats) == 0
    assert template_correlation(clean.signal(), 300, [400]) == 0
