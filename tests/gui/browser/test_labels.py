import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QPushButton

from ecgviewer.cohort.own_labels import labels_path
from ecgviewer.gui.browser.columns_dialog import ColumnsDialog
from ecgviewer.gui.browser.label_bar import LabelSetDialog
from ecgviewer.gui.browser.table import NAME, OWN, PREDICTION, REFERENCE
from tests.gui.browser.folders import classify_all, column, write_record
from tests.gui.driving import LEFT, action, press, settle, show

pytestmark = pytest.mark.features("browser")


def test_keys_label_move_on_and_undo_and_the_labels_follow_the_files(window, folder, make_window):
    show(window, folder)
    press(window, "2")
    assert not any(column(window, OWN)), "labelling is off at first"
    for key in ("Ctrl+J", "2", "1"):
        press(window, key)
    assert column(window, OWN) == ["AF", "Normal", "", "", ""]
    assert window.state.record.value.name == "r3"
    for key in ("Shift+Down", "Shift+Down", "3"):
        press(window, key)
    assert column(window, OWN) == ["AF", "Normal", "Other", "Other", "Other"]
    press(window, "Ctrl+Z")
    press(window, "Ctrl+Z")
    assert column(window, OWN) == ["AF", "", "", "", ""]
    assert window.state.record.value.name == "r2"
    action(window, "Redo labelling").trigger()
    assert column(window, REFERENCE) == ["Normal", "AF", "AF", "Other", "AF"]

    window.close()
    again = make_window("browser")
    show(again, folder.rename(folder.with_name("moved")))
    assert column(again, OWN) == ["AF", "Normal", "", "", ""]


def test_any_labels_and_the_order_of_what_needs_a_look(window, folder):
    show(window, folder)
    classify_all(window)
    action(window, "What most needs a look").trigger()
    assert column(window, NAME) == ["r4", "r10", "r3", "r2", "r1"]
    action(window, "Set of labels").trigger()
    dialog = window.findChild(LabelSetDialog)
    dialog.text.setPlainText("normal\n\n R&R  <b>wide \nnormal")
    dialog.accept()
    settle(window)
    browser = window.features["browser"]
    assert browser.labeller.labels == ["normal", "R&R <b>wide"]
    browser.list.highlight(browser.table.shown[0])
    QTest.keyClick(browser.list, Qt.Key.Key_1)
    settle(window)
    assert column(window, NAME) == ["r10", "r3", "r2", "r1", "r4"], "settled, so it goes last"
    assert (column(window, PREDICTION)[-1], browser.list.current.name) == ("Normal", "r10")
    QTest.mouseClick(browser.panel.label_bar.buttons["R&R <b>wide"], LEFT)
    action(window, "Labelled R&&R <b>wide").trigger()
    assert column(window, NAME) == ["r10"]


def test_a_label_that_cannot_be_saved_is_not_shown_as_given(window, folder):
    labels_path().parent.mkdir(parents=True)
    labels_path().write_text("{")
    show(window, folder)
    press(window, "Ctrl+J")
    press(window, "1")
    assert not any(column(window, OWN))
    assert "Nothing was labelled" in window.banner.messages[-1]
    assert labels_path().read_text() == "{"


def test_unclear_columns_are_asked_for_and_remembered(window, folder, make_window):
    (folder / "REFERENCE.csv").unlink()
    (folder / "study.csv").write_text("who;file;first;second\np1;r1.dat;x;SB\np2;r3.dat;y;ST\n")
    show(window, folder)
    assert "which column of study.csv holds the labels" in window.banner.messages[0]
    QTest.mouseClick(window.banner.findChildren(QPushButton)[0], LEFT)
    settle(window)
    dialog = window.findChild(ColumnsDialog)
    dialog.label.setCurrentText("second")
    dialog.patient.setCurrentText("who")
    assert dialog.outcome.text() == "2 listed records get a label: SB 1, ST 1."
    dialog.accept()
    settle(window)
    assert not window.banner.messages
    window.close()
    again = make_window("browser")
    show(again, folder)
    assert column(again, REFERENCE) == ["SB", "", "ST", "", ""]
    assert again.features["browser"].table.rows[2].patient == "p2"


def test_names_are_not_shortened(window, tmp_path):
    for name in ("data_104_10", "data_104_27"):
        write_record(tmp_path, name)
    (tmp_path / "REFERENCE.csv").write_text("data_104_10,N\n")
    show(window, tmp_path)
    view = window.features["browser"].list
    assert view.columnWidth(NAME) > view.fontMetrics().horizontalAdvance("data_104_10") + 9
