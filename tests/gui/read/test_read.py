"""Read, driven by keys and the mouse: layouts, the choice of leads, filters and playback."""

from datetime import datetime

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QInputDialog, QLabel, QPushButton

from ecgviewer.gui.read.leads_dialog import LeadsDialog
from ecgviewer.gui.trace.filter_controls import FilterDialog
from ecgviewer.gui.trace.margins import lane_notes
from ecgviewer.records import Lead
from tests.gui.driving import LEFT, hover, lane_point, press, settle, show
from tests.gui.synthetic import TWELVE, record_of, spikes, twelve_lead


def read(window, record):
    show(window, record)
    press(window, "Ctrl+2")
    return window.shell.trace


def rows(window):
    lanes = window.shell.trace.frame().lanes
    numbers = sorted({lane.row for lane in lanes})
    return [" ".join(x.channel.title for x in lanes if x.row == number) for number in numbers]


def lane_of(window, title):
    return next(x for x in window.shell.trace.frame().lanes if x.channel.title == title)


def drawn_mm(window, title, time):
    """Return how far the spike at `time` is drawn above the baseline, in mm of paper."""
    lane = lane_of(window, title)
    heights = lane.y(lane.values_at(np.array([time - 0.2, time])))
    return (heights[0] - heights[1]) / window.shell.trace.frame().pixels_per_mm


def test_the_twelve_leads_stand_in_each_standard_layout(window):
    read(window, twelve_lead(names=[name.lower() for name in TWELVE]))
    assert rows(window) == ["I aVR V1 V4", "II aVL V2 V5", "III aVF V3 V6", "II"]
    spans = [(lane.start, lane.stop) for lane in window.shell.trace.frame().lanes[-5:]]
    assert spans == [(0, 2.5), (2.5, 5), (5, 7.5), (7.5, 10), (0, 10)]
    assert drawn_mm(window, "V2", 5.6) == pytest.approx(8)
    press(window, "Ctrl+K")
    assert rows(window) == ["I V1", "II V2", "III V3", "aVR V4", "aVL V5", "aVF V6", "II"]
    press(window, "Ctrl+K")
    assert rows(window) == TWELVE
    press(window, "Alt+A")
    assert rows(window)[:7] == ["aVL", "I", "−aVR", "II", "aVF", "III", "V1"]
    assert drawn_mm(window, "−aVR", 1.6) == pytest.approx(-4)


def test_a_missing_lead_leaves_its_place_empty(window):
    read(window, twelve_lead(names=[name for name in TWELVE if name != "V2"]))
    assert rows(window)[1] == "II aVL V5"
    assert lane_of(window, "V5").start == 7.5


def test_a_column_draws_only_its_own_seconds_and_answers_to_the_mouse(window):
    trace, clips = read(window, twelve_lead()), {}
    trace.add_lead_overlay(lambda p, _, lane: clips.update({lane.lead.name: p.clipBoundingRect()}))
    trace.grab()
    frame, lane = trace.frame(), lane_of(window, "V3")
    assert (clips["V3"].left(), clips["V3"].right()) == pytest.approx(
        (frame.x(5), frame.x(7.5)), abs=1
    )
    hover(trace, lane_point(window, lane, 6.0))
    assert "V3: 0.000 mV" in window.shell.status.readout.text()
    name = QPoint(round(lane.rect.left()) + 12, round(lane.baseline - 11.5 * frame.pixels_per_mm))
    QTest.mouseClick(trace, LEFT, pos=name)
    assert rows(window)[-1] == window.state.lead.value == "V3"


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080)])
def test_the_signal_has_70_percent_of_the_window_beside_the_measurements(make_window, size):
    window = make_window(size=size)
    window.shell.place("read_side", QLabel("PR 160 ms"))
    trace = read(window, record_of({"II": spikes(600)[0]}, warnings=("Something is odd.",)))
    assert window.shell.workspace.panes["side"].isVisible()
    assert trace.width() * trace.height() >= 0.7 * size[0] * size[1]


def test_leads_are_chosen_ordered_scaled_and_subtracted_and_that_is_remembered(make_window):
    y = spikes()[0]
    breath = Lead("Resp", "ohm", is_ecg=False)
    signals = {breath: 40 * y, "I": y, "II": 1.5 * y, "V1": -y}
    window = make_window()
    read(window, record_of(signals, default_lead="II"))
    assert rows(window) == ["I", "II", "V1", "Resp"], "other signals go beneath"
    assert lane_notes(lane_of(window, "Resp"), 4) == "not an ECG · 0 to 40 ohm"

    press(window, "Alt+L")
    dialog = window.findChild(LeadsDialog)
    for key in (Qt.Key.Key_Space, Qt.Key.Key_Down, Qt.Key.Key_Down):
        QTest.keyClick(dialog.list, key)
    QTest.mouseClick(dialog.up, LEFT)
    QTest.keyClick(dialog.gain, Qt.Key.Key_Down)
    QTest.mouseClick(dialog.add, LEFT)
    assert "different units" in dialog.problem.text()
    dialog.plus.setCurrentText("II")
    QTest.mouseClick(dialog.add, LEFT)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    settle(window)
    window.close()

    window = make_window()
    show(window, record_of(signals, default_lead="II"))
    assert rows(window) == ["V1", "II", "II − I", "Resp"]
    heights = [drawn_mm(window, title, 1.6) for title in ("V1", "II", "II − I")]
    assert heights == pytest.approx([-20, 15, 5])
    assert lane_notes(lane_of(window, "V1"), window.shell.trace.frame().pixels_per_mm) == "20 mm/mV"
    show(window, record_of({"I": y, "II": y}))
    assert rows(window) == ["I", "II"], "a record with other leads has its own choice"


