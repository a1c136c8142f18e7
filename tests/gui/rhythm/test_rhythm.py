import dataclasses
import threading

import numpy as np
import pytest
from PyQt6.QtGui import QColor
from PyQt6.QtTest import QTest

from ecgviewer import EcgError
from ecgviewer.beats import detect_r_peaks, detection
from ecgviewer.gui.topics import beats as topics
from ecgviewer.records import Annotations, Lead, Span
from ecgviewer.records.simulated.examples import simulated_record
from tests.gui.driving import LEFT, action, press, settle, show, trace_point

pytestmark = pytest.mark.features("rhythm")


def with_samples(record, y):
    return dataclasses.replace(record, source=lambda _, first, end: y[first:end])


def colour_at(window, sample):
    trace = window.shell.trace
    return trace.grab().toImage().pixelColor(trace_point(window, sample / 300))


def open_tab(window):
    tab = window.features["rhythm"].tab
    window.shell.show_tab(tab)
    settle(window)
    return tab


def test_markers_are_drawn_on_the_peaks_and_can_be_hidden(window):
    record = show(window, simulated_record("sinus"))
    beats, marker = window.state.beats.value, QColor(window.state.theme.value.beat)
    assert np.array_equal(beats, detect_r_peaks(record.signal(), 300))
    assert [colour_at(window, beat) for beat in beats[:4]] == [marker] * 4
    press(window, "R")
    assert colour_at(window, beats[1]) != marker
    with_intervals = window.shell.trace.grab().toImage()
    press(window, "Shift+R")
    assert window.shell.trace.grab().toImage() != with_intervals


def test_the_figures_leave_out_the_interval_across_a_gap(window):
    record = simulated_record("sinus")
    y = record.signal()
    y[3000:6000] = np.nan
    show(window, with_samples(record, y))
    intervals = np.diff(window.state.beats.value) / 300
    intervals = intervals[intervals < 2]
    values = window.features["rhythm"].facts.values
    assert values["heart_rate"].text() == f"{60 / intervals.mean():.0f} bpm"
    assert values["sdnn"].text() == f"{1000 * intervals.std(ddof=1):.0f} ms"


@pytest.mark.parametrize("plot", ["tachogram", "poincare"])
def test_a_click_on_a_point_goes_to_its_beat(window, plot):
    show(window, simulated_record("af", duration=90))
    beats, widget = window.state.beats.value, getattr(open_tab(window), plot)
    beat = beats[21 + np.diff(beats[20:-20]).argmax()]
    QTest.mouseClick(widget.viewport(), LEFT, pos=widget.pixel_of(beat).toPoint())
    assert window.state[topics.SELECTED_BEAT].value == beat
    assert window.state.view.value.centre == pytest.approx(beat / 300)


def test_a_lone_pause_among_100_000_beats_can_be_seen_and_clicked(window):
    record = simulated_record("sinus")
    day = dataclasses.replace(
        record,
        n_samples=300 * 86_400,
        source=lambda _, first, end: np.zeros(end - first),
        annotations=Annotations(),
        leads=(Lead("I", is_ecg=False),),  # spares the search
    )
    show(window, day)
    steps = np.random.default_rng(0).integers(220, 280, 100_000)
    steps[70_000] = 3000
    window.state.detected_beats.set(np.cumsum(steps))
    plot, pause = open_tab(window).tachogram, steps[:70_001].sum()
    point = plot.pixel_of(pause)
    picture = plot.grab().toImage()
    x, y = int(point.x()), int(point.y())
    assert picture.pixelColor(x, y) != picture.pixelColor(x + 20, y)
    QTest.mouseClick(plot.viewport(), LEFT, pos=point.toPoint())
    assert window.state.view.value.centre == pytest.approx(pause / 300)


