"""Several groups, blocks or recordings in one file: at their true times, or to choose from."""

import datetime
import json

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from ecgviewer import EcgError
from ecgviewer.cli import main
from ecgviewer.records import fingerprint, read_record, released_fingerprint
from ecgviewer.records.tables import source
from tests.records.lab_writers import LEAD_CODES, dicom_group, write_aecg, write_dicom
from tests.records.writers import wave, write_table

A, B = wave(500), wave(500, 1)


def gap(count):
    return np.full(count, np.nan)


def assert_holds(record, *pieces, lead=None):
    np.testing.assert_allclose(record.signal(lead), np.concatenate(pieces) / 1000, atol=1e-9)
    return record


@pytest.mark.parametrize("columns", [2, 4])
@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("strip", [False, True])
def test_dicom_columns_of_a_page_follow_each_other(tmp_path, columns, timed, strip):
    y, length, groups = wave(2500), 2500 // columns, []
    for number, names in enumerate(np.split(np.array(list(LEAD_CODES)), columns)):
        offset = {"MultiplexGroupTimeOffset": number * length * 4} if timed else {}
        groups.append(dicom_group(dict.fromkeys(names, y[number * length :][:length]), **offset))
    groups += [dicom_group({"II": y})] * strip
    record = read_record(write_dicom(tmp_path / "a.dcm", *groups))
    assert (record.lead_names, record.warnings) == (list(LEAD_CODES), ())
    assert_holds(record, gap(2500 - length), y[-length:], lead="V6")
    assert_holds(record, *([y] if strip else [y[:length], gap(2500 - length)]))


def test_dicom_strips_without_times_are_chosen_and_with_times_are_placed(tmp_path):
    path = write_dicom(tmp_path / "a.dcm", dicom_group({"II": A}), dicom_group({"II": B}))
    assert "holds 2 recordings" in assert_holds(read_record(path), A).warnings[0]
    assert_holds(read_record(path, part=2), B)
    write_dicom(path, dicom_group({"II": B}, MultiplexGroupTimeOffset=6000), dicom_group({"II": A}))
    record = assert_holds(read_record(path), A, gap(1000), B)
    assert (record.is_gap(500, 1500), record.is_gap(499, 1500)) == (True, False)
    assert read_record(path, part=2).start_time == datetime.datetime(2024, 3, 1, 10, 15, 6)


def test_dicom_median_beat_is_a_part_and_a_long_derived_group_is_a_strip(tmp_path):
    beat = dicom_group({"II": A[:300]}, WaveformOriginality="DERIVED")
    filtered = dicom_group({"II": wave(2500)}, WaveformOriginality="DERIVED")
    path = write_dicom(tmp_path / "a.dcm", beat, filtered)
    assert not assert_holds(read_record(path), wave(2500)).warnings
    assert "median beat" in assert_holds(read_record(path, part=2), A[:300]).warnings[0]


def test_dicom_padding_counts_in_a_run_or_far_from_the_signal(tmp_path):
    def read(y, padding):
        return read_record(write_dicom(tmp_path / "a.dcm", dicom_group({"II": y}, padding=padding)))

    y = np.r_[A[:100], 0, 0, 0, A[100:], np.zeros(60)]
    assert_holds(read(y, 0), y[:-60], gap(60))
    assert_holds(read(np.r_[A, -32768, B], -32768), A, gap(1), B)
    drawn = np.tile(np.r_[np.zeros(150), np.arange(-500, 500, 20)], 12)
    assert_holds(read(drawn, 0), drawn)


def test_aecg_sets_and_series(tmp_path):
    path = write_aecg(tmp_path / "a.xml", [(0, {"II": A}), (2000, {"V1": B})])
    assert_holds(read_record(path), gap(500), B, lead="V1")
    starts = ("20240301101500.000", "20240301101504.000", "20240302090000")
    write_aecg(path, *([(start, {"II": y})] for start, y in zip(starts, (A, B, -A), strict=True)))
    assert_holds(read_record(path), A, gap(500), B)
    assert assert_holds(read_record(path, part=2), -A).start_time.day == 2


def labchart_block(values, clock, interval="0.004 s", decimal="."):
    header = (
        f"Interval=\t{interval}\nExcelDateTime=\t4.50000e+004\t15/03/2023 {clock}\n"
        "TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\tECG\nRange=\t500.0 µV\n"
    )
    step = float(interval.split()[0])
    rows = "".join(f"{n * step:.3f}\t{value}\n" for n, value in enumerate(values))
    return (header + rows).replace(".", decimal)


@pytest.mark.parametrize("decimal", ".,")
def test_labchart_text_blocks(tmp_path, decimal):
    path = tmp_path / "a.txt"
    blocks = [(A, "12:00:00.0"), (B, "12:00:03.0"), (-A, "18:00:00.0", "0.002 s")]
    path.write_text("".join(labchart_block(*each, decimal=decimal) for each in blocks), "cp1252")
    record = assert_holds(read_record(path), A, gap(250), B)
    assert record.start_time == datetime.datetime(2023, 3, 15, 12)
    assert assert_holds(read_record(path, part=2), -A).fs == 500


