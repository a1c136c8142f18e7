import numpy as np
import pytest

from ecgviewer.gui.trace.curves import extremes, join, read_pieces
from ecgviewer.gui.trace.filters import DisplayFilters
from ecgviewer.records.record import Timestamps
from tests.gui.synthetic import record_of, spikes


def read(record, step=1, **filters):
    pieces = read_pieces(record, "II", 0, record.n_samples, step, DisplayFilters(**filters))
    return join([piece for _, piece in pieces])


@pytest.mark.parametrize("seed", range(20))
def test_pooling_keeps_both_extremes_of_every_bin_in_order(seed):
    random = np.random.default_rng(seed)
    y, step = random.normal(size=random.integers(1, 900)), 2 ** random.integers(1, 7)
    y[random.random(len(y)) < seed / 20] = np.nan
    kept = extremes(y, step)
    assert (np.diff(kept) >= 0).all()
    for pair, start in zip(y[kept].reshape(-1, 2), range(0, len(y), step), strict=True):
        present = sorted(value for value in y[start : start + step] if not np.isnan(value))
        expected = [present[0], present[-1]] if present else [np.nan, np.nan]
        np.testing.assert_array_equal(np.sort(pair), expected)


def test_one_missing_sample_still_shows_when_pooled():
    y = np.zeros(600_000)
    y[400_123] = np.nan
    ((start, stop),) = read(record_of({"II": y}), step=1024).gaps
    assert start <= 400_123 / 500 < stop <= start + 1024 / 500 + 1e-9


@pytest.mark.parametrize(
    ("filters", "stopped"),
    [({"baseline": True}, 0.1), ({"notch": 50}, 50), ({"notch": 60}, 60), ({"low_pass": 40}, 90)],
)
def test_a_filter_stops_its_band_and_neither_moves_nor_shrinks_the_rest(filters, stopped):
    t = np.arange(20_000) / 500
    wanted = np.sin(2 * np.pi * 10 * t)
    filtered = DisplayFilters(**filters).apply(wanted + np.sin(2 * np.pi * stopped * t), 500)
    np.testing.assert_allclose(filtered[3000:-3000], wanted[3000:-3000], atol=0.005)


def test_filtering_by_chunks_leaves_no_seam_and_keeps_gaps():
    y = spikes(1100)[0] + np.sin(np.arange(550_000) / 700)
    y[5000:5400] = np.nan
    filters = {"baseline": True, "notch": 50, "low_pass": 40}
    curve = read(record_of({"II": y}), **filters)
    np.testing.assert_allclose(curve.values, DisplayFilters(**filters).apply(y, 500), atol=1e-4)
    np.testing.assert_array_equal(np.isnan(curve.values), np.isnan(y))


def test_a_filter_that_the_rate_rules_out_is_not_claimed():
    filters = DisplayFilters(notch=60, low_pass=40)
    assert filters.possible_at(100).label == "Low-pass 40 Hz"
    assert len(filters.apply(np.ones(3), 100)) == 3


def test_uneven_samples_are_drawn_at_their_own_times():
    times = np.cumsum(np.random.default_rng(0).uniform(0.001, 0.003, 500)) - 0.001
    own = Timestamps(times, lambda lead, first, end: np.sin(times[first:end]))
    curve = read(record_of({"II": np.zeros(round(500 * times[-1]))}, timestamps=own))
    np.testing.assert_array_equal([curve.times, curve.values], [times, np.sin(times)])
