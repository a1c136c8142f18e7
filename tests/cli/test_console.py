"""The command under consoles and disks that misbehave."""

import os
import subprocess
import sys

import numpy as np
import pytest

from ecgviewer.cli import main
from ecgviewer.cli.console import with_wildcards_expanded
from ecgviewer.gui.faults import logger, logging_to_file
from ecgviewer.records.simulated.examples import simulated_record

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a shell")


@pytest.fixture
def file(tmp_path):
    record = simulated_record("sinus", duration=10)
    np.savez(tmp_path / "Dvořák.npz", ecg=record.signal(), fs=record.fs)
    return tmp_path / "Dvořák.npz"


def shell(line, *arguments, **variables):
    command = ["sh", "-c", f'"$0" -m ecgviewer {line}', sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | variables)


@linux_only
@pytest.mark.parametrize(("where", "cause"), [(">/dev/full", b"No space"), (">&-", b"closed")])
def test_a_full_or_closed_output_gives_one_line(file, where, cause):
    result = shell(f'info "$1" {where}', file)
    assert result.returncode == 1
    assert b"Cannot write to standard output" in result.stderr and cause in result.stderr
    assert b"Traceback" not in result.stderr and b"Exception" not in result.stderr


@linux_only
def test_a_name_outside_the_code_page_is_escaped(file):
    result = shell('classify "$1"', file, PYTHONIOENCODING="cp1252")
    assert (result.returncode, "Dvo\\u0159ák" in result.stdout.decode("cp1252")) == (0, True)


@linux_only
def test_a_full_log_folder_and_a_system_without_fonts_do_not_spoil_an_export(file, home, tmp_path):
    (home / "log").mkdir()
    (home / "log/ecgviewer.log").symlink_to("/dev/full")
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    no_fonts = {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    line = 'export "$1" -o "$2" --method fourierks --without summary'
    result = shell(line, file, tmp_path / "a.pdf", **no_fonts)
    assert (result.returncode, b"Traceback" in result.stderr) == (0, False)
    text = subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"]).decode()
    assert "Dvořák" in text and "λ" in text and "not a medical device" in text
    with logging_to_file():
        logger.error("This cannot be written.")


def test_wildcards_are_expanded_where_no_shell_has(file, tmp_path, capsys):
    (folder := tmp_path / "study [2]").mkdir()
    for name in ("b.npz", "a.npz", "c.txt"):
        (folder / name).write_bytes(file.read_bytes())
    found = with_wildcards_expanded([folder / "*.npz", "none?"])
    assert found == [str(folder / "a.npz"), str(folder / "b.npz"), "none?"]
    assert main(["classify", str(folder / "?.npz")]) == 0
    assert [line[:2] for line in capsys.readouterr().out.splitlines()[1:]] == ["a,", "b,"]
