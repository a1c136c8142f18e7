"""Exported figures, read back by an XML parser, Qt's SVG renderer and poppler."""

import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PyQt6.QtCore import QByteArray
from PyQt6.QtGui import QImage, QPainter
from PyQt6.QtSvg import QSvgRenderer

from ecgviewer import EcgError, spectrogram
from ecgviewer.export.selection import Selection
from ecgviewer.gui.figures.files import figure_bytes
from ecgviewer.gui.figures.page import Page
from ecgviewer.gui.figures.spectrograms import Look, spectrogram_figure
from ecgviewer.gui.figures.sweep import Steps, sweep_figure
from ecgviewer.spectra.tuning import Tuning
from tests.gui.figures.reading import rgb, svg_texts
from tests.gui.synthetic import record_of
from tests.spectra.oracles import pulses

T = np.arange(2500) / 250
BURST = np.exp(-(((T - 6) / 0.2) ** 2)) * np.sin(2 * np.pi * 30 * T)
Y = pulses(10, 250)
PAGE = Page(127, 76.2, dpi=100)

pytestmark = pytest.mark.usefixtures("qapp")


def selected(*methods, y=BURST):
    settings = {method: Tuning({"lam": 25}).settings(method, 250) for method in methods}
    record = record_of({"II": y}, fs=250.0)
    return Selection(record=record, lead="II", start=2, stop=8, settings=settings)


def test_an_svg_has_its_size_and_real_text_with_the_settings():
    figure = spectrogram_figure(selected("fourierks", "burg"), Look(), 300)
    svg = figure_bytes(replace(figure, caption='<b>&"\x00\x1b Dvořák'), Page(170, 120), ".svg")
    root, texts = ElementTree.fromstring(svg), svg_texts(svg)
    assert (root.get("width"), root.get("height")) == ("170mm", "120mm")
    wanted = {"Lead II", "FourierKS", "Time (s)", "Frequency (Hz)", "Magnitude (mV)", "40", "8"}
    assert wanted <= set(texts) and texts.count("Time (s)") == 1
    assert "λ = 25/s, q = 1, R = 1, M = 100" in " ".join(texts) and '<b>&" Dvořák' in texts


def test_a_burst_lies_at_its_ticks_in_the_svg_and_the_png_looks_the_same():
    figure = spectrogram_figure(selected("stft"), Look(levels={"stft": 1}), 500, trace=False)
    svg, png = (figure_bytes(figure, PAGE, suffix) for suffix in (".svg", ".png"))
    picture = QImage.fromData(png)
    assert (picture.width(), picture.height(), picture.dotsPerMeterX()) == (500, 300, 3937)
    drawn = QImage(picture.size(), QImage.Format.Format_RGB32)
    with QPainter(drawn) as painter:
        QSvgRenderer(QByteArray(svg)).render(painter)
    assert np.abs(rgb(drawn) - rgb(picture)).mean() < 5

    texts = (node for node in ElementTree.fromstring(svg).iter() if node.tag.endswith("text"))
    places = {
        node.text: (float(node.get("x")) / 14.4, float(node.get("y")) / 14.4) for node in texts
    }
    red, green, blue = np.moveaxis(rgb(picture)[:, :400], 2, 0)
    rows, columns = np.nonzero((red > 200) & (green > 200) & (blue < 80))
    assert columns.mean() == pytest.approx(places["6"][0] + 3.5, abs=2)  # half a digit
    assert rows.mean() == pytest.approx(places["30"][1] - 4, abs=2)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
def test_a_pdf_has_its_size_and_text_that_can_be_searched(tmp_path):
    figure = spectrogram_figure(selected("cwt"), Look(decibels=True), 300)
    (path := tmp_path / "figure.pdf").write_bytes(figure_bytes(figure, PAGE, ".pdf"))
    words = subprocess.check_output(["pdftotext", "-bbox", path, "-"], encoding="utf-8")
    assert 'width="360.0' in words and 'height="216.0' in words and words.count("<page") == 1
    assert all(f">{word}<" in words for word in ("CWT", "Time", "(Hz)", "morse,"))


def test_a_sweep_has_the_librarys_pictures_and_shows_r_dimming_them():
    steps = [Steps.parse("fourierks", "lam", "5, 50"), Steps.parse("fourierks", "R", "1 250")]
    selection = replace(selected("fourierks", y=Y), centred=False)
    figure = sweep_figure(selection, steps, Look(), 1200, shared_level=True)
    assert [chart.note for chart in figure.rows[1]] == ["λ = 5/s, R = 250", "λ = 50/s, R = 250"]
    assert "λ" not in figure.caption and "q = 1" in figure.caption
    expected = spectrogram(Y, 250, lam=50, r=250).magnitude[:, 500:2000].max()
    assert figure.rows[1][1].raster.values.max() == pytest.approx(expected, rel=0.02)
    rows = sweep_figure(selection, steps, Look(), 1200).rows
    peaks = np.array([[np.percentile(chart.raster.values, 99.7) for chart in row] for row in rows])
    assert peaks[0] == pytest.approx(1, abs=0.1) and peaks[1] / peaks[0] == pytest.approx(
        0.5, abs=0.1
    )


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Page(width=5), "width must be 20 to 1200 mm"),
        (lambda: Page(height=float("nan")), "height must be"),
        (lambda: Page(1000, 1000, 2400), "too many"),
        (
            lambda: spectrogram_figure(selected("stft", y=0 * T), Look(), 99),
            "STFT. The signal is flat",
        ),
        (lambda: spectrogram_figure(selected(y=np.nan * T), Look(), 99), "no samples"),
        (lambda: spectrogram_figure(selected(), Look(), 99, trace=False), "Choose the trace"),
        (
            lambda: figure_bytes(spectrogram_figure(selected(), Look(), 99), Page(20, 20), ".svg"),
            "too small",
        ),
        (lambda: Steps.parse("stft", "lam", "1"), "STFT has no number 'lam'"),
        (lambda: Steps.parse("oscks", "q", "1, two"), "not 'two'"),
        (lambda: Steps.parse("oscks", "q", "1 " * 9), "8 values"),
        (
            lambda: sweep_figure(selected("cwt"), [Steps.parse("cwt", "m", "")] * 2, Look(), 99),
            "two different",
        ),
    ],
)
def test_what_cannot_be_drawn_says_why(attempt, cause):
    with pytest.raises(EcgError, match=cause):
        attempt()
