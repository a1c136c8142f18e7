import datetime
import json

import numpy as np
import openpyxl
import pytest

from ecgviewer import EcgError
from ecgviewer.records import NeedsAnswer, read_record
from ecgviewer.records.tables import source
from tests.records.writers import wave, write_table

Y = wave(500)
T = np.arange(500) / 250
START = datetime.datetime(2024, 2, 1, 23, 59, 59)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv"


def assert_reads(path, fs=250, values=Y / 1000, **answers):
    record = read_record(path, **answers)
    assert (record.fs, record.uneven) == (fs, False)
    np.testing.assert_allclose(record.signal(), values, atol=1e-9)
    return record


@pytest.mark.parametrize("seed", range(60))
def test_any_dialect_gives_the_samples_of_the_clean_file(path, seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    separator, decimal = pick(",", ";", "\t", "|", ", ", "  "), pick(".", ",")
    quote = '"{}"' if (decimal == "," and "," in separator) else pick("{}", '"{}"')
    quote = "{}" if separator == "  " else quote
    fs, case = pick(128, 250, 360, 500, 1000), pick(str, str.upper, str.lower)
    (time_name, per_second), (name, per_mv) = (
        pick(("Time (s)", 1), ("Zeit [ms]", 1000), ("time_ms", 1000), ("t", 1)),
        pick(("ECG (µV)", 1000), ("Lead II [mV]", 1), ("ekg_uv", 1000), ("Voltage (V)", 0.001)),
    )
    times = [f"{k / fs * per_second:.5f}" for k in range(500)]
    values = [f"{y / 1000 * per_mv:.6f}" for y in Y]
    rows = [(case(time_name), case(name).replace("Μ", "µ")), *zip(times, values, strict=True)]
    order = pick(1, -1)
    lines = [
        separator.join(quote.format(cell.replace(".", decimal)) for cell in row[::order])
        for row in rows
    ]
    lines.insert(pick(1, 200, 501), pick("", separator))
    lines = pick([], ["Ruhe-EKG für Zimmer 12", ""], ["# exported 2024-02-01"]) + lines
    encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850")
    path.write_bytes(pick("\n", "\r\n", "\r").join(lines).encode(encoding))
    assert not assert_reads(path, fs).warnings


@pytest.mark.parametrize(
    ("headings", "encoding"),
    [(["Время (с)", "ЭКГ (мкВ)"], "cp1251"), (["時間 (s)", "心電図 (μV)"], "cp932")],
)
def test_other_code_pages(path, headings, encoding):
    assert_reads(write_table(path, headings, T, Y, encoding=encoding))


@pytest.mark.parametrize(
    ("rate", "lead", "unit", "cell"),
    [
        ("Sample Rate,512.5 hertz", "Lead,Lead I", "Unit,µV", "{}"),
        (
            'Fréquence d’échantillonnage,"512,5\xa0hertz"',
            "Dérivation,Dérivation I",
            "Unité,µV",
            '"{}"',
        ),
        ("Frecuencia de muestreo,512,5 hercios", "Derivación,Derivación I", "Unidad,µV", "{}"),
        ("Частота замеров,512,5 герц", "Отведение,Отведение I", "Единица,мкВ", "{}"),
        ("サンプルレート,512.5ヘルツ", "リード,リードI", "単位,µV", "{}"),
        ("采样率,512.5赫兹", "导联,导联I", "单位,µV", "{}"),
        ("Näytteenottotaajuus,512,5 hertsiä", "Kytkentä,Kytkentä I", "Yksikkö,µV", "{}"),
    ],
)
def test_apple_watch_in_any_language(path, rate, lead, unit, cell):
    decimal = "," if "512,5" in rate else "."
    values = [cell.format(f"{y + 0.125:g}".replace(".", decimal).replace("-", "−")) for y in Y / 4]
    above = f'X,Jane Hiddenby\nY,"24.12.1931"\nZ,1.90\nW,"Watch6,2"\n{rate}\n\n\n{lead}\n{unit}\n\n'
    write_table(path, [], values, above=above)
    expected = [float(f"{y + 0.125:g}") / 1000 for y in Y / 4]
    record = assert_reads(path, 512.5, expected)
    assert (record.format, record.lead_names, record.warnings) == ("Apple Watch", ["I"], ())
    assert "Hiddenby" not in str(vars(record))


@pytest.mark.parametrize(
    "above",
    [
        "# fs = 250\n",
        "Sampling frequency: 0.25 kHz\nLow-pass filter: 150 Hz\n",
        "Recorded at 250Hz with a 50 Hz mains\nRecorded at 250 Hz\n",
        "Sample interval: 4 ms\n",
        "SampleRate,250\n",
    ],
)
def test_rate_from_a_header(path, above):
    assert_reads(write_table(path, ["ECG (uV)"], Y, above=above))


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: (START + datetime.timedelta(seconds=t)).isoformat(" ", "milliseconds"),
        lambda t: f"{START + datetime.timedelta(seconds=t):%d/%m/%Y %I:%M:%S.%f %p}",
        lambda t: f"{START + datetime.timedelta(seconds=t):%H:%M:%S.%f}",
        lambda t: f"'0:{t:06.3f}'",
        lambda t: f"{1.7e9 + t:.3f}",
    ],
)
def test_clock_times_across_midnight(path, stamp):
    assert not assert_reads(
        write_table(path, ["Timestamp", "ECG mV"], map(stamp, T), Y / 1000)
    ).warnings


