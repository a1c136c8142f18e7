import dataclasses

import numpy as np
import pytest
import wfdb
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QLineEdit

from ecgviewer.gui.topics.findings import FINDINGS
from ecgviewer.review.edit_files import edits_folder, load_edits
from ecgviewer.review.edits import Note
from tests.beats.files import write_example
from tests.gui.driving import LEFT, action, drag, hover, press, settle, show, trace_point

pytestmark = pytest.mark.features("rhythm", "editing")
SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def path(tmp_path):
    return write_example(tmp_path)[0]


@pytest.fixture
def detected(window, path):
    """The beats of a record that is open in edit mode."""
    show(window, path)
    press(window, "E")
    return window.state.beats.value.tolist()


def beats(window):
    return window.state.beats.value.tolist()


def point(window, sample):
    return trace_point(window, sample / 300)


def click(window, sample, button=LEFT, modifier=Qt.KeyboardModifier.NoModifier):
    QTest.mouseClick(window.shell.trace, button, modifier, point(window, sample))
    settle(window)


def delete(window, sample):
    click(window, sample, Qt.MouseButton.RightButton)


def fill_in(window, label, text=""):
    dialog = window.features["editing"].dialog
    dialog.label.lineEdit().selectAll()
    QTest.keyClicks(dialog.label, label)
    QTest.keyClicks(dialog.text, text)
    QTest.keyClick(dialog.start, Qt.Key.Key_Return)
    window.activateWindow()
    settle(window)


def test_outside_edit_mode_nothing_changes(window, detected):
    press(window, "Esc")
    click(window, detected[2] + 130)
    delete(window, detected[2])
    press(window, "]")
    press(window, "Del")
    assert beats(window) == detected and not edits_folder().exists()


def test_delete_add_undo_and_redo(window, detected):
    facts = window.features["rhythm"].facts
    before = facts.values["heart_rate"].text()
    delete(window, detected[2])
    without = detected[:2] + detected[3:]
    assert beats(window) == without and window.state.beats_are_edited
    assert facts.values["heart_rate"].text() != before and "edited" in facts.summary.text()
    click(window, detected[2] + 9)
    assert beats(window) == detected, "a click near a peak lands on it"
    press(window, "Ctrl+Z")
    assert beats(window) == without
    press(window, "Ctrl+Z")
    assert beats(window) == detected and not window.state.beats_are_edited
    assert not action(window, "Undo").isEnabled()
    press(window, "Ctrl+Shift+Z")
    assert beats(window) == without


def test_drag_moves_a_beat_in_one_step(window, detected):
    target = detected[3] + 120
    drag(window.shell.trace, point(window, detected[3]), point(window, target), SHIFT)
    assert beats(window) == pytest.approx([*detected[:3], target, *detected[4:]], abs=2)
    press(window, "Ctrl+Z")
    assert beats(window) == detected


def test_by_keyboard_alone(window, detected):
    for key in ("]", "]", ".", ".", ",", "]", "Del"):
        press(window, key)
    assert beats(window) == [detected[0], detected[1] + 1, *detected[3:]]
    hover(window.shell.trace, point(window, detected[2] - 5))
    press(window, "B")
    assert beats(window) == [detected[0], detected[1] + 1, *detected[2:]]
    action(window, "Restore detected beats").trigger()
    assert beats(window) == detected


def test_no_beat_on_top_of_another_or_in_a_gap(window, detected):
    drag(window.shell.trace, point(window, detected[3]), point(window, detected[4]))
    assert beats(window) == detected
    record = window.state.record.value
    y = record.signal()
    y[600:1000] = np.nan
    show(window, dataclasses.replace(record, source=lambda _, first, end: y[first:end]))
    click(window, 800)
    assert not window.state.beats_are_edited


def test_escape_abandons_a_drag(window, detected):
    trace, target = window.shell.trace, point(window, detected[3] + 120)
    QTest.mousePress(trace, LEFT, pos=point(window, detected[3]))
    hover(trace, target, LEFT)
    press(window, "Esc")
    QTest.mouseRelease(trace, LEFT, pos=target)
    assert beats(window) == detected


def test_edits_belong_to_their_lead_and_undo_shows_where(window, detected):
    delete(window, detected[2])
    window.state.choose_lead("V1")
    press(window, "Ctrl+End")
    assert beats(window) == detected
    press(window, "Ctrl+Z")
    assert window.state.lead.value == "II"
    assert window.state.view.value.start < detected[2] / 300


def test_edits_outlive_a_change_of_detector_and_the_window(window, detected, make_window, path):
    delete(window, detected[2])
    edited = beats(window)
    action(window, "Pan–Tompkins").trigger()
    settle(window)
    assert beats(window) == edited
    other = make_window("rhythm", "editing")  # the first never closes, as after a kill
    show(other, path)
    assert beats(other) == edited and other.state.beats_are_edited


def test_another_record_has_neither_the_edits_nor_the_undo(window, detected, tmp_path):
    delete(window, detected[2])
    show(window, write_example(tmp_path, "af")[0])
    assert not window.state.beats_are_edited and not action(window, "Undo").isEnabled()


