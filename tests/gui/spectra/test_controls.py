import threading
import time

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QInputDialog, QMessageBox

from ecgviewer.gui.spectra import engine
from ecgviewer.gui.spectra.frames import Key
from ecgviewer.review.presets import presets_path, user_presets
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.tuning import PARAMETERS, Tuning
from tests.gui.driving import LEFT, action, drag, hover, press, settle, show, wheel
from tests.gui.spectra.handling import along, choose, click, panel, pixels, type_value
from tests.gui.synthetic import record_of
from tests.spectra.files import run_snippet
from tests.spectra.oracles import drawn_from_model, pulses


@pytest.fixture
def gate(monkeypatch):
    """Hold every computation until the test releases it."""
    gate, compute = threading.Semaphore(0), engine.compute_view

    def held(request, task):
        while not gate.acquire(timeout=0.01):
            task(0.5)
        return compute(request, task)

    monkeypatch.setattr(engine, "compute_view", held)
    return gate


def test_a_drag_redraws_the_kalman_panels_and_only_those(window, spectra):
    before, painted = dict(window.state.spectrograms.value), pixels(panel(window, "oscks"))
    row = spectra.controls.rows["lam"]
    drag(row.slider, along(row.slider, 0.5), along(row.slider, 0.74))
    settle(window)
    after = window.state.spectrograms.value
    assert [m for m in METHODS if after[m] is not before[m]] == ["fourierks", "oscks"]
    assert 70 < after["oscks"].settings["lam"] == float(row.field.text()) < 170
    assert np.abs(pixels(panel(window, "oscks")) - painted).mean() > 3
    click(window, row.reset)
    np.testing.assert_array_equal(pixels(panel(window, "oscks")), painted)
    assert not row.reset.isEnabled()


def test_a_drag_is_not_starved_and_skips_what_it_has_passed(
    window, spectra, gate, qtbot, monkeypatch
):
    monkeypatch.setattr(engine, "_PATIENCE", 600)
    slider, seen = spectra.controls.rows["lam"].slider, []
    key = Key("fourierks")
    window.state.watch(
        lambda: seen.append(spectra.engine.frame(key).view.request.settings["lam"]),
        spectra.engine.outcomes,
        now=False,
    )
    QTest.mousePress(slider, LEFT, pos=along(slider, 0.5))
    values = []
    for share in (0.6, 0.7, 0.8):
        hover(slider, along(slider, share), LEFT)
        values.append(spectra.options.tuning.value["lam"])
    gate.release(2)
    qtbot.waitUntil(lambda: values[0] in seen, timeout=30_000)
    assert "fourierks" not in window.state.spectrograms.value  # shown, but not for export
    gate.release(10)
    QTest.mouseRelease(slider, LEFT, pos=along(slider, 0.8))
    settle(window)
    assert list(dict.fromkeys(seen)) == [values[0], values[2]]


def test_settings_that_take_for_ever_do_not_hold_up_the_next(window, spectra, monkeypatch, qtbot):
    compute = engine.compute_view

    def endless_at_one(request, progress):
        while request.settings.get("lam") == 1:
            progress(0.5)
            time.sleep(0.01)
        return compute(request, progress)

    monkeypatch.setattr(engine, "compute_view", endless_at_one)
    monkeypatch.setattr(engine, "_PATIENCE", 0.05)
    spectra.options.tune("lam", 1)
    type_value(window, "lam", "2")
    assert window.state.spectrograms.value["oscks"].settings["lam"] == 2
    spectra.options.tune("lam", 1)
    qtbot.waitUntil(window.shell.status.task_box.isVisible, timeout=30_000)
    click(window, window.shell.status.cancel_button)
    assert "Cancelled" in panel(window, "oscks").message and not panel(window, "stft").message
    type_value(window, "lam", "3")
    assert panel(window, "oscks").message is None


def test_clicks_keys_and_wheel_on_a_slider(window, spectra):
    row = spectra.controls.rows["m"]
    QTest.mouseClick(row.slider, LEFT, pos=along(row.slider, 0.25))
    clicked = spectra.options.tuning.value["m"]
    assert 35 < clicked < 55
    wheel(row.slider, along(row.slider, 0.5), 1)
    row.slider.setFocus()
    press(window, "Right")
    assert spectra.options.tuning.value["m"] == clicked + 1
    assert window.state.view.value.start == 0
    assert {len(s.frequencies) for s in window.state.spectrograms.value.values()} == {clicked + 1}


def test_typed_values(window, spectra):
    row = spectra.controls.rows["q"]
    type_value(window, "q", "2,5")
    type_value(window, "r", "1e-5")
    assert spectra.controls.ratio.text() == "q/R = 2.5e+05"
    assert spectra.controls.rows["r"].slider.value() == 0
    for bad in ("-1", "<b>x", "nan"):
        type_value(window, "q", bad)
        assert "q must be a number" in row.help.text() and row.field.text() == "2.5"
    type_value(window, "q", "3")
    assert row.help.text() == PARAMETERS["q"].help


