import dataclasses
import threading

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QColor
from PyQt6.QtTest import QTest

from ecgviewer import EcgError, analyse
from ecgviewer.analysis import Thresholds, chunks, pipeline
from ecgviewer.findings import Beats, Findings
from ecgviewer.gui.topics import beats as topics
from ecgviewer.gui.topics.findings import COMPLETE, FINDINGS, THRESHOLDS
from ecgviewer.records import Annotations, Lead, Span
from ecgviewer.records.simulated.examples import simulated_record
from tests.gui import holter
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
    assert np.array_equal(beats, analyse(record).beats.samples)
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
    beats = Beats(np.cumsum(steps), np.full(len(steps), "N"))
    window.state[FINDINGS].set(Findings(fs=300, start=0, stop=86_400, beats=beats))
    plot, pause = open_tab(window).tachogram, steps[:70_001].sum()
    point = plot.pixel_of(pause)
    assert point.y() > plot.data_area().top() + 2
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


def test_the_file_s_beats_can_stand_in_and_are_drawn_by_type(window):
    record = show(window, holter.holter())
    action(window, "Use the file's annotations").trigger()
    window.state.centre_on(holter.time_of(record, 10))
    settle(window)
    facts, lane = window.features["rhythm"].facts, window.features["rhythm"].lane
    assert facts.summary.text().startswith("150 beats (12 V, 1 S)")
    assert "The file's annotations" in facts.summary.text()
    assert int(facts.values["sdnn"].text().removesuffix(" ms")) < 50, "of normal beats only"
    trace, at = window.shell.trace, trace_point(window, holter.time_of(record, 10))
    assert trace.grab().toImage().pixelColor(at).name() == window.state.theme.value.label_colour(
        "V"
    )
    assert not lane.rect.intersects(trace.frame().rect)
    QTest.mouseClick(trace, LEFT, pos=QPoint(at.x(), round(lane.rect.center().y())))
    assert window.state[topics.SELECTED_BEAT].value == record.annotations.beats[10]
    show(window, simulated_record("sinus"))
    assert not action(window, "Use the file's annotations").isChecked()


def test_thresholds_apply_at_once_and_are_remembered(make_window, monkeypatch):
    monkeypatch.setattr("ecgviewer.gui.rhythm.analyst.analyse", holter.perfect_analysis)
    window = make_window("rhythm")
    show(window, holter.holter())
    assert len(window.state[FINDINGS].value.labelled("pause")) == 2
    action(window, "Thresholds").trigger()
    dialog = window.features["rhythm"].dialog
    for name, value in (("pause_s", 3), ("brady_bpm", 120)):
        dialog.fields[name].setValue(value)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    assert dialog.isVisible() and "cannot lie above" in dialog.problem.text()
    dialog.fields["brady_bpm"].setValue(45)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    assert len(window.state[FINDINGS].value.labelled("pause")) == 1
    window.close()
    window = make_window("rhythm")
    assert window.state[THRESHOLDS].value == Thresholds(brady_bpm=45, pause_s=3)
    window.shell.settings.set("findings.thresholds", {"pause_s": "soon"})
    window.close()
    assert make_window("rhythm").state[THRESHOLDS].value == Thresholds()


def test_the_detector_can_be_changed_and_is_remembered(make_window):
    window, record = make_window("rhythm"), simulated_record("noise")
    show(window, record)
    action(window, "Pan–Tompkins").trigger()
    settle(window)
    expected = analyse(record, detector="pan-tompkins").beats.samples
    assert np.array_equal(window.state.beats.value, expected)
    window.close()
    assert make_window("rhythm").state[topics.DETECTOR].value == "pan-tompkins"


@pytest.fixture
def held_search(window, monkeypatch, qtbot):
    """A five-chunk search, viewed in its fourth chunk, that waits before its third step."""
    for module in (chunks, pipeline):
        monkeypatch.setattr(module, "CHUNK_S", 60)
    monkeypatch.setattr(chunks, "_LEAST_CONTEXT_S", 60)
    monkeypatch.setattr(pipeline, "_WORK_PER_REPORT", 0)
    detect, order, gates = chunks.ChunkedLead.analyse, [], [threading.Event(), threading.Event()]

    def gated(lead, index):
        order.append(index)
        assert len(order) not in (1, 3) or gates[len(order) // 2].wait(120)
        return detect(lead, index)

    monkeypatch.setattr(chunks.ChunkedLead, "analyse", gated)
    window.shell.open_record(simulated_record("sinus", duration=300))
    qtbot.waitUntil(lambda: bool(order), timeout=60_000)
    window.state.centre_on(215)
    gates[0].set()
    so_far = window.state[FINDINGS]
    qtbot.waitUntil(lambda: len(order) == 3 and so_far.value is not None, timeout=60_000)
    qtbot.waitUntil(lambda: len(so_far.value.beats) > 100, timeout=60_000)
    yield order, gates[1]
    gates[1].set()


def test_a_long_record_is_searched_where_the_user_looks(window, held_search):
    order, gate = held_search
    assert order == [0, 3, 4]
    assert window.state.beats.value is None and not window.state[COMPLETE].value
    assert "so far" in window.features["rhythm"].facts.summary.text()
    gate.set()
    settle(window)
    truth = window.state.record.value.annotations.beats
    assert window.state.beats.value == pytest.approx(truth, abs=1)
    assert not np.isnan(window.state[FINDINGS].value.intervals()).any()


def test_a_stopped_search_says_so_and_can_be_run_again(window, held_search):
    next(w for w in window.shell.background.workers if w.name == "analysis").cancel_for_user()
    held_search[1].set()
    settle(window)
    assert "stopped" in window.features["rhythm"].facts.summary.text()
    action(window, "Analyse again").trigger()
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
