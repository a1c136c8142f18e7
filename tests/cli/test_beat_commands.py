import csv
import io

import numpy as np
import pytest

from ecgviewer import read_record
from ecgviewer.cli import main
from ecgviewer.review.history import EditHistory
from tests.beats.files import write_example


def run(capsys, *words):
    status = main([str(word) for word in words])
    out, err = capsys.readouterr()
    return status, list(csv.DictReader(io.StringIO(out))), err


@pytest.mark.parametrize("options", [[], ["--detector", "pan-tompkins"], ["--lead", "V1"]])
def test_peaks(tmp_path, capsys, options):
    path, truth = write_example(tmp_path)
    status, rows, err = run(capsys, "peaks", path, *options)
    assert (status, err, list(rows[0])) == (0, "", ["sample", "time_s"])
    assert [int(row["sample"]) for row in rows] == pytest.approx(truth, abs=1)
    assert [float(row["time_s"]) for row in rows] == pytest.approx(truth / 300, abs=0.004)


def test_peaks_applies_edits_only_when_asked(tmp_path, capsys):
    path, truth = write_example(tmp_path)
    history = EditHistory(read_record(path))
    history.do(history.edits.beat_change("II", 300, int(truth[4]), None))
    assert len(run(capsys, "peaks", path)[1]) == len(truth)
    assert len(run(capsys, "peaks", path, "--edited")[1]) == len(truth) - 1


def test_peaks_of_a_flat_line_is_no_error(tmp_path, capsys):
    np.save(tmp_path / "flat.npy", np.zeros(3000))
    status, rows, err = run(capsys, "peaks", tmp_path / "flat.npy", "--fs", 300, "--unit", "mV")
    assert (status, rows) == (0, [])
    assert "no beats" in err


def test_peaks_of_a_missing_file(tmp_path, capsys):
    status, rows, err = run(capsys, "peaks", tmp_path / "gone.hea")
    assert (status, rows, err.count("\n")) == (1, [], 1)


def test_evaluate_pools_records_and_goes_on_after_a_bad_one(tmp_path, capsys):
    counts = [len(write_example(tmp_path, name, annotated=True)[1]) for name in ("af", "sinus")]
    write_example(tmp_path, "ectopy")
    (tmp_path / "broken.hea").write_text("not a header")
    status, rows, err = run(capsys, "evaluate", "--beats", tmp_path)
    assert [(row["record"], int(row["beats"]), row["f1"]) for row in rows] == [
        ("af", counts[0], "100.00"),
        ("sinus", counts[1], "100.00"),
        ("all", sum(counts), "100.00"),
    ]
    assert status == 1 and "broken" in err and "ectopy has no reference beats" in err


def test_evaluate_without_any_annotation(tmp_path, capsys):
    status, rows, err = run(capsys, "evaluate", "--beats", write_example(tmp_path)[0])
    assert (status, rows) == (1, [])
    assert "No record with reference beats" in err


def test_evaluate_scores_the_types_of_beats(tmp_path, capsys):
    for name in ("ectopy", "sinus"):
        write_example(tmp_path, name, annotated=True)
    wide = read_record(tmp_path / "ectopy.hea").annotations.symbols.count("V")
    status, rows, err = run(capsys, "evaluate", "--beat-types", tmp_path)
    assert (status, err) == (0, "") and wide
    assert [(row["record"], row["f1"], int(row["v_beats"]), row["v_f1"]) for row in rows] == [
        ("ectopy", "100.00", wide, "100.00"),
        ("sinus", "100.00", 0, ""),
        ("all", "100.00", wide, "100.00"),
    ]


def test_evaluate_says_which_records_the_model_learned_from(data, capsys):
    paths = [data / "svdb" / f"{name}.hea" for name in ("802", "812")]
    _, rows, err = run(capsys, "evaluate", "--beat-types", *paths)
    assert [row["record"] for row in rows] == ["802", "812", "all", "unseen"]
    assert rows[3]["v_f1"] == rows[1]["v_f1"]
    assert "learned from 1 of these 2" in err
