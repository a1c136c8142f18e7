"""Files that were once read wrongly, against their right readings."""

import numpy as np
import pytest

from ecgviewer.beats import detect_r_peaks
from ecgviewer.records import read_record

# File: rate (Hz), length (s), default lead, whether it is in mV, seconds of gap, beats.
READINGS = {
    "dicom_padding_zero.dcm": (500, 10, "II", True, 0, 12),
    "four_by_three.dcm": (500, 10, "II", True, 0, 12),
    "median_first.dcm": (500, 10, "II", True, 0, 12),
    "labchart_3_channels.mat": (250, 20, "ECG II", True, 0, 23),
    "labchart_two_blocks.txt": (250, 312, "ECG", True, 288, pytest.approx(28, abs=1)),
    "labchart_unitname_star.txt": (250, 12, "ECG", True, 0, 14),
    "host_stamps_1ms_apart.csv": (130, 30, "ecg", True, 0, 36),
    "brainflow_burst_stamps.csv": (250, 15, "ECG", False, 0, 17),
    "openbci_burst_stamps.txt": (250, 15, "EXG Channel 0", False, 0, 17),
    "esp32_two_clocks.csv": (100, 30, "value", False, 0, 36),
    "second_time_column.csv": (256, 10, "2", False, 0, 12),
    "polar_one_step_back.csv": (130, 30, "ecg", True, 0, 36),
    "shimmer_consensys.csv": (256, 8, "Shimmer_0000_ECG_LL-RA_24BIT_CAL", True, 0, 9),
    "withings_signal.csv": (300, 30, "ECG", True, 0, 36),
    "biopac_r42.acq": (1000, 7.901, "ECG (.05 - 150 Hz)", True, 0, 9),
    "ecg_1000hz.wav": (1000, 20, "ECG", False, 0, 23),
    "eeg_prefix.edf": (250, 10, "EEG EKG1-REF", True, 0, 12),
    "edf_empty_annotation_channel.edf": (250, 20, "ECG", True, 0, 23),
    "folder_in_header.hea": (500, 10, "II", True, 0, 12),
    "multi.hea": (360, 25, "II", True, 5, 24),
}


@pytest.mark.parametrize("name", READINGS)
def test_right_reading(data, name):
    record = read_record(data / "cases" / name)
    y, lead = record.signal(), record.lead()
    gap, beats = np.isnan(y).sum() / record.fs, len(detect_r_peaks(y, record.fs))
    assert (record.fs, record.duration, lead.name, lead.calibrated, gap, beats) == READINGS[name]
    assert lead.is_ecg
    assert not lead.calibrated or 0.5 < np.nanmax(np.abs(y)) < 3


def test_what_else_the_cases_hold(data):
    def read(name, *answers):
        return read_record(data / "cases" / name, *answers)

    assert read("lay.hea").lead_names == ["II", "V1", "V2"]
    assert len(read("chan.hea").annotations.beats) == 12
    assert list(read("nofs.hea", 250).annotations.beats) == [144, 432]
    assert "checksum" in read("sum.hea").warnings[0]
    assert "steps back" in read("polar_one_step_back.csv").warnings[0]
    assert sum(lead.calibrated for lead in read("shimmer_consensys.csv").leads) == 3
    assert np.isfinite(read("four_by_three.dcm").signal("V1", 5, 7.5)).all()
