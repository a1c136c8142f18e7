from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from ecgviewer import read_record
from ecgviewer.analysis import (
    beat_families,
    clock_time,
    episode_rate,
    file_findings,
    hrv,
    rate_trend,
    remarks,
    summarise,
)
from tests.analysis.made import made


def test_an_interval_across_noise_a_gap_or_vf_enters_no_statistic():
    for obstacle in (
        {"episodes": [(5, 9, "noise")]},
        {"episodes": [(5, 9, "VF")]},
        {"gaps": [5.5, 8]},
    ):
        findings = made("N" * 10, [1, 1, 1, 1, 4, 1, 1, 1, 1], **obstacle)
        summary = summarise(findings)
        assert (summary.mean_rate, summary.longest_pause, hrv(findings).sdnn) == (60, None, 0)


def test_couplets_runs_and_burden_are_counted():
    episodes = [(10, 20, "AF"), (18, 23, "noise")]
    summary = summarise(made("NVVNVVVNSS" + "N" * 14, episodes=episodes))
    assert (summary.couplets, summary.runs) == ({"S": 0, "V": 1}, {"S": 0, "V": 1})
    assert summary.counts == {"N": 18, "S": 1, "V": 5, "Q": 0}  # the second S is within AF
    assert (summary.analysed_s, summary.af_burden) == (20, 8 / 20)


def test_the_hours_follow_the_clock_and_add_up():
    rng = np.random.default_rng(0)
    intervals = np.where(np.arange(8999) // 20 == 310, 0.5, 1.0)
    findings = made(rng.choice(list("NNNNSV"), 9000), intervals, [(100, 5000, "AF")])
    began = datetime(2020, 1, 1, 23, 30)
    summary = summarise(findings, began)
    assert [clock_time(h.start, began) for h in summary.hours] == [
        "23:30:00",
        "00:00:00",
        "01:00:00",
    ]
    assert [h.seconds["AF"] for h in summary.hours] == [1700, 3200, 0]
    for figure in ("counts", "couplets", "runs", "episodes"):
        whole = getattr(summary, figure)
        assert {k: sum(getattr(h, figure)[k] for h in summary.hours) for k in whole} == whole
    assert (summary.lowest.bpm, summary.highest.bpm) == (60, 120)
    assert 6201 < summary.highest.time < 6211
    _, lowest, mean, highest = rate_trend(findings, 3000)
    assert (lowest.tolist(), highest.tolist(), mean[0]) == ([60] * 3, [60, 60, 120], 60)


def test_remarks_put_the_dangerous_first():
    findings = made("NNNVVVNNNN", [1, 1, 0.6, 0.4, 0.4, 1, 3.1, 1, 1])
    said = remarks(findings)
    assert [remark.text for remark in said][:2] == ["VT of 3 beats at 150 bpm", "pause of 3.1 s"]
    assert "3 V beats" in [remark.text for remark in said]
    assert [remark.dangerous for remark in said][:2] == [True, False]
    assert episode_rate(findings, findings.labelled("VT")[0]) == pytest.approx(150)
    assert [remark.text for remark in remarks(made("N" * 9, 60 / 46))] == ["46 bpm"]
    assert remarks(made("N" * 9, 0.8)) == []


def test_hrv_agrees_with_neurokit(data, monkeypatch):
    import neurokit2

    monkeypatch.setattr(np, "trapz", np.trapezoid, raising=False)  # its name before NumPy 2
    record = read_record(data / "mitdb/115.hea")
    findings = file_findings(record).between(0, 600)
    assert set(findings.beats.types) == {"N"}
    ours, peaks = hrv(findings), findings.beats.samples
    theirs = neurokit2.hrv_time(peaks, 360).iloc[0]
    assert (ours.mean_nn, ours.sdnn, ours.rmssd) == pytest.approx(
        (theirs.HRV_MeanNN, theirs.HRV_SDNN, theirs.HRV_RMSSD)
    )
    # NeuroKit2 divides by the number of intervals, and counts some steps of exactly 50 ms.
    assert ours.pnn50 == pytest.approx(theirs.HRV_pNN50, abs=1.5)
    theirs = neurokit2.hrv_nonlinear(peaks[:120], 360).iloc[0]
    short = hrv(findings.between(0, (peaks[119] + 1) / 360))
    assert (short.sd1, short.sd2) == pytest.approx((theirs.HRV_SD1, theirs.HRV_SD2))
    # The two weigh the ends of a record differently, which matters less over half an hour.
    whole = file_findings(record)
    ours, peaks = hrv(whole), whole.beats.samples
    theirs = neurokit2.hrv_frequency(peaks, 360, normalize=False, interpolation_rate=4).iloc[0]
    assert (ours.lf, ours.hf) == pytest.approx((theirs.HRV_LF, theirs.HRV_HF), rel=0.1)


def test_lf_and_hf_are_the_powers_of_known_waves_despite_ectopic_beats():
    times = [0.0]
    while times[-1] < 900:
        waves = np.sin(2 * np.pi * np.array([0.1, 0.25]) * times[-1]) @ [0.04, 0.02]
        times.append(times[-1] + 0.8 + waves)
    types = np.where(np.arange(len(times)) % 97 == 50, "V", "N")
    result = hrv(made(types, np.diff(times)))
    assert (result.lf, result.hf) == pytest.approx((40**2 / 2, 20**2 / 2), rel=0.08)
    assert hrv(made("N" * 30)).lf is None


def test_the_flutter_of_record_207_does_not_swell_its_sdnn(data):
    assert 50 < hrv(file_findings(read_record(data / "mitdb/207.hea"))).sdnn < 150


def test_families_part_beats_by_shape_even_when_their_types_are_wrong(data):
    record = read_record(data / "mitdb/119.hea")
    truth = file_findings(record)
    blind = replace(truth, beats=replace(truth.beats, types=np.full(len(truth.beats), "N")))
    families = beat_families(record, blind)
    for number in range(len(families)):
        if not families.mixed[number]:
            assert len(set(truth.beats.types[families.family == number])) == 1
    assert len(families.members(0)) + len(families.members(1)) > 0.95 * len(truth.beats)
