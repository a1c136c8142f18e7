from datetime import datetime

import numpy as np
import pytest
import wfdb

from ecgviewer import EcgError
from ecgviewer.records import NeedsAnswer, NoiseSpan, read_annotations, read_record
from ecgviewer.records.wfdb import reader
from tests.records.writers import wave, write_wfdb


def assert_ranges_match(record, lead, expected, seed=0):
    np.testing.assert_allclose(record.signal(lead), expected, rtol=1e-12)
    for first, end in np.sort(np.random.default_rng(seed).integers(0, len(expected), (15, 2))):
        np.testing.assert_allclose(
            record.samples(lead, first, end), expected[first:end], rtol=1e-12
        )


@pytest.mark.parametrize("code", [8, 16, 24, 32, 61, 80, 160, 212, 310, 311])
def test_any_bytes_read_as_wfdb_reads_them(tmp_path, code):
    raw = np.random.default_rng(code).bytes(6000)
    if code == 311:
        raw = (np.frombuffer(raw, "<u4") >> 2).tobytes()  # its top two bits are always zero
    (tmp_path / "r.dat").write_bytes(raw)
    lines = ["r 3 250 301"] + [f"r.dat {code}+12 {g}(7)/mV 12 0 5 0 0 V{g}" for g in (1, 2, 3)]
    (tmp_path / "r.hea").write_text("\n".join(lines))
    peer = wfdb.rdrecord(tmp_path / "r")
    record = read_record(tmp_path / "r.dat")
    for index, name in enumerate(peer.sig_name):
        assert_ranges_match(record, name, peer.p_signal[:, index])


def test_skew_and_several_samples_a_frame(tmp_path):
    np.random.default_rng(1).integers(-900, 900, 2000).astype("<i2").tofile(tmp_path / "r.dat")
    header = "r 3 100 400\nr.dat 16x2:3 200 16 0 0 0 0 I\nr.dat 16x2 200 16 0 0 0 0 II\n"
    (tmp_path / "r.hea").write_text(header + "r.dat 16 1/mmHg 16 0 0 0 0 ABP\n")
    peer = wfdb.rdrecord(tmp_path / "r", smooth_frames=False).e_p_signal
    record = read_record(tmp_path / "r")
    assert (record.fs, record.default_lead, record.lead("ABP").is_ecg) == (200, "II", False)
    assert_ranges_match(record, "I", np.r_[peer[0][:-6], [np.nan] * 6])
    assert_ranges_match(record, "ABP", np.interp(np.arange(800) / 2, np.arange(400), peer[2]))


@pytest.mark.parametrize("code", ["508", "516", "524"])
def test_flac_round_trip_without_a_length_and_cut_off(tmp_path, code):
    stored = np.random.default_rng(2).integers(-100, 100, (9000, 2))
    wfdb.wrsamp(
        "r", 250, ["mV"] * 2, ["I", "II"], d_signal=stored, fmt=[code] * 2,
        adc_gain=[50] * 2, baseline=[0] * 2, write_dir=str(tmp_path),
    )  # fmt: skip
    header = tmp_path / "r.hea"
    header.write_text(header.read_text().replace(" 9000", "", 1))
    assert_ranges_match(read_record(header), "II", stored[:, 1] / 50)
    (tmp_path / "r.dat").write_bytes((tmp_path / "r.dat").read_bytes()[:5000])
    with pytest.raises(EcgError, match="cut off"):
        read_record(header)


@pytest.mark.parametrize(
    "name", ["formats/wfdb/mixedsignals", "formats/wfdb/multi-segment/041s/041s", "chapman/JS00001"]
)
def test_real_records_read_as_wfdb_reads_them(data, name):
    peer = wfdb.rdrecord(data / name, smooth_frames=False)
    record = read_record(data / name)
    for index in range(3):
        assert_ranges_match(record, peer.sig_name[index].strip(), peer.e_p_signal[index])


@pytest.mark.parametrize("name", ["mitdb/101", "nstdb/118e06", "cpsc2021/data_35_4"])
def test_reference_beats_are_those_of_wfdb(data, name):
    peer = wfdb.rdann(str(data / name), "atr")
    is_beat = np.isin(peer.symbol, list("NLRBAaJSVrFejnE/fQ?"))
    notes = read_record(data / name).annotations
    np.testing.assert_array_equal(notes.beats, peer.sample[is_beat])
    assert list(notes.symbols) == list(np.array(peer.symbol)[is_beat])


