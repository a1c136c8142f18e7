import csv

import openpyxl
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from ecgviewer.cli import main
from ecgviewer.gui.topics.findings import EDITS
from ecgviewer.review import mark_noise
from ecgviewer.review.edits import Edits
from tests.gui.browser.folders import click_heading
from tests.gui.driving import press, settle, show
from tests.training.folders import write_record

pytestmark = pytest.mark.features("browser")


@pytest.fixture
def results(window, tmp_path, monkeypatch):
    monkeypatch.setattr("ecgviewer.gui.browser.results.window._REFRESH_MS", 0)
    folder = tmp_path / "records"
    folder.mkdir()
    write_record(folder, "a", "sinus")
    write_record(folder, "b", "af", duration=125)
    (folder / "c.hea").write_text("?")
    show(window, folder)
    press(window, "F12")
    return window.features["browser"].results


def names(results):
    return [row.name for row in results.model.shown]


def test_the_exported_rows_are_those_of_the_command(window, results, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("tqdm.tqdm.monitor_interval", 0)  # its thread would outlive the test
    assert results.status.text() == "2 of 3 records analysed, 1 failed"
    results.export(tmp_path / "table.csv")
    settle(window)
    main(["analyse", str(tmp_path / "records")])
    assert (tmp_path / "table.csv").read_text("utf-8") == capsys.readouterr().out

    results.model.shown[0].own = "=1+1"
    results.export(tmp_path / "table.xlsx")
    settle(window)
    headings, first, _ = openpyxl.load_workbook(tmp_path / "table.xlsx").active.rows
    cells = {heading.value: cell for heading, cell in zip(headings, first, strict=True)}
    printed = next(csv.DictReader((tmp_path / "table.csv").read_text("utf-8").splitlines()))
    assert cells["rate_bpm"].value == float(printed["rate_bpm"])
    assert (cells["my_label"].value, cells["my_label"].data_type) == ("=1+1", "s")
    results.export(tmp_path / "records" / "c.hea")
    settle(window)
    assert "never overwritten" in results.outcome.text()


def test_sorting_filtering_opening_and_following_a_correction(window, results):
    length = results.model.names.index("duration_s")
    for expected in (["a", "b", "c"], ["b", "a", "c"]):
        click_heading(window, results.view.horizontalHeader(), length)
        assert names(results) == expected
    condition = results.add_filter()
    condition.column.setCurrentText("Length, s")
    QTest.keyClicks(condition.value, "x")
    assert "needs a number" in condition.problem.text() and len(names(results)) == 3
    condition.value.setText("10,5")
    assert names(results) == ["b"]
    condition.relation.setCurrentText("≤")
    assert names(results) == ["a"]
    results.view.setCurrentIndex(results.model.index(0, 0))
    QTest.keyClick(results.view, Qt.Key.Key_Return)
    settle(window)
    window.state[EDITS].set(Edits().after(mark_noise(Edits(), 2, 6)))
    settle(window)
    assert results.model.cells[results.model.shown[0]]["noise_s"] == 4
