"""What the trace draws, judged by its pixels where that is possible."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QImage
from PyQt6.QtTest import QTest

from ecgviewer import EcgError
from ecgviewer.gui.theme import LIGHT
from ecgviewer.gui.trace.calibration import CalibrationDialog
from ecgviewer.gui.trace.label_lanes import LabelLane
from ecgviewer.gui.trace.margins import lane_notes
from ecgviewer.records import Lead, Record
from ecgviewer.signals import true_runs
from tests.gui.driving import LEFT, action, drag, hover, press, settle, show, trace_point, wheel
from tests.gui.synthetic import TWELVE, record_of, spikes


def pixels(window):
    """Return the paper as (row, column, RGB), without the labels at its foot."""
    image = window.shell.trace.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    data = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    rect = window.shell.trace.frame().rect.toRect()
    return data.reshape(image.height(), -1, 4)[: rect.bottom() - 24, : rect.right(), :3]


def ink(window):
    return pixels(window)[..., 0] < 170


def pulse_size(marks):
    """Return the distance between a square pulse's sides, and from its foot to its top."""
    rows = np.flatnonzero(marks.any(axis=1))
    rows = rows[: np.argmax(np.diff(rows, append=10**6) > 1) + 1]
    sides = true_runs(marks[rows[len(rows) // 2]]).mean(axis=1)
    return sides[-1] - sides[0], rows[-1] - rows[0] - 0.5


def calibrate(window, pixels_per_mm):
    action(window, "Calibrate the screen").trigger()
    dialog = window.findChild(CalibrationDialog)
    dialog.slider.setValue(round(dialog.slider.value() * pixels_per_mm / dialog.scale))
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    settle(window)


@pytest.mark.parametrize(("speed", "gain", "mm"), [(25, 10, 4), (50, 20, 3), (25, 5, 6)])
def test_a_pulse_of_1_mv_and_200_ms_has_its_true_size_on_square_boxes(window, speed, gain, mm):
    y = np.zeros(30_000)
    y[1000:1200] = 1
    show(window, record_of({"II": y}, fs=1000))
    calibrate(window, mm)
    action(window, f"{speed} mm/s").trigger()
    action(window, f"{gain} mm/mV").trigger()
    settle(window)
    size, marks = pytest.approx((0.2 * speed * mm, gain * mm), abs=1.1), ink(window)
    assert pulse_size(marks[:, 60:]) == size
    assert pulse_size(marks[:, :51]) == size, "the calibration pulse"

    paper = pixels(window)[:150, 400:700]
    bold = (paper == list(bytes.fromhex(window.state.theme.value.grid_major[1:]))).all(axis=2)
    for axis in (0, 1):
        assert np.diff(np.flatnonzero(bold.all(axis=axis))) == pytest.approx(5 * mm, abs=1)


def test_the_screen_calibration_is_remembered(make_window):
    first = make_window()
    calibrate(first, 5)
    first.close()
    assert make_window().shell.trace.pixels_per_mm.value == pytest.approx(5)


def test_no_beat_vanishes_when_ten_hours_are_in_view(window):
    def source(lead, first, end):
        assert threading.current_thread() is not threading.main_thread()
        assert end - first < 10**6
        return (np.arange(first, end) % 90_001 == 45_000).astype(float)

    show(window, replace(record_of({"II": [0]}, fs=100, source=source), n_samples=3_600_000))
    press(window, "Ctrl+0")
    frame = window.shell.trace.frame()
    assert len(frame.analysed.curve.times) < 5 * frame.rect.width()
    assert len(true_runs(ink(window)[round(frame.y(0.8)), 53:])) == 40
    assert (window.shell.overview.curve.values == 1).sum() == 40


def test_paging_always_ends_on_the_right_samples(window):
    show(window, record_of({"II": np.arange(300_000) / 500}))
    random = np.random.default_rng(0)
    for _ in range(12):
        for _ in range(3):
            window.state.pan(random.uniform(-40, 60))
        settle(window)
        times = np.linspace(*window.state.view.value, 9)[1:-1]
        assert window.shell.trace.frame().analysed.values_at(times) == pytest.approx(times)


def test_a_gap_is_drawn_as_a_gap(window):
    y = np.zeros(10_000)
    y[1000:1100] = np.nan
    show(window, record_of({"II": y}))
    frame = window.shell.trace.frame()
    ((left, right),) = true_runs(~ink(window).any(axis=0)[60:]) + 60
    assert (left, right) == pytest.approx((frame.x(2.0), frame.x(2.2)), abs=2)


def test_a_file_that_goes_bad_while_open_gives_one_message(window):
    def source(lead, first, end):
        raise EcgError("The file is gone.")

    show(window, record_of({"II": np.zeros(50_000)}, source=source))
    press(window, "PgDown")
    assert window.banner.messages == ["The file is gone."]


def test_leads_are_stacked_labelled_and_chosen_by_click_key_and_box(window):
    y = spikes()[0]
    leads = ["II", Lead("III", derived=True), Lead("raw", ""), Lead("Pleth", "NU", is_ecg=False)]
    show(window, record_of(dict(zip(leads, [y, y, 900 * y + 5000, y], strict=True))))
    trace, box = window.shell.trace, window.trace_controls.lead_box
    frame = trace.frame()
    notes = [lane_notes(lane, frame.pixels_per_mm) for lane in frame.lanes]
    assert notes == ["", "derived", "uncalibrated"]
    raw = frame.lanes[2]
    assert raw.rect.top() < raw.y(5900.0) < raw.y(5000.0) < raw.rect.bottom()
    QTest.mouseClick(trace, LEFT, pos=QPoint(20, round(raw.rect.center().y())))
    assert (window.state.lead.value, box.currentData()) == ("raw", "raw")
    press(window, "L")
    assert window.state.lead.value == "II"
    QTest.keyClick(box, Qt.Key.Key_End)
    press(window, "A")
    assert [lane.lead.name for lane in trace.frame().lanes] == ["Pleth"]


def test_leads_that_do_not_fit_scroll_and_the_analysed_one_starts_in_view(make_window):
    window = make_window(size=(900, 420))
    show(window, record_of(dict.fromkeys(TWELVE, spikes(10)[0]), default_lead="V6"))
    trace = window.shell.trace
    assert trace.frame().lanes[-1] is trace.frame().analysed
    assert trace.scale_label().startswith(f"{len(trace.frame().lanes)} of 12 leads")
    for _ in TWELVE:
        press(window, "Up")
    assert trace.frame().lanes[0].lead.name == "I"
    assert all(len(lane.curve.times) for lane in trace.frame().lanes)


def test_filters_and_invert_are_labelled_and_change_only_the_picture(window):
    y = spikes()[0] + 0.3 * np.sin(2 * np.pi * 50 * np.arange(30_000) / 500)
    record = show(window, record_of({"II": y}))
    trace, changes, state = window.shell.trace, [], window.state
    state.watch(lambda: changes.append(1), state.record, state.lead, state.beats, now=False)
    action(window, "Notch at 50 Hz").trigger()
    press(window, "I")
    assert trace.filter_label() == "Inverted · Notch 50 Hz"
    assert window.trace_controls.filters.button.text() == "Filters on"
    frame = trace.frame()
    assert np.abs(frame.analysed.values_at(np.linspace(1.1, 1.3, 99))).max() < 0.02
    assert frame.trace_y(1.6) - frame.trace_y(1.2) == pytest.approx(
        10 * frame.pixels_per_mm, rel=0.05
    )
    assert changes == []
    np.testing.assert_array_equal(record.signal(), y)


def test_mouse_scrolls_zooms_and_reads_values(window):
    show(window, record_of({"II": np.full(60_000, -0.25)}))
    trace, view = window.shell.trace, window.state.view
    drag(trace, trace_point(window, 8), trace_point(window, 3))
    assert view.value.start == pytest.approx(5, abs=0.02)
    point = trace_point(window, 9)
    wheel(trace, point, 3, Qt.KeyboardModifier.ControlModifier)
    wheel(trace, point, 4, Qt.KeyboardModifier.ShiftModifier)
    settle(window)
    assert trace.scale_label() == "Free zoom · 50 mm/s · 20 mm/mV"
    assert window.trace_controls.speed_box.currentIndex() == -1
    hover(trace, point)
    assert window.state.cursor.value.time == pytest.approx(9, abs=0.02)
    assert "−0.250 mV" in window.shell.status.readout.text()
    action(window, "25 mm/s").trigger()
    action(window, "10 mm/mV").trigger()
    assert trace.scale_label() == "25 mm/s · 10 mm/mV"


def test_the_overview_navigates(window):
    show(window, record_of({"II": spikes(600)[0]}))
    overview, view = window.shell.overview, window.state.view

    def at(time):
        return QPoint(round(overview.frame().x(time)), 10)

    QTest.mouseClick(overview, LEFT, pos=at(300))
    assert view.value.centre == pytest.approx(300, abs=0.5)
    drag(overview, at(304), at(404))
    assert view.value.centre == pytest.approx(400, abs=1)


class Numbers(LabelLane):
    """Fills itself with black, tries to paint on the paper too, and takes drags."""

    def __init__(self, above):
        self.above, self.rows, self.drags = above, 1, []

    def height(self, line):
        return self.rows * line

    def paint(self, painter, frame, rect):
        painter.fillRect(rect.adjusted(0, -99, 0, 99), Qt.GlobalColor.black)

    def press(self, pointer):
        self.drags.append(pointer.time)
        return True

    release = press


def test_label_lanes_stand_clear_of_the_paper_and_take_the_mouse(window):
    show(window, record_of({"II": np.zeros(30_000)}))
    trace, top, foot = window.shell.trace, Numbers(above=True), Numbers(above=False)
    whole = trace.frame().rect
    trace.add_lane(top)
    trace.add_lane(foot)
    paper = trace.frame().rect
    assert (top.rect.bottom(), foot.rect.top()) == (paper.top(), paper.bottom())
    inked = ink(window)[:, 60:].all(axis=1)
    assert inked[: round(paper.top())].all()
    assert inked[round(paper.top()) :].sum() <= 2, "only the flat line"

    y = round(top.rect.center().y())
    drag(trace, *(QPoint(round(trace.frame().x(time)), y) for time in (2, 4)))
    assert top.drags == pytest.approx([2, 4], abs=0.02)
    assert window.state.view.value.start == 0
    top.rows = foot.rows = 0
    trace.refresh()
    assert trace.frame().rect == whole


def test_tall_waves_lower_the_gain_in_spectra_and_are_called_cut_off_in_read(make_window):
    window = make_window(size=(1000, 400))
    y = spikes()[0]
    y[:7500] *= 10
    show(window, record_of({"II": y}))
    trace = window.shell.trace
    assert trace.scale_label() == "25 mm/s · 5 mm/mV (lowered to fit)"
    assert trace.frame().trace_y(1.6) > trace.frame().rect.top() + 5, "room for the R-peak's dot"
    assert trace.cut_off_label() == ""
    press(window, "Ctrl+End")
    assert trace.scale_label() == "25 mm/s · 10 mm/mV"

    press(window, "Ctrl+Home")
    press(window, "Ctrl+2")
    assert (trace.scale_label(), trace.cut_off_label()) == ("25 mm/s · 10 mm/mV", "Cut off: II")
    bar = pixels(window)[2, round(trace.frame().x(1.6)) + 2]
    assert bytes(bar) == bytes.fromhex(LIGHT.warning[1:])
    press(window, "Ctrl+Shift+G")
    assert trace.cut_off_label() == ""


def test_a_short_record_fills_the_width_on_square_boxes(make_window):
    window = make_window(size=(1920, 1080))
    show(window, record_of({"II": spikes(10)[0]}))
    trace = window.shell.trace
    assert window.state.view.value == (0, 10)
    size = trace.frame().rect.width() / (250 * trace.pixels_per_mm.value)
    assert trace.scale_label() == f"25 mm/s · 10 mm/mV · paper at {size:.0%}"
    assert trace.frame().analysed.scale / 10 == pytest.approx(trace.frame().pixels_per_second / 25)
    press(window, "Ctrl+9")
    assert trace.scale_label() == "25 mm/s · 10 mm/mV"
    assert window.state.view.value.stop == pytest.approx(10 * size)


def test_a_long_gap_is_not_read(window, monkeypatch):
    def source(lead, first, end):
        assert first < 2**19
        return np.zeros(end - first)

    monkeypatch.setattr(Record, "is_gap", lambda _, first, end: first >= 2**19)
    show(window, replace(record_of({"II": [0]}, source=source), n_samples=10**8))
    assert window.shell.overview.curve.gaps[-1, 1] == 10**8 / 500
    assert window.banner.messages == []


@pytest.mark.parametrize("y", [[0.5], [np.nan] * 99, [1e300, -1e300] * 50])
def test_degenerate_signals_are_drawn(window, y):
    show(window, record_of({"II": y, Lead("raw", ""): y}))
    action(window, "Low-pass at 40 Hz").trigger()
    press(window, "+")
    assert pixels(window).size
    assert window.banner.messages == []
