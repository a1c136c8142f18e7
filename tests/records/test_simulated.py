import numpy as np
import pytest

from ecgviewer import EcgError
from ecgviewer.beats import rhythm_statistics
from ecgviewer.records.simulated.examples import TITLES, simulated_record
from ecgviewer.records.simulated.rhythms import RHYTHMS


@pytest.mark.parametrize("name", TITLES)
def test_examples_say_that_they_are_simulated_and_follow_their_seed(name):
    record = simulated_record(name, duration=12, fs=250)
    assert record.simulated and "simulated" in record.name
    assert record.signal().shape == (3000,) and np.isfinite(record.signal()).all()
    again, other = (simulated_record(name, duration=12, fs=250, seed=s).signal() for s in (0, 1))
    assert np.array_equal(record.signal(), again)
    assert not np.array_equal(record.signal(), other)


def test_annotations_lie_on_the_peaks():
    record = simulated_record("ectopy", duration=120)
    y = np.abs(record.signal())
    for beat in record.annotations.beats:
        assert abs(y[beat - 30 : beat + 31].argmax() - 30) <= 2
    assert set(record.annotations.symbols) == {"N", "V", "A"}


def test_af_is_fast_and_irregular_and_sinus_is_neither():
    sinus, af = (
        rhythm_statistics(simulated_record(name).annotations.beats, 300) for name in ("sinus", "af")
    )
    assert 60 < sinus.heart_rate < 80 < af.heart_rate
    assert sinus.rmssd < 50 and af.rmssd > 150


def beats_of(name, seed):
    annotations = simulated_record(name, duration=60, seed=seed).annotations
    return np.diff(annotations.beats) / 300, "".join(annotations.symbols)


@pytest.mark.parametrize("seed", range(3))
def test_the_twenty_rhythms_have_their_textbook_signs(seed):
    assert len(RHYTHMS) == 20
    rates = {"normal": (59, 100), "svt": (150, 220), "vt": (120, 200), "av-block-3": (30, 46)}
    for name, (slowest, fastest) in rates.items():
        rr, _ = beats_of(name, seed)
        assert slowest < 60 / rr.mean() < fastest and rr.std() < 0.03 * rr.mean(), name
    for name in ("coarse-af", "fine-af", "sinus-arrhythmia", "av-block-2"):
        rr, symbols = beats_of(name, seed)
        assert rr.std() > 0.1 * rr.mean() and set(symbols) == {"N"}, name
    patterns = {"bigeminy": "NV" * 9, "trigeminy": "NNV" * 9, "coupled-pvc": "NVVN", "pac": "NAN"}
    for name, pattern in patterns.items():
        assert pattern in beats_of(name, seed)[1], name
    assert beats_of("coarse-vf", seed)[1] == ""


def test_the_tones_are_those_of_eq_25():
    record = simulated_record("tones")
    assert (record.fs, record.duration) == (10, 500)
    for start, stop, pair in [
        (1, 150, {0.01, 0.3}),
        (150, 250, {0.2, 0.3}),
        (250, 300, {0.13, 0.2}),
        (300, 400, {0.2, 0.43}),
        (400, 500, {0.1, 0.43}),
    ]:
        t = np.arange(10 * start, 10 * stop) / 10
        noise = record.signal(None, start, stop) - sum(np.sin(2 * np.pi * f * t) for f in pair)
        assert noise.std() == pytest.approx(0.1, rel=0.1)
        assert {
            tone.frequency for tone in record.true_tones if tone.start <= start < tone.stop
        } == pair


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [("x", {}, "sinus"), ("af", {"duration": 0}, "last"), ("af", {"fs": -1}, "rate")],
)
def test_bad_requests(name, options, cause):
    with pytest.raises(EcgError, match=cause):
        simulated_record(name, **options)


@pytest.mark.parametrize(("name", "label"), [("vt-run", "VT"), ("vf", "VF"), ("pause", "PAUSE")])
@pytest.mark.parametrize("duration", [10, 30])
def test_a_scene_has_its_event_after_some_sinus_beats(name, label, duration):
    annotations = simulated_record(name, duration=duration).annotations
    before, event = annotations.rhythms[:2]
    assert (before.label, event.label) == ("N", label) and event.stop - event.start > 2.5
    times = annotations.beats / 300
    inside = np.array(annotations.symbols)[
        (times > event.start + 0.01) & (times < event.stop - 0.01)
    ]
    assert "".join(inside) == ("V" * 7 if label == "VT" else "")


def test_the_twelve_leads_are_those_of_a_normal_heart():
    record = simulated_record("12-lead")
    y = {name: record.signal(name) for name in record.lead_names}
    assert len(y) == 12 and record.default_lead == "II"
    assert np.allclose(y["III"], y["II"] - y["I"]) and np.allclose(-2 * y["aVR"], y["I"] + y["II"])
    beat = record.annotations.beats[3]
    balance = {
        name: v[beat - 30 : beat + 30].max() + v[beat - 30 : beat + 30].min()
        for name, v in y.items()
    }
    assert max(balance["aVR"], balance["V1"], balance["V2"]) < 0 < min(balance["II"], balance["V5"])
