import numpy as np
import pytest
from scipy.signal import resample_poly

from ecgviewer import EcgError, read_record
from ecgviewer.beats import detect_r_peaks, match_annotations, match_beats
from ecgviewer.beats.candidates import find_candidates
from ecgviewer.beats.conditioning import WORK_RATE, condition
from ecgviewer.models.beat_types import find_beats
from ecgviewer.models.beat_types.conducted import seem_ventricular
from ecgviewer.models.beat_types.features import network_inputs
from ecgviewer.models.beat_types.runs import with_whole_runs
from ecgviewer.models.beat_types.shapes import sample_shapes
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.beat_scoring import score_types
from tests.beats.test_detection import FS, PQRST, bells
from tests.beats.test_small_animals import RAT, rodent

WIDE = [(0, -1.4, 0.03), (0.06, 0.3, 0.02), (0.27, 0.55, 0.06)]
ECTOPIC_ATRIAL = [(-0.12, -0.1, 0.018), *PQRST[1:]]


def drawn(pattern, cycle=0.85):
    """Draw one beat for each letter of `pattern`; return the signal and the beats' samples."""
    steps = {"NN": 1, "SN": 1.15, "VN": 1.4, "NS": 0.62, "NV": 0.6, "VV": 0.45}
    times = 0.6 + cycle * np.cumsum(
        [0, *(steps[pattern[k : k + 2]] for k in range(len(pattern) - 1))]
    )
    kinds, duration = np.array(list(pattern)), times[-1] + 0.6
    y = bells([], [], duration)[0]
    for kind, waves in (("N", PQRST), ("S", ECTOPIC_ATRIAL), ("V", WIDE)):
        y += bells(times[kinds == kind], waves, duration, noise=0)[0]
    return y, np.rint(times * FS)


def letters(beats):
    return "".join(beats.types)


def both_leads(record, stop=None):
    return [record.signal(name, 0, stop) for name in record.lead_names]


@pytest.mark.parametrize(
    "pattern",
    [
        "NNNNVNNNNSNN",
        "NV" * 20 + "N",
        "NNNNN" + "V" * 60 + "NNNN",
        "N" * 70 + "VN" + "N" * 20 + "SN" * 3 + "N" * 80 + "VVN",
    ],
    ids=["ten seconds", "bigeminy", "mostly VT", "several passages"],
)
def test_drawn_beats_get_their_types(pattern):
    y, truth = drawn(pattern)
    beats = find_beats([y], FS)
    assert letters(beats) == pattern
    assert np.abs(beats.samples - truth).max() <= 3


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-6, 0), (200, 1024)])
def test_unit_and_polarity_do_not_matter(gain, offset):
    y, _ = drawn("NNNNVNNNNSNN")
    expected, found = find_beats([y], FS), find_beats([gain * y + offset], FS)
    assert letters(found) == letters(expected)
    assert np.array_equal(found.samples, expected.samples)


@pytest.mark.parametrize("fs", [100, 128, 1000])
def test_any_rate(fs):
    assert (
        letters(find_beats([resample_poly(drawn("NNNNVNNNNSNN")[0], fs, FS)], fs)) == "NNNNVNNNNSNN"
    )


@pytest.mark.parametrize("bad", [0, 1])
@pytest.mark.parametrize("fault", ["gap", "flat", "noise", "absent"])
def test_one_bad_lead_loses_no_beats(fault, bad):
    pattern = "NNNNVNNN" * 6
    y, truth = drawn(pattern)
    leads, during = [y.copy(), -0.5 * y], slice(0, None) if fault == "absent" else slice(3000, 9000)
    noise = np.convolve(np.random.default_rng(0).normal(size=6000), np.hanning(12), "same")
    leads[bad][during] = {"flat": 0, "noise": noise}.get(fault, np.nan)
    beats = find_beats(leads, FS)
    assert letters(beats) == pattern
    assert match_beats(truth, beats.samples, FS, tolerance=0.05).score.f1 == 1


