from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QImage, QPainter
from PyQt6.QtTest import QTest

from ecgviewer.findings import Episode, Findings
from ecgviewer.gui.prediction.band import paint_timeline
from ecgviewer.gui.theme import LIGHT
from ecgviewer.gui.topics import prediction as topics
from ecgviewer.gui.topics.findings import FINDINGS
from ecgviewer.gui.trace.frame import Frame
from ecgviewer.models import LABELS, Timeline, rhythm_timeline
from ecgviewer.models.process.requests import Classify
from ecgviewer.models.timeline import WINDOW_S
from ecgviewer.records.simulated.examples import simulated_record
from tests.gui.driving import LEFT, press, settle, show
from tests.gui.inference.stand_in import says

pytestmark = pytest.mark.features("prediction")
RHYTHMS = "NNAANO~~ANNNNNNA"


@pytest.fixture
def scripted(model):
    """A record whose samples are the number of their window, and a model that reads them so."""
    per_window = round(WINDOW_S * 300)

    def script(excerpt):
        # The reason keeps the window from asking for an explanation of a staircase.
        return says(RHYTHMS[int(excerpt.samples[0])], reason="Scripted.")

    model.script = script
    return replace(
        simulated_record("sinus", duration=1, fs=300),
        n_samples=len(RHYTHMS) * per_window,
        source=lambda _, first, end: (np.arange(first, end) // per_window).astype(float),
    )


def open_tab(window):
    tab = window.features["prediction"].episodes
    window.shell.show_tab(tab)
    return tab


def windows_asked(model):
    return [int(request.excerpt.samples[0]) for request in model.of_kind(Classify)]


def test_a_long_record_gets_the_librarys_timeline_and_no_verdict(window):
    open_tab(window)
    record = show(window, simulated_record("af", duration=127))
    timeline, panel = window.state[topics.TIMELINE].value, window.features["prediction"].panel
    np.testing.assert_allclose(timeline.probabilities, rhythm_timeline(record).probabilities)
    press(window, "Ctrl+End")
    prediction = window.state.prediction.value
    assert prediction.partial
    assert prediction.span == timeline.window(len(timeline) - 1)
    assert list(prediction.probabilities.values()) == pytest.approx(timeline.probabilities[-1])
    assert " · only " in panel.scope.text() and panel.scope.text().endswith("–2:07")
    assert "bpm" in panel.facts.text()


def test_the_timeline_waits_for_its_tab_and_on_a_long_record_for_a_click(
    window, scripted, model, monkeypatch
):
    show(window, scripted)
    assert set(windows_asked(model)) == {0}
    monkeypatch.setattr("ecgviewer.gui.prediction.episodes_tab._UNASKED_S", 200)
    tab = open_tab(window)
    settle(window)
    assert set(windows_asked(model)) == {0} and tab.resume_button.text() == "Classify"
    QTest.mouseClick(tab.resume_button, LEFT)
    settle(window)
    assert tab.legend.times["A"] == "AF 1 min" and tab.legend.times["~"] == "Unreadable 30 s"


def test_burden_episodes_and_jumps_come_from_the_findings(window, scripted):
    tab, view = open_tab(window), window.state.view
    show(window, scripted)
    episodes = (Episode(30, 60, "AF"), Episode(90, 120, "noise"), Episode(120, 135, "AF"))
    found = Findings(fs=300, start=0, stop=240, episodes=(*episodes, Episode(225, 240, "AF")))
    window.state[FINDINGS].set(found)
    assert tab.burden.text() == "3 AF episodes, 28.6% of the analysed time"  # 60 of 210 s

    def window_in_view():
        return int(view.value.centre // WINDOW_S)

    visited = []
    for key in ("J", "J", "J", "J", "Shift+J"):
        press(window, key)
        visited.append(window_in_view())
    assert visited == [2, 8, 15, 15, 8]
    assert tab.list.currentRow() == 1
    QTest.mouseClick(
        tab.list.viewport(), LEFT, pos=tab.list.visualItemRect(tab.list.item(0)).center()
    )
    assert window_in_view() == 2

    show(window, simulated_record("sinus", duration=2))
    assert tab.list.count() == 0 and not tab.classes.isVisible()


def test_it_fills_nearest_the_view_first_and_can_be_stopped(window, scripted, model, qtbot):
    tab, status = open_tab(window), window.shell.status
    model.hold(after=5)
    with window.state.batch():
        window.shell.open_record(scripted)
        window.state.centre_on(10.5 * WINDOW_S)
    qtbot.waitUntil(lambda: len(model.asked) == 5 and status.task_box.isVisible(), timeout=60_000)
    assert set(windows_asked(model)) <= {8, 9, 10, 11, 12}
    QTest.mouseClick(status.cancel_button, LEFT)
    model.release()
    settle(window)
    assert "not read yet" in tab.status.text()

    QTest.mouseClick(tab.resume_button, LEFT)
    settle(window)
    assert "".join(window.state[topics.TIMELINE].value.labels) == RHYTHMS
    assert not tab.resume_button.isVisible()


def test_an_edit_redoes_only_its_own_window(window, scripted, model):
    open_tab(window)
    show(window, scripted)
    beats = np.arange(150, scripted.n_samples, 300)
    window.state.detected_beats.set(beats)
    model.asked.clear()
    window.state.edited_beats.set(np.delete(beats, round(5 * WINDOW_S)))
    settle(window)
    assert windows_asked(model) == [5]
    assert model.asked[0].excerpt.peaks == tuple(range(450, round(WINDOW_S * 300), 300))
    window.state.edited_beats.set(None)
    settle(window)
    assert windows_asked(model) == [5, 5] and model.asked[1].excerpt.peaks is None


def band_ink(timeline, width):
    """Paint in black on white, so that only shapes remain."""
    image = QImage(width, 8, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    theme, area = replace(LIGHT, classes=dict.fromkeys(LABELS, "#000000")), QRectF(image.rect())
    with QPainter(image) as painter:
        paint_timeline(painter, Frame(area, 0, timeline.edges[-1], theme), timeline)
    return np.array([[image.pixelColor(x, y).red() < 99 for x in range(width)] for y in range(8)])


def test_classes_differ_in_shape_and_no_episode_vanishes(qapp):
    timeline = Timeline.pending(5 * WINDOW_S)
    for index, label in enumerate(LABELS):
        timeline = timeline.with_window(index, says(label))
    cells = np.split(band_ink(timeline, 80), 5, axis=1)
    assert len({cell.tobytes() for cell in cells}) == 5
    assert not cells[-1].any()

    day = Timeline.pending(24 * 3600)
    day.probabilities[:] = [1, 0, 0, 0]
    day = day.with_window(len(day) // 2, says("A"))
    assert np.flatnonzero(band_ink(day, 100)[0]).tolist() == [50]
