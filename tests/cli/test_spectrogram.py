import json

import numpy as np
import pytest

from ecgviewer import read_record, spectrogram
from ecgviewer.cli import main
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.tuning import PARAMETERS
from tests.gui.synthetic import write_wfdb
from tests.spectra.files import write_uneven
from tests.spectra.oracles import pulses


@pytest.fixture
def header(tmp_path):
    return write_wfdb(tmp_path, "r", pulses(4, 250))


def run(path, *flags):
    output = path.with_name("out.npz")
    assert main(["spectrogram", str(path), "-o", str(output), *flags]) == 0
    with np.load(output) as arrays:
        return dict(arrays)


@pytest.mark.parametrize("method", METHODS)
def test_gives_the_arrays_of_the_library(header, method):
    found = run(header, "--method", method)
    expected = spectrogram(read_record(header).signal(), 250, method)
    for name in ("magnitude", "frequencies", "times"):
        np.testing.assert_array_equal(found[name], getattr(expected, name))


def test_flags_win_over_a_preset_and_times_are_the_records(header):
    flags = "--method burg --preset paper --m 7 --order 3 --hop 25 --start 1 --stop 3"
    found = run(header, *flags.split())
    y = read_record(header).signal(None, 1, 3)
    expected = spectrogram(y, 250, "burg", hop=25, m=7, order=3, window=11 / 250)
    np.testing.assert_array_equal(found["magnitude"], expected.magnitude)
    np.testing.assert_allclose(found["times"], 1 + np.arange(20) / 10)
    assert json.loads(found["metadata"].item())["settings"] == expected.settings


def test_defaults_are_limited_with_a_note(tmp_path, capsys):
    found = run(write_wfdb(tmp_path, "slow", pulses(4, 80), fs=80))
    assert found["frequencies"][-1] == 39.5
    assert "M is limited to 79" in capsys.readouterr().err


def test_uneven_timestamps(tmp_path):
    times, values = write_uneven(tmp_path / "u.csv", seconds=3)
    found = run(tmp_path / "u.csv", "--timestamps", "--m", "5")
    np.testing.assert_allclose(found["times"], times)
    expected = spectrogram(values, 120, timestamps=times, m=5)
    np.testing.assert_allclose(found["magnitude"], expected.magnitude, atol=1e-9)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--m 250", "half the sampling rate"),
        ("--lam -1", "lam must be"),
        ("--hop 0", "hop must be"),
        ("--q-b 2", "--q-b is for oscks, not fourierks"),
        ("--preset nope", "no preset 'nope'"),
        ("--start 9", "--start and --stop"),
        ("--stop nan", "--start and --stop"),
        ("--method cwt --timestamps", "evenly spaced"),
    ],
)
def test_bad_flags_give_one_line_and_no_file(header, capsys, flags, cause):
    output = header.with_name("out.npz")
    assert main(["spectrogram", str(header), "-o", str(output), *flags.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and not output.exists()


def test_help_names_every_parameter_in_ascii(capsys):
    with pytest.raises(SystemExit):
        main(["spectrogram", "--help"])
    text = capsys.readouterr().out
    assert text.isascii() and all(f"--{p.name} " in text for p in PARAMETERS.values())
