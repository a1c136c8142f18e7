import shutil
import sqlite3
from contextlib import closing

import pytest
from PyQt6.QtTest import QTest

from ecgviewer.cohort.cache import cache_path
from ecgviewer.gui.browser.table import CONFIDENCE, NAME, PREDICTION
from ecgviewer.gui.inference.service import model_service
from ecgviewer.models import classify_record
from ecgviewer.models.catalogue import model_folder
from ecgviewer.models.process.requests import Classify
from ecgviewer.records import read_record
from tests.gui.browser import folders
from tests.gui.browser.folders import classify_all, click_cell, click_heading, column, write_record
from tests.gui.driving import LEFT, action, press, settle, show

pytestmark = pytest.mark.features("browser")
PREDICTED = ["Normal", "AF", "≠Other", "≠Normal", "≠Other"]


def test_columns_filters_and_the_matrix(window, folder):
    show(window, folder)
    panel = window.features["browser"].panel
    assert not panel.matrix.isVisible()
    classify_all(window)
    assert column(window, PREDICTION) == PREDICTED
    assert column(window, CONFIDENCE) == ["95%", "80%", "?45%", "90%", "85%"]
    grid = panel.matrix.grid
    counts = [[int(grid.item(row, k).text()) for k in range(4)] for row in range(4)]
    assert counts == [[1, 0, 0, 0], [0, 1, 2, 0], [1, 0, 0, 0], [0, 0, 0, 0]]
    assert panel.matrix.summary.text() == "2 of 5 agree (40.0%)"
    assert not panel.matrix.note.isVisible()

    click_cell(window, grid, 1, 2)
    assert column(window, NAME) == ["r3", "r10"]
    assert panel.filter_text.text() == "Labelled AF, Predicted Other"
    press(window, "Ctrl+Down")
    assert window.state.record.value.name == "r3"
    action(window, "Low confidence").trigger()
    assert column(window, NAME) == ["r3"]
    click_heading(window, grid.horizontalHeader(), 0)
    assert column(window, NAME) == ["r1", "r4"]
    click_heading(window, grid.verticalHeader(), 1)
    assert column(window, NAME) == ["r2", "r3", "r10"]
    QTest.mouseClick(panel.clear_button, LEFT)
    action(window, "Disagreements").trigger()
    click_heading(window, panel.list.horizontalHeader(), CONFIDENCE)
    assert column(window, NAME) == ["r3", "r10", "r4"]


@pytest.mark.features("browser", "prediction")
def test_real_records_get_the_librarys_answers_and_a_caution(window, data, tmp_path):
    names = ("A00001", "A00004", "A00022")
    for name in names:
        for file in (data / "cinc2017").glob(f"{name}.*"):
            shutil.copy(file, tmp_path)
    shutil.copy(data / "cinc2017" / "REFERENCE.csv", tmp_path)
    show(window, tmp_path)
    panel = window.features["browser"].panel
    assert [bool(text) for text in column(window, PREDICTION)] == [True, False, False]
    classify_all(window)
    for row in panel.list.table.rows:
        expected = classify_record(read_record(row.path))
        assert (row.predicted, row.found.answer.confidence) == (expected.label, expected.confidence)
    assert panel.matrix.note.isVisible() and "trained on" in panel.matrix.note.text()


def test_bad_and_long_records_are_skipped_and_the_rest_go_on(window, folder, model):
    def faulty(excerpt):
        return 1 / 0 if len(excerpt.samples) == 2000 else folders.script(excerpt)

    model.script = faulty
    (folder / "r2.dat").unlink()
    write_record(folder, "r3", seconds=121)
    show(window, folder)
    classify_all(window)
    assert column(window, PREDICTION) == ["Normal", "Error", "Long", "Error", "≠Other"]
    assert window.shell.status.notice.text() == "2 classified, 1 too long for one label, 2 skipped."


@pytest.mark.parametrize("how", ["status bar", "button"])
def test_cancel_keeps_what_was_done_and_goes_on_from_there(window, folder, model, qtbot, how):
    show(window, folder)
    status, button = window.shell.status, window.features["browser"].panel.classify_button
    model.hold(after=3)  # loading the model, and two records
    QTest.mouseClick(button, LEFT)
    qtbot.waitUntil(
        lambda: status.task_box.isVisible() and status.progress.value() == 400, timeout=120_000
    )
    assert button.text() == "Stop"
    QTest.mouseClick(button if how == "button" else status.cancel_button, LEFT)
    settle(window)
    assert button.text() == "Classify all"
    assert column(window, PREDICTION) == [*PREDICTED[:2], "", "", ""]
    model.release()
    classify_all(window)
    assert column(window, PREDICTION) == PREDICTED
    assert len(model.of_kind(Classify)) == 5


def test_the_cache_follows_content_rate_model_and_version(
    window, folder, model, make_window, monkeypatch
):
    show(window, folder)
    classify_all(window)
    window.close()
    moved = folder.rename(folder.with_name("moved"))
    write_record(moved, "r1", 12, "~", 0.95)
    (moved / "r2.hea").write_text((moved / "r2.hea").read_text().replace(" 100 ", " 101 "))
    model.asked.clear()
    window = make_window("browser")
    show(window, moved)
    assert column(window, PREDICTION) == ["", "", *PREDICTED[2:]]
    assert not model.asked and window.features["browser"].panel.matrix.isVisible()

    for name, expected in (("features", [""] * 5), ("ensemble", ["", "", *PREDICTED[2:]])):
        model_service(window.shell).choose(name)
        settle(window)
        assert column(window, PREDICTION) == expected
    monkeypatch.setattr("ecgviewer.cohort.cache.__version__", "99")
    show(window, moved)
    assert column(window, PREDICTION) == [""] * 5


@pytest.mark.parametrize("kind", ["damaged", "newer"])
def test_an_unusable_cache_is_kept_and_reported(window, folder, kind):
    cache_path().parent.mkdir(parents=True)
    if kind == "damaged":
        cache_path().write_bytes(b"no database" * 100)
    else:
        with closing(sqlite3.connect(cache_path())) as database:
            database.execute("PRAGMA user_version = 99")
    before = cache_path().read_bytes()
    show(window, folder)
    classify_all(window)
    assert column(window, PREDICTION) == PREDICTED
    (message,) = window.banner.messages
    assert "not being cached" in message
    assert cache_path().read_bytes() == before


def test_a_broken_model_stops_the_run_and_blames_no_record(window, folder, tmp_path):
    broken = shutil.copytree(model_folder("features"), tmp_path / "model")
    (broken / "weights.safetensors").write_bytes(b"cut")
    show(window, folder)
    model_service(window.shell).choose(str(broken))
    classify_all(window)
    assert "weights.safetensors" in window.banner.messages[0]
    assert column(window, PREDICTION) == [""] * 5
    assert window.features["browser"].panel.classify_button.text() == "Classify all"
