from dataclasses import replace
from itertools import combinations

import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest

from ecgviewer.gui.topics.beats import SELECTED_BEAT
from ecgviewer.gui.topics.events import SELECTED_EVENT, Kind
from ecgviewer.gui.topics.findings import EDITS, FINDINGS, make_change
from ecgviewer.records import Annotations, Span
from ecgviewer.review import add_episode, load_edits
from tests.gui import holter
from tests.gui.driving import LEFT, action, drag, press, settle, show
from tests.gui.holter import time_of

pytestmark = pytest.mark.features("rhythm", "editing", "events")
V_BEAT = Kind("V", "beat")


@pytest.fixture
def panel(window, record):
    return window.features["events"].column


def counts(panel):
    """Return the kinds' table as it reads: found, in the file, and to check."""
    items = (panel.kinds.topLevelItem(row) for row in range(panel.kinds.topLevelItemCount()))
    return {item.text(0): [item.text(column) for column in (1, 2, 3)] for item in items}


def listed(panel):
    return [panel.model.index(row).data() for row in range(panel.model.rowCount())]


def click_kind(window, panel, kind):
    item = panel.kinds.topLevelItem(panel.kinds.kinds.index(kind))
    panel.kinds.scrollToItem(item)
    QTest.mouseClick(panel.kinds.viewport(), LEFT, pos=panel.kinds.visualItemRect(item).center())
    settle(window)


def selected(window):
    return window.state[SELECTED_EVENT].value


def spans(window, label):
    return window.state[FINDINGS].value.spans(label).tolist()


def drag_in_lane(window, start, stop, feature="events"):
    frame, y = window.shell.trace.frame(), round(window.features[feature].lane.rect.center().y())
    drag(window.shell.trace, *(QPoint(round(frame.x(time)), y) for time in (start, stop)))
    settle(window)


def answer(window, dialog, **texts):
    for name, text in texts.items():
        field = getattr(dialog, name)
        field.setCurrentText(text) if name == "label" else field.setText(text)
    QTest.keyClick(dialog.stop, Qt.Key.Key_Return)
    window.activateWindow()
    settle(window)


def test_three_sources_are_counted_filtered_and_reached_by_click(window, record, panel):
    assert [row.split(" · ")[1] for row in listed(panel)] == ["Ventricular tachycardia"] * 2
    press(window, "N")
    answer(window, window.features["editing"].dialog, label="<b>Dizzy")
    assert counts(panel) == {
        "All events": ["19", "14", "18"],
        "VT": ["2", "–", "2"],
        "Pause": ["2", "–", "2"],
        "AF": ["1", "1", "1"],
        "V beat": ["12", "12", "12"],
        "S beat": ["1", "1", "1"],
        "V run": ["2", "2", "2"],
        "Note: <b>Dizzy": ["1", "–", "–"],
    }
    click_kind(window, panel, Kind("pause"))
    assert listed(panel) == [
        "14:00:11 · Pause · 3.6 s · to check",
        "14:00:01 · Pause · 2.4 s · to check",
    ]
    row = panel.list.visualRect(panel.model.index(1))
    QTest.mouseClick(panel.list.viewport(), LEFT, pos=row.center())
    assert window.state.view.value.centre == pytest.approx(time_of(record, 82) - 1.2)

    click_kind(window, panel, Kind("VT"))
    assert ["5 beats · 125 bpm" in row for row in listed(panel)] == [True, False]
    QTest.keyClick(panel.order, Qt.Key.Key_Down)
    assert panel.order.currentText() == "Fastest" and "167 bpm" in listed(panel)[0]
    click_kind(window, panel, None)
    assert len(listed(panel)) == 19
    QTest.keyClick(panel.source, Qt.Key.Key_Home)
    assert len(listed(panel)) == 19 + 14
    for key in (Qt.Key.Key_End, Qt.Key.Key_Up):
        QTest.keyClick(panel.source, key)
    assert len(listed(panel)) == 1 and "Dizzy" in listed(panel)[0]


def test_the_keys_visit_each_beat_once_though_the_file_marks_it_too(window, record):
    press(window, "Ctrl+1")
    visited = []
    for key in ("F", "F", "F", "Shift+F"):
        press(window, key)
        visited.append(window.state[SELECTED_BEAT].value)
        assert selected(window).source == "model"
    assert visited == record.annotations.beats[[10, 20, 30, 20]].tolist()
    press(window, "Ctrl+End")
    press(window, "F")
    assert "no later event" in window.shell.status.notice.text()
    press(window, "Shift+F")
    assert selected(window).kind == Kind("AF")


