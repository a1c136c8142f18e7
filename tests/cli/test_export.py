import os
import subprocess
import sys

import numpy as np
import pytest
import wfdb
from PIL import Image
from scipy.io import loadmat

from ecgviewer import read_record
from ecgviewer.cli import main
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.review.edit_files import EditFiles
from ecgviewer.review.edits import Change, Mark, Note
from tests.export.poppler import text_of
from tests.gui.synthetic import write_wfdb


def export(*words):
    return main(["export", *map(str, words)])


def export_with_no_display(*words):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    command = [sys.executable, "-m", "ecgviewer", "export", *words]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


@pytest.fixture
def edited(tmp_path):
    """A long record whose third beat the user has deleted, and its true beats."""
    source = simulated_record("sinus", duration=130, fs=250)
    header, beats = write_wfdb(tmp_path, "long", source.signal()), source.annotations.beats
    items = frozenset([Mark("II", beats[2] / 250, False), Note(1, 2, "Cough")])
    EditFiles(read_record(header)).save(Change("Edit", items))
    return header, beats


def test_beats_follow_the_edits_unless_told_not_to(edited, tmp_path):
    header, beats = edited
    assert export(header, "-o", tmp_path / "with.ann") == 0
    stored = wfdb.rdann(str(tmp_path / "with"), "ann").sample
    np.testing.assert_allclose(stored, np.delete(beats, 2), atol=3)
    assert export(header, "-o", tmp_path / "raw.csv", "--no-edits", "--stop", 10) == 0
    table = np.loadtxt(tmp_path / "raw.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(table[:, 0], beats[beats < 2500], atol=3)


def test_arrays_of_a_long_record_say_which_part_they_hold(edited, tmp_path, capsys):
    assert export(edited[0], "-o", tmp_path / "a.mat", "--start", 5, "--method", "stft") == 0
    times = loadmat(tmp_path / "a.mat", squeeze_me=True)["times"]
    assert (times[0], times[-1]) == pytest.approx((5, 35), abs=0.005)
    assert "5 to 35 s" in capsys.readouterr().err


def test_a_report_needs_no_display(edited, tmp_path):
    export_with_no_display(edited[0], "-o", tmp_path / "r.pdf", "--stop", "10", "--speed", "50")
    text = text_of(tmp_path / "r.pdf")
    for words in ("Combined model, on 0:00 to 0:10", "Edited:", "Excerpt:", "Cough", "50 mm/s"):
        assert words in text


def test_a_picture_needs_no_display(tmp_path):
    words = ["--panel", "oscks", "--size", "1366x768", "--theme", "dark"]
    export_with_no_display("example:sinus", "-o", tmp_path / "p.png", *words)
    picture = np.asarray(Image.open(tmp_path / "p.png").convert("RGB")).astype(int)
    assert 150 < picture.shape[1] < 700
    assert (np.abs(picture - (253, 231, 37)).sum(axis=2) < 30).any(), "viridis ends in yellow"


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("out.docx", [], "must end in"),
        ("out.npz", ["--start", 31], "within 0 to 30 s"),
        ("out.csv", ["--start", "nan"], "within 0 to 30 s"),
        ("out.pdf", ["--start", 5, "--stop", 5], "within 0 to 30 s"),
        ("out.pdf", ["--model", "best"], "no model 'best'"),
        ("out.mat", ["--preset", "mine"], "no preset 'mine'"),
    ],
)
def test_bad_input_gets_one_line_and_no_file(tmp_path, capsys, name, options, cause):
    assert export("example:sinus", "-o", tmp_path / name, *options) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())
