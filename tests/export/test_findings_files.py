import csv
import os
import stat
from dataclasses import replace

import edfio
import numpy as np
import pytest
import wfdb

from ecgviewer import EcgError, read_record
from ecgviewer.analysis import file_findings
from ecgviewer.export.annotations import write_annotations
from ecgviewer.export.signal_files import write_signal
from ecgviewer.export.tables import write_findings_table
from ecgviewer.findings import Episode
from ecgviewer.records import Lead, Record
from ecgviewer.review import Edits, Note, corrected, import_annotations
from tests.analysis.made import FS, made, spans

INTERVALS = [1, 1, 0.6, 0.4, 0.4, 1, 3, 1, 0.7, 1.2, 1]
FOUND = made("NNNVVVNNNSNQ", INTERVALS, [(2, 9.4, "AF")])
WRONG = made("NNNNNNNNNNN", [*INTERVALS[:6], 1.5, 1.5, 1.7, 2.2], [(11.1, 13.3, "AF")])


def record_of(fs=FS, seconds=FOUND.stop):
    time = np.arange(round(seconds * fs)) / fs
    values = np.array([np.sin(7 * time), 2000 + 900 * np.cos(time), 97 + 0 * time])
    values[0, 500:620] = np.nan
    leads = (Lead("ECG"), Lead("ch 2", ""), Lead("SpO2", "%", is_ecg=False))
    source = lambda lead, first, end: values[lead, first:end]  # noqa: E731
    return Record("Dvořák", fs, len(time), leads, "ECG", source, identity=lambda: {"Name": "Dvo"})


def test_wfdb_reads_true_symbols_and_rhythms(tmp_path):
    write_annotations(tmp_path / "a.atr", record_of(), FOUND)
    stored = wfdb.rdann(str(tmp_path / "a"), "atr")
    assert "".join(stored.symbol) == "N+NN+VV+VNN+NSNQ"
    changes = [
        (s / FS, note) for s, note in zip(stored.sample, stored.aux_note, strict=True) if note
    ]
    assert changes == [(2, "(AFIB"), (3.6, "(VT"), (4.4, "(AFIB"), (9.4, "(N")]


@pytest.mark.parametrize(
    ("name", "write"), [("a.atr", write_annotations), ("a.csv", write_findings_table)]
)
def test_what_was_exported_imports_as_the_same_findings(tmp_path, name, write):
    record, path = record_of(), tmp_path / name
    write(path, record, FOUND)
    assert not import_annotations(Edits(), record, FOUND, path).put
    now = corrected(WRONG, Edits().after(import_annotations(Edits(), record, WRONG, path)))
    assert now.beats.samples.tolist() == FOUND.beats.samples.tolist()
    assert now.beats.types.tolist() == FOUND.beats.types.tolist()
    assert (spans(now, "VT"), spans(now, "pause")) == ([(3.6, 4.4)], [(5.4, 8.4)])
    assert (spans(now, "AF")[0][0], spans(now, "AF")[-1][1]) == (2, 9.4)


def test_a_note_stays_text_on_its_way_out_and_back(tmp_path):
    note = Episode(1, 2, "=AF?", "user", '=1+1, "Dvořák"\nsecond line', True)
    write_findings_table(tmp_path / "a.csv", record_of(), FOUND, [note])
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        (row,) = (row for row in csv.DictReader(file) if row["kind"] == "note")
    assert (row["label"][0], row["text"][0]) == ("'", "'")
    change = import_annotations(Edits(), record_of(), FOUND, tmp_path / "a.csv")
    assert change.put == {Note(1, 2, note.label, note.text)}


def test_a_table_from_a_spreadsheet_imports(tmp_path):
    (tmp_path / "a.csv").write_text("Onset;Duration;Label\n10,5;2;af\n1,0;;A\n", "utf-16")
    change = import_annotations(Edits(), record_of(), FOUND, tmp_path / "a.csv")
    now = corrected(FOUND, Edits().after(change))
    assert (10.5, 12.5) in spans(now, "AF")
    assert now.beats.types[0] == "S"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n", "needs a column"),
        ("time_s,label\n1,N\nsoon,N\n", "line 3.*'soon'"),
        ("time_s,label\n99,N\n", "line 2.*within 0 to"),
        ("time_s,label\n1,5,N\n", "line 2.*more cells"),
        ("kind,time_s,label\nbeat,1,X\n", "no type of beat"),
        ("time_s\n", "neither"),
    ],
)
def test_a_bad_table_names_its_fault(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(EcgError, match=cause):
        import_annotations(Edits(), record_of(), FOUND, tmp_path / "a.csv")


@pytest.mark.parametrize("fs", [250.0, 249.89, 513.625, 1000 / 3])
@pytest.mark.parametrize("suffix", [".edf", ".hea", ".csv"])
def test_a_stretch_reads_back_with_its_rate_and_units_and_without_the_person(tmp_path, fs, suffix):
    record, path = record_of(fs), tmp_path / f"out{suffix}"
    write_signal(path, record, None, 0.5, 9.03)
    back = read_record(path)
    assert back.fs == pytest.approx(fs, rel=1e-7)
    assert [(ld.is_ecg, ld.calibrated) for ld in back.leads] == [
        (True, True),
        (True, False),
        (False, False),
    ]
    for ours, theirs in zip(record.leads, back.leads, strict=True):
        expected = record.signal(ours.name, 0.5, 9.03)
        found = back.signal(theirs.name)[: len(expected)]
        expected = np.nan_to_num(expected) if suffix == ".edf" else expected
        np.testing.assert_allclose(found, expected, atol=3e-5 * np.nanmax(expected))
    assert all(b"Dvo" not in file.read_bytes() for file in tmp_path.iterdir())


def test_wfdb_and_edfio_read_the_signal_and_its_findings(tmp_path):
    record = record_of()
    private = replace(FOUND, episodes=(*FOUND.episodes, Episode(4, 5, "Mrs Dvo", "user")))
    for name in ("out.hea", "out.edf"):
        write_signal(tmp_path / name, record, private, 1.5, 9)
    expected = record.signal("ECG", 1.5, 9)
    values, header = wfdb.rdsamp(str(tmp_path / "out"))
    np.testing.assert_allclose(values[:, 0], expected, atol=3e-5)
    assert (header["units"], header["base_date"]) == (["mV", "counts", "%"], None)
    assert spans(file_findings(read_record(tmp_path / "out.hea")), "VT") == [(2.1, 2.9)]
    assert "checksum" not in str(read_record(tmp_path / "out.hea").warnings)
    edf = edfio.read_edf(tmp_path / "out.edf")
    np.testing.assert_allclose(edf.signals[0].data, np.nan_to_num(expected), atol=3e-5)
    assert {(2.1, 0.8, "VT"), (2.1, None, "V"), (0.5, 0.48, "No signal in ECG")} < set(
        edf.annotations
    )
    assert all(b"Dvo" not in file.read_bytes() for file in tmp_path.iterdir())
    with pytest.raises(EcgError, match="another record"):
        write_signal(tmp_path / "out.hea", record)


@pytest.mark.skipif(os.name != "posix", reason="needs permission bits")
def test_a_private_file_stays_private_when_it_is_replaced(tmp_path):
    (path := tmp_path / "a.csv").touch(0o600)
    write_findings_table(path, record_of(), FOUND)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