def test_names_and_units_in_two_rows(path):
    above = "'Elapsed time','MLII'\n"
    assert assert_reads(write_table(path, ["'seconds'", "'uV'"], T, Y, above=above)).lead_names == [
        "MLII"
    ]


@pytest.mark.parametrize("fs", [256, 360, 513.625, 999])
def test_rounded_times_are_even(path, fs):
    times = [f"{k / fs:.4f}" for k in range(5000)]
    record = read_record(write_table(path, ["time", "ecg"], times, wave(5000)))
    assert (record.fs, record.uneven) == (pytest.approx(fs, abs=0.006), False)


def test_a_time_without_a_unit_that_is_not_seconds_is_said(path):
    write_table(path, ["time", "ECG (uV)"], np.arange(500) * 4 + 1_700_000_000_000, Y)
    record = assert_reads(path)
    assert record.questions == ("fs",)
    assert "milliseconds" in record.warnings[0]


@pytest.mark.parametrize("heading", ["sample #", "", "index", "time", "Time (s)", "Nummer"])
def test_a_sample_counter_is_not_a_time_column(path, heading):
    write_table(path, [heading, "ECG (uV)"], range(500), Y)
    with pytest.raises(NeedsAnswer, match="--fs"):
        read_record(path)
    assert read_record(path, 360).lead_names == ["ECG"]


def test_a_counter_that_skips_leaves_a_gap(path):
    kept = np.r_[0:100, 105:500]
    record = read_record(write_table(path, ["seq", "ECG"], kept % 16, Y[kept]), 250)
    np.testing.assert_array_equal(record.signal(), np.r_[Y[:100], [np.nan] * 5, Y[105:]])


@pytest.mark.parametrize("empty", ["", "NaN", "n/a", "#N/A", '""', "inf"])
def test_empty_cells_are_gaps(path, empty):
    missing = np.isin(np.arange(500), [0, 7, 8, 499])
    write_table(path, ["time", "ECG (uV)"], T, np.where(missing, empty, Y.astype(str)))
    assert not assert_reads(path, values=np.where(missing, np.nan, Y / 1000)).warnings


@pytest.mark.parametrize("row", [0, 1, 300])
def test_a_spoilt_cell_is_a_gap_and_its_line_is_named(path, row):
    spoilt = np.arange(500) == row
    write_table(path, ["time", "ECG (uV)"], T, np.where(spoilt, "oops", Y.astype(str)))
    record = assert_reads(path, values=np.where(spoilt, np.nan, Y / 1000))
    assert f"line {row + 2}." in record.warnings[0]


def test_a_row_of_totals_is_left_out(path):
    write_table(path, ["time", "ECG (uV)"], [*T, "Total"], [*Y, Y.sum()])
    assert "line 502" in assert_reads(path).warnings[0]


@pytest.mark.parametrize("mark", [".", ","])
def test_thousands_marks(path, mark):
    values = [f"{int(y):,}".replace(",", mark) for y in Y]
    assert_reads(
        write_table(path, ["time (ms)", "ECG (uV)"], range(0, 2000, 4), values, separator=";")
    )


def test_a_comma_between_digits_is_judged_by_what_follows_it(path):
    write_table(path, [], (Y + 3000).astype(int), (wave(500, 1) + 3000).astype(int))
    assert len(read_record(path, 250).leads) == 2
    values = np.round(Y + np.random.default_rng(0).random(500), 3)
    write_table(path, [], [f"{y:.3f}".replace(".", ",") for y in values])
    np.testing.assert_array_equal(read_record(path, 250).signal(), values)