def test_annotations_in_their_own_time_resolution(tmp_path):
    header = write_wfdb(tmp_path, np.zeros(25_000))
    wfdb.wrann(
        "rec", "atr", np.array([4, 400, 8000, 8400, 9000, 90_000]), list('+N+V"N'),
        aux_note=["(N", "", "(AFIB", "", "cough", ""], fs=1000, write_dir=str(tmp_path),
    )  # fmt: skip
    notes = read_record(header).annotations
    assert (list(notes.beats), notes.symbols) == ([100, 2100, 22_500], ("N", "V", "N"))
    assert [(s.start, s.stop, s.label) for s in notes.rhythms] == [
        (0.004, 8, "N"),
        (8, 100, "AFIB"),
    ]
    assert [(s.start, s.label) for s in notes.events] == [(9, "cough")]
    (tmp_path / "rec.atr").write_bytes((tmp_path / "rec.atr").read_bytes()[:-5])
    assert "rec.atr is not used" in read_record(header).warnings[0]


def test_segments_join_by_name_across_gaps_gains_and_units(tmp_path):
    a, b = wave(100), wave(50, 1)
    write_wfdb(tmp_path, a, "s1", names=["II"])
    write_wfdb(tmp_path, np.c_[a[:50], b], "s2", names=["V", "II"], gain="2/µV")
    (tmp_path / "lay.hea").write_text("lay 2 250 0\n~ 0 1/mV 8 0 0 0 0 II\n~ 0 1/mV 8 0 0 0 0 V\n")
    (tmp_path / "m.hea").write_text("m/4 2 250 170\nlay 0\ns1 100\n~ 20\ns2 50\n")
    record = read_record(tmp_path / "m.hea")
    assert_ranges_match(record, "II", np.r_[a / 200, [np.nan] * 20, b / 2000])
    assert_ranges_match(record, "V", np.r_[[np.nan] * 120, a[:50] / 2000])


def test_gaps_and_a_header_with_no_length(tmp_path):
    record = read_record(write_wfdb(tmp_path, [200, -32768, 400], length=False))
    np.testing.assert_array_equal(record.signal(), [1, np.nan, 2])


def test_a_header_with_no_rate_asks(tmp_path):
    header = write_wfdb(tmp_path, wave(), fs="", length=False)
    with pytest.raises(NeedsAnswer, match=r"--fs \(perhaps 250\)"):
        read_record(header)
    assert read_record(header, 128).fs == 128


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("rec 1 250 5000\nrec.dat 16", "cut off: it holds 1,000 of the 5,000"),
        ("rec 2 250 10\nrec.dat 16", "promises 2 signals, but 1 follow"),
        ("# note\nrec 1 250 10\nrec.dat sixteen", "line 3"),
        ("rec 1 250 10\nother.dat 16", "missing: other.dat"),
        ("rec 1 250 10\n../rec.dat 16", "outside its own folder"),
        ("rec 1 250 10\nrec.dat 17", "format 17"),
        ("rec 1 0 10\nrec.dat 16", "0 Hz"),
        ("rec 1 250 99999999999999\nrec.dat 16", "limit"),
        ("rec 100000 250 10\nrec.dat 16", "limit"),
        ("rec 1 1e9 10\nrec.dat 16", "limit"),
        ("rec/1 1 250 10\nrec 10", "segments of its own"),
        ("rec/1 1 250\n~ 9999999999999", "limit"),
    ],
)
def test_bad_headers(tmp_path, header, cause):
    path = write_wfdb(tmp_path, wave())
    path.write_text(header)
    with pytest.raises(EcgError, match=cause):
        read_record(path)


