from dataclasses import replace

import numpy as np
import pytest

from ecgviewer.analysis.episodes import Thresholds, derive_episodes, settle
from ecgviewer.errors import EcgError
from ecgviewer.findings import Beats, Episode, Findings

FS = 1000


def beating(types, intervals=0.8, *episodes, tail=0.5, **more):
    """The first beat is at 1 s."""
    times = 1 + np.append(0, np.cumsum(np.broadcast_to(intervals, len(types) - 1)))
    beats = Beats(np.rint(times * FS).astype(np.int64), np.array(list(types)))
    return Findings(fs=FS, start=0, stop=times[-1] + tail, beats=beats, episodes=episodes, **more)


def derived(findings, **limits):
    episodes = derive_episodes(findings, Thresholds(**limits))
    return [(e.label, round(e.start, 3), round(e.stop, 3)) for e in episodes]


@pytest.mark.parametrize(("kind", "label"), [("V", "VT"), ("S", "SVT")])
def test_a_run_is_three_beats_over_100_bpm(kind, label):
    types = f"NN{kind * 3}N"
    assert derived(beating(types, [0.8, 0.5, 0.5, 0.5, 1])) == [(label, 2.3, 3.3)]
    assert derived(beating(types, [0.8, 0.5, 0.6, 0.6, 1])) == []
    assert derived(beating(f"NN{kind * 2}NN", [0.8, 0.4, 0.4, 1, 0.8])) == []


def test_patterns_need_three_cycles():
    assert derived(beating("NNVNVNVNN")) == [("bigeminy", 1.8, 5.8)]
    assert derived(beating("NNVNNVNNVNN")) == [("trigeminy", 1.8, 7.4)]
    assert derived(beating("NNVNVNNNVNNVN")) == []


def test_rates_follow_the_thresholds():
    slow = beating("N" * 11, [0.8] * 3 + [1.3] * 4 + [0.8] * 3)
    assert derived(slow) == [("brady", 3.4, 8.6)]
    assert derived(slow, brady_bpm=45) == []
    fast = beating("N" * 21, [0.8] * 3 + [0.5] * 14 + [0.8] * 3)
    assert derived(fast) == [("tachy", 3.4, 10.4)]
    assert derived(fast, tachy_bpm=120) == []


def test_a_rate_that_hovers_about_the_limit_is_one_episode():
    hovering = beating("N" * 61, np.tile([1.3] * 5 + [1.15] * 5, 6))
    assert [label for label, *_ in derived(hovering)] == ["brady"]


def test_one_pause_is_no_bradycardia():
    findings = beating("N" * 8, [1, 1, 1, 3.1, 1, 1, 1])
    assert derived(findings) == [("pause", 4, 7.1)]
    assert derived(findings, pause_s=3.2) == []


@pytest.mark.parametrize(
    "hidden",
    [
        {"episodes": (Episode(3, 4, "noise"),)},
        {"episodes": (Episode(2, 6, "VF"),)},
        {"gaps": np.array([[3000, 3100]])},
    ],
)
def test_nothing_reaches_across_unreadable_time(hidden):
    assert derived(replace(beating("NNNN", [1, 4, 1]), **hidden)) == []
    assert derived(replace(beating("NN", 1, tail=4), **hidden)) == []
    assert derived(replace(beating("NVNVNV", 0.8), **hidden)) == []


def test_asystole_may_last_to_the_end_or_follow_vf():
    assert derived(beating("NNN", 1, tail=9)) == [("pause", 3, 12)]
    assert derived(beating("NNN", [1, 20], Episode(2, 12, "VF"))) == [("pause", 12, 22)]


def test_without_beats_or_for_a_small_animal_nothing_is_derived():
    assert derived(Findings(fs=FS, start=0, stop=30)) == []
    assert derived(beating("N" * 40, 0.15, caveat="A rat.")) == []


def test_beats_are_settled_unless_a_user_has_corrected_them():
    episodes = Episode(1, 3, "AF"), Episode(4, 7, "VF"), Episode(7, 10, "noise")
    findings = beating("SSNSVVNVSV", 1, *episodes)
    assert "".join(settle(findings).beats.types) == "NNNSNQQV"
    corrected = replace(findings.beats, corrected=np.ones(10, bool))
    assert "".join(settle(replace(findings, beats=corrected)).beats.types) == "SSNSVVNVSV"


@pytest.mark.parametrize("limits", [{"pause_s": 0}, {"vt_bpm": np.nan}, {"brady_bpm": 120}])
def test_senseless_thresholds_are_refused(limits):
    with pytest.raises(EcgError):
        Thresholds(**limits)


def test_asystole_that_ends_in_noise_is_a_pause_up_to_there():
    assert derived(beating("NNN", [1, 12], Episode(9, 14, "noise"))) == [("pause", 2, 9)]
    assert derived(beating("NNN", [1, 12], Episode(9, 14, "noise", "user"))) == []


def test_the_mean_rate_of_an_episode_is_beyond_its_limit():
    rng = np.random.default_rng(0)
    intervals = np.repeat(rng.choice([0.58, 0.63, 1.12, 1.22], 200), 20) + rng.normal(0, 0.04, 4000)
    findings = beating("N" * 4001, intervals)
    rates = {"brady": [], "tachy": []}
    for episode in derive_episodes(findings):
        inside = (findings.times > episode.start) & (findings.times <= episode.stop)
        rates[episode.label].append(60 * inside.sum() / episode.duration)
    assert max(rates["brady"]) < 50 and min(rates["tachy"]) > 100
