"""Files as users bring them, against their known right readings."""

import shutil
import struct

import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.beats import detect_r_peaks
from ecgviewer.records import NeedsAnswer, read_record
from tests.records.writers import write_kardia

# File: rate in Hz, length in s, default lead, span of that lead in mV.
READINGS = {
    "wfdb/mixedsignals.hea": (249.89, 230.5, "II", None),
    "wfdb/multi-segment/041s/041s.hea": (500, 16, "I", None),
    "wfdb/a103l.mat": (250, 330, "II", None),
    "edf/Subject00_2.edf": (500, 62, "ECG ECG", None),
    "bdf/multiple_annotation_chans.bdf": (125, 247, "ECG", 0),
    "ge-muse/example1.xml": (500, 10, "II", 1.620),
    "hl7-aecg/subject1_0.xml": (500, 10, "II", 1.002),
    "scp-ecg/example.scp": (500, 10, "II", 1.002),
    "dicom/anonymous_ecg.dcm": (1000, 10, "II", 1.346),
    "philips-sierra/3191723_ZZDEMOPTONLY_1-04_orig.xml": (500, 11, "II", 2.32),
    "ishne/1-300m.ecg": (200, 1500, "X", None),
    "kardia-atc/1_lead.atc": (300, 30, "I", None),
    "kardia-atc/6_lead.atc": (300, 30, "II", None),
    "opensignals/SampleECG.txt": (1000, 22.35, "A2", None),
    "mat/example_recording.mat": (250, 40, "I", None),
    "csv/biosppy_ecg.txt": (1000, 15, "ECG", None),
}
WEARABLES = {
    "apple-en.csv": 513.625,
    "apple-de.csv": 513.625,
    "samsung.csv": 500,
    "polar-sensor-logger.txt": 129.912,
    "spreadsheet-semicolon-cp1252.csv": 300,
}


@pytest.mark.parametrize("name", READINGS)
def test_right_reading_by_name_and_by_content(data, name, tmp_path):
    fs, duration, lead, span = READINGS[name]
    path = data / "formats" / name
    record = read_record(path)
    assert (record.fs, record.default_lead) == (pytest.approx(fs), lead)
    assert record.duration == pytest.approx(duration, abs=0.01)
    assert all(len(record.signal(each)) == record.n_samples for each in record.lead_names)
    if span is not None:
        assert np.ptp(record.signal()) == pytest.approx(span, abs=0.001)
        assert not record.warnings
    if not name.startswith("wfdb"):
        misnamed = read_record(shutil.copy(path, tmp_path / "misnamed.csv"))
        np.testing.assert_array_equal(misnamed.signal(), record.signal())


@pytest.mark.parametrize("name", WEARABLES)
def test_wearables_give_the_beats_and_amplitude_of_their_source(data, name):
    source = read_record(data / "cinc2017/A03223.hea").signal()
    record = read_record(data / "formats/wearables" / name)
    assert record.fs == pytest.approx(WEARABLES[name], abs=0.001)
    assert not record.warnings
    y = record.signal()
    expected = np.interp(np.arange(len(y)) / record.fs, np.arange(len(source)) / 300, source)
    assert np.abs(y - expected).mean() < 0.002
    assert len(detect_r_peaks(y, record.fs)) == pytest.approx(
        len(detect_r_peaks(source, 300)), abs=1
    )


@pytest.mark.parametrize(
    ("name", "n_samples"),
    [
        ("polar-h10/2020-12-06_02-50-10_ECG-data.txt", 7923),
        ("mat/118e06m.mat", 3600),
        ("csv/100_sample.csv", 1000),
    ],
)
def test_no_rate_is_asked_for_and_no_unit_is_uncalibrated(data, name, n_samples):
    with pytest.raises(NeedsAnswer, match="--fs"):
        read_record(data / "formats" / name)
    record = read_record(data / "formats" / name, fs=360)
    assert (record.fs, record.n_samples, record.lead().calibrated) == (360, n_samples, False)
    assert "unit" in record.questions


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("wfdb-broken-header/JS01052.hea", "line 1 .*500000/mV"),
        ("wfdb/multi-segment/p000878/p000878-2137-10-26-16-57.hea", "missing: 3269321_0003.hea"),
        ("wfdb/multi-segment/p000878/3269321_0001.hea", "has no ECG"),
    ],
)
def test_refusals_name_the_cause(data, name, cause):
    with pytest.raises(EcgError, match=cause):
        read_record(data / "formats" / name)


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("ishne/1-300m.ecg", "cut off: it holds 25 min"),
        ("kardia-atc/test_AFib_ef.atc", "checksum"),
        ("opensignals/SampleECG.txt", "raw counts"),
    ],
)
def test_flawed_files_open_with_a_warning(data, name, warning):
    assert warning in " ".join(read_record(data / "formats" / name).warnings)


def test_a_closing_calibration_pulse_is_marked(data):
    sierra = read_record(data / "formats/philips-sierra/3191723_ZZDEMOPTONLY_1-04_orig.xml")
    pulse = sierra.calibration
    assert (pulse.start, pulse.stop) == (pytest.approx(10.6, abs=0.03), 11)
    assert set(sierra.signal("V3", pulse.start)) == {0, 1}
    blanked = np.isnan(sierra.heart_samples("V3", 5000, 6000))
    assert (blanked.sum(), blanked[-1]) == (len(sierra.signal("V3", pulse.start)), True)
    assert read_record(data / "formats/scp-ecg/example.scp").calibration is None


def test_muse_derives_the_limb_leads_that_it_does_not_store(data):
    record = read_record(data / "formats/ge-muse/example1.xml")
    assert [lead.name for lead in record.leads if lead.derived] == ["III", "aVR", "aVL", "aVF"]
    assert len(record.leads) == 12


def test_derived_leads_equal_those_that_a_device_stored(data, tmp_path):
    six = read_record(data / "formats/kardia-atc/6_lead.atc")
    two = read_record(
        write_kardia(tmp_path / "a.atc", [np.round(six.signal(n) * 2000) for n in ("I", "II")])
    )
    for name in ("III", "aVR", "aVL", "aVF"):
        np.testing.assert_allclose(two.signal(name), six.signal(name), atol=0.001)


def test_scp_that_claims_too_many_samples_is_refused(data, tmp_path):
    raw = (data / "formats/scp-ecg/example.scp").read_bytes()
    (tmp_path / "a.scp").write_bytes(
        raw.replace(struct.pack("<II", 1, 5000), struct.pack("<II", 1, 2**28))
    )
    with pytest.raises(EcgError, match="claims far more"):
        read_record(tmp_path / "a.scp")


def test_dicom_keeps_a_fractional_rate_and_the_name_to_itself(data, tmp_path, caplog):
    import pydicom

    dataset = pydicom.dcmread(data / "formats/dicom/anonymous_ecg.dcm")
    dataset.WaveformSequence[0].SamplingFrequency = "249.89"
    dataset.PatientName = "Hiddenby^Jane"
    dataset.save_as(tmp_path / "a.dcm")
    record = read_record(tmp_path / "a.dcm")
    assert record.fs == 249.89
    assert "Hiddenby" not in f"{vars(record)} {caplog.text}"
    assert record.patient_details()["Name"] == "Jane Hiddenby"
    del dataset.WaveformSequence[0]
    dataset.save_as(tmp_path / "a.dcm")
    with pytest.raises(EcgError, match="only median beats"):
        read_record(tmp_path / "a.dcm")