def test_a_wrong_checksum_is_a_warning_at_once_or_on_request(tmp_path, monkeypatch):
    stored = np.c_[wave(), wave(seed=1)].astype(int)
    wfdb.wrsamp(
        "r", 250, ["mV"] * 2, ["I", "II"], d_signal=stored, fmt=["212"] * 2,
        adc_gain=[200] * 2, baseline=[0] * 2, write_dir=str(tmp_path),
    )  # fmt: skip
    assert read_record(tmp_path / "r").warnings == ()
    with (tmp_path / "r.dat").open("r+b") as file:
        file.seek(302)
        file.write(b"\x55")
    assert "checksum of II is" in read_record(tmp_path / "r").warnings[0]
    monkeypatch.setattr(reader, "_CHECKED_AT_ONCE_SAMPLES", 100)
    record = read_record(tmp_path / "r")
    assert not record.warnings
    assert "checksum of II is" in record.verify()[0]


def test_an_annotation_file_of_any_name_with_noise_flutter_and_two_channels(tmp_path):
    record = read_record(write_wfdb(tmp_path, np.zeros((5000, 2))))
    marks = [
        (100, "N", 1, 0, ""), (103, "V", 0, 0, ""), (400, "N", 1, 0, ""), (500, "~", 0, 2, ""),
        (750, "~", 0, -1, ""), (1000, "~", 0, 0, ""), (1250, "+", 0, 0, "(NOISE"),
        (1500, "+", 0, 0, "(ASYS"), (2000, "[", 0, 0, ""), (2500, "]", 0, 0, ""),
    ]  # fmt: skip
    samples, symbols, channels, subtypes, notes = zip(*marks, strict=True)
    wfdb.wrann(
        "other", "mine", np.array(samples), list(symbols), np.array(subtypes), np.array(channels),
        aux_note=list(notes), write_dir=str(tmp_path),
    )  # fmt: skip
    found = read_annotations(tmp_path / "other.mine", record)
    assert (list(found.beats), found.symbols) == ([103, 400], ("V", "N"))
    assert found.noise == (NoiseSpan(2, 3, 1, False), NoiseSpan(3, 4, None, True))
    rhythms = [(span.start, span.label) for span in found.rhythms]
    assert rhythms == [(5, "NOISE"), (6, "ASYS"), (8, "VFL"), (10, "ASYS")]
    assert list(read_annotations(tmp_path / "other.mine", fs=360).beats) == [103, 400]
    with pytest.raises(EcgError, match=r"rec\.hea.*no WFDB annotation file"):
        read_annotations(tmp_path / "rec.hea", record)


@pytest.mark.parametrize(
    ("written", "start", "is_dated"),
    [
        ("13:05:00.5 25/04/1989", datetime(1989, 4, 25, 13, 5, 0, 500_000), True),
        ("8:26:04", datetime(1900, 1, 1, 8, 26, 4), False),
        ("0:0:0 0/0/0", None, False),
    ],
)
def test_start_times(tmp_path, written, start, is_dated):
    header = write_wfdb(tmp_path, wave())
    header.write_text(header.read_text().replace("250 1000", f"250 1000 {written}"))
    record = read_record(header)
    assert (record.start_time, record.start_date_known) == (start, is_dated)


def test_a_gap_of_sixty_days_is_known_without_reading_it(tmp_path):
    write_wfdb(tmp_path, wave())
    (tmp_path / "m.hea").write_text(f"m/3 1 250\nrec 1000\n~ {60 * 86_400 * 250}\nrec 1000\n")
    record = read_record(tmp_path / "m.hea")
    assert record.is_gap(1000, record.n_samples - 1000)
    assert not record.is_gap(999, 5000)
    assert not record.is_gap(5000, record.n_samples - 999)


@pytest.mark.parametrize("folder", ["out/", "a\\b\\", "/home/someone/", "C:\\data\\"])
def test_the_folder_of_the_writer_is_dropped_from_names(tmp_path, folder):
    header = write_wfdb(tmp_path, wave(), "100")
    header.write_text("".join(folder + line for line in header.read_text().splitlines(True)))
    np.testing.assert_array_equal(read_record(header).signal(), wave() / 200)


def test_two_weeks_open_and_their_end_is_read(tmp_path):
    header = write_wfdb(tmp_path, wave(), fs=100, length=False)
    with (tmp_path / "rec.dat").open("r+b") as file:
        file.seek(2 * (14 * 86_400 * 100 - 1000))
        file.write(wave(seed=1).astype("<i2").tobytes())
    record = read_record(header)
    assert record.duration == 14 * 86_400
    np.testing.assert_array_equal(record.signal(None, record.duration - 10), wave(seed=1) / 200)
