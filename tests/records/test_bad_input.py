"""Whatever a file holds, it opens or is refused in one line, and it is left as it was."""

import os
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.io import savemat

from ecgviewer import EcgError
from ecgviewer.records import read_record
from tests.records.writers import (
    wave,
    write_edf,
    write_ishne,
    write_kardia,
    write_table,
    write_wfdb,
)

Y = wave(300)
PAIR = np.c_[Y, -Y]


def _saved(path, save, *content):
    save(path, *content)
    return path


WRITERS = {
    "wfdb": lambda folder: write_wfdb(folder, PAIR),
    "edf": lambda folder: write_edf(folder / "a.edf", [("ECG", "uV", 100, Y)], [(1, 1, "x")]),
    "bdf": lambda folder: write_edf(folder / "a.bdf", [("ECG", "uV", 100, Y)]),
    "ishne": lambda folder: write_ishne(folder / "a.ecg", PAIR),
    "kardia": lambda folder: write_kardia(folder / "a.atc", [Y]),
    "csv": lambda folder: write_table(folder / "a.csv", ["t", "II"], np.arange(300) / 250, Y),
    "mat": lambda folder: _saved(
        folder / "a.mat", savemat, {"s": {"ecg": Y, "u": "mV"}, "fs": 250}
    ),
    "npy": lambda folder: _saved(folder / "a.npy", np.save, PAIR),
}


def damaged(raw, rng):
    """Cut the file, or change, drop or insert bytes, mostly near its start."""
    raw = bytearray(raw)
    if rng.random() < 0.2:
        return raw[: rng.integers(len(raw))]
    for _ in range(rng.integers(1, 5)):
        at = int(rng.integers(min(len(raw), rng.choice([64, 800, 10**9]))))
        new = [rng.bytes(1), b"9", b"-", b"\0", b"\xff", b"\n", b"", b"99999999", b"e9"][
            rng.integers(9)
        ]
        raw[at : at + (len(new) if rng.random() < 0.8 else 1)] = new
    return raw


def opens_or_is_refused(path):
    """Return the record, or None after a one-line refusal that names the file."""
    try:
        record = read_record(path, 250)
    except EcgError as error:
        assert "\n" not in str(error)
        assert path.name in str(error)
        return None
    for lead in record.lead_names:
        for first in (0, max(record.n_samples - 1000, 0)):
            values = record.samples(lead, first, first + 1000)
            assert len(values) == min(record.n_samples, 1000)
            assert not np.isinf(values).any()
    return record


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", WRITERS)
def test_damage_never_crashes(tmp_path, kind):
    path = WRITERS[kind](tmp_path)
    raw, rng = path.read_bytes(), np.random.default_rng(0)
    refused = 0
    for _ in range(60):
        path.write_bytes(damaged(raw, rng))
        refused += opens_or_is_refused(path) is None
    assert refused


@pytest.mark.parametrize("kind", sorted(WRITERS.keys() - {"csv"}))
def test_a_cut_off_file_is_never_silent(tmp_path, kind):
    path = WRITERS[kind](tmp_path)
    cut = path.with_suffix(".dat") if kind == "wfdb" else path
    raw = cut.read_bytes()
    for length in np.random.default_rng(1).integers(1, len(raw) - 1, 15):
        cut.write_bytes(raw[:length])
        record = opens_or_is_refused(path)
        assert record is None or record.warnings


@pytest.mark.parametrize("suffix", [".hea", ".edf", ".csv", ".xml", ".mat", ".xlsx", ".dcm", ".x"])
@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"Dear Jane Hiddenby,\nsee you at 5.\n",
        b"%PDF-1.7\n1 0 obj",
        bytes(range(256)) * 9,
        b"<a><b/></a>",
    ],
)
def test_empty_and_foreign_files(tmp_path, suffix, content):
    (path := tmp_path / f"a{suffix}").write_bytes(content)
    with pytest.raises(EcgError, match=f"Cannot open a{suffix}: ") as refusal:
        read_record(path, 250)
    assert "Hiddenby" not in str(refusal.value)


