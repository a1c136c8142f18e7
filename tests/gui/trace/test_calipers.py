import pytest
from PyQt6.QtCore import QPoint, Qt

from tests.gui.driving import drag, press, show, trace_point
from tests.gui.synthetic import record_of, spikes


@pytest.fixture
def calipers(window):
    y, tips = spikes(60, every=0.8)
    show(window, record_of({"II": y}))
    window.state.detected_beats.set(tips)
    press(window, "C")
    return window.trace_controls.calipers


def test_legs_snap_to_r_peaks_and_read_ms_bpm_and_mv(window, calipers):
    off = QPoint(4, 9)
    drag(window.shell.trace, trace_point(window, 1.6) - off, trace_point(window, 2.4) + off)
    assert calipers.reading == "800 ms · 75 bpm · 0.000 mV"
    assert window.state.view.value.start == 0


def test_shift_measures_freely_and_a_leg_can_be_moved(window, calipers):
    trace, shift = window.shell.trace, Qt.KeyboardModifier.ShiftModifier
    drag(trace, trace_point(window, 1.64, 0), trace_point(window, 2.36, 1), shift)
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