def test_an_eeg_does_not_crowd_out_its_ecg_until_it_is_asked_for(window):
    y = spikes()[0]
    read(window, record_of({"ECG": y} | {Lead(f"C{n}", "uV", False): y for n in range(7)}))
    assert rows(window) == ["ECG"]
    press(window, "Alt+L")
    QTest.mouseClick(window.findChild(LeadsDialog).reset, LEFT)
    assert len(rows(window)) == 8


def test_a_gain_keeps_the_12_lead_layout_and_cancel_takes_changes_back(window):
    read(window, twelve_lead())
    press(window, "Alt+L")
    dialog = window.findChild(LeadsDialog)
    QTest.keyClick(dialog.gain, Qt.Key.Key_Down)
    settle(window)
    assert (len(rows(window)), drawn_mm(window, "I", 1.6)) == (4, pytest.approx(2))
    QTest.mouseClick(dialog.only, LEFT)
    assert rows(window) == ["I"]
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    settle(window)
    assert (len(rows(window)), drawn_mm(window, "I", 1.6)) == (4, pytest.approx(1))


def test_typed_corners_are_checked_applied_and_remembered(make_window):
    window, times = make_window(), np.arange(60_000) / 500
    tones = {f"{hz}": np.sin(2 * np.pi * hz * times) for hz in (0.3, 5, 16.7, 35)}
    trace = read(window, record_of(tones))
    window.state.pan(50)
    press(window, "Ctrl+Shift+L")
    dialog = window.findChild(FilterDialog)

    def apply(**typed):
        for name, text in typed.items():
            dialog.frequencies[name].selectAll()
            QTest.keyClicks(dialog.frequencies[name], text)
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    apply(high_pass="0.3", notch="16.7", low_pass="300")
    assert "below 240 Hz" in dialog.problem.text()
    apply(low_pass="35")
    settle(window)
    lanes = trace.frame().lanes
    left = [np.abs(lane.curve.values[lane.curve.between(51, 59)]).max() for lane in lanes]
    # Run forward and back, a Butterworth filter leaves half the amplitude at its corner.
    assert left == pytest.approx([0.5, 1, 0, 0.5], abs=0.02)
    window.close()
    assert make_window().state.display.value.label == (
        "High-pass 0.3 Hz · Notch 16.7 Hz · Low-pass 35 Hz"
    )


def test_playback_follows_the_clock_pauses_and_stops_at_the_end(window, qtbot):
    read(window, record_of({"II": spikes(30)[0]}))
    view, playback = window.state.view, window.read_controls.playback
    press(window, "Space")
    qtbot.waitUntil(lambda: view.value.start > 0.05, timeout=30_000)
    press(window, "Space")
    paused_at = view.value.start
    qtbot.wait(60)
    assert view.value.start == paused_at
    for key in (*">>>>>", "Space"):
        press(window, key)
    qtbot.waitUntil(lambda: not playback.switch.isChecked(), timeout=30_000)
    assert (playback.speed, view.value.stop) == (60, pytest.approx(30))


def test_a_focused_button_keeps_the_space_bar(window):
    button, clicks = QPushButton("Measure"), []
    button.clicked.connect(lambda: clicks.append(1))
    window.shell.place("read_side", button)
    read(window, record_of({"II": spikes(30)[0]}))
    button.setFocus()
    press(window, "Space")
    assert (clicks, window.read_controls.playback.switch.isChecked()) == ([1], False)


def test_a_record_with_a_clock_is_read_by_the_time_of_day(window):
    trace = read(window, record_of({"II": spikes(600)[0]}, start_time=datetime(2020, 1, 1, 23, 55)))
    press(window, "Ctrl+G")
    dialog = window.findChild(QInputDialog)
    QTest.keyClicks(dialog.focusWidget(), "00:02")
    QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    settle(window)
    assert window.state.view.value.centre == pytest.approx(420)
    hover(trace, lane_point(window, trace.frame().analysed, 421))
    assert "(at 00:02:01)" in window.shell.status.readout.text()
    assert trace.scale_label().startswith("Time of day")
    press(window, "Ctrl+Shift+T")
    assert trace.frame().clock is window.shell.overview.frame().clock is None