def test_labchart_matlab_blocks_with_a_channel_switched_off(tmp_path):
    variables = {
        "data": np.r_[A, -A, B] / 1e6,
        "datastart": [[1, 1001], [501, -1]],
        "dataend": [[500, 1500], [1000, -1]],
        "samplerate": [[250, 250], [250, 0]],
        "titles": ["II ", "V5 "],
        "unittext": ["V"],
        "unittextmap": [[1, 1], [1, -1]],
        "blocktimes": [739_000.5, 739_000.5 + 4 / 86_400],
        "tickrate": [250, 250],
        "com": [[-1, 2, 125, 1, 1]],
        "comtext": ["stand up"],
    }
    savemat(tmp_path / "a.mat", variables)
    record = assert_holds(read_record(tmp_path / "a.mat"), A, gap(500), B)
    assert_holds(record, -A, gap(1000), lead="V5")
    assert [(event.start, event.label) for event in record.annotations.events] == [
        (4.5, "stand up")
    ]


@pytest.mark.parametrize("piece_size", [700, 2**20])
def test_files_that_were_joined_and_headings_on_every_page(tmp_path, monkeypatch, piece_size):
    monkeypatch.setattr(source, "PIECE_SIZE", piece_size)

    def joined(*tables):
        texts = [
            write_table(tmp_path / "a.csv", *each, above="fs,250\n").read_text() for each in tables
        ]
        (tmp_path / "a.csv").write_text("".join(texts))
        return tmp_path / "a.csv"

    times, headings = np.arange(500) / 250, ["time", "ECG (uV)"]
    for path in (
        lambda: joined((headings[1:], A), (headings[1:], B)),
        lambda: joined((headings, times, A), (headings, times, B)),
    ):
        assert "holds 2 recordings" in assert_holds(read_record(path()), A).warnings[0]
        assert_holds(read_record(path(), part=2), B)
    paged = joined((headings, times, A), (headings, times + 2, B))
    assert not assert_holds(read_record(paged), A, B).warnings


@pytest.mark.parametrize(
    ("separator", "form", "between"),
    [(",", '"[{}]"', ","), (",", "[{}]", ", "), (";", '"{}"', ","), (",", "[ {} ]", "  ")],
)
def test_a_recording_in_each_row(tmp_path, separator, form, between):
    lists = [form.format(between.join(str(int(value)) for value in y)) for y in (A, B)]
    headings = ["date", "signal", "frequency", "wearposition"]
    dates = ['"2024-01-01 10:00:00"', '"2024-01-02 11:00:00"']
    path = write_table(
        tmp_path / "a.csv", headings, dates, lists, [300, 500], [1, 1], separator=separator
    )
    assert assert_holds(read_record(path), A).fs == 300
    second = assert_holds(read_record(path, part=2), B)
    assert (second.fs, second.start_time.hour, second.warnings) == (500, 11, ())


def test_arrays_of_other_lengths_structs_and_stacks(tmp_path):
    first, second = ({"ecg": y, "fs": fs, "unit": "uV"} for y, fs in ((A, 250), (B, 500)))
    savemat(tmp_path / "a.mat", {"rest": first, "walk": second})
    assert assert_holds(read_record(tmp_path / "a.mat"), A).fs == 250
    assert assert_holds(read_record(tmp_path / "a.mat", part=2), B).fs == 500
    np.savez(tmp_path / "a.npz", short=A[:400], long=B)
    assert_holds(read_record(tmp_path / "a.npz", 250, unit="uV", part=2), A[:400])
    np.save(tmp_path / "a.npy", np.stack([np.c_[A, A], np.c_[B, A], np.c_[A, B]]))
    with pytest.raises(EcgError, match="--part 1 to 3"):
        read_record(tmp_path / "a.npy", 250)
    assert_holds(read_record(tmp_path / "a.npy", 250, unit="uV", part=2), B)


def test_sheets_have_keys_of_their_own_and_are_listed_and_chosen_by_commands(tmp_path, capsys):
    book = openpyxl.Workbook()
    for title, y in (("Rest", A[:300]), ("Walk", B)):
        sheet = book.create_sheet(title)
        for row in [("time", "ECG (uV)"), *zip(np.arange(len(y)) / 250, y, strict=True)]:
            sheet.append(row)
    book.save(path := tmp_path / "a.xlsx")
    default, other = (
        assert_holds(read_record(path), B),
        assert_holds(read_record(path, part=1), A[:300]),
    )
    assert fingerprint(default) == fingerprint(read_record(path, part=2)) == fingerprint(path)
    assert fingerprint(path) not in (fingerprint(other), released_fingerprint(other))
    assert (default.name, other.name) == ("a", "a-1")
    assert main(["info", str(path), "--part", "1", "--json"]) == 0
    described = json.loads(capsys.readouterr().out)
    assert described["n_samples"] == 300
    assert [part["is_open"] for part in described["parts"]] == [True, False]
    for wrong in ("3", "0", "two", "1.2"):
        with pytest.raises(EcgError, match="no part"):
            read_record(path, part=wrong)
