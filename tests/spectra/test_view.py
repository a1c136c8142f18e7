"""Views with their margins, their pictures, and the scripts that reproduce them."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from ecgviewer import EcgError, read_record, spectrogram
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.picture import Picture, difference, pooled, top_level
from ecgviewer.spectra.snippet import as_python
from ecgviewer.spectra.tuning import Tuning
from ecgviewer.spectra.view import Channel, ViewRequest, compute_view
from tests.gui.synthetic import record_of, spikes
from tests.spectra.files import run_snippet, write_uneven
from tests.spectra.oracles import error, pulses

LONG = record_of({"II": pulses(200, 100) + 3}, fs=100.0)


def request(record, start, stop, method="fourierks", pixels=400, **tuning):
    settings = Tuning(tuning).settings(method, record.fs)
    return ViewRequest(Channel(record, record.default_lead), start, stop, pixels, method, settings)


@pytest.mark.parametrize(
    ("method", "tuning"),
    [
        *((method, {}) for method in METHODS),
        *(
            (m, {"lam": lam, "r": r})
            for m in ("fourierks", "oscks")
            for lam in (0.1, 1000)
            for r in (1e-3, 1e3)
        ),
        ("oscks", {"q_b": 1e-3}),
        ("oscks", {"estimate": "filter"}),
        ("cwt", {"wavelet": "mexican-hat"}),
        ("stft", {"stft.window": 4}),
    ],
)
def test_a_page_equals_the_whole_record(method, tuning):
    asked = request(LONG, 95.3, 105.3, method, pixels=200, m=30, **tuning)
    page = compute_view(asked).spectrogram
    whole = spectrogram(LONG.signal() - asked.level, 100, method, **page.settings)
    columns = np.searchsorted(whole.times, page.times - 1e-6)
    np.testing.assert_allclose(page.times, whole.times[columns])
    assert page.times[0] <= 95.3 + 1e-9 and page.times[-1] >= 105.3 - 0.011
    assert error(page.magnitude, whole.magnitude[:, columns]) < 1 / 255


def test_a_random_walk_page_equals_the_whole_record():
    record = record_of({"II": pulses(24, 100)}, fs=100.0)
    asked = request(record, 10, 14, dynamics="random-walk", m=8, f0=2)
    page = compute_view(asked).spectrogram
    whole = spectrogram(record.signal() - asked.level, 100, **page.settings)
    columns = np.searchsorted(whole.times, page.times - 1e-6)
    assert error(page.magnitude, whole.magnitude[:, columns]) < 1 / 255


def test_limits_of_span_and_margin():
    hour = record_of({"II": np.zeros(360_000)}, fs=100.0)
    assert [request(hour, 0, stop).too_wide for stop in (300, 301)] == [False, True]
    assert request(hour, 0, 61, estimate="filter").too_wide
    assert not request(simulated_record("tones"), 0, 500, dynamics="random-walk").too_wide
    endless = request(hour, 1000, 1010, "oscks", q_b=1e-7)
    assert endless.short_of_margin and endless.excerpt().end - endless.excerpt().first < 26_000
    assert not request(hour, 1000, 1010, lam=0.1).short_of_margin


def test_the_reconstruction_gets_the_offset_back():
    view = compute_view(request(LONG, 20, 30))
    assert view.request.level == pytest.approx(3, abs=0.1)
    np.testing.assert_array_equal(
        view.samples, LONG.signal()[np.round(view.times * 100).astype(int)]
    )
    assert np.abs(view.samples - view.spectrogram.reconstruction).max() < 0.05


@pytest.mark.parametrize(("value", "cause"), [(np.nan, "no samples"), (0.3, "flat")])
def test_an_empty_stretch_says_why(value, cause):
    y = pulses(30, 100)
    y[900:2100] = value
    with pytest.raises(EcgError, match=cause):
        compute_view(request(record_of({"II": y}, fs=100.0), 10, 20))


@pytest.mark.parametrize("method", METHODS)
def test_no_beat_vanishes_when_zoomed_out(method):
    y, tips = spikes(290, 250, every=4.13)
    y += 1e-3 * np.random.default_rng(0).standard_normal(len(y))
    result = compute_view(request(record_of({"II": y}, fs=250.0), 0, 290, method, 250, m=25, f0=2))
    picture = pooled(result.spectrogram, 0, 290, 250)
    row, pixels = picture.values[9], (tips / 250 / 290 * 250).astype(int)
    heights = np.max([row[np.minimum(pixels + shift, 249)] for shift in (-1, 0, 1)], axis=0)
    assert picture.values.shape == (25, 250)
    assert heights.min() > 0.7 * heights.max() > 10 * np.median(row)


@pytest.mark.parametrize("pixels", [50, 4000])
def test_pictures_keep_times_and_gaps(pixels):
    y = 1e-3 * pulses(10, 100)
    y[300], y[600:700] = 1, np.nan
    picture = pooled(spectrogram(y, 100, lam=100), 0, 10, pixels)
    times = np.linspace(picture.start, picture.stop, picture.values.shape[1], endpoint=False)
    assert times[np.nanargmax(picture.values[20])] == pytest.approx(3, abs=10 / pixels + 0.005)
    assert [np.isnan(picture.value_at(t, 10)) for t in (5.9, 6.1, 6.9, 7.1)] == [0, 1, 1, 0]


@pytest.mark.parametrize("method", METHODS)
def test_a_spike_or_a_gap_leaves_the_colour_levels_useful(method):
    clean = pulses(10, 300)
    spoilt = clean.copy()
    spoilt[1000], spoilt[2000:2200] = 300, np.nan
    before, after = (
        top_level(pooled(spectrogram(y, 300, method, hop=5), 0, 10, 400)) for y in (clean, spoilt)
    )
    assert 0.7 < after / before < (8 if method == "cwt" else 2.5)


def test_a_difference_compares_equal_frequencies_and_times():
    current = Picture(np.full((4, 4), 10, np.float32), 0, 4, f0=1)
    pinned = Picture(np.array([[2, 2, 1], [4, 4, 1]], np.float32), 1, 4, f0=2)
    expected = [[np.nan] * 4, [np.nan, 8, 8, 9], [np.nan, 7, 7, 9], [np.nan, 6, 6, 9]]
    np.testing.assert_array_equal(difference(current, pinned).values, expected)
    assert difference(current, pinned, floor=0.1).values[1, 3] == pytest.approx(20)


def assert_reproduced(requests):
    results = run_snippet(as_python(requests))
    for asked in requests:
        shown = compute_view(asked).spectrogram
        magnitude, frequencies, times = results[asked.method]
        np.testing.assert_array_equal(magnitude, shown.magnitude)
        np.testing.assert_array_equal(frequencies, shown.frequencies)
        np.testing.assert_array_equal(times, shown.times)


def test_the_script_supplies_the_answers_that_the_file_was_opened_with(tmp_path):
    path = tmp_path / ("it's odd ü.csv" if sys.platform == "win32" else 'it\'s "odd" ü.csv')
    np.savetxt(path, 1000 * pulses(30, 130) - 700, "%d")
    record = read_record(path, 130, unit="uV")
    assert_reproduced([request(record, 11.1, 17, method, lam=3) for method in METHODS])


def test_the_script_uses_uneven_timestamps(tmp_path):
    write_uneven(tmp_path / "uneven.csv")
    record = read_record(tmp_path / "uneven.csv")
    stamped = replace(request(record, 2, 5, m=10), as_stamped=True)
    assert_reproduced([stamped, request(record, 2, 5, "stft")])


def test_no_script_is_given_that_would_not_reproduce_the_view(tmp_path):
    with pytest.raises(EcgError, match="no file"):
        as_python([request(LONG, 0, 10)])
    write_uneven(tmp_path / "a.csv")
    asked = request(read_record(tmp_path / "a.csv"), 0, 5)
    write_uneven(tmp_path / "a.csv", seconds=3)
    with pytest.raises(EcgError, match="has changed"):
        as_python([asked])


@pytest.mark.parametrize("shape", [(100, 447), (200, 9), (1, 1), (1000, 2)])
def test_the_top_level_is_a_high_percentile_of_what_is_known(shape):
    values = np.random.default_rng(0).random(shape) ** 3
    values[1::5, ::3], values[2::7] = np.nan, 0
    expected = np.percentile(values[values > 0], 99.7, method="lower")
    assert top_level(Picture(values, 0, 1, 0.5)) == expected
