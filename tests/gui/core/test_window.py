import json
import threading

import pytest
from PyQt6.QtCore import QPoint, Qt, QTimer
from PyQt6.QtGui import QAction
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QInputDialog, QLabel, QSlider

from ecgviewer.gui.faults import catching_faults, log_path, logging_to_file
from ecgviewer.gui.keys_dialog import KeysDialog
from ecgviewer.gui.settings import Settings, settings_path
from ecgviewer.gui.theme import DARK
from tests.gui.driving import action, drag, press, settle, show
from tests.gui.synthetic import record_of, spikes


@pytest.fixture
def opened(window):
    show(window, record_of({"II": spikes(120)[0]}))
    return window


def test_the_keys_page_and_zoom(opened):
    view, page = opened.state.view, opened.state.page_span.value
    starts = {"Right": 0.1, "PgDown": 1.1, "Left": 1, "PgUp": 0, "Ctrl+End": 120 / page - 1}
    for key, pages in (starts | {"Ctrl+Home": 0}).items():
        press(opened, key)
        assert view.value == pytest.approx((pages * page, (pages + 1) * page)), key
    for key, span in (("+", page / 2), ("-", page), ("Ctrl+0", 120), ("0", page)):
        press(opened, key)
        assert view.value.span == pytest.approx(span), key


def test_go_to_time(opened):
    press(opened, "Ctrl+G")
    dialog = opened.findChild(QInputDialog)
    QTest.keyClicks(dialog.focusWidget(), "1:05.5")
    QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    assert opened.state.view.value.centre == pytest.approx(65.5)


def test_a_focused_slider_keeps_its_arrow_keys(opened):
    slider = QSlider(Qt.Orientation.Horizontal)
    opened.shell.place("controls", slider)
    settle(opened)
    slider.setFocus()
    press(opened, "Right")
    assert (slider.value(), opened.state.view.value.start) == (1, 0)
    press(opened, "Esc")
    press(opened, "Right")
    assert slider.value() == 1
    assert opened.state.view.value.start > 0


def test_every_action_can_be_triggered_with_no_record_open(window):
    items = [item for _, item in window.shell.menus.actions() if "Quit" not in item.text()]
    for item in items:
        item.trigger()
    settle(window)
    assert len(items) > 40
    assert window.banner.messages == []


def test_question_mark_lists_every_key(opened):
    press(opened, "?")
    listed = {keys.split()[0] for _, keys in opened.findChild(KeysDialog).listed}
    keys = {a.shortcut().toString() for a in opened.findChildren(QAction) if a.shortcuts()}
    assert {"PgDown", "Ctrl+O", "C"} <= keys <= listed


def test_any_command_is_found_by_typing_and_carried_out(opened):
    press(opened, "F1")
    dialog = opened.findChild(KeysDialog)
    QTest.keyClicks(dialog.search, "paper mm/s")
    assert [text for text, _ in dialog.listed] == ["12.5 mm/s", "25 mm/s", "50 mm/s", "100 mm/s"]
    dialog.activateWindow()
    settle(opened)
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Return):
        QTest.keyClick(dialog.search, key)
    assert opened.state.paper.value.speed == 50


def test_choices_and_layout_come_back_at_the_next_start(make_window):
    def start():
        window = make_window()
        window.shell.place("controls", QLabel("sliders"))
        window.shell.add_tab("Tab", QLabel("tab"))
        show(window, record_of({"II": spikes()[0]}))
        return window

    first = start()
    for text in ("Dark", "50 mm/s", "5 mm/mV", "Notch at 60 Hz", "Invert", "Lower tabs"):
        action(first, text).trigger()
    columns = first.shell.workspace.columns
    before = columns.sizes()[2]
    QTest.mousePress(columns.handle(2), Qt.MouseButton.LeftButton)
    drag(columns.handle(2), QPoint(2, 50), QPoint(-40, 50))
    width = columns.sizes()[2]
    assert width > before
    first.close()

    second = start()
    assert second.state.theme.value is DARK
    assert second.shell.trace.scale_label() == "50 mm/s · 5 mm/mV"
    assert second.shell.trace.filter_label() == "Notch 60 Hz"
    assert second.shell.workspace.columns.sizes()[2] == width
    assert not second.shell.workspace.tabs.isVisible()
    action(second, "Reset the layout").trigger()
    assert second.shell.workspace.tabs.isVisible()
    assert second.shell.workspace.columns.sizes()[2] == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"version": 1, "sett', "damaged"), ("[]", "damaged"), ('{"version": 2}', "newer")],
)
def test_a_damaged_or_newer_settings_file_is_reported_and_kept(make_window, text, cause):
    settings_path().parent.mkdir(parents=True)
    settings_path().write_text(text)
    window = make_window()
    assert cause in window.banner.messages[0]
    window.close()
    assert settings_path().read_text() == text


def test_settings_that_make_no_sense_fall_back_to_the_defaults(make_window):
    odd = {"trace.speed": 0, "trace.gain": "x", "layout.rows": [1, None], "recent": [3, None]}
    odd |= {"theme": "pink", "layout.geometry": "zz", "trace.notch": -1.0}
    settings_path().parent.mkdir(parents=True)
    settings_path().write_text(json.dumps({"version": 1, "settings": odd}))
    window = make_window()
    show(window, record_of({"II": spikes()[0]}))
    assert window.shell.trace.scale_label() == "25 mm/s · 10 mm/mV"


def test_two_windows_keep_each_others_settings():
    both = [Settings(settings_path()), Settings(settings_path())]
    for key, settings in zip("ab", both, strict=True):
        settings.set(key, 1)
        settings.save()
    assert json.loads(settings_path().read_text()) == {"version": 1, "settings": {"a": 1, "b": 1}}


def test_faults_on_any_thread_are_shown_logged_and_survived(opened):
    def fail(where):
        raise RuntimeError(f"fault in a {where}")

    with logging_to_file(), catching_faults(opened.show_fault):
        QTimer.singleShot(0, lambda: fail("slot"))
        opened.shell.worker("test").submit(lambda task: fail("job"))
        thread = threading.Thread(target=fail, args=["thread"])
        thread.start()
        thread.join()
        settle(opened)
    for where in ("slot", "job", "thread"):
        assert any(f"fault in a {where}" in text for text in opened.banner.messages)
        assert f"RuntimeError: fault in a {where}" in log_path().read_text()
    press(opened, "PgDown")
    assert opened.state.view.value.start > 0
