import pytest

from tests.gui.browser import folders
from tests.gui.inference import stand_in


@pytest.fixture(autouse=True)
def model(monkeypatch):
    return stand_in.install(monkeypatch)


@pytest.fixture
def folder(tmp_path, model, monkeypatch):
    model.script = folders.script
    monkeypatch.setattr("ecgviewer.gui.browser.filler._REFRESH_MS", 0)
    monkeypatch.setattr("ecgviewer.gui.browser.sweep._REST_S", 0)
    monkeypatch.setattr("ecgviewer.gui.browser.sweep._BATCH_S", -1)
    return folders.write_folder(tmp_path / "records")