def test_milliseconds_beside_raw_counts_are_two_columns(path):
    write_table(path, [], [f"{t:.3f}" for t in T], (Y + 2048).astype(int))
    assert_reads(path, values=Y + 2048)


def test_leads_in_rows(path):
    path.write_text("\n".join(",".join([name, *map(str, y)]) for name, y in (("I", -Y), ("II", Y))))
    assert read_record(path, 250).lead_names == ["I", "II"]
    np.testing.assert_array_equal(read_record(path, 250).signal(), Y)


def test_uneven_timestamps_are_kept_and_resampled(path):
    times = np.round(np.cumsum(np.random.default_rng(0).uniform(0.002, 0.006, 2000)), 6)
    times = times - times[0]
    times[1000:] += 1
    record = read_record(write_table(path, ["time", "ECG (mV)"], times, np.sin(6 * times)))
    assert record.uneven
    assert record.fs == pytest.approx(250, rel=0.02)
    assert "uneven" in record.warnings[0]
    own_times, values = record.original(None, 1, 2)
    np.testing.assert_allclose(own_times, times[(times >= 1) & (times < 2)])
    np.testing.assert_allclose(values, np.sin(6 * own_times))
    assert np.isnan(record.original()[1]).sum() == 1
    grid, y = np.arange(record.n_samples) / record.fs, record.signal()
    hole = (grid > times[999]) & (grid < times[1000])
    np.testing.assert_allclose(y[:-1], np.where(hole, np.nan, np.sin(6 * grid))[:-1], atol=1e-3)
    np.testing.assert_array_equal(record.samples(None, 333, 1500), y[333:1500])


def test_missing_rows_keep_the_rate_and_leave_a_gap(path):
    kept = np.r_[0:100, 200:500]
    record = read_record(write_table(path, ["time", "ECG"], T[kept], Y[kept]))
    assert record.fs == 250
    np.testing.assert_array_equal(record.signal(), np.r_[Y[:100], [np.nan] * 100, Y[200:]])


