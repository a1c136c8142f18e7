import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt

from tests.gui.driving import action, drag, lane_point, press, settle, show, trace_point
from tests.gui.synthetic import record_of, spikes, twelve_lead

SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def calipers(window):
    y, tips = spikes(60, every=0.8)
    show(window, record_of({"II": y}))
    window.state.detected_beats.set(tips)
    press(window, "C")
    return window.trace_controls.calipers


@pytest.mark.parametrize(
    ("workspace", "layout", "lead", "r_peak"),
    [
        ("Spectra", None, "II", 1.6),
        ("Review", None, "II", 1.6),
        ("Read", "3×4 with a rhythm strip", "V2", 6.4),
        ("Read", "6×2 with a rhythm strip", "V5", 8.0),
        ("Read", "12×1", "aVF", 4.0),
    ],
)
def test_a_pr_a_qrs_and_a_qt_read_what_was_dragged(window, workspace, layout, lead, r_peak):
    show(window, twelve_lead())
    window.state.detected_beats.set(spikes(10)[1])
    action(window, layout or f"{workspace} workspace").trigger()
    press(window, "C")
    trace, calipers = window.shell.trace, window.trace_controls.calipers
    lane = next(lane for lane in trace.frame().lanes if lane.lead.name == lead)
    onset, pixel = r_peak - 0.04, 1000 / trace.frame().pixels_per_second
    for start, milliseconds in ((onset - 0.148, 148), (onset, 88), (onset, 396)):
        ends = (lane_point(window, lane, start + ms / 1000) for ms in (0, milliseconds))
        drag(trace, *ends)
        assert float(calipers.reading.split()[0]) == pytest.approx(milliseconds, abs=pixel + 0.5)
        assert calipers.measurement.lead.name == lead


def test_a_negated_lead_reads_the_height_that_is_drawn(window):
    show(window, twelve_lead())
    press(window, "Alt+A")
    press(window, "C")
    lane = next(x for x in window.shell.trace.frame().lanes if x.channel.title == "−aVR")
    drag(window.shell.trace, lane_point(window, lane, 1.4), lane_point(window, lane, 1.6), SHIFT)
    height = window.trace_controls.calipers.reading.split("·")[-1].replace("−", "-")
    assert float(height.split()[0]) == pytest.approx(-0.4, abs=0.03)


def test_when_asked_legs_snap_within_a_few_pixels_to_peaks_and_boundaries(window, calipers):
    trace, off = window.shell.trace, QPoint(2, 9)
    drag(trace, trace_point(window, 1.6) - off, trace_point(window, 2.4) + off, SHIFT)
    assert calipers.reading == "800 ms · 75 bpm · 0.000 mV"
    assert window.state.view.value.start == 0

    press(window, "Alt+C")
    trace.snap_targets.append(lambda lead: np.array([3.812, np.nan, 3.96]))
    drag(trace, trace_point(window, 3.82), trace_point(window, 3.95))
    assert calipers.reading.startswith("148 ms")
    drag(trace, trace_point(window, 5.3), trace_point(window, 5.55))
    assert calipers.measurement.interval == pytest.approx(0.25, abs=0.011), "too far to snap"


def test_the_keys_move_each_leg(window, calipers):
    press(window, "Shift+C")
    for key in ("Ctrl+Right", "Ctrl+Right", "Ctrl+Shift+Left"):
        press(window, key)
    settle(window)
    pixel = 1 / window.shell.trace.frame().pixels_per_second
    assert calipers.measurement.interval == pytest.approx(0.8 + 3 * pixel)


def test_heights_are_measured_freely_and_a_leg_can_be_moved(window, calipers):
    trace = window.shell.trace
    drag(trace, trace_point(window, 1.64, 0), trace_point(window, 2.36, 1))
    milliseconds, rate, height = (float(part.split()[0]) for part in calipers.reading.split("·"))
    assert milliseconds == pytest.approx(720, abs=11)
    assert rate == pytest.approx(60_000 / milliseconds, abs=0.6)
    assert height == pytest.approx(1, abs=0.03)
    drag(trace, trace_point(window, 2.36, 1), trace_point(window, 3.64, 0))
    assert calipers.measurement.interval == pytest.approx(2, abs=0.011)


def test_calipers_march_along_the_strip_from_the_keyboard(window, calipers):
    press(window, "M")
    start = calipers.measurement.start
    legs = [*calipers.marching_times(window.shell.trace.frame()), start, start + 0.8]
    count = int(window.state.view.value.stop / 0.8)
    assert sorted(t for t in legs if t > 0.1) == pytest.approx(
        [0.8 * n for n in range(1, count + 1)]
    )
    for _ in range(12):
        press(window, "Shift+Right")
    assert calipers.measurement.start == pytest.approx(start + 12 * 0.8)
    assert window.state.view.value.stop > calipers.measurement.start + 0.8


def test_escape_and_a_new_record_put_the_measurement_away(window, calipers):
    press(window, "Shift+C")
    assert calipers.reading.startswith("800 ms")
    press(window, "Esc")
    assert (calipers.measurement, calipers.switch.isChecked()) == (None, False)
    press(window, "Shift+C")
    show(window, record_of({"V1": spikes()[0]}))
    assert calipers.measurement is None
