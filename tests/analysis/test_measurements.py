"""`measure` on drawn hearts whose values are known, and against the devices' own."""

import numpy as np
import pytest

from ecgviewer.analysis.measurements import QUANTITIES, interval_trend, measure, with_boundaries
from ecgviewer.errors import EcgError
from ecgviewer.findings import Episode
from ecgviewer.records import Lead, read_record
from ecgviewer.records.hospital.device_results import device_report
from tests.analysis.hearts import FS, heart, with_findings

TIMES = 0.6 + 0.8 * np.arange(8)


def measured(leads, times=TIMES, **fields):
    record, findings = with_findings(leads, times, **fields)
    result = measure(record, findings=findings)
    for name in QUANTITIES:  # a value or a reason, never both and never neither
        assert (getattr(result, name) is None) == bool(result.reasons.get(name)), name
    return result


def some(leads, *names):
    return {name: leads[name] for name in names}


@pytest.fixture(scope="module")
def plain():
    return measured(heart(TIMES))


def test_a_drawn_heart_gives_back_what_it_was_drawn_with(plain):
    assert plain.rate == pytest.approx(75)
    # The bell curves fade out at about 2.5 of their widths.
    assert (plain.pr, plain.qrs, plain.qt) == pytest.approx((168, 100, 388), abs=15)
    assert plain.qtc_fridericia == pytest.approx(plain.qt / 0.8 ** (1 / 3))
    assert plain.qtc_bazett == pytest.approx(plain.qt / 0.8**0.5)
    assert (plain.p_axis, plain.qrs_axis, plain.t_axis) == pytest.approx((60, 45, 30), abs=2)
    v5 = plain.leads["V5"]
    assert (v5.p, v5.r, v5.s, v5.t, v5.st_60) == pytest.approx(
        (0.08, 0.95, -0.19, 0.26, 0.01), abs=0.02
    )
    assert (plain.n_beats, plain.notes, len(plain.leads)) == (8, (), 12)


@pytest.mark.parametrize(
    ("axis", "pair"), [(-60, ("I", "aVF")), (120, ("II", "III")), (-150, ("aVR", "aVL"))]
)
def test_any_two_limb_leads_give_the_axis(axis, pair):
    result = measured(some(heart(TIMES, axes=(60, axis, 30)), *pair))
    assert result.qrs_axis == pytest.approx(axis, abs=2)


def test_limb_leads_with_wrong_gains_are_noticed_and_still_give_the_axis():
    leads = some(heart(TIMES, axes=(60, 10, 80)), "I", "II", "III")
    result = measured(leads | {"I": 3 * leads["I"]})
    assert result.qrs_axis == pytest.approx(10, abs=2)
    assert "Einthoven" in result.notes[0]


def test_st_elevation_is_read_through_wander_and_an_offset():
    y = heart(TIMES)["V5"]
    t = np.arange(len(y)) / FS
    for time in TIMES:
        y += np.interp(t - time, [0.02, 0.045, 0.25, 0.34], [0, 0.2, 0.2, 0])
    result = measured({"V5": y + 3 + 0.3 * np.sin(2 * np.pi * 0.15 * t)})
    assert result.leads["V5"].st_60 == pytest.approx(0.21, abs=0.03)


@pytest.mark.parametrize("types", ["NVNVNVNV", "NNNVNNVN"])
@pytest.mark.parametrize("are_typed", [True, False])
def test_ventricular_beats_stay_out_of_the_median(types, are_typed):
    if not are_typed:  # their shape has to tell, so the usual beats must be the majority
        types = types[:-1] + "N"
    ventricular = [index for index, letter in enumerate(types) if letter == "V"]
    leads = some(heart(TIMES, ventricular=ventricular), "II", "V5")
    result = measured(leads, types=types if are_typed else None)
    assert result.n_beats == types.count("N")
    assert result.leads["V5"].r == pytest.approx(0.95, abs=0.02)
    assert result.rate == pytest.approx(75)


def test_the_lead_in_which_the_beats_were_found_does_not_matter(plain):
    on_s_waves = measured(heart(TIMES), TIMES + np.resize([0.028, 0.028, 0], len(TIMES)))
    assert on_s_waves.boundaries == pytest.approx(plain.boundaries, abs=0.0021)


def test_a_single_lead_has_no_axis_and_says_whose_qt_it_is():
    result = measured(some(heart(TIMES), "II"))
    assert result.qrs_axis is None and "limb leads" in result.reasons["qrs_axis"]
    assert "QT is that of lead II alone" in result.notes[0]


def test_an_uncalibrated_record_has_intervals_but_no_amplitudes():
    y = heart(TIMES)["II"]
    result = measured({Lead("II", "counts"): 512 + 300 * y})
    assert result.qt == pytest.approx(measured({"II": y}).qt, abs=0.1)
    assert result.leads["II"].r is None and "not calibrated" in result.reasons["amplitudes"]


