import csv
import io
from dataclasses import replace

import numpy as np
import pytest
import wfdb

from ecgviewer.cli import main
from ecgviewer.findings import Episode, Findings
from ecgviewer.records import Annotations, Span
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.episode_scoring import EpisodeScore, score_episodes, score_spans

NOWHERE = np.empty((0, 2))


def test_durations_agree_with_counting_second_by_second():
    rng = np.random.default_rng(0)
    for _ in range(50):
        spans = [np.sort(rng.integers(100, size=(rng.integers(4), 2))).astype(float) for _ in "abc"]
        seconds = np.arange(100)[:, None] + 0.5
        true, found, left_out = (((s[:, 0] < seconds) & (seconds < s[:, 1])).any(1) for s in spans)
        score = score_spans(*spans)
        expected = [(mask & ~left_out).sum() for mask in (true, found, true & found)]
        assert [score.reference_s, score.found_s, score.shared_s] == expected


def test_episodes_count_once_however_they_are_cut():
    reference, found = np.array([[0.0, 10], [20, 30]]), np.array([[1.0, 3], [5, 12], [40, 41]])
    score = score_spans(reference, found, NOWHERE)
    assert score == EpisodeScore(20, 10, 7, reference=2, detected=1, found=3, confirmed=2)
    assert (score + score).by_duration == (35, 70)


def test_flutter_is_vf_and_time_marked_vt_or_noise_counts_on_neither_side():
    marks = Span(0, 10, "VT"), Span(10, 20, "VFL"), Span(20, 25, "NOISE"), Span(25, 30, "N")
    record = replace(simulated_record("sinus"), annotations=Annotations(rhythms=marks))
    found = Findings(fs=300, start=0, stop=30, episodes=(Episode(5, 27, "VF"),))
    scores = score_episodes(record, found)
    assert (scores["VF"].reference_s, scores["VF"].found_s, scores["VF"].shared_s) == (10, 12, 10)
    assert "brady" not in scores


@pytest.fixture
def folder(tmp_path):
    for name, rhythm in (("af", "(AFIB"), ("pause", "(N"), ("sinus", "(N")):
        record = simulated_record(name, duration=20)
        options = {"fs": 300, "write_dir": str(tmp_path)}
        wfdb.wrsamp(
            name, units=["mV"], sig_name=["I"], p_signal=record.signal()[:, None], **options
        )
        beats = record.annotations.beats
        symbols, notes = ["+", *"N" * len(beats)], [rhythm, *[""] * len(beats)]
        wfdb.wrann(name, "atr", np.append(0, beats), symbols, aux_note=notes, **options)
    return tmp_path


def evaluate(capsys, *arguments):
    assert not main(["evaluate", "--episodes", *map(str, arguments)])
    return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))


def test_the_command_scores_each_record_and_all(folder, capsys):
    rows = {(row["record"], row["label"]): row for row in evaluate(capsys, folder)}
    assert float(rows["af", "AF"]["duration_sensitivity"]) > 90
    assert rows["all", "AF"]["duration_ppv"] == "100.0"
    assert rows["pause", "pause"]["reference_s"] == "3.6"
    assert rows["all", "pause"]["episode_sensitivity"] == "100.0"
    assert rows["all", "VF"]["duration_sensitivity"] == ""


def test_the_command_takes_another_annotator(folder, capsys):
    wfdb.wrann("af", "own", np.array([0]), ["+"], aux_note=["(N"], fs=300, write_dir=str(folder))
    rows = evaluate(capsys, folder / "af.hea", "--annotator", "own")
    assert [row["duration_ppv"] for row in rows if row["label"] == "AF"] == ["0.0", "0.0"]


def test_the_command_scores_alarms(folder, capsys):
    table = folder / "alarms.csv"
    table.write_text("record,alarm,true\npause,Asystole,1\nsinus,Asystole,0\n")
    total = evaluate(capsys, folder)[-1]
    assert [total[key] for key in ("true", "found", "false", "repeated")] == ["1", "1", "1", "0"]
    table.write_text("record,alarm,true\npause,Fire,1\n")
    assert main(["evaluate", "--episodes", str(folder)])
    assert "Asystole" in capsys.readouterr().err
