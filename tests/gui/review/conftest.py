from datetime import datetime

import pytest

from tests.gui.driving import press, show
from tests.gui.holter import holter, perfect_analysis


@pytest.fixture
def record(window, monkeypatch):
    """The made-up Holter, open in Review. It begins a minute before the clock strikes two."""
    monkeypatch.setattr("ecgviewer.gui.rhythm.analyst.analyse", perfect_analysis)
    shown = show(window, holter(start_time=datetime(2020, 3, 1, 13, 59)))
    press(window, "Ctrl+3")
    return shown
