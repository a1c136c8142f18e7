import threading
from pathlib import Path

import pytest
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QFileDialog, QLabel, QLineEdit, QMessageBox

from ecgviewer.gui.app import FileOpenEvents
from ecgviewer.gui.opening import OpenRequest, read_request
from ecgviewer.records.simulated.examples import EXAMPLES, simulated_record
from tests.gui.driving import LEFT, NO_MODIFIER, action, press, settle, show
from tests.gui.synthetic import record_of, spikes, write_wfdb


@pytest.fixture
def header(tmp_path):
    y = spikes(20, 250)[0]
    return write_wfdb(tmp_path, "first", list(zip(y, -y, strict=True)))


def drop(window, urls):
    content = QMimeData()
    content.setUrls(urls)
    details = (Qt.DropAction.CopyAction, content, LEFT, NO_MODIFIER)
    entering = QDragEnterEvent(QPoint(400, 300), *details)
    QApplication.sendEvent(window, entering)
    if entering.isAccepted():
        QApplication.sendEvent(window, QDropEvent(QPointF(400, 300), *details))
    settle(window)
    return entering.isAccepted()


def test_each_example_opens_from_the_welcome_page_marked_as_simulated(window):
    for name in EXAMPLES:
        assert window.welcome.isVisible()
        QTest.mouseClick(window.welcome.examples[name], LEFT)
        settle(window)
        assert window.state.record.value.name == simulated_record(name).name
        assert window.shell.workspace.header.simulated.isVisible()
        press(window, "Ctrl+W")


def test_a_file_opens_through_the_dialog(window, header):
    press(window, "Ctrl+O")
    dialog = window.findChild(QFileDialog)
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(header))
    dialog.accept()
    settle(window)
    assert window.windowTitle() == "first — ECG Viewer"
    assert window.shell.trace.isVisible()
    assert not window.shell.workspace.header.simulated.isVisible()


def test_files_and_folders_can_be_dropped_but_not_links(window, header):
    assert not drop(window, [QUrl("mailto:nobody")])
    assert drop(window, [QUrl.fromLocalFile(str(header))])
    assert window.state.record.value.path == header
    assert drop(window, [QUrl.fromLocalFile(str(header.parent))])
    assert window.state.collection.value == (header.parent,)


def test_options_hold_for_a_file_and_for_the_files_of_a_folder(make_window, header):
    window = make_window(requests=[OpenRequest(header, lead="V5")])
    assert window.state.lead.value == "V5"
    window = make_window(requests=[OpenRequest(header.parent, lead="V5")])
    window.shell.open_path(header)
    settle(window)
    assert window.state.lead.value == "V5"


def test_files_that_macos_sends_together_open_together(qtbot, qapp, monkeypatch):
    class FileOpenEvent:  # PyQt cannot construct the real one
        def __init__(self, path):
            self.file = lambda: path

    monkeypatch.setattr("ecgviewer.gui.app.QFileOpenEvent", FileOpenEvent)
    events = FileOpenEvents(qapp)
    with qtbot.waitSignal(events.arrived, timeout=30_000) as arrival:
        assert all(events.eventFilter(qapp, FileOpenEvent(name)) for name in ("a.edf", "b.edf"))
    qapp.removeEventFilter(events)
    assert arrival.args == [["a.edf", "b.edf"]]


def test_a_bad_file_gets_one_message_and_the_open_record_stays(window, header, tmp_path):
    record = show(window, header)
    (tmp_path / "empty.hea").touch()
    (tmp_path / "photo.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    for name in ("missing.hea", "empty.hea", "photo.png"):
        assert show(window, tmp_path / name) is record
        (message,) = window.banner.messages
        assert name in message
    assert window.shell.opener.recent.value == (header,)
    press(window, "Esc")
    assert not window.banner.isVisible()


def test_a_slow_file_does_not_replace_one_opened_after_it(window, header):
    reading, proceed = threading.Event(), threading.Event()

    def slow(request):
        reading.set()
        proceed.wait(60)
        return read_request(request)

    window.shell.opener.read = slow
    window.shell.open_path(header)
    assert reading.wait(60)
    later = simulated_record("af")
    window.shell.open_record(later)
    proceed.set()
    settle(window)
    assert window.state.record.value is later


def test_recent_files_come_back_and_open(make_window, header):
    first = make_window()
    show(first, header)
    first.close()
    window = make_window()
    QTest.mouseClick(window.welcome.recent_rows[0], LEFT)
    settle(window)
    assert window.state.record.value.path == header
    action(window, "Clear this list").trigger()
    assert window.shell.opener.recent.value == ()


def test_an_example_can_be_named_like_a_file(window):
    assert show(window, Path("example:af")).simulated
    show(window, Path("example:nothing"))
    assert "nothing" in window.banner.messages[0]


def test_warnings_are_visible_and_file_text_stays_text(window):
    markup = "<img src=x><b>bold</b>"
    show(window, record_of({markup: spikes()[0]}, name=markup, warnings=(markup, "Cut short.")))
    header = window.shell.workspace.header
    assert header.warning.isVisible()
    assert (header.warning.text(), header.warnings_button.text()) == (markup, "2 warnings")
    QTest.mouseClick(header.warnings_button, LEFT)
    assert "Cut short." in window.findChild(QMessageBox).text()
    labels = [label for label in window.findChildren(QLabel) if markup in label.text()]
    assert len(labels) == 3
    for label in labels:
        assert label.textFormat() == Qt.TextFormat.PlainText
        assert markup not in label.toolTip()
