"""The three workspaces: what each shows, what they share, and which one a record opens in."""

import json

import pytest
from PyQt6.QtCore import QSize
from PyQt6.QtGui import QScreen
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QLabel

from ecgviewer.gui.settings import settings_path
from tests.gui.driving import LEFT, press, settle, show
from tests.gui.synthetic import record_of, spikes, twelve_lead

SHOWN = {
    "spectra": {"spectra", "summary", "controls"},
    "read": {"read_side"},
    "review": {"trend", "events", "review", "review_side"},
}


def strip():
    return record_of({"II": spikes(30)[0]})


def long_record():
    return record_of({"II": spikes(600)[0]})


def fill_slots(window):
    labels = {slot: QLabel(slot) for slots in SHOWN.values() for slot in slots}
    for slot, label in labels.items():
        window.shell.place(slot, label)
    return labels


def visible(labels):
    return {slot for slot, label in labels.items() if label.isVisible()}


def test_a_key_or_a_click_changes_the_panels_and_keeps_the_place(window):
    labels, toolbar = fill_slots(window), window.shell.menus.toolbar
    show(window, long_record())
    window.state.pan(305)
    for key, name in (("Ctrl+2", "read"), ("Ctrl+3", "review"), ("Ctrl+1", "spectra")):
        press(window, key)
        assert visible(labels) == SHOWN[name]
        assert window.state.view.value.start == 305
        assert window.state.at_paper_speed
        assert window.size() == QSize(1366, 768)
    QTest.mouseClick(toolbar.widgetForAction(window.switcher.actions["read"]), LEFT)
    press(window, "F6")
    labels["read_side"].setFocus()
    press(window, "F8")
    assert visible(labels) == {"events"}
    assert window.shell.trace.hasFocus()
    window.shell.workspace.reveal(labels["review_side"])
    assert visible(labels) == SHOWN["review"]
    assert window.switcher.actions["review"].isChecked()
    window.shell.workspace.set_review_enlarged(True)
    assert visible(labels) == {"review"}


def test_spectra_comes_first_and_then_each_kind_of_record_keeps_its_workspace(make_window):
    def opens_in(window, record):
        show(window, record)
        return window.state.workspace.value

    first = make_window()
    assert opens_in(first, long_record()) == "spectra"
    press(first, "Ctrl+3")
    assert opens_in(first, strip()) == "spectra"
    assert opens_in(first, twelve_lead()) == "read"
    first.close()
    second = make_window()
    kinds = [opens_in(second, record) for record in (long_record(), twelve_lead(), strip())]
    assert kinds == ["review", "read", "spectra"]


def test_a_new_user_with_a_12_lead_is_one_click_from_all_its_leads(window):
    show(window, twelve_lead())
    assert window.state.workspace.value == "spectra"
    QTest.mouseClick(window.shell.workspace.header.all_leads_button, LEFT)
    assert len({lane.lead for lane in window.shell.trace.frame().lanes}) == 12


def test_a_feature_can_keep_the_window_open_and_working(window):
    answers = [True, False]
    window.shell.before_close(answers.pop)
    press(window, "Ctrl+Q")
    assert window.isVisible()
    show(window, strip())
    assert len(window.shell.trace.frame().analysed.curve.times)
    assert window.close()
    assert answers == []


def test_the_first_releases_settings_still_apply(make_window):
    released = {
        "layout.columns": [250, 700, 401],
        "layout.show_spectra": False,
        "trace.baseline": True,
        "trace.gain": 20.0,
        "trace.low_pass": 40.0,
        "trace.speed": 50.0,
    }
    settings_path().parent.mkdir(parents=True)
    settings_path().write_text(json.dumps({"version": 1, "settings": released}))
    window = make_window()
    labels = fill_slots(window)
    show(window, record_of({"II": 9 * spikes()[0]}))
    assert visible(labels) == {"summary", "controls"}
    assert window.shell.workspace.columns.sizes()[2] == 401
    assert window.shell.trace.scale_label() == "50 mm/s · 20 mm/mV"
    assert window.shell.trace.filter_label() == "High-pass 0.5 Hz · Low-pass 40 Hz"
    window.close()
    assert released.items() <= json.loads(settings_path().read_text())["settings"].items()


@pytest.mark.parametrize("stored", [{"II": 3}, {"II": [None, {"lead": "V9"}]}, [1]])
def test_a_stored_choice_of_leads_that_makes_no_sense_is_passed_over(make_window, stored):
    odd = {"read.channels": stored, "read.layout": "9x9", "workspace.strip": "read"}
    settings_path().parent.mkdir(parents=True)
    settings_path().write_text(json.dumps({"version": 1, "settings": odd}))
    window = make_window()
    show(window, strip())
    assert [lane.lead.name for lane in window.shell.trace.frame().lanes] == ["II"]


def test_the_first_window_and_its_title_bar_fit_a_768_pixel_screen(make_window, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: QSize(1366, 728))
    window = make_window(size=None)
    settle(window)
    assert 600 < window.height() <= 728 - 32
