import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.gui.theme import THEMES
from ecgviewer.gui.timefmt import format_duration, format_time, parse_clock, parse_time, time_ticks
from tests.gui.synthetic import record_of


@pytest.fixture
def state():
    state = ViewerState()
    state.set_record(record_of({"I": np.zeros(6000), "II": np.zeros(6000)}, fs=100))
    return state


def test_the_state_needs_no_qt():
    code = "import sys, ecgviewer.gui.state; sys.exit('PyQt6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_watcher_sees_a_new_record_once_and_whole(state):
    state.detected_beats.set(np.array([1, 2]))
    state.pan(20)
    seen = []
    values = (state.record, state.lead, state.view, state.beats)
    state.watch(lambda: seen.append([v.value for v in values]), *values, now=False)
    record = record_of({"V1": np.zeros(9000)}, fs=100)
    state.set_record(record)
    assert seen == [[record, "V1", (0, 10), None]]


def test_topics_are_forgotten_with_their_scope(state):
    values = [state[Topic(0, scope)] for scope in ("app", "record", "lead")]
    for value in values:
        value.set(1)
    state.choose_lead("II")
    assert [value.value for value in values] == [1, 1, 0]
    state.set_record(None)
    assert [value.value for value in values] == [1, 0, 0]


def test_edited_beats_win_over_detected_ones(state):
    state.detected_beats.set(np.array([1, 2]))
    state.edited_beats.set(np.array([3]))
    assert (state.beats.value.tolist(), state.beats_are_edited) == ([3], True)
    state.edited_beats.set(None)
    assert (state.beats.value.tolist(), state.beats_are_edited) == ([1, 2], False)


def test_a_failing_watcher_does_not_stop_the_others(state, monkeypatch):
    faults, seen = [], []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: faults.append(kind))
    state.watch(lambda: 1 / 0, state.view, now=False)
    state.watch(lambda: seen.append(state.view.value), state.view, now=False)
    state.pan(1)
    assert (faults, seen) == ([ZeroDivisionError], [(1, 11)])


def test_the_view_stays_on_the_record(state):
    random = np.random.default_rng(0)
    for _ in range(500):
        state.zoom(10 ** random.uniform(-2, 2), random.uniform(-10, 70))
        state.pan(random.uniform(-100, 100))
        start, stop = state.view.value
        assert 0 <= start < start + 0.099 < stop <= 60 + 1e-9


def test_zoom_keeps_its_pivot_and_a_resize_keeps_paper_scale(state):
    state.set_page_span(12)
    assert state.view.value == (0, 12)
    state.zoom(0.5, around=3)
    state.set_page_span(8)
    assert state.view.value == (1.5, 7.5)


@pytest.mark.parametrize(
    ("seconds", "decimals", "text"),
    [(59.9996, 3, "1:00.000"), (61.25, 2, "1:01.25"), (3600, 0, "1:00:00"), (90061, 0, "25:01:01")],
)
def test_times_are_written_and_read_back(seconds, decimals, text):
    assert format_time(seconds, decimals) == text
    assert parse_time(text) == pytest.approx(seconds, abs=1e-3)


@pytest.mark.parametrize("text", ["", "soon", "-3", "1:2:3:4", "nan", "1e999"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(EcgError, match="not a time"):
        parse_time(text)


def test_durations_round_up_into_the_next_unit():
    durations = [format_duration(s) for s in (9.46, 59.97, 1805.6, 3599.8, 86400)]
    assert durations == ["9.5 s", "1 min", "30 min 6 s", "1 h", "24 h"]


def test_tick_labels_differ_and_never_touch():
    random = np.random.default_rng(1)
    for _ in range(300):
        start, span = 10 ** random.uniform(-1, 6), 10 ** random.uniform(-1, 6)
        width = random.uniform(150, 3000)
        ticks = time_ticks(start, start + span, width, 7)
        assert len({text for _, text in ticks}) == len(ticks)
        for (first, _), (second, text) in pairwise(ticks):
            assert (second - first) / span * width > 7 * len(text)


@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
def test_text_colours_have_the_contrast_that_wcag_asks_for(theme):
    def luminance(colour):
        rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722] + 0.05

    inks = [theme.text, theme.muted, theme.accent, theme.good, theme.warning, theme.danger]
    pairs = [(ink, theme.panel) for ink in (*inks, *theme.series, *theme.classes.values())]
    pairs += [(theme.warning, theme.warning_soft), (theme.accent, theme.accent_soft)]
    for pair in [*pairs, (theme.on_accent, theme.accent)]:
        dark, light = sorted(map(luminance, pair))
        assert light / dark >= 4.5, pair


def test_an_axis_writes_times_as_the_panels_do():
    assert (75, format_time(75)) in time_ticks(70, 80, 900, 7)
    just_before_midnight = 86_395.5
    assert (4.5, "00:00:00") in time_ticks(0, 10, 900, 7, just_before_midnight)


def test_a_time_of_day_is_found_on_the_nearest_day_of_the_record():
    noon, day = 43_200, 86_400
    assert parse_clock("13:00", noon, 0, 3 * day) == 3600
    assert parse_clock("13:00:30", noon, 9 * day, 3 * day) == 2 * day + 3630
    for text, cause in (("11:00", "from 12:00:00 to 14:00:00"), ("25:00", "not a time of day")):
        with pytest.raises(EcgError, match=cause):
            parse_clock(text, noon, 0, 7200)