def test_one_key_decides_and_moves_on(window, record, panel):
    before = window.state[FINDINGS].value
    click_kind(window, panel, Kind("VT"))
    press(window, "U")
    press(window, "Y")
    assert selected(window).start == time_of(record, holter.SHORT_VT[0])
    press(window, "Alt+5")
    assert counts(panel)["VT"] == ["1", "–", "–"] and len(spans(window, "SVT")) == 1
    assert [row.split(" · ")[-1] for row in listed(panel)] == ["checked", "rejected"]
    press(window, "U")
    assert selected(window).kind == Kind("pause"), "on to the next kind"
    press(window, "X")
    assert spans(window, "pause") == [[time_of(record, 81), time_of(record, 82)]]
    QTest.mouseClick(panel.unchecked, LEFT, pos=QPoint(6, panel.unchecked.height() // 2))
    QTest.mouseClick(panel.buttons[0], LEFT)
    assert listed(panel) == [] and "left to check" in panel.message.text()
    assert load_edits(record).items == window.state[EDITS].value.items
    for _ in range(4):
        press(window, "Ctrl+Z")
    assert window.state[FINDINGS].value.episodes == before.episodes


def test_beats_are_retyped_alone_or_as_a_run(window, record, panel):
    click_kind(window, panel, V_BEAT)
    for key in ("F", "X", "Shift+S", "Y"):
        press(window, key)
    types = window.state[FINDINGS].value.beats.types
    assert types[list(holter.LONE_V)].tolist() == ["N", "S", "V"]
    assert selected(window).start == time_of(record, holter.TALL_V)
    assert counts(panel)["V beat"] == ["10", "10", "9"]
    click_kind(window, panel, Kind("VT"))
    press(window, "F")
    press(window, "Shift+S")
    assert spans(window, "SVT") == [[time_of(record, 60), time_of(record, 64)]]
    assert len(spans(window, "VT")) == 1

    press(window, "]")
    assert selected(window) is None, "a beat picked by other means replaces the event"
    beat = window.state[SELECTED_BEAT].value
    press(window, "Shift+Del")
    assert beat not in window.state.beats.value


def test_beats_dragged_over_in_their_lane_become_a_slow_run(window, record, panel):
    window.state.centre_on(time_of(record, 15))
    settle(window)
    drag_in_lane(window, time_of(record, 14), time_of(record, 16), "rhythm")
    press(window, "Shift+V")
    assert [counts(panel)[name][0] for name in ("VT", "V run")] == ["2", "3"]
    click_kind(window, panel, Kind("V", "run"))
    assert "3 beats · 75 bpm · checked" in listed(panel)[1]
    for key in ("U", "Y", "X"):
        press(window, key)
    assert counts(panel)["V run"] == ["2", "1", "–"]
    window.state[SELECTED_BEAT].set(int(record.annotations.beats[16]))
    press(window, "Shift+N")
    assert counts(panel)["V couplet"][0] == "1"


def test_an_episode_is_resized_by_dragging_and_by_numbers(window, record):
    first, last = (time_of(record, holter.AF[end]) for end in (0, -1))
    window.state.centre_on(first)
    settle(window)
    drag_in_lane(window, first, time_of(record, holter.AF[2]) + 0.03)
    assert spans(window, "AF") == [[time_of(record, holter.AF[2]), last]], "it snaps to a beat"
    press(window, "F2")
    answer(window, window.features["events"].editor.dialog, stop="1:30")
    assert spans(window, "AF") == [[time_of(record, holter.AF[2]), 90]]
    press(window, "Ctrl+Z")
    press(window, "Ctrl+Z")
    assert spans(window, "AF") == [[first, last]]


def test_noise_takes_its_beats_and_episodes_out_of_every_count(window, record, panel):
    start, stop = time_of(record, 59) - 0.3, time_of(record, 65) + 0.3
    window.state.centre_on((start + stop) / 2)
    settle(window)
    drag_in_lane(window, start, stop)
    answer(window, window.features["events"].editor.dialog, label="Noise")
    assert [counts(panel)[name][0] for name in ("Noise", "VT", "V beat")] == ["1", "1", "7"]
    window.state.centre_on(time_of(record, 92) - 1.8)
    press(window, "Shift+X")
    assert counts(panel)["Pause"][0] == "1"


def test_a_run_within_af_keeps_its_name_and_can_be_clicked(window, record):
    start, lane = time_of(record, holter.AF[8]), window.features["events"].lane
    for span in ((start - 9, start + 9, "tachy"), (start, start + 1, "VT")):
        make_change(window.state, add_episode(window.state[EDITS].value, *span))
    window.state.show(start - 0.5, start + 7)
    settle(window)
    places = {episode.label: place for episode, place in lane.names.items()}
    assert set(places) == {"AF", "tachy", "VT"}
    assert not any(a.intersects(b) for a, b in combinations(places.values(), 2))
    assert places["VT"].left() == pytest.approx(window.shell.trace.frame().x(start))
    for label, place in places.items():
        QTest.mouseClick(window.shell.trace, LEFT, pos=place.center().toPoint())
        assert selected(window).kind == Kind(label)


def test_the_file_s_own_episode_can_be_rejected_and_restored(window, record, panel):
    click_kind(window, panel, Kind("AF"))
    QTest.keyClick(panel.source, Qt.Key.Key_End)
    press(window, "F")
    press(window, "X")
    assert listed(panel)[0].endswith("file, rejected") and len(spans(window, "AF")) == 1
    press(window, "Shift+Y")
    assert listed(panel)[0].endswith("file")


def test_keys_without_a_selection_change_nothing_and_say_why(window, record):
    for key in ("Y", "X", "Shift+V", "Alt+4", "F2", "Shift+Y", "Shift+Del"):
        window.shell.notify("")
        press(window, key)
        assert "Select" in window.shell.status.notice.text(), key
    assert not window.state[EDITS].value.items


def test_a_file_s_remarks_are_events_without_any_beats(window, record, panel):
    remarks = Annotations(events=(Span(27, 27, "<i>pressed"), Span(50, 55, "stairs")))
    show(window, replace(record, annotations=remarks))
    press(window, "Ctrl+3")
    assert listed(panel) == ["13:59:27 · <i>pressed · file", "13:59:50 · stairs · 5 s · file"]
    press(window, "F")
    assert window.state.view.value.centre == pytest.approx(27)


def test_next_event_steps_to_the_v_beats_of_record_119(window, data):
    record = show(window, data / "mitdb" / "119.hea")
    notes = record.annotations
    ventricular = [beat for beat, s in zip(notes.beats, notes.symbols, strict=True) if s == "V"]
    visited = []
    while len(visited) < 4:
        action(window, "Next event").trigger()
        if selected(window).kind == V_BEAT:
            visited.append(window.state[SELECTED_BEAT].value)
    assert visited == pytest.approx(ventricular[:4], abs=0.15 * record.fs)
