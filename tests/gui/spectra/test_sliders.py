"""Every slider shows what it does."""

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QMessageBox

from ecgviewer.gui.spectra import rows
from ecgviewer.spectra.parameters import Q, R
from tests.gui.driving import LEFT, action, hover, press, settle
from tests.gui.spectra.handling import along, choose, click, panel, pixels, type_value

KALMAN = ("fourierks", "oscks")


def test_a_quarter_of_each_sliders_travel_changes_the_picture_plainly(window, spectra):
    before = {method: pixels(panel(window, method)) for method in KALMAN}
    for key, direction in (("lam", 1), ("q", -1), ("r", 1), ("m", -1)):
        row = spectra.controls.rows[key]
        travel = row.slider.maximum() - row.slider.minimum()
        row.slider.setValue(row.slider.value() + direction * travel // 4)
        settle(window)
        for method in KALMAN:
            change = np.abs(pixels(panel(window, method)) - before[method]).max(axis=2)
            assert change.mean() > 10 and (change > 25).mean() > 0.1, (key, method)
        click(window, row.reset)


@pytest.mark.parametrize("parameter", [Q, R])
def test_the_travel_rises_throughout_and_passes_the_default(parameter):
    shares = np.linspace(0, 1, 41)
    values = [parameter.value_at(share) for share in shares]
    assert (np.diff(values) > 0).all() and pytest.approx(1) in values
    assert [parameter.share_of(value) for value in values] == pytest.approx(shares)


def test_levels_are_held_until_the_view_changes_or_the_user_asks(window, spectra):
    fourier, stft = panel(window, "fourierks"), panel(window, "stft")
    top, bright, level_again = fourier.colours.high, pixels(fourier).mean(), spectra.actions.level
    assert not level_again.isEnabled()
    type_value(window, "r", "1000")
    assert fourier.colours.high == top and pixels(fourier).mean() < 0.9 * bright
    assert fourier.remark == "levels held" and level_again.isEnabled()
    press(window, "Shift+K")
    assert fourier.colours.high == pytest.approx(top * 0.3 / 1.3, rel=0.2)
    assert "held" not in fourier.remark and not level_again.isEnabled()

    type_value(window, "r", "1")
    assert fourier.colours.high < top / 2
    press(window, "PgDown")
    assert fourier.colours.high == pytest.approx(top, rel=0.3)
    type_value(window, "q", "0.001")
    choose(spectra.controls.preset_box, "As trained")
    settle(window)
    assert not level_again.isEnabled()
    before = stft.colours.high
    spectra.options.tune("stft.window", 0.64)
    settle(window)
    assert stft.colours.high < 0.7 * before


def test_a_drag_of_r_shows_the_reconstruction_and_the_gain(window, spectra, qtbot, monkeypatch):
    slider, trace, plot = spectra.controls.rows["r"].slider, window.shell.trace, spectra.gain_plot
    plain = pixels(trace)
    assert not plot.isVisible()
    QTest.mousePress(slider, LEFT, pos=along(slider, 0.2))
    hover(slider, along(slider, 0.5), LEFT)
    settle(window)
    assert (pixels(trace) != plain).any(axis=(0, 2)).mean() > 0.8 and plot.isVisible()
    gain = 300 / (300 + spectra.options.tuning.value["r"])  # q·fs / 2f₀ against R
    reading = plot.readings["fourierks"]
    assert np.interp(20, reading.response.frequencies, reading.response.gain) == pytest.approx(
        gain, abs=0.02
    )
    assert reading.explained == pytest.approx(1 - (1 - gain) ** 2, abs=0.1)
    assert plot.readings["oscks"].explained < reading.explained
    assert "3.2 Hz" in plot.accessibleDescription()
    QTest.mouseRelease(slider, LEFT, pos=along(slider, 0.5))
    settle(window)
    np.testing.assert_array_equal(pixels(trace), plain)

    QTest.keyClick(slider, Qt.Key.Key_Up)
    assert spectra.overlay.view is not None
    qtbot.waitUntil(lambda: spectra.overlay.view is None, timeout=20 * rows._LINGER_MS)


def test_the_fit_keeps_the_beats_of_an_ecg(window, spectra):
    def contrast():
        strength = window.state.spectrograms.value["fourierks"].magnitude[20:60].mean(axis=0)
        return np.percentile(strength, 98) / np.percentile(strength, 10)

    before = contrast()
    click(window, spectra.controls.fit_button)
    assert spectra.options.tuning.value["q"] != 1 and contrast() > 0.8 * before > 3
    assert "keeps the beats apart" in spectra.controls.fit_note.text()


def test_the_difference_between_the_colour_bars_is_explained(window):
    ratio = panel(window, "stft").colours.high / panel(window, "fourierks").colours.high
    assert ratio == pytest.approx(25, rel=0.3)
    action(window, "Why the colour bars differ").trigger()
    assert "about 25 times as high" in window.findChild(QMessageBox).text()
