import json
import shutil

import pytest

from ecgviewer import EcgError
from ecgviewer.records import (
    NeedsAnswer,
    find_records,
    fingerprint,
    probe_duration,
    read_record,
    reference_labels,
)
from ecgviewer.records.answers import Answers
from ecgviewer.records.leads import named_as_ecg, preference
from ecgviewer.records.remembered import read_remembered, recall, remember
from tests.records.writers import wave, write_ishne, write_kardia, write_table, write_wfdb


def test_one_path_a_record_in_natural_order(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("r10", "r2", "m_01"):
        write_wfdb(tmp_path, wave(), name)
    (tmp_path / "m.hea").write_text("m/1 1 250 1000\nm_01 1000\n")
    write_kardia(tmp_path / "sub" / "no-ending", [wave()])
    for name in ("REFERENCE.csv", "RECORDS", "README.txt", ".hidden.csv", "r2.atr", "photo.png"):
        (tmp_path / name).write_text("x")
    found = find_records(tmp_path)
    assert [path.name for path in found] == ["m.hea", "r2.hea", "r10.hea", "no-ending"]
    assert [probe_duration(path) for path in found] == [4, 4, 4, 1000 / 300]
    assert probe_duration(tmp_path / "photo.png") is None
    with pytest.raises(EcgError, match="Cannot list"):
        find_records(tmp_path / "gone")


def test_a_holter_beside_a_header_is_a_record_and_no_annotation_file(tmp_path):
    header = write_wfdb(tmp_path, wave())
    holter = write_ishne(tmp_path / "rec.ecg", wave(), codes=(6,))
    assert find_records(tmp_path) == [holter, header]
    assert read_record(header).warnings == ()


def test_reference_labels(tmp_path):
    assert reference_labels(tmp_path) == {}
    (tmp_path / "REFERENCE.csv").write_text(
        "record;label\r\nA00/A1;N\r\n\r\nA2.mat; ~\r\n", "utf-16"
    )
    assert reference_labels(tmp_path) == {"A1": "N", "A2": "~"}


def test_fingerprint_follows_the_content(tmp_path):
    (tmp_path / "a").mkdir()
    header = write_wfdb(tmp_path / "a", wave())
    before = fingerprint(header)
    assert before == fingerprint(read_record(header)) == fingerprint(header.with_suffix(".dat"))
    shutil.move(tmp_path / "a", tmp_path / "b")
    assert fingerprint(tmp_path / "b/rec.hea") == before
    assert fingerprint(write_wfdb(tmp_path / "b", wave() + 1)) != before


def test_answers_survive_a_move_and_can_be_overruled_and_forgotten(tmp_path):
    remember(write_table(tmp_path / "a.txt", [], wave()), Answers(130, "uV"))
    moved = shutil.move(tmp_path / "a.txt", tmp_path / "b.txt")
    record = read_remembered(moved)
    assert (record.fs, record.lead().unit, record.questions) == (130, "mV", ())
    assert read_remembered(moved, 200).fs == 200
    remember(moved, None)
    with pytest.raises(NeedsAnswer):
        read_remembered(moved)


@pytest.mark.parametrize("text", ["{", "[]", json.dumps({"version": 2})])
def test_damaged_or_newer_answers_are_reported_and_kept(tmp_path, home, text):
    path = write_table(tmp_path / "a.txt", [], wave())
    remember(path, Answers(130))
    (stored,) = home.rglob("*.json")
    stored.write_text(text)
    assert "kept, but not used" in read_remembered(path, 130).warnings[0]
    remember(path, Answers(200))
    assert recall(path) == Answers(200)
    assert [file.read_text() for file in home.rglob("*.kept")] == [text]


def test_names_of_leads_and_of_other_signals():
    leads = [
        "MLII",
        "aVR",
        "V",
        "V4R",
        "ECG2",
        "EKG II",
        "Lead_I",
        "CM5",
        "MCL1",
        "vx",
        "ЭКГ",
        "D3",
    ]
    others = ["PLETH", "ABP", "EEG Fpz-Cz", "C3", "Resp", "SpO2", "ECG_Rate", "HR", "accX", "EMG"]
    assert [name for name in leads if not named_as_ecg(name)] == []
    assert [name for name in others if named_as_ecg(name) is not False] == []
    assert min(["V1", "I", "III", "ECG Lead II"], key=preference) == "ECG Lead II"
    assert min(["V5", "MLII"], key=preference) == "MLII"
