import csv
import io
import json

import numpy as np
import pytest
import wfdb
from scipy import ndimage

import ecgviewer
from ecgviewer import review
from ecgviewer.cli import main
from ecgviewer.records.simulated.examples import simulated_record
from tests.export.poppler import PIXELS_PER_MM, first_page, text_of
from tests.gui.synthetic import write_wfdb


@pytest.fixture
def run(capsys, qapp):
    def command(*words, status=0):
        assert main([str(word) for word in words]) == status
        output = capsys.readouterr()
        return output.err if status else output.out

    return command


@pytest.fixture
def folder(tmp_path):
    for name in ("pause", "vt-run"):
        source = simulated_record(name, duration=20)
        write_wfdb(tmp_path, name, source.signal(), source.fs)
    return tmp_path


def test_a_row_a_record_with_the_users_corrections(run, folder):
    pause, fast = csv.DictReader(io.StringIO(run("analyse", folder)))
    assert (pause["record"], pause["pause_episodes"], pause["vt_episodes"]) == ("pause", "1", "0")
    truth = simulated_record("vt-run", duration=20).annotations.symbols
    assert (int(fast["beats"]), int(fast["v_beats"])) == (len(truth), truth.count("V"))
    assert 60 < int(pause["qrs_ms"]) < 120 and pause["qrs_axis_deg"] == pause["lf_ms2"] == ""

    path = folder / "pause.hea"
    (found,) = json.loads(run("analyse", path, "--json"))
    (episode,) = (e for e in found["episodes"] if e["label"] == "pause")
    assert episode["stop"] - episode["start"] == pytest.approx(found["longest_pause_s"], abs=0.01)
    assert json.loads(run("analyse", path, "--json", "--pause", 9))[0]["pause_episodes"] == 0
    history = review.EditHistory(ecgviewer.read_record(path))
    history.do(review.mark_noise(history.edits, episode["start"], episode["stop"]))
    assert json.loads(run("analyse", path, "--json"))[0]["longest_pause_s"] is None
    assert json.loads(run("analyse", path, "--json", "--no-edits")) == [found]


def test_a_bad_file_is_reported_and_the_rest_go_on(capsys, folder):
    (folder / "empty.csv").touch()
    assert main(["analyse", str(folder)]) == 1
    output = capsys.readouterr()
    assert "empty" in output.err and len(output.out.splitlines()) == 3


def test_findings_and_the_signal_are_exported(run, folder):
    path = folder / "vt-run.hea"
    run("export", path, "-o", folder / "typed.ann")
    stored = wfdb.rdann(str(folder / "typed"), "ann")
    assert "V" in stored.symbol and "(VT" in stored.aux_note
    run("export", path, "-o", folder / "plain.qrs")
    assert set(wfdb.rdann(str(folder / "plain"), "qrs").symbol) == {"N"}
    run(
        "export", path, "-o", folder / "part.csv", "--content", "signal", "--start", 2, "--stop", 12
    )
    part = ecgviewer.read_record(folder / "part.csv")
    np.testing.assert_allclose(part.signal(), ecgviewer.read_record(path).signal(None, 2, 12))
    assert "episode,VT" in (folder / "part-findings.csv").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("a.pdf --report 12-lead", "needs the standard leads"),
        ("a.pdf --report holter --without spectrograms", "has no section"),
        ("a.pdf --brady 200", "cannot lie above"),
        ("a.csv --report holter", "for a .pdf report"),
        ("a.edf --content beats", "cannot hold"),
        ("ä.hea", "may hold only"),
    ],
)
def test_a_wrong_choice_names_its_cause(run, tmp_path, options, cause):
    name, *flags = options.split()
    assert cause in run("export", "example:af", "-o", tmp_path / name, *flags, status=1)
    assert not list(tmp_path.iterdir())


def test_the_reports_of_record_201_show_its_af(run, data, tmp_path):
    path, pdf = data / "mitdb/201.hea", tmp_path / "a.pdf"
    run("export", path, "-o", pdf, "--start", 900, "--without", "summary", "spectrograms")
    assert "Atrial fibrillation" in text_of(pdf) and "FourierKS" not in text_of(pdf)
    run("export", path, "-o", pdf, "--report", "holter")
    for words in ("AF burden 3", "nobody has checked", "By hour", "SDNN", "Pause: the longest"):
        assert words in text_of(pdf)


def test_the_12_lead_report_is_one_page_at_true_scale(run, data, tmp_path):
    (path,), pdf = (data / "formats/ge-muse").glob("*.xml"), tmp_path / "a.pdf"
    run("export", path, "-o", pdf, "--report", "12-lead")
    text, measured = text_of(pdf), ecgviewer.measure(ecgviewer.read_record(path))
    for words in ("Page 1 of 1", "aVF", "V6", f"{measured.qt:.0f} ms", "The device's own"):
        assert words in text
    run("export", path, "-o", pdf, "--report", "12-lead", "--cabrera")
    assert "−aVR" in text_of(pdf)
    # The rhythm strip is the lowest ink, and its lead II spans 1.620 mV over 10 s.
    labels, _ = ndimage.label(first_page(pdf).max(axis=2) < 25, np.ones((3, 3)))
    strip = max(
        ndimage.find_objects(labels),
        key=lambda box: (box[1].stop - box[1].start > 200 * PIXELS_PER_MM, box[0].stop),
    )
    height, width = ((side.stop - side.start) / PIXELS_PER_MM for side in strip)
    assert (height, width) == pytest.approx((16.2, 250), abs=0.5)