@pytest.mark.parametrize("y", [np.zeros(3000), np.full(3000, np.nan), np.ones(1), np.arange(7.0)])
def test_no_signal_has_no_beats(y):
    assert len(find_beats([y], FS)) == len(find_beats([y, y], FS, "pan-tompkins")) == 0


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_a_few_beats(count):
    y, _ = drawn("N" * count)
    assert len(find_beats([y], FS)) == len(detect_r_peaks(y, FS))


@pytest.mark.parametrize("seconds", [10, 30])
def test_a_wide_tachycardia_without_any_normal_beat_is_v(seconds):
    record = simulated_record("vt", duration=seconds)
    assert np.mean(find_beats([record.signal()], record.fs).types == "V") > 0.9


@pytest.mark.parametrize(("waves", "conducted"), [(PQRST[1:], True), (WIDE, False)])
def test_a_fast_run_with_the_shape_of_the_slow_beats_is_not_ventricular(waves, conducted):
    slow, fast = 0.5 + 0.9 * np.arange(20), 18.1 + 0.4 * np.arange(20)
    x = condition(bells(slow, PQRST, 27)[0] + bells(fast, waves, 27)[0], FS)[None]
    found = find_candidates(x, np.zeros(x.shape, bool))
    inputs, times = network_inputs(sample_shapes(x, found), found), found.positions / WORK_RATE
    doubted = seem_ventricular(times, inputs, times > 18, times < 18)
    assert doubted.tolist() == [False] * 20 + [conducted] * 20


def test_pan_tompkins_keeps_its_own_peaks():
    record = simulated_record("ectopy")
    beats = find_beats([record.signal()], FS, "pan-tompkins")
    assert np.array_equal(beats.samples, detect_r_peaks(record.signal(), FS, method="pan-tompkins"))
    assert score_types(record.annotations, beats, FS).of_type("V").f1 == 1


def test_a_rat_has_beats_without_types():
    y, truth = rodent(RAT, 400, 1000)
    assert letters(find_beats([y], 1000)) == "Q" * len(truth)


@pytest.mark.parametrize(
    ("leads", "fs", "cause"),
    [([], FS, "one lead"), ([np.ones(9), np.ones(8)], FS, "same length"), ([np.ones(9)], 10, "50")],
)
def test_bad_input(leads, fs, cause):
    with pytest.raises(EcgError, match=cause):
        find_beats(leads, fs)


@pytest.mark.parametrize(
    ("run", "carried"),
    [
        (np.full(200, 0.4), True),
        (np.linspace(0.4, 0.9, 200), False),
        (np.random.default_rng(0).uniform(0.3, 0.55, 200), False),
    ],
    ids=["stops at once", "fades like sinus tachycardia", "irregular like AF"],
)
def test_a_run_of_s_beats_lasts_until_its_rate_ends(run, carried):
    times = np.cumsum(np.r_[np.full(20, 0.9), run, np.full(20, 0.9)])
    given = "N" * 20 + "S" * 10 + "N" * 210
    whole = "N" * 20 + "S" * 200 + "N" * 20
    assert "".join(with_whole_runs(times, np.array(list(given)))) == (whole if carried else given)


def test_a_patient_that_the_model_has_not_seen(data):
    record = read_record(data / "mitdb" / "106.hea")
    scores = score_types(record.annotations, find_beats(both_leads(record), 360), 360)
    assert scores.beats.f1 > 0.998
    assert scores.of_type("V").f1 > 0.96


def test_the_second_lead_carries_the_beats_through_electrode_noise(data):
    record = read_record(data / "nstdb" / "118e00.hea")
    beats = find_beats(both_leads(record), record.fs)
    assert match_annotations(record.annotations, beats.samples, record.fs).score.f1 > 0.94


@pytest.mark.parametrize(("name", "kind"), [("107", "Q"), ("109", "N"), ("118", "N")])
def test_paced_beats_are_q_and_bundle_branch_block_is_n(data, name, kind):
    record = read_record(data / "mitdb" / f"{name}.hea")
    assert np.mean(find_beats(both_leads(record, 120), record.fs).types == kind) > 0.93
