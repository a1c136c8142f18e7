"""Any format inside gzip or zip reads as it does outside, and leaves nothing behind."""

import bz2
import gc
import gzip
import lzma
import tempfile
import zipfile

import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.records import SourceChanged, find_records, fingerprint, packing, read_record
from ecgviewer.records.archives import unpacked
from tests.records.lab_writers import write_brainvision
from tests.records.test_bad_input import WRITERS
from tests.records.test_parts import A, B, assert_holds
from tests.records.writers import write_wfdb

ALL_WRITERS = WRITERS | {"vhdr": lambda folder: write_brainvision(folder / "a.vhdr", {"ECG": A})}


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def watch_export(values, day):
    return (
        f"Name,Jane Hiddenby\nRecorded Date,2024-01-0{day} 12:00:00 +0100\n"
        'Device,"Watch6,2"\nSample Rate,512 hertz\n\n\nLead,Lead I\nUnit,µV\n\n'
    ) + "\n".join(map(str, values))


@pytest.mark.parametrize("packer", ["gz", "zip"])
@pytest.mark.parametrize("kind", ALL_WRITERS)
def test_every_format_reads_the_same_when_packed(tmp_path, scratch, kind, packer):
    path = ALL_WRITERS[kind](tmp_path)
    plain = read_record(path, 250)
    expected, key = plain.signal(), fingerprint(plain)
    files = {file: file.read_bytes() for file in tmp_path.iterdir()}
    if packer == "zip":
        members = {f"study/{file.name}": raw for file, raw in files.items()}
        packed = write_zip(
            tmp_path / "x.zip", members | {"__MACOSX/._a.csv": "x", "README.txt": "x"}
        )
    else:
        for file, raw in files.items():
            file.with_name(f"{file.name}.gz").write_bytes(gzip.compress(raw))
        packed = path.with_name(f"{path.name}.gz")
    for file in files:
        file.unlink()
    record = read_record(packed, 250)
    np.testing.assert_array_equal(record.signal(), expected)
    assert (record.name, record.warnings, fingerprint(record)) == (plain.name, plain.warnings, key)
    assert find_records(tmp_path) == [packed]
    with unpacked(record) as inner:
        assert inner.read_bytes() == files[path]
    del record
    if any(scratch.iterdir()):
        gc.collect()
    assert not any(scratch.iterdir())


@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".bz2", bz2), (".xz", lzma)])
def test_a_plain_header_with_a_packed_signal_file(tmp_path, suffix, module):
    header = write_wfdb(tmp_path, A, gain="1000/mV")
    packed = tmp_path / f"rec.dat{suffix}"
    packed.write_bytes(module.compress((tmp_path / "rec.dat").read_bytes()))
    (tmp_path / "rec.dat").unlink()
    assert assert_holds(read_record(packed), A).path == header
    record = assert_holds(read_record(header), A)
    packed.write_bytes(packed.read_bytes()[:-30])
    with pytest.raises(SourceChanged):
        record.signal()
    with pytest.raises(EcgError, match="cut off or damaged"):
        read_record(header)


def test_an_apple_health_export(tmp_path):
    members = {
        "apple_health_export/export.xml": "<HealthData><ecg/></HealthData>",
        "apple_health_export/workout-routes/route.gpx": "<gpx/>",
    }
    with pytest.raises(EcgError, match="Apple Health that holds no ECG"):
        read_record(write_zip(tmp_path / "export.zip", members))
    for day, y in ((2, B), (1, A)):
        name = f"apple_health_export/electrocardiograms/ecg_2024-01-0{day}.csv"
        members[name] = watch_export(y, day)
    path = write_zip(tmp_path / "export.zip", members)
    first, second = assert_holds(read_record(path), A), assert_holds(read_record(path, part=2), B)
    assert "holds 2 recordings" in first.warnings[0]
    assert (second.name, second.fs, second.start_time.day) == ("ecg_2024-01-02", 512, 2)
    assert fingerprint(first) != fingerprint(second)
    assert "Hiddenby" not in str(vars(second))


def test_the_ecg_is_found_among_other_tables_and_its_own_parts_are_reachable(tmp_path):
    rows = [f'2024-01-0{n} 10:00,300,1,"{list(map(int, y))}"' for n, y in ((1, A), (2, B))]
    members = {
        "activities.csv": "steps,calories\n" + "100,7\n200,9\n" * 20,
        "signal.csv": "\n".join(["date,frequency,wearposition,signal", *rows]),
    }
    path = write_zip(tmp_path / "account.zip", members)
    record = assert_holds(read_record(path), A)
    assert [part.number for part in record.parts] == ["1", "2.1", "2.2"]
    assert_holds(read_record(path, part=record.part), A)
    assert_holds(read_record(path, part="2.2"), B)


def test_archives_stay_inside_their_folder_and_their_limits(tmp_path, scratch, monkeypatch):
    assert_holds(read_record(write_zip(tmp_path / "a.zip", {"../../x.csv": watch_export(A, 1)})), A)
    assert not list(scratch.parent.glob("x.csv")) + list(scratch.parent.parent.glob("x.csv"))
    raw = b"1\n" * 100_000
    for _ in range(5):
        raw = gzip.compress(raw)
    (tmp_path / "deep.gz").write_bytes(raw)
    with pytest.raises(EcgError, match="archives within archives"):
        read_record(tmp_path / "deep.gz")
    monkeypatch.setattr(packing, "MAX_WHOLE_BYTES", 1000)
    with pytest.raises(EcgError, match="limit"):
        read_record(tmp_path / "a.zip")
    with pytest.raises(EcgError, match="no ECG file"):
        read_record(write_zip(tmp_path / "b.zip", {"a.png": "x", "b.png": "y"}))