def test_every_parameter_has_a_row(window, spectra):
    for title in ("More Kalman settings", "STFT", "CWT", "BurgAR"):
        click(window, spectra.controls.sections[title])
    assert {key for key, row in spectra.controls.rows.items() if row.isVisible()} == set(PARAMETERS)
    type_value(window, "stft.window", "0.5")
    results = window.state.spectrograms.value
    assert (results["stft"].settings["window"], results["burg"].settings["window"]) == (0.5, 0.2)


def test_m_is_limited_with_a_note_and_not_lost(window, spectra):
    show(window, record_of({"II": pulses(12, 80)}, fs=80.0))
    assert "M is limited to 79" in spectra.area.note.text() and spectra.area.note.isVisible()
    assert "79" in spectra.controls.rows["m"].help.text()
    assert window.state.spectrograms.value["cwt"].frequencies[-1] == 39.5
    show(window, record_of({"II": pulses(12, 200)}, fs=200.0))
    assert window.state.spectrograms.value["cwt"].frequencies[-1] == 50
    assert not spectra.area.note.isVisible()


def test_a_slow_variant_shows_progress_and_can_be_cancelled(window, spectra, qtbot, request):
    click(window, spectra.controls.sections["More Kalman settings"])
    type_value(window, "m", "10")
    gate, status = request.getfixturevalue("gate"), window.shell.status
    choose(spectra.controls.rows["dynamics"].box, "Random walk")
    qtbot.waitUntil(
        lambda: status.task_box.isVisible() and status.progress.value() > 0, timeout=30_000
    )
    assert "FourierKS" in status.task_title.text()
    assert panel(window, "fourierks").remark == "computing…"
    click(window, status.cancel_button)
    assert "Cancelled" in panel(window, "fourierks").message
    gate.release(10)
    choose(spectra.controls.rows["estimate"].box, "Filter")
    settle(window)
    assert panel(window, "fourierks").message is None
    assert panel(window, "fourierks").remark == "filter, random-walk, levels held"


def test_fit_recovers_the_model_and_can_be_undone(window, spectra):
    y = drawn_from_model(8000, 800, lam=6, q=0.01, r=0.05, m=40, f0=4)
    show(window, record_of({"II": y}, fs=800.0))
    spectra.options.tune("f0", 4)
    type_value(window, "m", "40")
    before = spectra.options.tuning.value
    click(window, spectra.controls.fit_button)
    found = window.state.spectrograms.value["fourierks"].settings
    assert (found["lam"], found["q"], found["r"]) == pytest.approx((6, 0.01, 0.05), rel=0.3)
    assert "maximum likelihood" in spectra.controls.fit_note.text()
    click(window, spectra.controls.undo_button)
    assert spectra.options.tuning.value == before and not spectra.controls.fit_note.isVisible()


def test_copy_as_python_reproduces_the_arrays(window):
    type_value(window, "lam", "25")
    press(window, "PgDown")
    press(window, "Ctrl+Shift+C")
    results = run_snippet(QApplication.clipboard().text())
    assert list(results) == list(METHODS)
    for method, shown in window.state.spectrograms.value.items():
        np.testing.assert_array_equal(results[method][0], shown.magnitude)
        np.testing.assert_array_equal(results[method][2], shown.times)


def test_presets_and_settings_come_back_at_the_next_start(window, spectra, make_window):
    box = spectra.controls.preset_box
    choose(box, "Paper")
    settle(window)
    assert window.state.spectrograms.value["stft"].settings["window"] == pytest.approx(11 / 300)
    type_value(window, "lam", "42")
    assert box.currentIndex() == -1
    action(window, "Save as preset").trigger()
    dialog = window.findChild(QInputDialog)
    QTest.keyClicks(dialog.focusWidget(), "<b>Mine")
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    assert box.currentText() == "<b>Mine"
    for keys in ("D", "3"):
        press(window, keys)
    window.close()

    again = make_window("spectra")
    options = again.features["spectra"].options
    assert options.tuning.value == user_presets()["<b>Mine"] and options.tuning.value["lam"] == 42
    assert (options.decibels.value, options.layout.value, options.focus.value) == (
        True,
        "single",
        "stft",
    )
    action(again, "Delete this preset").trigger()
    QTest.mouseClick(again.findChild(QMessageBox).button(QMessageBox.StandardButton.Yes), LEFT)
    assert user_presets() == {}


def test_bad_stored_values_give_way_to_defaults(make_window):
    first = make_window()
    first.shell.settings.set("spectra.tuning", {"lam": -1, "m": 30, "gone": 1})
    first.shell.settings.set("spectra.colour_map", "../nothing")
    first.close()
    presets_path().write_text("{")
    window = make_window("spectra")
    options = window.features["spectra"].options
    assert (options.tuning.value, options.colour_map.value) == (Tuning({"m": 30}), "viridis")
    assert any("damaged" in message for message in window.banner.messages)
