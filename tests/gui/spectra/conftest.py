import pytest

from ecgviewer.records.simulated.examples import simulated_record
from tests.gui.driving import show


@pytest.fixture
def window(make_window):
    window = make_window("spectra")
    show(window, simulated_record("af"))
    return window


@pytest.fixture
def spectra(window):
    return window.features["spectra"]
