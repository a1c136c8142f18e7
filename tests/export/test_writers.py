import csv
import json
import os
from contextlib import suppress

import numpy as np
import pytest
import wfdb
from scipy.io import loadmat

from ecgviewer import EcgError, read_record, spectrogram
from ecgviewer.export.annotations import write_beat_annotations
from ecgviewer.export.arrays import write_spectrograms
from ecgviewer.export.selection import Selection
from ecgviewer.export.tables import text_cell, write_beat_table
from ecgviewer.export.targets import export_path
from ecgviewer.records.simulated.examples import simulated_record
from tests.gui.synthetic import record_of, write_wfdb

TOO_LONG = "too long" if os.name == "posix" else "Cannot write"  # Windows has other words for it
BEATS = np.array([0, 7, 1031, 5000, 3_000_000])  # steps above 1023 need WFDB's long form


@pytest.fixture
def record(tmp_path):
    header = write_wfdb(tmp_path, "mine", np.sin(np.arange(1000) / 9))
    wfdb.wrann("mine", "atr", np.array([10, 200]), ["N", "N"], write_dir=str(tmp_path))
    return read_record(header)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1"])
def test_a_name_is_never_a_formula(text):
    assert text_cell(text).startswith("'")


def test_an_ordinary_name_stays():
    assert text_cell("A-1=b") == "A-1=b"


def test_beat_table(tmp_path, record):
    write_beat_table(tmp_path / "beats.csv", record, BEATS)
    rows = list(csv.DictReader((tmp_path / "beats.csv").read_text().splitlines()))
    assert [int(row["sample"]) for row in rows] == BEATS.tolist()
    assert [float(row["time_s"]) for row in rows] == pytest.approx(BEATS / 250, abs=1e-6)


@pytest.mark.parametrize("fs", [360.0, 249.89])
def test_wfdb_reads_the_annotations_back(tmp_path, fs):
    write_beat_annotations(tmp_path / "Müller, 2.5.ann", record_of({"I": [0]}, fs), BEATS)
    stored = wfdb.rdann(str(tmp_path / "Müller, 2.5"), "ann")
    assert (stored.sample.tolist(), set(stored.symbol), stored.fs) == (BEATS.tolist(), {"N"}, fs)


def test_no_beats_give_no_annotation_file(tmp_path, record):
    with pytest.raises(EcgError, match="no beats"):
        write_beat_annotations(tmp_path / "none.ann", record, BEATS[:0])
    assert not (tmp_path / "none.ann").exists()


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_arrays_of_several_methods(tmp_path, record, suffix):
    results = [spectrogram(record.signal(), 250, name, hop=7, m=30) for name in ("stft", "oscks")]
    write_spectrograms(tmp_path / f"out{suffix}", record, "II", results)
    load = np.load if suffix == ".npz" else lambda path: loadmat(path, squeeze_me=True)
    stored = dict(load(tmp_path / f"out{suffix}"))
    for result in results:
        for name in ("magnitude", "frequencies", "times", "gaps"):
            np.testing.assert_array_equal(stored[f"{result.method}_{name}"], getattr(result, name))
        metadata = json.loads(str(stored[f"{result.method}_metadata"]))
        assert (metadata["format_version"], metadata["settings"]) == (1, result.settings)


def test_a_stretch_equals_those_columns_of_the_whole_lead(tmp_path):
    record = simulated_record("sinus")
    whole = spectrogram(record.signal(), record.fs, "stft", m=20)
    settings = {"stft": {k: v for k, v in whole.settings.items() if k != "hop"}}
    stretch = {"start": 10, "stop": 12, "settings": settings, "centred": False}
    Selection(record=record, lead="I", **stretch).write_arrays(tmp_path / "out.npz")
    with np.load(tmp_path / "out.npz") as stored:
        np.testing.assert_allclose(stored["times"], whole.times[3000:3600])
        np.testing.assert_allclose(stored["magnitude"], whole.magnitude[:, 3000:3600], atol=1e-6)


@pytest.mark.parametrize("name", ["mine.hea", "mine.dat", "mine.atr", "link", "twin", "other.dat"])
def test_no_file_of_a_record_is_replaced(tmp_path, record, name):
    write_wfdb(tmp_path, "other", np.zeros(10))
    with suppress(OSError):  # on Windows that takes a privilege
        (tmp_path / "link").symlink_to("mine.dat")
    if name == "link" and not (tmp_path / name).exists():
        pytest.skip("this system makes no symbolic links")
    os.link(tmp_path / "mine.dat", tmp_path / "twin")
    before = contents(tmp_path)
    with pytest.raises(EcgError, match="belongs to"):
        write_beat_table(tmp_path / name, record, BEATS)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_export_leaves_the_old_file_and_nothing_else(tmp_path, record, fault):
    (tmp_path / "old.csv").write_text("old")
    before = contents(tmp_path)
    expected = pytest.raises((EcgError, KeyboardInterrupt))
    with expected, export_path(tmp_path / "old.csv", record) as scratch:
        scratch.write_text("half")
        raise fault
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "cause"), [("nowhere/b.csv", "no folder"), (".", "a folder"), ("x" * 300, TOO_LONG)]
)
def test_an_impossible_place_is_named(tmp_path, record, name, cause):
    with pytest.raises(EcgError, match=cause):
        write_beat_table(tmp_path / name, record, BEATS)
