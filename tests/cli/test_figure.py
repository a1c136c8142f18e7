import pytest
from PIL import Image

from ecgviewer.cli import main
from tests.export.poppler import text_of
from tests.gui.figures.reading import svg_texts

pytestmark = pytest.mark.usefixtures("qapp")


def export(path, options):
    return main(["export", "example:af", "-o", str(path), "--stop", "4", *options.split()])


def test_a_panel_as_svg_pdf_and_png(tmp_path):
    assert export(tmp_path / "a.svg", "--panel burg --preset Paper --dpi 72") == 0
    texts = svg_texts((tmp_path / "a.svg").read_bytes())
    assert {"BurgAR", "Time (s)"} <= set(texts) and "Lead I" not in texts
    assert "Order = 4" in " ".join(texts)
    assert export(tmp_path / "a.pdf", "--panel Spectrograms --method stft cwt --dpi 72") == 0
    text = text_of(tmp_path / "a.pdf")
    assert "Lead I" in text and "CWT" in text and "OscKS" not in text
    for size in ("--figure-size 127x101.6", "--size 750x600"):
        assert export(tmp_path / "a.png", f"--panel Trace {size} --dpi 150") == 0
        with Image.open(tmp_path / "a.png") as picture:
            assert picture.size == (750, 600) and round(picture.info["dpi"][0]) == 150


def test_a_sweep(tmp_path):
    assert export(tmp_path / "a.svg", "--panel oscks --sweep lam=2,20 --sweep m=30 --dpi 72") == 0
    texts = svg_texts((tmp_path / "a.svg").read_bytes())
    assert "λ = 20/s, M = 30" in texts and any(text.startswith("OscKS with") for text in texts)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--dpi 0", "resolution must be"),
        ("--panel sweep", "Say what to sweep"),
        ("--panel trace --sweep q", "not for trace"),
        ("--panel stft --method cwt", "several methods"),
        ("--method stft --sweep q", "STFT has no number 'q'"),
    ],
)
def test_a_wrong_option_is_named_and_writes_nothing(options, cause, tmp_path, capsys):
    assert export(tmp_path / "a.svg", options) != 0
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())