def test_leads_that_are_flat_noisy_or_there_for_a_while_do_not_spoil_the_rest(plain):
    leads = heart(TIMES)
    for column, names in enumerate([("I", "III"), ("aVR", "aVL", "aVF"), ("V4", "V5", "V6")]):
        for name in names:
            leads[name][np.arange(len(leads[name])) // 1200 != column] = np.nan
    leads["V1"][:] = 0.5
    leads["V2"] = np.random.default_rng(0).normal(0, 2, len(leads["V2"]))
    result = measured(leads)
    assert (result.pr, result.qrs, result.qt) == pytest.approx(
        (plain.pr, plain.qrs, plain.qt), abs=10
    )
    assert result.qrs_axis == pytest.approx(45, abs=2)
    assert result.leads["V5"].r == pytest.approx(0.95, abs=0.02)
    assert result.leads["V1"].r is None and "flat" in result.leads["V1"].reason


def test_there_is_no_pr_in_af_or_where_the_p_waves_wander():
    leads = some(heart(TIMES), "II", "V5")
    in_af = measured(leads, episodes=(Episode(0, 7, "AF", "user"),))
    assert "fibrillation" in in_af.reasons["pr"] and in_af.leads["II"].p is None and in_af.qt
    slow = 1 + 1.5 * np.arange(8)
    delays = [0.0, 0.3, 0.1, 0.5, 0.2, 0.4, 0.6, 0.15]
    assert measured(some(heart(slow, p_delays=delays), "II", "V5"), slow).pr is None


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"episodes": (Episode(0, 7, "noise"),)}, "noisy"),
        ({"episodes": (Episode(0, 4, "VF"),)}, "ventricular fibrillation"),
        ({"caveat": "A rat."}, "small animal"),
        ({"times": []}, "no beats"),
    ],
)
def test_what_cannot_be_measured_says_why(fields, why):
    result = measured(some(heart(TIMES), "II"), **fields)
    assert result.qrs is None and why in result.reasons["qrs"]
    assert (result.rate is not None) == ("caveat" in fields)


def test_a_placed_boundary_changes_what_rests_on_it_and_nothing_else(plain):
    moved = with_boundaries(plain, {"t_off": plain.boundaries["t_off"] + 0.04})
    assert moved.qt == pytest.approx(plain.qt + 40)
    assert moved.qtc_bazett == pytest.approx(moved.qt / 0.8**0.5)
    assert (moved.pr, moved.is_corrected("qt"), moved.is_corrected("pr")) == (plain.pr, True, False)
    assert with_boundaries(moved, {}).qt == plain.qt
    assert "order" in with_boundaries(plain, {"t_off": -0.5}).reasons["qt"]
    with pytest.raises(EcgError, match="u_off"):
        with_boundaries(plain, {"u_off": 0.5})


def test_a_long_record_is_sampled_and_its_trend_follows_a_change():
    times = 0.6 + 0.8 * np.arange(1500)
    lead = some(heart(times, p_delays=np.where(times > 600, 0.06, 0), fs=125), "II")
    record, findings = with_findings(lead, times, 125)
    whole = measure(record, findings=findings)
    assert whole.n_beats < 200 and "12 excerpts" in whole.notes[-1]
    early, late = interval_trend(record, findings, points=2)
    assert late.pr - early.pr == pytest.approx(60, abs=8)
    assert measure(record, 700, 720, findings=findings).pr == pytest.approx(late.pr, abs=3)
    with pytest.raises(EcgError, match="in order"):
        measure(record, 20, 10)


@pytest.mark.parametrize("folder", ["ge-muse", "hl7-aecg", "dicom", "philips-sierra"])
def test_we_agree_with_the_devices(data, folder):
    record = read_record(next((data / "formats" / folder).iterdir()))
    ours, theirs = measure(record, stop=10), device_report(record).values
    for name, limit in {"pr": 15, "qrs": 15, "qt": 20, "qrs_axis": 15, "t_axis": 10}.items():
        assert getattr(ours, name) == pytest.approx(theirs[name], abs=limit), name


def test_amplitudes_agree_with_those_in_a_sierra_file(data):
    from ecgdatakit import FileParser

    path = next((data / "formats" / "philips-sierra").iterdir())
    ours = measure(read_record(path), stop=10).leads
    for name, theirs in FileParser().parse(path).raw_metadata["lead_measurements"].items():
        tallest = max(float(theirs["ramp"]), float(theirs["rpamp"])) / 1000
        assert ours[name].r == pytest.approx(tallest, abs=0.1), name
        assert ours[name].st_j == pytest.approx(float(theirs["ston"]) / 1000, abs=0.06), name


def test_columns_that_are_out_of_step_do_not_widen_the_qrs(data):
    assert 70 < measure(read_record(data / "cases" / "four_by_three.dcm")).qrs < 100
