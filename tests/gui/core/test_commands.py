import os
import signal
import subprocess
import sys

import pytest
from PyQt6.QtGui import QImage

from ecgviewer.cli import main
from ecgviewer.gui.platform_check import explain_failed_start, explain_missing_library
from ecgviewer.gui.settings import settings_path
from ecgviewer.gui.theme import LIGHT

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="about Linux displays")
COMMAND = [sys.executable, "-m", "ecgviewer"]


def run_without_display(*words):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "XDG_SESSION_TYPE")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    return subprocess.run(
        [*COMMAND, *words], env=environment, capture_output=True, text=True, timeout=300
    )


def test_a_snapshot_needs_no_display_and_leaves_the_settings_alone(tmp_path):
    stored = '{"version": 1, "settings": {"theme": "dark"}}'
    settings_path().parent.mkdir(parents=True)
    settings_path().write_text(stored)
    output = tmp_path / "window.png"
    options = ["-o", str(output), "--size", "1000x600", "--features", "none"]
    result = run_without_display("snapshot", "example:af", *options)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    image = QImage(str(output))
    assert (image.width(), image.height()) == (1000, 600)
    column = [image.pixelColor(500, y) for y in range(150, 550)]
    assert LIGHT.paper in {colour.name() for colour in column}
    assert min(colour.lightness() for colour in column) < 120
    assert settings_path().read_text() == stored


def test_a_snapshot_shows_the_workspace_that_is_asked_for(qapp, tmp_path):
    def share_of_paper(*options):
        output = tmp_path / "window.png"
        words = ["example:af", "-o", str(output), "--size", "1366x768", "--features", "spectra"]
        assert main(["snapshot", *words, *options]) == 0
        image = QImage(str(output))
        papers = (LIGHT.paper, LIGHT.grid_minor, LIGHT.grid_major)
        return sum(image.pixelColor(500, y).name() in papers for y in range(768)) / 768

    assert share_of_paper() < 0.5
    assert share_of_paper("--workspace", "read") > 0.75


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["missing.hea", "-o", "a.png"], "missing.hea"),
        (["example:af", "-o", "a.txt"], ".png"),
        (["example:af", "-o", "nowhere/a.png"], "no folder"),
        (["example:af", "-o", "a.png", "--start", "99"], "--start"),
    ],
)
def test_a_snapshot_of_bad_input_is_one_line(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["snapshot", *words]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())


@linux_only
def test_no_display_is_one_line_and_no_abort():
    result = run_without_display()
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert "no display" in line


@linux_only
def test_a_missing_library_is_named_with_its_package(tmp_path):
    error = OSError("libxcb-cursor.so.0: cannot open shared object file: No such file or directory")
    message = explain_missing_library(error)
    assert "libxcb-cursor.so.0," in message
    assert "libxcb-cursor0" in message
    assert "libqxcb.so" in explain_failed_start(tmp_path, "", {"DISPLAY": ":1"})


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_the_app_saves_its_settings_when_told_to_end():
    script = (
        "import functools, sys; from ecgviewer.cli import main;"
        "from ecgviewer.gui import app, window;"
        "app.MainWindow = functools.partial(window.MainWindow, features=());"
        "window.MainWindow._end_head_start = lambda *_: print('drawn', flush=True);"
        "sys.exit(main(['example:sinus']))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"drawn\n"
            process.send_signal(signal.SIGTERM)
            assert process.wait(120) == 0
        finally:
            process.kill()
    assert "layout.geometry" in settings_path().read_text()
