import os
import shutil
from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def script(root, monkeypatch):
    """Import a module of packaging/, which is a folder of scripts and not a package."""
    monkeypatch.syspath_prepend(root / "packaging")
    return import_module


@pytest.fixture
def tool():
    """Return the path of a program. Without it the test is skipped, but not in CI."""

    def find(name):
        if not shutil.which(name):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return shutil.which(name)

    return find