def test_misses_and_extras_are_counted_drawn_and_reached_by_key(window):
    record = simulated_record("sinus")
    truth = record.annotations.beats
    wrong = np.sort(np.append(np.delete(truth, 20), truth[30] + 130))
    events = (Span(27, 27, "<b>pressed</b>"),)
    show(window, dataclasses.replace(record, annotations=Annotations(wrong, events=events)))
    assert "1 missed, 1 extra" in window.features["rhythm"].facts.summary.text()
    selected = window.state[topics.SELECTED_BEAT]
    press(window, "}")
    assert selected.value == pytest.approx(truth[20], abs=1)
    marked = colour_at(window, selected.value)
    assert marked.red() > marked.blue() + 40
    action(window, "Reference annotations").trigger()
    assert colour_at(window, selected.value) == QColor(window.state.theme.value.beat)
    press(window, "}")
    assert selected.value == truth[30] + 130
    press(window, "[")
    assert selected.value == pytest.approx(truth[30], abs=1)
    action(window, "Next event").trigger()
    assert selected.value == 27 * 300


def test_the_detector_can_be_changed_and_is_remembered(make_window):
    window, record = make_window("rhythm"), simulated_record("noise")
    show(window, record)
    action(window, "Pan–Tompkins").trigger()
    settle(window)
    expected = detect_r_peaks(record.signal(), 300, method="pan-tompkins")
    assert np.array_equal(window.state.beats.value, expected)
    window.close()
    assert make_window("rhythm").state[topics.DETECTOR].value == "pan-tompkins"


@pytest.fixture
def held_search(window, monkeypatch, qtbot):
    """A five-chunk search, viewed in its fourth chunk, that waits before its third step."""
    monkeypatch.setattr(detection, "CHUNK_S", 60)
    detect, order, gates = detection.Chunks.detect, [], [threading.Event(), threading.Event()]

    def gated(chunks, index):
        order.append(index)
        assert len(order) not in (1, 3) or gates[len(order) // 2].wait(120)
        return detect(chunks, index)

    monkeypatch.setattr(detection.Chunks, "detect", gated)
    window.shell.open_record(simulated_record("sinus", duration=300))
    qtbot.waitUntil(lambda: bool(order), timeout=60_000)
    window.state.centre_on(215)
    gates[0].set()
    so_far = window.state[topics.BEATS_SO_FAR]
    qtbot.waitUntil(lambda: len(order) == 3 and len(so_far.value) > 100, timeout=60_000)
    yield order, gates[1]
    gates[1].set()


def test_a_long_record_is_searched_where_the_user_looks(window, held_search):
    order, gate = held_search
    assert order == [0, 3, 4]
    assert window.state.beats.value is None
    gate.set()
    settle(window)
    truth = window.state.record.value.annotations.beats
    assert window.state.beats.value == pytest.approx(truth, abs=1)
    assert not np.isnan(topics.intervals_of(window.state)).any()


def test_a_stopped_search_says_so_and_can_be_run_again(window, held_search):
    next(w for w in window.shell.background.workers if w.name == "beats").cancel_for_user()
    held_search[1].set()
    settle(window)
    assert "stopped" in window.features["rhythm"].tab.tachogram.message
    action(window, "Find beats again").trigger()
    settle(window)
    assert len(window.state.beats.value) > 350


def test_a_new_record_gets_nothing_of_the_last_search(window, held_search):
    record = simulated_record("af")
    window.shell.open_record(record)
    held_search[1].set()
    settle(window)
    assert window.state.beats.value == pytest.approx(record.annotations.beats, abs=1)


def test_a_record_that_cannot_be_read_is_reported(window):
    def unplugged(*_):
        raise EcgError("The disk is gone.")

    show(window, dataclasses.replace(simulated_record("sinus"), source=unplugged))
    assert "failed" in window.features["rhythm"].facts.summary.text()
    assert "The disk is gone." in str(window.banner.messages)


@pytest.mark.parametrize(
    ("record", "sentence"),
    [
        (simulated_record("sinus", duration=1), "Too few beats"),
        (with_samples(simulated_record("sinus"), np.zeros(9000)), "No beats were found"),
        (simulated_record("sinus", fs=20), "20 Hz"),
        (
            dataclasses.replace(simulated_record("af"), leads=(Lead("I", is_ecg=False),)),
            "not an ECG",
        ),
    ],
)
def test_empty_panels_say_why(window, record, sentence):
    show(window, simulated_record("sinus"))
    show(window, record)
    assert sentence in open_tab(window).tachogram.message
    assert window.features["rhythm"].facts.values["heart_rate"].text() == "–"
