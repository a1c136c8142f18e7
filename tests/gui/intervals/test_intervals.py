"""The measurement panel, the overlay and the trend, driven with real events."""

import numpy as np
import pytest
from PyQt6.QtCore import QPoint
from PyQt6.QtTest import QTest

from ecgviewer.analysis.measurements import measure
from ecgviewer.gui.intervals.trend import TREND
from ecgviewer.gui.topics.findings import EDITS
from ecgviewer.gui.topics.intervals import BOUNDARY_TIMES, MEASUREMENTS
from ecgviewer.review import load_edits
from tests.analysis.hearts import heart
from tests.gui.driving import LEFT, action, drag, press, settle, show, trace_point
from tests.gui.synthetic import write_wfdb

pytestmark = pytest.mark.features("rhythm", "editing", "intervals")


def read(window, source):
    record = show(window, source)
    press(window, "Ctrl+2")
    return record, window.features["intervals"]


def written(folder, seconds=10, **drawing):
    leads = heart(np.arange(0.6, seconds - 0.5, 0.8), fs=250, seconds=seconds, **drawing)
    return write_wfdb(folder, "drawn", np.column_stack([leads["II"], leads["V5"]]))


def now(window):
    return window.state[MEASUREMENTS].value


def test_dragging_on_the_median_corrects_is_saved_and_can_be_undone(window, tmp_path):
    record, feature = read(window, written(tmp_path))
    panel, before = feature.panel, now(window)
    assert panel.ours["qt"].text() == f"{measure(record).qt:.0f}"
    assert panel.stretch.text() == "0:00–0:10 · median of 12 beats in II and V5"
    assert "No axes: the record has no pair of limb leads." in panel.remarks.text()
    assert not panel.device["qt"].isVisible() and not panel.trend.isVisible()

    cell = panel.median.cells()[0]
    start, end = (QPoint(round(cell.x(before.boundaries["t_off"] + s)), 80) for s in (0, 0.06))
    QTest.mouseClick(panel.median, LEFT, pos=start)
    assert not window.state[EDITS].value.boundaries
    drag(panel.median, start, end)
    settle(window)
    assert now(window).qt == pytest.approx(before.qt + 60, abs=5)
    assert panel.ours["qt"].text() == f"* {now(window).qt:.0f}" and "T end" in panel.remarks.text()
    saved = load_edits(record).boundary_offsets(0, 10)
    assert measure(record, boundaries=saved).qt == pytest.approx(now(window).qt)

    corrected = now(window).qt
    press(window, "Ctrl+Z")
    assert now(window).qt == before.qt
    press(window, "Ctrl+Y")
    window.state.choose_lead("V5")
    settle(window)
    assert now(window).qt == pytest.approx(corrected, abs=2.1)
    press(window, "Ctrl+D")
    assert not now(window).corrected and not load_edits(record).boundaries


def test_the_overlay_can_be_dragged_and_snapped_to(window, tmp_path):
    read(window, written(tmp_path))
    trace, before = window.shell.trace, now(window)
    assert not window.state[BOUNDARY_TIMES].value
    press(window, "Ctrl+B")
    window.state.show(1, 4)
    settle(window)
    onset = window.state[BOUNDARY_TIMES].value["II"]["p_on"][2]
    assert onset in trace.snap_targets[0]("II")
    drag(trace, trace_point(window, onset), trace_point(window, onset - 0.05))
    settle(window)
    assert now(window).pr == pytest.approx(before.pr + 50, abs=8)
    assert window.state.view.value == (1, 4)
    placed = window.state[BOUNDARY_TIMES].value["V5"]["p_on"]
    assert placed[2:4] == pytest.approx([onset - 0.05, onset + 0.75], abs=0.005)
    drag(trace, trace_point(window, placed[2]), trace_point(window, placed[2] + 0.5))
    assert 0 < now(window).p_duration < 10  # it stops short of the next boundary
    press(window, "Ctrl+B")
    assert not len(trace.snap_targets[0]("II"))


def test_keys_move_a_boundary_and_nothing_is_measured_out_of_sight(window, tmp_path):
    show(window, written(tmp_path))
    assert window.state.workspace.value == "spectra" and now(window) is None
    press(window, "Ctrl+2")
    before = now(window).qt
    for keys in ("Shift+Z", "Alt+Right", "Alt+Right", "Alt+Right", "Alt+Left"):
        press(window, keys)
    assert now(window).qt == pytest.approx(before + 4, abs=0.6)


def test_a_long_record_has_a_trend_that_leads_to_its_stretches(window, tmp_path):
    delays = np.where(np.arange(200) > 60, 0.06, 0)
    _, feature = read(window, written(tmp_path, 90, p_delays=delays))
    trend, early = window.state[TREND].value, now(window)
    assert len(trend) == 9 and trend[-1].pr - trend[0].pr == pytest.approx(60, abs=8)
    view = feature.panel.trend
    QTest.mouseClick(view, LEFT, pos=QPoint(round(view.frame().x(75.0)), 50))
    settle(window)
    assert now(window).start >= 60 and now(window).pr == pytest.approx(early.pr + 60, abs=8)
    press(window, "Alt+Shift+W")
    assert (now(window).start, now(window).stop) == (0, 90)
    press(window, "F3")
    assert feature.details.trend.isVisible()


def test_the_devices_results_stand_beside_ours_and_its_words_wait_to_be_asked_for(window, data):
    _, feature = read(window, data / "formats/dicom/anonymous_ecg.dcm")
    panel, details = feature.panel, feature.details
    assert [panel.device[name].text() for name in ("pr", "qtc", "qtc_bazett")] == [
        "161",
        "370",
        "–",
    ]
    assert panel.statements.text() == ""
    QTest.mouseClick(panel.statements_button, LEFT)
    assert "The device says:\n• RITMO SINUSALE" in panel.statements.text()

    for text in (
        "Median beats by lead",
        "The device's median beats",
        "Median beats and amplitudes",
    ):
        action(window, text).trigger()
    settle(window)
    cells = details.median.cells()
    assert [cell.curves[0].lead for cell in cells[:4]] == ["I", "II", "III", "aVR"]
    assert np.nanmax(np.abs(cells[1].curves[0].ours - cells[1].curves[0].device)[225:525]) < 0.15
    assert details.table.item(1, 2).text() == f"{now(window).leads['II'].r:.2f}"
    assert not details.grab().isNull()

    show(window, data / "formats/hl7-aecg/subject1_0.xml")
    assert panel.statements.text() == "" and panel.device["pr"].text() == "148"
