"""Time columns as straps, boards and their host computers write them."""

import datetime

import numpy as np
import pytest

from ecgviewer.records import NeedsAnswer, read_record
from tests.records.writers import wave, write_table

UNIX = 1_700_000_000.0


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv"


def arrivals(rows, fs, packet, spacing, seed=0, jitter=0.02):
    """Stamp each of `rows` when its packet arrives, `spacing` s after the row before it."""
    delays = np.random.default_rng(seed).uniform(0, jitter, rows.max() // packet + 1)
    stamps = (rows // packet + 1) * packet / fs + delays[rows // packet] + rows % packet * spacing
    return np.maximum.accumulate(stamps)


def assert_even(path, fs, values, **answers):
    record = read_record(path, **answers)
    assert (record.fs, record.uneven) == (fs, False)
    np.testing.assert_allclose(record.signal(), values / 1000)
    return record


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("fs", "packet", "spacing"),
    [
        (130, 73, 0),
        (130, 73, 0.001),
        (250, 120, 2e-6),
        (500, 20, 1e-4),
        (200, 10, 0),
        (128, 256, 0),
    ],
)
def test_stamps_in_bursts_are_the_times_of_packets(path, fs, packet, spacing, seed):
    rows = np.arange(20 * fs)
    stamps = UNIX + arrivals(rows, fs, packet, spacing, seed)
    write_table(path, ["ECG (uV)", "timestamp"], wave(len(rows)), stamps.round(6))
    record = read_record(path)
    assert (record.fs, record.uneven) == (pytest.approx(fs, rel=0.002), False)
    np.testing.assert_allclose(record.signal(), wave(len(rows)) / 1000)
    assert "packets" in record.warnings[0]
    assert abs(record.start_time.timestamp() - UNIX) < 3


def test_the_header_gives_the_rate_of_packets(path):
    stamps = arrivals(np.arange(2500), 251.5, 50, 1e-5)
    write_table(path, ["time", "ECG (uV)"], stamps, wave(2500), above="% Sample Rate = 250 Hz\n")
    assert_even(path, 250, wave(2500))


def test_late_packets_are_no_gap_but_lost_ones_are(path):
    rows = np.arange(73 * 80)
    stamps = arrivals(rows, 130, 73, 0)
    stamps[(stamps > 10) & (stamps < 13)] = 13
    assert_even(write_table(path, ["time", "ECG (uV)"], stamps, wave(len(rows))), 130, wave(5840))
    kept = (rows // 73 != 40) & ((rows // 73 < 55) | (rows // 73 >= 65))
    record = read_record(write_table(path, ["time", "ECG (uV)"], stamps[kept], rows[kept] % 7))
    assert record.fs == 130
    assert record.n_samples == pytest.approx(len(rows), abs=4)
    assert np.mean(np.isnan(record.signal()[:5800]) == ~kept[:5800]) > 0.998


def test_a_counter_places_what_is_lost_inside_packets(path):
    rows = np.delete(np.arange(5000), [700, 701, 702, 3000])
    stamps = arrivals(rows, 250, 100, 1e-5)
    write_table(
        path, ["Sample Index", "ECG (uV)", "Timestamp"], rows % 256, wave(5000)[rows], stamps
    )
    assert_even(path, 250, np.where(np.isin(np.arange(5000), rows), wave(5000), np.nan))


def test_only_the_first_row_of_a_packet_has_a_stamp(path):
    rows = np.arange(3900)
    stamps = np.where(rows % 73, "", arrivals(rows, 130, 73, 0).round(3).astype(str))
    assert_even(write_table(path, ["time", "ECG (uV)"], stamps, wave(3900)), 130, wave(3900))


def test_stamps_counted_back_from_each_arrival(path):
    rows = np.arange(5000)
    stamps = rows / 250 + np.random.default_rng(0).uniform(0, 0.08, 100)[rows // 50]
    assert_even(write_table(path, ["time", "ECG (uV)"], stamps, wave(5000)), 250, wave(5000))


@pytest.mark.parametrize("kept_share", [0.7, 0.4])
def test_rows_dropped_at_random_are_no_packets(path, kept_share):
    kept = np.flatnonzero(np.random.default_rng(0).random(5000) < kept_share)
    record = read_record(write_table(path, ["time", "ECG (uV)"], kept / 500, wave(5000)[kept]))
    np.testing.assert_allclose(np.diff(record.original()[0])[:20], np.diff(kept)[:20] / 500)


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 1, 0), (0, 2, 1)])
@pytest.mark.parametrize(
    ("name", "ticks"),
    [("millis", 1000), ("micros()", 1e6), ("device", 1000), ("t2", 1000), ("2", 32_768)],
)
def test_the_device_clock_beats_the_host_wherever_it_stands(path, order, name, ticks):
    rows = np.r_[0:1000, 1100:2560]
    start = datetime.datetime(2024, 1, 1, 12)
    host = [start + datetime.timedelta(seconds=t) for t in arrivals(rows, 128, 16, 1e-4)]
    device = np.round(5000 + rows * ticks / 128).astype(int)
    table = [("received", host), (name, device), ("value (uV)", wave(2560)[rows])]
    headings, columns = zip(*(table[index] for index in order), strict=True)
    record = read_record(write_table(path, headings, *columns))
    assert (record.fs, record.lead_names) == (pytest.approx(128, abs=0.02), ["value"])
    assert np.isnan(record.signal()).sum() == pytest.approx(100, abs=2)
    assert record.start_time.replace(microsecond=0) == start
    assert not record.questions