def test_a_note_is_dragged_out_changed_and_deleted(window, detected):
    trace, editing = window.shell.trace, window.features["editing"]
    start, stop = detected[1] + 100, detected[3] + 100
    drag(trace, point(window, stop), point(window, start))
    fill_in(window, "<i>Art", "coughed")
    (note,) = window.state.notes.value
    assert (note.label, note.text) == ("<i>Art", "coughed")
    assert (note.start, note.stop) == pytest.approx((start / 300, stop / 300), abs=0.02)
    assert editing.tab.list.topLevelItem(0).text(2) == "<i>Art"
    assert beats(window) == detected

    trace.grab()
    QTest.mouseDClick(trace, LEFT, pos=editing.lane.labels[note].center().toPoint())
    fill_in(window, "Pause")
    changed = dataclasses.replace(note, label="Pause")
    assert load_edits(window.state.record.value).notes == (changed,)
    press(window, "Del")
    assert window.state.notes.value == ()
    press(window, "Ctrl+Z")
    assert window.state.notes.value == (changed,)


def test_the_dialog_refuses_bad_times_and_the_list_goes_to_a_note(window, detected):
    press(window, "N")
    editing = window.features["editing"]
    dialog = editing.dialog
    for start, stop, cause in (
        ("x", "5", "not a time"),
        ("6", "5", "before"),
        ("6", "99", "ends at"),
    ):
        dialog.start.setText(start)
        dialog.stop.setText(stop)
        QTest.keyClick(dialog.stop, Qt.Key.Key_Return)
        assert dialog.isVisible() and cause in dialog.problem.text()
    dialog.start.setText("0:19")
    dialog.stop.setText("21")
    fill_in(window, "Symptom")
    assert window.state.notes.value == (Note(19, 21, "Symptom"),)
    window.shell.show_tab(editing.tab)
    settle(window)
    notes = editing.tab.list
    QTest.mouseClick(
        notes.viewport(), LEFT, pos=notes.visualItemRect(notes.topLevelItem(0)).center()
    )
    assert window.state.view.value.centre == pytest.approx(20)
    QTest.mouseClick(editing.tab.delete_button, LEFT)
    assert window.state.notes.value == () and editing.tab.empty.isVisible()


def test_a_damaged_file_is_reported_and_kept(window, detected, path):
    delete(window, detected[2])
    (file,) = edits_folder().glob("*.json")
    file.write_text('{"version": 1, "be')
    show(window, path)
    assert "damaged" in str(window.banner.messages)
    delete(window, detected[4])
    assert file.read_text() == '{"version": 1, "be'
    assert len(load_edits(window.state.record.value).items) == 1


@pytest.fixture
def unsaved(window, detected):
    """The beats after an edit that could not be saved."""
    edits_folder().parent.mkdir(exist_ok=True)
    edits_folder().write_text("a file in the folder's place")
    delete(window, detected[2])
    assert "not saved" in str(window.banner.messages)
    return beats(window)


def reply(window, words):
    question = window.features["editing"].editor.rescue.question
    assert "edits of sinus are not saved" in question.text()
    (button,) = (each for each in question.buttons() if words in each.text().replace("&", ""))
    QTest.mouseClick(button, LEFT)
    settle(window)


def choose(window, dialog, path):
    dialog.selectFile(str(path))
    dialog.findChild(QLineEdit).setText(str(path))
    dialog.accept()
    settle(window)


def import_file(window, path):
    action(window, "Import annotations").trigger()
    choose(window, window.features["editing"].importer.dialog, path)


def test_a_failed_save_is_asked_about_and_made_up_for(window, unsaved, path, tmp_path):
    record = window.state.record.value
    show(window, write_example(tmp_path, "af")[0])
    reply(window, "Later")
    show(window, path)
    reply(window, "Later")
    assert beats(window) == unsaved
    window.close()
    reply(window, "Keep the window open")
    window.close()
    reply(window, "Try again")
    assert window.isVisible()
    edits_folder().unlink()
    reply(window, "Try again")
    assert not window.isVisible() and len(load_edits(record).items) == 1


def test_unsaved_edits_go_elsewhere_and_come_back(window, unsaved, path, tmp_path, make_window):
    (stick := tmp_path / "stick").mkdir()
    window.close()
    reply(window, "Save elsewhere")
    choose(window, window.features["editing"].editor.rescue.chooser, stick)
    assert not window.isVisible()
    edits_folder().unlink()
    other = make_window("rhythm", "editing")
    show(other, path)
    import_file(other, *stick.iterdir())
    assert beats(other) == unsaved


def test_unsaved_edits_are_lost_only_when_the_user_says_so(window, unsaved):
    window.close()
    reply(window, "lose them")
    assert not window.isVisible()


def test_annotations_are_imported_in_one_step(window, detected, tmp_path):
    theirs = [*detected[:3], *detected[4:]]
    symbols = ["V" if beat == detected[6] else "N" for beat in theirs]
    wfdb.wrann("sinus", "man", np.array(theirs), symbols, write_dir=str(tmp_path))
    import_file(window, tmp_path / "sinus.man")
    assert beats(window) == theirs
    assert window.state[FINDINGS].value.beats.types.tolist() == symbols
    action(window, "Undo import annotations").trigger()
    assert beats(window) == detected
    (tmp_path / "other.csv").write_text("name,age\nAda,36\n")
    import_file(window, tmp_path / "other.csv")
    assert "other.csv" in str(window.banner.messages) and beats(window) == detected
