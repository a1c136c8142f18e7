"""BIOPAC, HDF5, MATLAB 7.3, WAV, BrainVision and XDF, and the formats that are only recognised."""

import datetime

import h5py
import numpy as np
import pytest
import soundfile

from ecgviewer import EcgError
from ecgviewer.records import find_records, read_record, source_files
from tests.records.lab_writers import write_brainvision, write_matlab_73, write_xdf
from tests.records.test_parts import A, B, assert_holds, gap
from tests.records.test_wfdb import assert_ranges_match
from tests.records.writers import wave


def test_biopac_reads_as_bioread_reads_it_and_notices_a_cut(data, tmp_path):
    import bioread

    raw = (data / "cases/biopac_r42.acq").read_bytes()
    (path := tmp_path / "no-ending").write_bytes(raw)
    record = read_record(path)
    for channel in bioread.read(str(path)).channels:
        assert_ranges_match(record, channel.name, channel.data)
    assert "began again at 3.88 s" in record.warnings[0]
    np.testing.assert_array_equal(read_record(path, part=3).signal(), record.signal()[3881:])
    for length in (100, 3000, 40_000):
        path.write_bytes(raw[:length])
        with pytest.raises(EcgError, match="cut off"):
            read_record(path)


@pytest.mark.parametrize(
    "variables",
    [
        {"ecg": A, "fs": 250.0, "unit": "uV"},
        {"rec": {"data": np.c_[B, A], "labels": ["Resp", "II"], "units": "uV", "Fs": 250.0}},
    ],
)
def test_matlab_73(tmp_path, variables):
    record = assert_holds(read_record(write_matlab_73(tmp_path / "a.mat", variables)), A)
    assert (record.fs, record.warnings) == (250, ())


