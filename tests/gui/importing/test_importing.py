import re

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QLabel, QPushButton

from ecgviewer.gui.importing.draft import load_draft, preview_of
from ecgviewer.gui.opening import OpenRequest
from ecgviewer.records.answers import Answers
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.records.wfdb.physionet import cache_dir
from tests.gui.driving import LEFT, action, settle, show
from tests.records.mirror import mirror, offline
from tests.records.writers import wave, write_edf, write_table, write_wfdb

pytestmark = pytest.mark.features("importing")


@pytest.fixture(scope="module")
def sinus():
    return simulated_record("sinus", duration=20, fs=250, seed=1)


@pytest.fixture
def bare(tmp_path, sinus):
    return write_table(tmp_path / "bare.txt", [], np.round(sinus.signal() * 1000))


def dialog_of(window):
    return window.features["importing"].dialog


def choose(window, text):
    action(window, text).trigger()
    settle(window)
    return dialog_of(window)


def type_into(window, field, text):
    QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClicks(field, text)
    settle(window)


def click(window, button):
    QTest.mouseClick(button, LEFT)
    settle(window)


def heart_rate(summary):
    return int(re.search(r"(\d+) bpm", summary)[1])


def test_asks_previews_remembers_changes_and_forgets(window, make_window, bare, sinus):
    assert show(window, bare) is None
    dialog = dialog_of(window)
    assert not dialog.open_button.isEnabled()
    assert len(dialog.strip.preview.values)
    true_rate = 60 * 250 / np.median(np.diff(sinus.annotations.beats))
    type_into(window, dialog.rate, "1000")
    assert heart_rate(dialog.summary.text()) == pytest.approx(4 * true_rate, rel=0.03)
    assert "unusual" in dialog.caution.text()
    type_into(window, dialog.rate, "fast")
    assert not dialog.open_button.isEnabled()
    type_into(window, dialog.rate, "250")
    assert heart_rate(dialog.summary.text()) == pytest.approx(true_rate, rel=0.03)
    QTest.keyClick(dialog.unit, Qt.Key.Key_Down)
    QTest.keyClick(dialog.unit, Qt.Key.Key_Down)
    settle(window)
    assert "is the unit right" in dialog.caution.text()
    QTest.keyClick(dialog.unit, Qt.Key.Key_Up)
    click(window, dialog.open_button)
    np.testing.assert_allclose(window.state.record.value.signal(), sinus.signal(), atol=0.001)
    assert dialog_of(window) is None
    window.close()

    again = make_window("importing")
    assert show(again, bare).fs == 250
    assert dialog_of(again) is None
    dialog = choose(again, "Rate, unit and column")
    assert (dialog.rate.currentText(), dialog.unit.currentText()) == ("250", "µV")
    type_into(again, dialog.rate, "200")
    click(again, dialog.open_button)
    assert show(again, bare).fs == 200
    click(again, choose(again, "Rate, unit and column").forget)
    assert dialog_of(again).rate.currentText() == ""


def test_cancel_keeps_the_open_record(window, bare, sinus):
    show(window, sinus)
    show(window, bare)
    QTest.keyClick(dialog_of(window), Qt.Key.Key_Escape)
    settle(window)
    assert (window.state.record.value, dialog_of(window)) == (sinus, None)


def test_a_missing_unit_opens_uncalibrated_and_is_asked_once(window, tmp_path, sinus):
    path = write_table(tmp_path / "a.csv", ["ECG"], sinus.signal(), above="# fs=250\n")
    record = show(window, path)
    assert not record.lead().calibrated
    assert "File >" in record.warnings[0]
    click(window, dialog_of(window).open_button)
    assert not show(window, path).warnings
    assert dialog_of(window) is None


def test_a_column_is_chosen_for_a_whole_folder(window, tmp_path, sinus):
    y = sinus.signal()
    first = write_table(tmp_path / "a.csv", ["left", "right"], 0 * y, y)
    show(window, first)
    dialog = dialog_of(window)
    type_into(window, dialog.rate, "250")
    assert "No heartbeats" in dialog.summary.text()
    QTest.keyClick(dialog.lead, Qt.Key.Key_Down)
    QTest.keyClick(dialog.whole_folder, Qt.Key.Key_Space)
    click(window, dialog.open_button)
    second = show(window, write_table(tmp_path / "b.csv", ["left", "right"], 0 * y, -y))
    assert (second.name, second.fs, second.default_lead) == ("b", 250, "right")
    clear = write_table(tmp_path / "c.csv", ["II (mV)"], y, above="# fs=500\n")
    assert (show(window, clear).fs, dialog_of(window)) == (500, None)


