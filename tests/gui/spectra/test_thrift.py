"""What is not computed or painted again, and that the result is still right."""

import pytest
from PyQt6.QtCore import QEvent, QObject

from ecgviewer import spectrogram
from ecgviewer.gui.spectra import engine
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.spectra import METHODS
from tests.gui.driving import press, settle, show
from tests.gui.spectra.handling import panel
from tests.spectra.oracles import error


@pytest.fixture
def computed(window, monkeypatch):
    requests, compute = [], engine.compute_view

    def noting(request, progress):
        requests.append(request)
        return compute(request, progress)

    monkeypatch.setattr(engine, "compute_view", noting)
    return requests


def assert_shows_the_librarys_values(window):
    y = window.state.record.value.signal() - window.features["spectra"].engine.channel.level
    assert list(window.state.spectrograms.value) == list(METHODS)
    for method, page in window.state.spectrograms.value.items():
        hop, settings = page.settings["hop"], window.state.spectral_settings.value[method]
        assert page.times[0] == pytest.approx(window.state.view.value.start, abs=0.02)
        first = round(page.times[0] * 300 / hop)
        columns = slice(first, first + len(page.times))
        whole = spectrogram(y, 300, method, hop=hop, columns=columns, **settings)
        assert error(page.magnitude, whole.magnitude) < 1 / 255


def test_rows_that_m_does_not_change_are_computed_once(window, spectra, computed):
    for rows in (80, 120, 170, 30):
        spectra.options.tune("m", rows)
        settle(window)
    assert_shows_the_librarys_values(window)
    assert len(panel(window, "cwt").picture.values) == 30
    counts = {m: sum(request.method == m for request in computed) for m in METHODS}
    assert counts == {"fourierks": 4, "oscks": 4, "stft": 1, "cwt": 1, "burg": 1}


def test_the_next_page_is_ready_unless_a_setting_has_changed(window, spectra, computed):
    show(window, simulated_record("af", duration=70))
    press(window, "PgDown")
    window.state.pan(window.state.view.value.span)
    assert len(window.state.spectrograms.value) == 5, "with no wait"
    window.state.pan(window.state.view.value.span)  # while that one is on its way
    settle(window)
    assert_shows_the_librarys_values(window)
    spectra.options.tune("lam", 40)
    press(window, "PgDown")
    assert_shows_the_librarys_values(window)


def test_nothing_is_computed_in_another_workspace(window, computed):
    press(window, "Ctrl+2")
    press(window, "PgDown")
    assert not computed
    press(window, "Ctrl+1")
    assert_shows_the_librarys_values(window)


def test_a_drag_repaints_only_the_pictures(window, spectra):
    class Paints(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint:
                painted.append((watched.name, event.rect() == watched.data_area().toRect()))
            return False

    painted, watcher = [], Paints()
    spectra.options.tune("lam", 20)
    settle(window)
    for method in METHODS:
        panel(window, method).installEventFilter(watcher)
    spectra.options.tune("lam", 30)
    settle(window)
    assert sorted(painted) == [("FourierKS", True), ("OscKS", True)]
