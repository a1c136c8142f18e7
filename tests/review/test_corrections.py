import json
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ecgviewer import EcgError, review
from ecgviewer.analysis import file_findings, hrv, summarise
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.review import Boundary, Change, EditHistory, Edits, Note, ReportStrip, corrected
from tests.analysis.made import FS, made, spans

RUN = ("NNNVVVNNNN", [1, 1, 0.6, 0.4, 0.4, 1, 3, 1, 1])


def after(findings, *steps):
    """Apply steps, each a function of the edits and the findings so far."""
    edits = Edits()
    for step in steps:
        edits = edits.after(step(edits, corrected(findings, edits)))
    return corrected(findings, edits)


def first(label, builder, *arguments):
    return lambda edits, now: builder(edits, now.labelled(label)[0], *arguments)


def test_retyping_a_beat_changes_the_counts_and_the_episodes():
    findings = made(*RUN)
    assert spans(findings, "VT") == [(3.6, 4.4)]
    now = after(findings, lambda edits, _: review.retype(edits, [4.43], "N"))
    assert "".join(now.beats.types) == "NNNVVNNNNN"
    assert now.beats.sources.tolist().count("user") == 1
    assert (spans(now, "VT"), summarise(now).couplets["V"]) == ([], 1)


def test_the_latest_retyping_wins_and_replaces_what_it_covers():
    findings, edits = made("N" * 6), Edits()
    for times, name in (([1, 2, 3], "V"), ([2], "S"), ([1, 2], "Q")):
        edits = edits.after(review.retype(edits, times, name))
    assert "".join(corrected(findings, edits).beats.types) == "QQVNNN"
    assert len(edits.items) == 2


def test_a_rejected_pause_or_run_counts_nowhere():
    now = after(made(*RUN), first("pause", review.reject), first("VT", review.reject))
    summary = summarise(now)
    assert (summary.longest_pause, summary.runs["V"], summary.rejected) == (None, 0, 2)
    assert summary.mean_rate == pytest.approx(60 * 8 / 6.4)


def test_rejecting_vf_or_af_brings_back_what_they_overruled():
    findings = made("NNSNNNVVNN", episodes=[(1, 4, "AF"), (6, 9, "VF")])
    assert "".join(findings.beats.types) == "NNNNNNNN"
    now = after(findings, first("AF", review.reject), first("VF", review.reject))
    assert "".join(now.beats.types) == "NNSNNNVVNN"
    restore = lambda edits, now: review.restore(edits, now.rejected[0])  # noqa: E731
    assert spans(after(findings, first("AF", review.reject), restore), "AF") == [(1, 4)]


def test_episodes_can_be_accepted_resized_relabelled_and_added():
    findings = made("N" * 99, episodes=[(10, 60, "AF")])
    (accepted,) = after(findings, first("AF", review.accept)).episodes
    assert (accepted.source, accepted.checked) == ("model", True)
    now = after(findings, first("AF", review.resize, 20, 30), first("AF", review.resize, 20, 45))
    assert (spans(now, "AF"), summarise(now).af_burden) == ([(20, 45)], 0.25)
    now = after(findings, first("AF", review.accept), first("AF", review.relabel, "SVT"))
    assert [(e.label, e.source) for e in now.episodes] == [("SVT", "user")]
    add = lambda edits, _: review.add_episode(edits, 70, 80, "AF")  # noqa: E731
    assert summarise(after(findings, add)).af_burden == 0.6


@pytest.mark.parametrize(
    "step",
    [
        lambda edits, _: review.mark_noise(edits, 3.3, 9),
        lambda edits, _: Change("Add note", frozenset([Note(3.3, 9, "Artefact")])),
    ],
)
def test_noise_and_a_note_of_an_artefact_take_a_stretch_out_of_every_figure(step):
    now = after(made(*RUN, episodes=[(2, 5, "AF")]), step)
    summary = summarise(now)
    assert (summary.counts["V"], summary.mean_rate, hrv(now).sdnn) == (0, 60, 0)
    assert [(e.label, e.stop) for e in now.episodes] == [("AF", 3.3), ("noise", 9)]


