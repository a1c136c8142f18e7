import numpy as np
import pytest
from scipy.signal import resample_poly

from ecgviewer import read_record
from ecgviewer.beats import (
    BeatScore,
    detect_in_record,
    detect_r_peaks,
    match_annotations,
    match_beats,
)

HELD_OUT = {"101", "106", "118", "205", "208", "223"}


def scores(paths, method="default"):
    result = {}
    for path in paths:
        record = read_record(path)
        peaks = detect_in_record(record, record.lead_names[0], method=method).peaks
        result[record.name] = match_annotations(record.annotations, peaks, record.fs).score
    return result


def pooled(found):
    return sum(found, BeatScore()).f1


def test_mit_bih(data):
    found = scores(data.glob("mitdb/*.hea"))
    assert len(found) == 24
    assert pooled(found.values()) >= 0.998
    assert pooled(found[name] for name in HELD_OUT) >= 0.998
    assert min(score.f1 for score in found.values()) >= 0.99


def test_noise_stress(data):
    assert pooled(scores(data.glob("nstdb/118e*.hea")).values()) >= 0.91


def test_pan_tompkins_on_mit_bih(data):
    paths = [data / "mitdb" / f"{name}.hea" for name in HELD_OUT]
    assert pooled(scores(paths, "pan-tompkins").values()) >= 0.99


@pytest.mark.parametrize("fs", [100, 128, 2000])
def test_a_real_record_at_other_rates_and_inverted(data, fs):
    record = read_record(data / "mitdb" / "106.hea")
    y = -resample_poly(record.signal("MLII", 0, 300), fs, 360)
    truth = record.annotations.beats[record.annotations.beats < 300 * 360]
    assert match_beats(np.rint(truth * fs / 360), detect_r_peaks(y, fs), fs).score.f1 >= 0.995


def test_ten_second_strips_keep_their_first_and_last_beat(data):
    record, total = read_record(data / "mitdb" / "223.hea"), BeatScore()
    for first in range(0, 60 * 3600, 3600):
        truth = record.annotations.beats - first
        peaks = detect_r_peaks(record.samples("MLII", first, first + 3600), 360)
        # A complex that the edge cuts in two may go either way.
        missed = match_beats(truth[(truth > 18) & (truth < 3582)], peaks, 360).score
        extra = match_beats(truth, peaks, 360).score
        total += BeatScore(missed.hits, missed.misses, extra.extras)
    assert total.f1 >= 0.998


def test_a_recorded_lead_off_has_no_beats(data):
    record = read_record(data / "formats" / "bdf" / "multiple_annotation_chans.bdf")
    assert detect_in_record(record).peaks.size == 0


def test_a_stream_that_loses_a_sample_now_and_then_keeps_every_interval(data):
    found = detect_in_record(read_record(data / "cases" / "one_lost_sample_each_600ms.csv"))
    assert (len(found.peaks), found.gaps.size) == (23, 0)