def test_hdf5_attributes_describe_their_own_dataset(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file.attrs["start_time"] = "2024-03-01T10:15:00"
        for name, y, fs in (("resp", B[:250], 125), ("ecg", A, "250 Hz")):
            dataset = file.create_dataset(f"signals/{name}/data", data=y, compression="gzip")
            dataset.attrs.update({"sampling rate": fs, "units": np.bytes_("uV")})
    record = assert_holds(read_record(path), A)
    assert (record.fs, record.start_time) == (250, datetime.datetime(2024, 3, 1, 10, 15))
    assert read_record(path, part=2).fs == 125


def test_hdf5_tables_and_named_columns(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["table"] = np.rec.fromarrays([np.arange(500) / 250, A], names="time,ecg_uV")
    assert assert_holds(read_record(tmp_path / "a.h5"), A).fs == 250
    with h5py.File(tmp_path / "b.h5", "w") as file:
        file["x"] = np.c_[B, A]
        file["x"].attrs.update({"fs": 250, "channel_names": ["I", "II"], "units": ["uV", "uV"]})
    assert assert_holds(read_record(tmp_path / "b.h5"), A).lead_names == ["I", "II"]


def test_hdf5_follows_no_link_and_allocates_no_claim(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["ecg"] = A
    A.tofile(tmp_path / "raw")
    changes = {
        "no array": lambda file: file.update(ecg=h5py.ExternalLink(tmp_path / "other.h5", "ecg")),
        "other files": lambda file: file.create_dataset(
            "ecg", 500, "f8", external=tmp_path / "raw"
        ),
        "limit": lambda file: file.create_dataset("ecg", 2**40, "f8", chunks=(1000,)),
        "loop": lambda file: file.update(again=file["/"]),
    }
    for cause, change in changes.items():
        with h5py.File(tmp_path / "a.h5", "w") as file:
            change(file)
        with pytest.raises(EcgError, match=cause):
            read_record(tmp_path / "a.h5", 250)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
def test_wav_is_uncalibrated_counts(tmp_path, subtype):
    full_scale = {"PCM_16": 2**15, "PCM_24": 2**23, "FLOAT": 2**11}[subtype]
    stored = np.c_[A, B] / full_scale if subtype == "FLOAT" else np.c_[A, B] * (2**31 / full_scale)
    stored = stored if subtype == "FLOAT" else stored.astype(np.int32)
    soundfile.write(path := tmp_path / "a.wav", stored, 1000, subtype)
    record = read_record(path, lead=2)
    assert (record.fs, record.lead().calibrated) == (1000, False)
    assert_ranges_match(record, None, B / full_scale if subtype == "FLOAT" else B)
    path.write_bytes(path.read_bytes()[:-600])
    assert "cut off" in read_record(path).warnings[0]


@pytest.mark.parametrize("orientation", ["MULTIPLEXED", "VECTORIZED"])
@pytest.mark.parametrize("coding", ["INT_16", "INT_32", "IEEE_FLOAT_32", "ASCII"])
def test_brainvision_codings(tmp_path, coding, orientation):
    header = write_brainvision(tmp_path / "a.vhdr", {"Fp1": B, "ECG": A}, coding, orientation)
    record = read_record(header.with_suffix(".eeg"))
    assert (record.fs, record.default_lead, record.warnings) == (250, "ECG", ())
    assert_ranges_match(record, "ECG", A / 1000)
    assert find_records(tmp_path) == [header]


def test_brainvision_segments_markers_and_renamed_files(tmp_path):
    markers = [
        "New Segment,,1,1,0,20240301101500000000",
        "New Segment,,501,1,0,20240301101503000000",
        "Comment,up\\1 then down,751,250,0",
    ]
    write_brainvision(tmp_path / "a.vhdr", {"ECG": np.r_[A, B]}, markers=markers)
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem("b"))
    record = assert_holds(read_record(tmp_path / "b.vhdr"), A, gap(250), B)
    assert record.start_time == datetime.datetime(2024, 3, 1, 10, 15)
    assert [(e.start, e.stop, e.label) for e in record.annotations.events] == [
        (4, 5, "up, then down")
    ]
    assert [file.suffix for file in source_files(record)] == [".vhdr", ".eeg", ".vmrk"]


def test_xdf_streams_lie_at_their_true_times_with_their_losses(tmp_path):
    y, rows = wave(5000), np.r_[0:2000, 2200:5000]
    stamps = 101 + rows / 250 + np.random.default_rng(0).uniform(0, 0.003, len(rows))
    path = write_xdf(
        tmp_path / "a.xdf",
        ("Cues", "Markers", 0, [104.0], ["go"]),
        ("Amp", "EEG", 125, 100 + np.arange(500) / 125, {"Cz": B}),
        ("Strap", "ECG", 250, stamps, {"": y[rows]}),
    )
    record = read_record(path)
    assert (record.fs, record.default_lead, record.warnings) == (250, "Strap", ())
    lead_in = int(np.argmax(np.isfinite(record.signal())))
    assert lead_in in (250, 251)
    assert_holds(record, gap(lead_in), y[:2000], gap(200), y[2200:])
    assert [(event.start, event.label) for event in record.annotations.events] == [(4, "go")]
    path.write_bytes(path.read_bytes()[:-55])
    assert "cut off" in read_record(path).warnings[0]


def test_xdf_believes_its_stamps_over_a_wrong_nominal_rate(tmp_path):
    stream = ("Strap", "ECG", 250, np.arange(5000) / 200, {"ECG": wave(5000)})
    record = assert_holds(read_record(write_xdf(tmp_path / "a.xdf", stream)), wave(5000))
    assert record.fs == 200
    assert "claims 250 Hz" in record.warnings[0]


@pytest.mark.parametrize(
    ("name", "start", "advice"),
    [
        ("a.adicht", b"\x01\x02\x03", "LabChart as MATLAB or text"),
        ("a.smr", b"\x06\0(C) CED 87", "Spike2"),
        ("a.bin", b"ABF2", "Clampfit"),
        ("a.parquet", b"PAR1", r"\.csv"),
        ("a.gdf", b"GDF 2.20", "as EDF"),
        ("a.json", b'{"ecg": [1, 2]}', r"\.csv"),
        ("a.pdf", b"%PDF-1.7", "XML, DICOM"),
        ("export.xml", b'<?xml version="1.0"?>\n<!DOCTYPE HealthData [', "export.zip"),
    ],
)
def test_a_format_that_is_not_read_says_what_to_export(tmp_path, name, start, advice):
    (tmp_path / name).write_bytes(start + bytes(range(256)))
    with pytest.raises(EcgError, match=advice):
        read_record(tmp_path / name)
