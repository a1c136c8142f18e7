import dataclasses
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from ecgviewer import EcgError, read_record
from ecgviewer.review.edit_files import edits_folder, load_edits
from ecgviewer.review.edits import Change, Edits, Note
from ecgviewer.review.history import EditHistory
from tests.beats.files import write_example

DETECTED = np.arange(150, 9000, 300)
NOTE = Note(1.5, 4.25, "<b>Größe</b>", "two\nlines, 心電図")


@pytest.fixture
def record(tmp_path):
    return read_record(write_example(tmp_path / "records")[0])


def edit(history, old, new, lead="II"):
    history.do(history.edits.beat_change(lead, 300, old, new))


def add_note(history, note=NOTE):
    history.do(Change("Add note", frozenset([note])))


def the_file():
    (path,) = edits_folder().iterdir()
    return path


def test_random_edits_undo_and_redo_follow_a_plain_set(record):
    rng, history = np.random.default_rng(0), EditHistory(record)
    states, position = [set(DETECTED.tolist())], 0
    for _ in range(150):
        choice, beats = (
            rng.choice(["add", "move", "nudge", "delete", "undo", "redo"]),
            states[position],
        )
        if choice == "undo" and position:
            history.undo()
            position -= 1
        elif choice == "redo" and position < len(states) - 1:
            history.redo()
            position += 1
        elif choice not in ("undo", "redo"):
            old = None if choice == "add" else int(rng.choice(sorted(beats)))
            new = (
                old + 3
                if choice == "nudge"
                else None
                if choice == "delete"
                else int(rng.integers(8000))
            )
            if new is not None and any(abs(new - beat) <= 30 for beat in beats - {old}):
                continue
            edit(history, old, new)
            position += 1
            states[position:] = [((beats - {old}) | {new}) - {None}]
        assert load_edits(record).apply(DETECTED, record).tolist() == sorted(states[position])


def test_edits_hold_for_another_detector_and_only_in_their_lead(record):
    history = EditHistory(record)
    edit(history, 450, None)
    edit(history, 750, 760)
    edit(history, None, 900)
    other_detector = np.array([158, 458, 741, 905, 1058])
    assert history.edits.apply(other_detector, record, "II").tolist() == [158, 760, 900, 1058]
    assert history.edits.apply(other_detector, record, "V1") is other_detector


def test_edits_follow_a_moved_record_and_never_touch_its_folder(record, tmp_path):
    folder = record.path.parent
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    folder.chmod(0o555)
    add_note(EditHistory(record))
    folder.chmod(0o755)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before
    moved = shutil.move(folder, tmp_path / "elsewhere")
    assert load_edits(read_record(moved / "sinus.hea")).notes == (NOTE,)
    assert load_edits(read_record(write_example(tmp_path, "af")[0])) == Edits()


def test_edits_stay_on_their_samples_when_the_rate_is_corrected(record):
    history = EditHistory(record)
    edit(history, None, 900)
    add_note(history)
    faster = dataclasses.replace(record, fs=600)
    edits = load_edits(faster)
    assert edits.apply(np.array([150]), faster).tolist() == [150, 900]
    assert (edits.notes[0].start, edits.notes[0].stop) == (0.75, 2.125)


def test_a_kill_while_saving_loses_nothing_that_was_saved(record):
    script = (
        "import os, sys; from ecgviewer import read_record\n"
        "from ecgviewer.review.history import EditHistory\n"
        "history = EditHistory(read_record(sys.argv[1]))\n"
        "history.do(history.edits.beat_change('II', 300, None, 900))\n"
        "os.fsync = lambda _: os._exit(9)\n"
        "history.do(history.edits.beat_change('II', 300, None, 1200))"
    )
    assert subprocess.run([sys.executable, "-c", script, record.path]).returncode == 9
    edits = load_edits(record)
    assert ([mark.time for mark in edits.marks("II")], edits.problems) == ([3], ())


def test_two_windows_keep_each_others_edits(record):
    one, other = EditHistory(record), EditHistory(record)
    edit(one, None, 900)
    add_note(other)
    edit(one, None, 1200)
    one.undo()
    assert load_edits(record).notes == (NOTE,)
    assert [mark.time for mark in load_edits(record).marks("II")] == [3]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:-20], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: text.replace("4.25", "NaN"), "damaged"),
        (lambda text: text.replace("4.25", "1e9"), "damaged"),
        (lambda text: text.replace("4.25", "0.5"), "damaged"),
        (lambda text: text.replace("4.25", '"4"'), "damaged"),
        (lambda text: text.replace('"duration": 30.0', '"duration": 0'), "damaged"),
        (lambda text: json.dumps({"version": 2}), "newer"),
    ],
)
def test_an_unreadable_file_is_reported_and_kept(record, spoil, cause):
    add_note(EditHistory(record))
    path = the_file()
    good = path.read_text()
    path.write_text(spoil(good))
    history = EditHistory(record)
    (problem,) = history.edits.problems
    assert cause in problem and str(path) in problem and not history.edits.items
    edit(history, None, 900)
    assert path.read_text() == spoil(good)
    assert len(load_edits(record).items) == 1

    path.write_text(good)
    repaired = EditHistory(record)
    assert (len(repaired.edits.items), repaired.edits.problems) == (2, ())
    repaired.do(Change("Delete all", drop=repaired.edits.items))
    assert load_edits(record) == Edits()


def test_an_edit_that_could_not_be_saved_goes_with_the_next(record):
    history = EditHistory(record)
    edits_folder().parent.write_text("a file in the folder's place")
    with pytest.raises(EcgError, match="Cannot write"):
        add_note(history)
    assert history.edits.notes == (NOTE,) and not history.is_saved
    edits_folder().parent.unlink()
    edit(history, None, 900)
    assert len(load_edits(record).items) == 2


def test_the_first_file_format_stays_readable(record):
    add_note(EditHistory(record))
    the_file().write_text(
        '{"version": 1, "record": "sinus", "duration": 30, "beats": ['
        '{"lead": "II", "time": 0.5, "is_beat": false}, {"lead": "II", "time": 1, "is_beat": true}'
        '], "notes": [{"start": 2, "stop": 3, "label": "Pause", "text": ""}]}'
    )
    edits = load_edits(record)
    assert edits.apply(DETECTED[:2], record).tolist() == [300, 450]
    assert edits.notes == (Note(2, 3, "Pause"),)
