import os
import subprocess
import sys

import ecgviewer
from ecgviewer.cli import main, self_test


def test_the_self_test_passes_and_leaves_the_users_folders_alone(home):
    command = [sys.executable, "-m", "ecgviewer", "self-test"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert [line.split()[0] for line in done.stdout.splitlines()] == ["ok"] * 8 + ["Self-test"]
    assert not list(home.iterdir())


def test_a_wrong_result_fails_it_and_the_other_checks_go_on(monkeypatch, capsys, home):
    right = ecgviewer.detect_r_peaks
    monkeypatch.setattr(ecgviewer, "detect_r_peaks", lambda y, fs: right(y, fs) + 30)
    for slow in ("_files", "_models", "_window", "_modules"):
        monkeypatch.setattr(self_test, slow, lambda folder: "left out")
    assert main(["self-test"]) == 1
    output = capsys.readouterr().out
    assert "FAILED beats" in output and "out of place" in output and "ok     spectra" in output
    assert os.environ["ECGVIEWER_HOME"] == str(home)