def test_corrections_survive_a_model_that_draws_things_a_little_differently():
    old, edits = made("N" * 99, episodes=[(10, 20, "AF"), (30, 40, "AF")]), Edits()
    for episode in old.episodes:
        edits = edits.after(review.reject(edits, episode))
    edits = edits.after(review.retype(edits, [5.0], "V"))
    new = made("N" * 99, first=1.06, episodes=[(9, 22, "AF"), (30, 90, "AF")])
    now = corrected(new, edits)
    assert spans(now, "AF") == [(40, 90)]
    assert now.times[now.beats.types == "V"].tolist() == [5.06]


def test_a_moved_beat_keeps_its_type_and_an_added_one_ends_a_pause():
    findings, edits = made(*RUN), Edits()
    edits = edits.after(edits.beat_change("ECG", FS, 900, 910))
    edits = edits.after(edits.beat_change("ECG", FS, None, 1725))
    now = corrected(findings, edits)
    assert ("".join(now.beats.types), now.beats.samples[3]) == ("NNNVVVNNNNN", 910)
    assert spans(now, "pause") == []


def test_a_verdict_on_a_files_episode_leaves_the_models_alone():
    given = file_findings(simulated_record("af"))
    edits = Edits().after(review.reject(Edits(), given.labelled("AF")[0]))
    assert corrected(given, edits).labelled("AF") == ()
    assert spans(corrected(made("N" * 28, episodes=[(1, 28, "AF")]), edits), "AF") == [(1, 28)]


def every_kind(history):
    history.do(review.retype(history.edits, np.array([1.0, 2.5]), "V"))
    history.do(review.add_episode(history.edits, np.float64(3), 9, "AF", "=sure? Dvořák"))
    history.do(review.move_boundary(history.edits, Boundary("", "p_on", 0, 10, -0.2)))
    history.do(review.choose_strip(history.edits, ReportStrip(4, 14, "Onset")))
    history.do(Change("Add note", frozenset([Note(1, 2, "Symptom")])))


def test_every_kind_of_correction_is_saved_and_can_be_undone(tmp_path):
    record = simulated_record("sinus")
    history = EditHistory(record)
    every_kind(history)
    assert review.load_edits(record) == history.edits
    assert history.edits.boundary_offsets(0, 12) == {"p_on": -0.2}
    assert history.edits.boundary_offsets(8, 18) == {}
    copy = history.save_copy(tmp_path)
    assert review.read_saved_copy(record, copy).put == history.edits.items
    assert history.save_copy(tmp_path) != copy
    with pytest.raises(EcgError, match="another record"):
        review.read_saved_copy(simulated_record("af"), copy)
    for _ in range(5):
        history.undo()
    assert review.load_edits(record) == Edits()


@pytest.mark.parametrize(
    "damage",
    [{"milliseconds": []}, {"milliseconds": ["1"]}, {"milliseconds": [9e9]}, {"type": "X"}],
)
def test_damaged_corrections_are_reported_and_kept(home, damage):
    record = simulated_record("sinus")
    every_kind(EditHistory(record))
    (path,) = (home / "data/corrections").iterdir()
    document = json.loads(path.read_text())
    document["types"][0] |= damage
    path.write_text(json.dumps(document))
    history = EditHistory(record)
    assert "damaged" in history.edits.problems[0]
    history.do(review.mark_noise(history.edits, 1, 2))
    assert json.loads(path.read_text()) == document
    assert len(review.load_edits(record).items) == 2


def add_notes(label, ready):
    history = EditHistory(simulated_record("sinus"))
    ready.wait()
    for number in range(50):
        history.do(Change("Add note", frozenset([Note(number / 2, 29, label)])))


def test_two_windows_that_edit_at_once_keep_all_their_notes():
    ready = threading.Barrier(2)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(add_notes, "ab", [ready] * 2))
    assert len(review.load_edits(simulated_record("sinus")).notes) == 100


def test_deleting_a_mouses_beat_spares_its_neighbours():
    findings = made("Q" * 50, 0.08, caveat="A mouse.")
    edits = Edits().after(Edits().beat_change("ECG", FS, int(findings.beats.samples[9]), None))
    assert len(corrected(findings, edits).beats) == 49