@pytest.mark.parametrize("stamps", [np.arange(2500) // 25 / 10, (np.arange(2500) + 77) // 250])
def test_rows_that_share_a_timestamp_are_spread(path, stamps):
    write_table(path, ["time (s)", "ECG (uV)"], stamps, wave(2500))
    assert "share a timestamp" in assert_reads(path, values=wave(2500) / 1000).warnings[0]


def test_contradictions_are_asked_about(path):
    write_table(path, ["time", "ECG"], T, Y, above="# fs: 500\n")
    with pytest.raises(NeedsAnswer, match="500 Hz but its time column 250 Hz"):
        read_record(path)
    write_table(path, ["time", "ECG"], np.r_[T[:300], T[:200]], Y)
    with pytest.raises(NeedsAnswer, match="backwards at row 301"):
        read_record(path)
    write_table(path, ["time", "ECG (V)"], T, Y)
    assert read_record(path).questions == ("unit",)
    assert_reads(path, unit="uV")


def test_an_unclear_column_is_asked_for(path):
    write_table(path, ["left", "right"], -Y, Y)
    with pytest.raises(NeedsAnswer, match=r"among left, right.*--lead.*--fs") as asked:
        read_record(path)
    assert set(asked.value.questions) == {"fs", "lead"}
    assert read_record(path, 250, lead="RIGHT").lead().is_ecg
    with pytest.raises(EcgError, match="no lead 'up'; it has left, right"):
        read_record(path, 250, lead="up")


def test_a_title_never_names_a_lead(path):
    for title in ("Jane Hiddenby\n", "Hiddenby\n", "Name,Hiddenby\n"):
        assert read_record(write_table(path, [], Y, above=title), 250).lead_names == ["ECG"]


def test_opensignals_with_two_devices(path):
    def device(position, sensors):
        columns = ["nSeq", "DI", *(f"CH{position}{n}" for n in range(len(sensors)))]
        return {"position": position, "sampling rate": 250, "sensor": sensors, "column": columns}

    header = json.dumps({"b": device(1, ["ECGBIT"]), "a": device(0, ["EDA"])})
    above = f"# OpenSignals Text File Format. Version 1\n# {header}\n# EndOfHeader\n"
    count, zeros = np.arange(500), [0] * 500
    write_table(path, [], count, zeros, -Y, count, zeros, Y, separator="\t", above=above)
    assert assert_reads(path, values=Y).lead_names == ["CH00 EDA", "CH10"]


def test_excel_finds_the_sheet_and_evaluates_no_formula(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet()
    for row in (["Holter"], [], ["Time", "ECG\n(µV)", "Twice"]):
        sheet.append(row)
    for t, y in zip(T, Y, strict=True):
        sheet.append([START + datetime.timedelta(seconds=t), None if t == 1 else y, "=B4*2"])
    book.save(tmp_path / "a.xlsx")
    record = assert_reads(tmp_path / "a.xlsx", values=np.where(T == 1, np.nan, Y / 1000))
    assert record.lead_names == ["ECG"]


@pytest.mark.parametrize(
    ("above", "row"),
    [
        ("'sample interval','MLII'\n'0.004 sec','uV'\n", "{n},{y}"),
        ("Interval=\t0.004 s\nChannelTitle=\tPulse\tECG\nUnitName=\tV\tuV\n", "{t}\t7\t{y}"),
        ("sec\tECG (uV)\t\n\t500\t\n", "{t}\t{y}\t"),
        ("Phone timestamp sensor timestamp [ns] ecg [uV]\n", "12:00:{t:06.3f} {ns} {y}"),
        ("time,ecg_uv,hr,rr\n", "{t},{y}{sometimes}"),
        ('"t" "ecg_uv"\n', '"{number}" {t} {y}'),
        (",time,ecg_uv\n", "{n},{t},{y}"),
        ("# time ecg_uv\n", "{t:.18e} {y:.18e}"),
        ("Sample rate,250 Hz\nUnit,uV\nLead,Lead I\n", "{n} {y}"),
    ],
    ids=["rdsamp", "LabChart", "BIOPAC", "Polar", "ragged", "R", "pandas", "savetxt", "indexed"],
)
def test_layouts_of_other_programs(path, above, row):
    rows = [
        row.format(
            n=n, number=n + 1, t=t, y=y, ns=n * 4_000_000, sometimes=",60,990" * (n % 99 == 5)
        )
        for n, (t, y) in enumerate(zip(T, Y, strict=True))
    ]
    path.write_text(above + "\n".join(rows))
    assert not assert_reads(path).warnings


def test_without_a_time_column_an_empty_row_is_a_gap_and_says_so(path):
    write_table(path, ["I", "II"], [1, "", 3, "NaN"], [4, "", 6, "NaN"])
    record = read_record(path, 250, unit="mV")
    np.testing.assert_array_equal(record.signal(), [4, np.nan, 6, np.nan])
    assert "read as gaps" in record.warnings[0]


@pytest.mark.parametrize("negative", ["({:g})", "{:g}-"])
def test_negative_numbers_as_accountants_write_them(path, negative):
    values = [negative.format(-y) if y < 0 else f"{y:g}" for y in Y]
    assert not assert_reads(write_table(path, ["time", "ECG (uV)"], T, values)).warnings


def test_a_time_after_a_comma_is_no_fraction_even_behind_a_negative_zero(path):
    values = ["-0", *(f"{y:g}" for y in Y[1:])]
    write_table(path, ["ecg_uV", "time_ms"], values, range(0, 2000, 4))
    assert_reads(path, values=np.r_[0, Y[1:]] / 1000)


def test_milliseconds_that_all_have_a_thousands_mark_are_questioned(path):
    times = [f"{ms:,}".replace(",", ".") for ms in range(1000, 6000, 10)]
    assert "fs" in read_record(write_table(path, ["millis", "ECG (uV)"], times, Y)).questions


@pytest.mark.parametrize("row", ["{t}\t{y}\t7\t", "{y}\t7", "3/15/2023\t{t}\t{y}\t7\t#* note"])
def test_labchart_titles_name_the_channels_whatever_else_a_row_holds(path, row):
    above = "Interval=\t0.004 s\nChannelTitle=\tECG\tPulse\nRange=\t500.0 uV\t10.000 V\n"
    path.write_text(above + "\n".join(row.format(t=t, y=y) for t, y in zip(T, Y, strict=True)))
    assert assert_reads(path).lead_names == ["ECG", "Pulse"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_table_in_pieces_reads_as_it_does_whole(path, monkeypatch, encoding, line_end):
    values = [*Y[:300].astype(int), "oops", *(Y[301:] + 0.1), "", ""]
    write_table(
        path, ["time", "ECG (µV)"], [*T, "Total", ""], values, above="Ċ\n" * (encoding != "cp1252")
    )
    path.write_bytes(path.read_text().replace("\n", line_end).encode(encoding))
    whole = read_record(path)
    monkeypatch.setattr(source, "PIECE_SIZE", 512)
    assert assert_reads(path, values=whole.signal()).warnings == whole.warnings
    assert len(whole.warnings) == 2
