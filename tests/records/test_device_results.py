"""The devices' own results, as their files spell them out."""

import zipfile

import numpy as np
import pytest

from ecgviewer.records import read_record
from ecgviewer.records.hospital.device_results import Statement, device_report
from ecgviewer.records.simulated.examples import simulated_record

NAMES = ("pr", "qrs", "qt", "qtc", "p_axis", "qrs_axis", "t_axis")


def sample(data, folder):
    return next((data / "formats" / folder).iterdir())


@pytest.mark.parametrize(
    ("folder", "values", "first_statement"),
    [
        ("ge-muse", (138, 96, 452, 403, 51, 20, 40), None),
        ("hl7-aecg", (148, 120, 420, 443, 44, -61, 86), "Sinus Rhythm"),
        ("scp-ecg", (148, 120, 420, 443, 44, -61, 86), None),
        ("dicom", (161, 75, 368, 370, 74, 52, 57), "RITMO SINUSALE"),
        ("philips-sierra", (144, 84, 352, 416, 81, 78, 67), "SINUS RHYTHM"),
    ],
)
def test_values_median_beats_and_statements(data, folder, values, first_statement):
    record = read_record(sample(data, folder))
    report = device_report(record)
    assert tuple(report.values[name] for name in NAMES) == values
    assert set(report.median_beats) == set(record.lead_names)
    beat = report.median_beats["II"]
    span = np.ptp(record.signal("II", 0, 10))
    assert 0.75 * span < np.nanmax(beat) - np.nanmin(beat) <= span
    assert bool(report.n_statements) == bool(first_statement)
    if first_statement:
        assert report.statements()[0].text.startswith(first_statement)
        assert first_statement not in repr(report) + repr(vars(report))


def test_a_physicians_words_and_edits_are_not_the_devices(data, tmp_path):
    def diagnosis(tag, text):
        line = f"<StmtFlag>ENDSLINE</StmtFlag><StmtText>{text}</StmtText>"
        return f"<{tag}><DiagnosisStatement>{line}</DiagnosisStatement></{tag}>"

    said = diagnosis("Diagnosis", "Seen with Mr Doe") + diagnosis("OriginalDiagnosis", "Sinus")
    text = sample(data, "ge-muse").read_text("latin-1")
    text = text.replace("<RestingECGMeasurements>", said + "<RestingECGMeasurements>")
    text = text.replace("<PRInterval>138", "<PRInterval>0").replace("<POnset>147", "<POnset>0")
    text = text.replace("<RAxis>20", "<RAxis>270", 1).replace("<PAxis>51", "<PAxis>-32768")
    (tmp_path / "edited.xml").write_text(text, "latin-1")
    report = device_report(read_record(tmp_path / "edited.xml"))
    assert report.statements() == (Statement("Sinus", True), Statement("Seen with Mr Doe", False))
    assert report.edited and report.values["qrs_axis"] == -90
    assert not {"pr", "p_duration", "p_axis"} & report.values.keys()


def test_a_file_in_an_archive_keeps_its_report(data, tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.write(sample(data, "dicom"), "a.dcm")
        archive.write(sample(data, "scp-ecg"), "b.scp")
    reports = [device_report(read_record(tmp_path / "both.zip", part=part)) for part in "12"]
    assert [report.values["pr"] for report in reports] == [161, 148]


def test_other_records_have_no_report(data):
    assert device_report(simulated_record("sinus", duration=5)) is None
    assert device_report(read_record(data / "cases" / "four_by_three.dcm")) is None