@pytest.mark.parametrize(
    "ramp", [np.arange(900) * 3.5, np.arange(900) // 20, np.arange(900) * 4 % 1024]
)
def test_no_ramp_is_a_lead(path, ramp):
    write_table(path, ["time", "ch1", "ch2"], np.arange(900) / 250, ramp, wave(900))
    assert assert_even(path, 250, wave(900), unit="uV").lead_names == ["ch2"]


@pytest.mark.parametrize(("heading", "step", "bits"), [("micros", 4000, 32), ("time_ms", 4, 16)])
def test_a_timer_that_overflows(path, heading, step, bits):
    stamps = (np.arange(-300, 600) * step) % 2**bits
    record = assert_even(
        write_table(path, [heading, "ECG (uV)"], stamps, wave(900)), 250, wave(900)
    )
    assert not record.warnings


@pytest.mark.parametrize("shift_ms", [6, 12, 300, 2000])
def test_a_clock_that_is_set_back_once(path, shift_ms):
    stamps = 8000 + np.arange(2500) * 4 - shift_ms * (np.arange(2500) >= 1400)
    write_table(path, ["time_ms", "ECG (uV)"], stamps, wave(2500))
    assert "back at row 1,401" in assert_even(path, 250, wave(2500)).warnings[0]


@pytest.mark.parametrize(
    ("row", "stamp"), [(0, 7), (0, 99_000_000), (400, 0), (400, 9e9), (899, 81)]
)
def test_one_garbled_stamp(path, row, stamp):
    stamps = 8_000_000.0 + np.arange(900) * 4
    stamps[row] = stamp
    write_table(path, ["time_ms", "ECG (uV)"], stamps, wave(900))
    assert "garbled" in assert_even(path, 250, wave(900)).warnings[0]


@pytest.mark.parametrize(
    "rows", [np.r_[0:100, 120:140, 100:120, 140:900], np.r_[0:140, 120:900]], ids=["swap", "twice"]
)
def test_packets_out_of_order_or_twice(path, rows):
    write_table(path, ["time", "ECG (uV)"], rows / 250, wave(900)[rows])
    assert "sorted by time" in assert_even(path, 250, wave(900)).warnings[0]


def test_a_reading_that_is_mostly_gaps_is_questioned(path):
    rows = np.r_[0:1000, 9000:10_000]
    record = read_record(write_table(path, ["time", "ECG (uV)"], rows / 250, wave(2000)))
    assert (record.duration, record.questions) == (40, ("fs",))
    assert (record.is_gap(1003, 9000), record.is_gap(999, 9000)) == (True, False)
    rng = np.random.default_rng(0)
    rows = np.cumsum(np.where(rng.random(3000) < 0.01, rng.integers(200, 2000, 3000), 1))
    with pytest.raises(NeedsAnswer, match="would be gaps"):
        read_record(write_table(path, ["time", "ECG (uV)"], rows / 250, wave(3000)))


def test_a_time_column_that_starts_again_holds_two_recordings(path):
    times = np.r_[0:600, 0:400] / 250
    write_table(path, ["time", "ECG (uV)"], times, np.r_[wave(600), wave(400, 1)])
    with pytest.raises(NeedsAnswer, match="--part 1 to 2"):
        read_record(path)
    assert not assert_even(path, 250, wave(400, 1), part=2).warnings
    assert "one after another" in read_record(path, 250).warnings[0]


def test_recordings_days_apart_are_parts(path):
    times = UNIX + np.r_[0:600, 50_000_000:50_000_400] / 250
    write_table(path, ["time", "ECG (uV)"], times.round(3), np.r_[wave(600), wave(400, 1)])
    assert "holds 2 recordings" in assert_even(path, 250, wave(600)).warnings[0]
    second = assert_even(path, 250, wave(400, 1), part="2")
    assert second.start_time.timestamp() == UNIX + 200_000


def test_rows_of_a_serial_line_are_even_but_random_times_are_not(path):
    delays = np.random.default_rng(0).exponential(0.004, 5000)
    stamps = np.maximum.accumulate(np.arange(5000) / 250 + delays)
    assert_even(write_table(path, ["time", "ECG (uV)"], stamps, wave(5000)), 250, wave(5000))
    assert read_record(write_table(path, ["time", "ECG"], np.cumsum(delays), wave(5000))).uneven


def test_a_file_of_three_packets(path):
    stamps = arrivals(np.arange(1500), 250, 500, 1e-5, jitter=0.002)
    assert_even(write_table(path, ["time", "ECG (uV)"], stamps, wave(1500)), 250, wave(1500))