def test_paths_and_options_that_are_wrong(tmp_path):
    header = write_wfdb(tmp_path, Y)
    for arguments, cause in (
        ({"path": tmp_path / "gone.hea"}, "no such file"),
        ({"path": tmp_path}, "folder"),
        ({"path": None}, "path"),
        ({"path": header, "fs": -1}, "positive"),
        ({"path": header, "unit": "cm"}, "unit must be"),
    ):
        with pytest.raises(EcgError, match=cause):
            read_record(**arguments)
    record = read_record(header, 999)
    assert (record.fs, record.warnings) == (
        250,
        ("The file states 250 Hz, so the given 999 Hz is not used.",),
    )
    header.unlink()
    with pytest.raises(EcgError, match=r"rec\.hea, is missing"):
        read_record(tmp_path / "rec.dat")
    (tmp_path / "rec.dat").unlink()
    with pytest.raises(EcgError, match="any more"):
        record.signal()


@pytest.mark.parametrize("root", ["RestingECG", "AnnotatedECG", "restingecgdata"])
def test_xml_resolves_no_entities(tmp_path, root):
    (tmp_path / "other.txt").write_text("contents")
    doctype = f'<!DOCTYPE {root} [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    (tmp_path / "a.xml").write_text(f'<?xml version="1.0"?>{doctype}<{root}>&e;</{root}>')
    with pytest.raises(EcgError, match="entities"):
        read_record(tmp_path / "a.xml")


@pytest.mark.parametrize("kind", WRITERS)
def test_sources_stay_untouched_and_names_stay_hidden(tmp_path, kind):
    path = WRITERS[kind](tmp_path)
    before = {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in tmp_path.iterdir()}
    record = read_record(path, 250)
    record.signal()[:] = 0
    assert record.signal().any()
    assert before == {f: (f.read_bytes(), f.stat().st_mtime_ns) for f in tmp_path.iterdir()}
    assert "Hiddenby" not in str(vars(record))
    assert ("Hiddenby" in str(record.patient_details())) == (kind in ("edf", "bdf", "ishne"))


@pytest.mark.parametrize("kind", ["wfdb", "edf", "bdf", "ishne"])
def test_a_day_is_read_by_range_from_several_threads(tmp_path, kind):
    if kind == "wfdb":
        path = write_wfdb(tmp_path, PAIR, length=False)
    elif kind == "ishne":
        path = write_ishne(tmp_path / "a.ecg", PAIR)
    else:
        path = write_edf(tmp_path / f"a.{kind}", [("ECG", "uV", 100, Y)])
    expected = read_record(path).signal()
    os.truncate(path.with_suffix(".dat") if kind == "wfdb" else path, 90_000_000)
    tracemalloc.start()
    try:
        record = read_record(path)
        last = record.signal(None, record.duration - 10)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert record.duration > 86_400
    assert len(last) == 10 * record.fs
    assert peak < 2_000_000
    with ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda first: record.samples(None, first, first + 3), range(0, 300, 3))
    np.testing.assert_array_equal(np.concatenate(list(parts)), expected)


def test_plain_wfdb_needs_no_heavy_library(tmp_path):
    code = (
        "import sys; from ecgviewer.records import read_record; read_record(sys.argv[1]).signal();"
        "print(*{'wfdb', 'scipy', 'pandas', 'pydicom', 'openpyxl', 'requests'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, write_wfdb(tmp_path, Y)]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "\n"


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("65535,0", "fewer than two samples"),
        ("n;II\n" + "".join(f"{n};30,5\n" for n in [*range(20), "1e400"]), 21),
        (f'date,frequency,signal\n2024-01-01 10:00,1e400,"{Y.tolist()}"', "outside the limits"),
    ],
    ids=["one row", "infinite counter", "infinite rate"],
)
def test_tables_that_fuzzing_found(tmp_path, text, outcome):
    (path := tmp_path / "a.csv").write_text(text)
    if isinstance(outcome, int):
        assert read_record(path, 250).n_samples >= outcome - 1
    else:
        with pytest.raises(EcgError, match=outcome):
            read_record(path)