@pytest.mark.parametrize(
    ("name", "fs", "low", "high"),
    [
        ("csv/100_sample.csv", 360, 70, 80),
        ("mat/118e06m.mat", 360, 65, 85),
        ("polar-h10/2020-12-06_02-50-10_ECG-data.txt", 130, 45, 110),
    ],
)
def test_the_right_rate_implies_a_likely_heart_rate(data, name, fs, low, high):
    draft = load_draft(OpenRequest(data / "formats" / name))
    assert low <= heart_rate(preview_of(draft, Answers(fs)).summary) <= high


def test_details_show_the_person_only_on_request_and_as_plain_text(window, tmp_path):
    signals = [("<b>ECG</b>", "mV", 100, np.sin(np.arange(6000)))]
    show(window, write_edf(tmp_path / "a.edf", signals, [(40, None, "<i>dizzy</i>")]))
    dialog = choose(window, "Record details")

    def text():
        labels = dialog.findChildren(QLabel)
        assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
        return " ".join(label.text() for label in labels)

    assert "100 Hz" in text()
    assert "Hiddenby" not in text()
    click(window, dialog.patient_button)
    assert "Hiddenby" in text()
    click(window, dialog.patient_button)
    assert "Hiddenby" not in text()
    events = dialog.tabs.widget(2)
    events.setCurrentItem(events.topLevelItem(0))
    QTest.keyClick(events, Qt.Key.Key_Return)
    view = window.state.view.value
    assert 0 < view.start < 40 < view.stop


def test_get_from_physionet_with_progress_cancel_and_offline(window, qtbot, tmp_path, monkeypatch):
    def get():
        dialog = choose(window, "Get from PhysioNet")
        type_into(window, dialog.name, "demo/rec")
        QTest.keyClick(dialog.name, Qt.Key.Key_Return)
        return dialog

    with offline(monkeypatch):
        dialog = get()
        settle(window)
        assert "you may be offline" in dialog.message.text()
        assert dialog.get_button.isEnabled()
    with mirror(tmp_path, monkeypatch) as server:
        server.go_on.clear()
        dialog = get()
        qtbot.waitUntil(lambda: dialog.progress.value() > 5, timeout=60_000)
        QTest.mouseClick(dialog.cancel_button, LEFT)
        server.go_on.set()
        settle(window)
        assert (window.state.record.value, list(cache_dir().iterdir())) == (None, [])
        get()
        settle(window)
    assert (window.state.record.value.duration, dialog_of(window)) == (400, None)


@pytest.mark.parametrize("kind", ["wfdb", "table"])
def test_a_file_that_changes_is_noticed_and_reloaded_in_place(window, qtbot, tmp_path, kind):
    def write(y):
        if kind == "wfdb":
            return write_wfdb(tmp_path, y, gain="1000/mV")
        return write_table(tmp_path / "a.csv", ["ECG (uV)"], y, above="# fs=250\n")

    def reload_buttons():
        buttons = window.shell.banner.findChildren(QPushButton)
        return [button for button in buttons if button.text() == "Reload" and button.isVisible()]

    show(window, write(wave(15_000)))
    window.state.show(30, 35)
    write(wave(15_000, 1))
    window.state.pan(1)
    qtbot.waitUntil(lambda: bool(reload_buttons()), timeout=60_000)
    settle(window)
    (message,) = window.shell.banner.messages
    assert "has changed" in message
    click(window, reload_buttons()[0])
    np.testing.assert_allclose(window.state.record.value.signal(), wave(15_000, 1) / 1000)
    assert (window.state.view.value, window.shell.banner.messages) == ((31, 36), [])


def test_another_recording_of_a_file_is_chosen_from_a_list(window, tmp_path):
    np.savez(path := tmp_path / "a.npz", ecg_mv=wave(2000) / 1000, ekg_mv=wave(1500) / 1000, fs=250)
    assert "File > Recordings" in show(window, path).warnings[0]
    dialog = choose(window, "Recordings in this file")
    QTest.keyClick(dialog.list, Qt.Key.Key_Down)
    QTest.keyClick(dialog.list, Qt.Key.Key_Return)
    settle(window)
    assert window.state.record.value.n_samples == 1500
    choose(window, "Reload")
    assert (window.state.record.value.part, dialog_of(window)) == ("2", None)


def test_a_file_with_no_default_recording_asks_which(window, tmp_path):
    times = np.r_[0:600, 0:400] / 250
    show(window, write_table(tmp_path / "a.csv", ["time", "ECG (uV)"], times, wave(1000)))
    click(window, dialog_of(window).other_part)
    dialog_of(window).list.setCurrentRow(1)
    dialog_of(window).accept()
    settle(window)
    assert window.state.record.value.n_samples == 400
    np.savez(path := tmp_path / "a.npz", ecg_mv=np.ones((3, 700, 2)), fs=250)
    show(window, path)
    assert dialog_of(window).list.count() == 3
