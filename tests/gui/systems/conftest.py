import pytest

from tests.gui.inference import stand_in


@pytest.fixture(autouse=True)
def model(monkeypatch):
    return stand_in.install(monkeypatch)
