from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QImage
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QSlider

from ecgviewer.gui.axes import axis_ticks
from ecgviewer.models import LABELS
from ecgviewer.models.explain import view_image
from ecgviewer.models.process.requests import ViewTuned
from ecgviewer.models.strip import prepare
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.spectra import METHODS
from tests.gui.driving import LEFT, action, press, settle, show

pytestmark = pytest.mark.features("prediction")


@pytest.fixture
def feature(window):
    show(window, simulated_record("af", duration=12))
    return window.features["prediction"].network


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    values = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return values.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def click_tab(window, title):
    bar = window.shell.workspace.tabs.tabBar()
    index = next(i for i in range(bar.count()) if bar.tabText(i) == title)
    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
    settle(window)


def strip_of(window):
    record = window.state.record.value
    return prepare(record.signal(), record.fs)


def test_grad_cam_outlines_its_corner_and_leaves_the_colours_alone(window, feature):
    panel, view = feature.image, feature.image.view
    np.testing.assert_allclose(view.image.values, view_image(strip_of(window)).image.values)
    low_and_late = np.zeros_like(view.image.values)
    low_and_late[: len(low_and_late) // 2, low_and_late.shape[1] // 2 :] = 1
    panel.set_view(replace(view, attention=dict.fromkeys(LABELS, low_and_late)), "")
    panel.setFixedSize(400, 300)
    outlined = pixels(panel)[20:]
    action(window, "Evidence for Other").trigger()
    assert panel.explained == "O"
    press(window, "Shift+W")
    rows, columns = np.nonzero((outlined != pixels(panel)[20:]).any(axis=2))
    assert 0 < len(rows) < 2500 and rows.min() > 120 and columns.min() > 180
    assert panel.explained == ""


def test_a_click_or_a_key_enlarges_a_kernel(window, feature):
    tab, view = feature.activations, feature.image.view
    for mosaic, maps in zip(tab.mosaics, (view.kernels, view.before, view.after), strict=True):
        assert mosaic.maps is maps
        assert all(mosaic.rect().contains(mosaic.tile(k).toRect()) for k in range(64))
    mosaic = tab.mosaics[1]
    mosaic.setFocus()
    press(window, "Right")
    assert (tab.selected.value, window.state.view.value.start) == (1, 0)
    press(window, "Return")
    assert tab.dialog.number.value() == 2

    QTest.mouseClick(mosaic, LEFT, pos=mosaic.tile(37).center().toPoint())
    assert tab.dialog.isVisible()
    for picture, maps in zip(
        tab.dialog.maps[1:], (view.kernels, view.before, view.after), strict=True
    ):
        np.testing.assert_array_equal(picture.values, maps[37])
    QTest.keyClick(tab.dialog.number, Qt.Key.Key_Up)
    assert tab.selected.value == 38
    window.shell.opener.close()
    assert all(picture.values is None for picture in tab.dialog.maps)


def test_each_tile_shows_its_own_map_the_right_way_up(feature):
    mosaic, maps = feature.activations.mosaics[2], np.zeros((64, 50, 50))
    maps[20, :25] = 1
    mosaic.set_maps(maps)
    green = pixels(mosaic)[..., 1]

    def lit(index, down):
        point = mosaic.tile(index).center().toPoint() + QPoint(0, down)
        return green[point.y(), point.x()] > 200

    assert [index for index in range(64) if lit(index, 3)] == [20]
    assert not lit(20, -4)


@pytest.mark.features("prediction", "spectra")
def test_the_tuned_view_follows_the_sliders_and_leaves_the_headline(window, feature, model):
    state, tab = window.state, feature.tuned
    headline = state.prediction.value
    slider = window.shell.slot("controls").findChildren(QSlider)[0]
    QTest.keyClick(slider, Qt.Key.Key_PageUp)
    settle(window)
    assert not model.of_kind(ViewTuned), "nobody looks at it yet"

    click_tab(window, "With current settings")
    before = tab.image.view.image.values
    for _ in range(30):
        QTest.keyClick(slider, Qt.Key.Key_Up)
    settle(window)
    settings = state.spectral_settings.value["fourierks"]
    expected = view_image(strip_of(window), method="fourierks", spectrogram=settings)
    np.testing.assert_allclose(tab.image.view.image.values, expected.image.values)
    assert not np.allclose(before, expected.image.values)
    assert tab.bars.probabilities == expected.prediction.probabilities
    assert len(model.of_kind(ViewTuned)) < 10
    assert state.prediction.value is headline
    assert "Outside training" in tab.caution.text()


@pytest.mark.features("prediction", "spectra")
def test_untouched_sliders_start_from_the_trained_settings_and_go_back(window, feature):
    spectra, tab = window.features["spectra"], feature.tuned
    click_tab(window, "With current settings")
    assert spectra.controls.preset_box.currentText() == "As trained"
    assert tab.bars.probabilities == feature.image.view.prediction.probabilities
    assert "Outside" not in tab.caution.text()
    click_tab(window, "Activations")
    assert spectra.controls.preset_box.currentText() == "Default"

    click_tab(window, "With current settings")
    spectra.options.tune("lam", 4)
    settle(window)
    assert "Outside training" in tab.caution.text()
    assert tab.bars.probabilities != feature.image.view.prediction.probabilities
    QTest.mouseClick(tab.back, LEFT)
    settle(window)
    assert tab.image.view.as_trained
    window.close()
    assert window.shell.settings.get("spectra.tuning", {})["lam"] == 10


def test_deeper_layers_can_be_chosen(window, feature):
    tab = feature.activations
    tab.selected.set(63)
    tab.enlarge()
    QTest.keyClick(tab.layer, Qt.Key.Key_End)
    settle(window)
    assert [mosaic.maps.shape for mosaic in tab.mosaics] == [(48, 3, 3), (48, 6, 6), (48, 6, 6)]
    assert tab.selected.value == 47 and tab.remark.text() == ""
    assert "Layer 17" in tab.dialog.caption.text() and "Layer 17" in tab.figure().caption


def test_every_method_can_be_fed_to_the_network(window, feature, model):
    tab, seen = feature.activations, []
    for method in METHODS:
        QTest.keyClick(tab.source, Qt.Key.Key_Down)
        settle(window)
        assert model.of_kind(ViewTuned)[-1].method == feature.tuned.method.currentData() == method
        assert not any(np.allclose(tab.mosaics[1].maps, other) for other in seen)
        seen.append(tab.mosaics[1].maps)
    assert tab.remark.text() == "Outside training"
    QTest.keyClick(tab.source, Qt.Key.Key_Down)
    settle(window)
    assert tab.methods.isVisible() and len(tab.methods.cells) == 10
    press(window, "Ctrl+Shift+U")
    rows = feature.methods.view.shown.rows
    assert [row[0].title for row in rows] == [method.title for method in METHODS.values()]
    np.testing.assert_array_equal(rows[0][0].raster.values, feature.image.view.image.values)
    assert len(model.of_kind(ViewTuned)) == 5 and len(feature.methods.view.cells) == 15
    window.shell.open_record(simulated_record("sinus", duration=9))
    assert tab.mosaics[1].maps is None


def test_ticks_follow_an_uneven_axis_and_keep_apart():
    centres = np.sinh(np.linspace(-2, 3, 50)) / 5
    ticks = axis_ticks(centres, 300, 50)
    assert ticks[0][0] == 0
    for value, share in ticks:
        assert np.interp(share * 50 - 0.5, np.arange(50), centres) == pytest.approx(value)
    assert np.diff(sorted(share for _, share in ticks)).min() * 300 >= 35
