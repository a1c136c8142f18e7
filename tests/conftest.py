import os
import sys
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

DATA = Path(os.environ.get("ECGVIEWER_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which is not part of the repository."""
    if not DATA.is_dir():
        reason = f"no real recordings at {DATA}; set ECGVIEWER_TEST_DATA"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return DATA


@pytest.fixture(scope="session")
def qapp(qapp):
    """pytest-qt's application, with a font also on Windows, whose off-screen platform has none."""
    if sys.platform == "win32":
        from ecgviewer.gui.fonts import load_bundled_font

        load_bundled_font()
    return qapp


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keep settings, edits, caches and logs out of the real user folders."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ECGVIEWER_HOME", str(folder))
    return folder
