import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QFileDialog

from ecgviewer.records.simulated.examples import simulated_record
from tests.gui.driving import LEFT, hover, press, settle, show
from tests.gui.figures.reading import svg_texts
from tests.gui.inference import stand_in
from tests.gui.spectra.handling import choose, click, panel


@pytest.fixture
def figures(window):
    show(window, simulated_record("af", duration=12))
    return window.features["figures"]


@pytest.mark.features("spectra", "figures")
def test_the_dialog_exports_what_the_window_shows(window, figures, tmp_path):
    window.features["spectra"].options.tune("lam", 33)
    press(window, "Ctrl+Shift+E")
    dialog = figures.dialog
    click(window, dialog.parts["cwt"])
    dialog.numbers["width"].setValue(120)
    dialog.numbers["dpi"].setValue(72)
    assert isinstance(dialog.preview.shown, QImage)
    click(window, dialog.export)
    chooser = window.findChild(QFileDialog)
    assert chooser.selectedFiles()[0].endswith("-trace-and-spectrograms.svg")
    chooser.fileSelected.emit(str(tmp_path / "figure.svg"))
    chooser.reject()
    settle(window)
    svg = (tmp_path / "figure.svg").read_bytes()
    texts = svg_texts(svg)
    assert b'width="120mm"' in svg and "λ = 33/s" in " ".join(texts)
    assert {"FourierKS", "CWT"} <= set(texts) and "STFT" not in texts
    dialog.export_to(tmp_path / "figure.jpg")
    assert "must end in .svg" in window.banner.messages[-1]


def test_other_panels_export_with_real_text(make_window, monkeypatch, tmp_path):
    stand_in.install(monkeypatch)
    window = make_window("spectra", "prediction", "figures")
    show(window, simulated_record("af", duration=12))
    stft = panel(window, "stft")
    hover(stft, stft.point_at(3, 20).toPoint())
    press(window, "Ctrl+Shift+E")
    dialog = window.features["figures"].dialog
    dialog.numbers["dpi"].setValue(72)
    for name, text in [
        ("Averaged image", "Time from R (s)"),
        ("Activations", "Kernels"),
        ("Spectrum at the cursor", "20 Hz"),
    ]:
        dialog.panel.setCurrentText(name)
        dialog.panel.activated.emit(dialog.panel.currentIndex())
        settle(window)
        geometry = window.shell.panels[name].geometry()
        dialog.export_to(tmp_path / "panel.svg")
        settle(window)
        assert text in svg_texts((tmp_path / "panel.svg").read_bytes()), name
        assert window.shell.panels[name].geometry() == geometry


@pytest.mark.features("spectra", "figures")
def test_a_click_or_a_key_on_the_sweep_takes_its_values(window, figures, tmp_path):
    tuning = window.features["spectra"].options.tuning
    press(window, "Ctrl+Shift+S")
    sweep = figures.sweep
    grid, figure = sweep.grid, sweep.grid.shown
    assert len(grid.cells) == 16 and grid.cells[grid.current].chart.note == "λ = 10/s, R = 1"
    QTest.mouseClick(grid, LEFT, pos=grid.cells[11].plot.center().toPoint())
    settle(window)
    shown = window.state.spectrograms.value["oscks"].settings
    assert (shown["lam"], shown["r"], grid.current) == (30, 100, 11) and grid.shown is figure
    for key in (Qt.Key.Key_Left, Qt.Key.Key_Up, Qt.Key.Key_Return):
        QTest.keyClick(grid, key)
    assert (tuning.value["lam"], tuning.value["r"]) == (10, 10) and sweep.isVisible()

    choose(sweep.method, "STFT")
    for typed, expected in (("0.1, soon", "not 'soon'"), ("0.1, 0.4", "")):
        sweep.across.values.selectAll()
        QTest.keyClicks(sweep.across.values, typed)
        QTest.keyClick(sweep.across.values, Qt.Key.Key_Return)
        settle(window)
        assert expected in grid.shown if expected else len(grid.cells) == 2
    QTest.mouseClick(grid, LEFT, pos=grid.cells[1].plot.center().toPoint())
    assert (tuning.value["stft.window"], tuning.value["burg.window"]) == (0.4, 0.2)
    click(window, sweep.export)
    figures.dialog.export_to(tmp_path / "sweep.svg")
    settle(window)
    assert "Window = 0.4 s" in svg_texts((tmp_path / "sweep.svg").read_bytes())
