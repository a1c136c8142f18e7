import json
from pathlib import Path

import edfio
import numpy as np
import pytest
import wfdb
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage
from PyQt6.QtPrintSupport import QPrintDialog
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QFileDialog, QLabel, QLineEdit, QTextBrowser

from ecgviewer import __version__, review
from ecgviewer.gui import manual
from ecgviewer.gui.about import AboutDialog
from ecgviewer.gui.exporting.dialogs import ReportChoices, ReportDialog, SignalDialog
from ecgviewer.gui.faults import log_path
from ecgviewer.gui.topics.findings import EDITS, FINDINGS, make_change
from ecgviewer.records.simulated.examples import simulated_record
from tests.export.poppler import text_of
from tests.gui.driving import action, press, settle, show
from tests.gui.synthetic import spikes, write_wfdb

pytestmark = pytest.mark.features("rhythm", "editing", "spectra", "exporting", "about")
FIRST_SECONDS = ReportChoices(0, 3, "a4", all_leads=False, patient_details=False)


def save_as(window, path):
    """Type `path` into the open file dialog."""
    (dialog,) = (d for d in window.findChildren(QFileDialog) if d.isVisible())
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    field = dialog.findChild(QLineEdit, "fileNameEdit")
    field.setText(str(path))
    QTest.keyClick(field, Qt.Key.Key_Return)
    settle(window)


def test_every_export_holds_what_the_window_shows(window, tmp_path):
    show(window, simulated_record("sinus", duration=12))
    detected = window.state.beats.value
    for key in ("E", "]", "Del"):
        press(window, key)
    beats = window.state.beats.value
    assert len(beats) == len(detected) - 1
    options = window.features["spectra"].options
    options.tune("lam", 23.0)
    options.centred.set(False)
    options.decibels.set(True)
    window.state.show(2, 4)

    press(window, "Ctrl+E")
    QTest.keyClick(window.findChild(ReportDialog), Qt.Key.Key_Return)
    save_as(window, tmp_path / "report")
    text = text_of(tmp_path / "report.pdf")
    assert f"Beats {len(beats)}, edited" in text and "λ = 23/s" in text and " dB" in text

    action(window, "Beats as CSV").trigger()
    save_as(window, tmp_path / "beats.csv")
    table = np.loadtxt(tmp_path / "beats.csv", delimiter=",", skiprows=1)
    assert table[:, 0].tolist() == beats.tolist()

    action(window, "Findings as WFDB annotations").trigger()
    save_as(window, tmp_path / "beats")
    stored = wfdb.rdann(str(tmp_path / "beats"), "ann")
    assert stored.sample[np.array(stored.symbol) != "+"].tolist() == beats.tolist()

    action(window, "Spectrograms as NPZ").trigger()
    save_as(window, tmp_path / "arrays.npz")
    with np.load(tmp_path / "arrays.npz") as stored:
        assert json.loads(str(stored["oscks_metadata"]))["settings"]["lam"] == 23
        for method, shown in window.state.spectrograms.value.items():
            _, ours, theirs = np.intersect1d(
                stored[f"{method}_times"].round(6), shown.times.round(6), return_indices=True
            )
            wanted = shown.magnitude[:, theirs]
            assert len(ours) > 100
            np.testing.assert_allclose(
                stored[f"{method}_magnitude"][:, ours], wanted, atol=0.01 * wanted.max()
            )
    assert not window.banner.messages


def test_a_picture_of_a_panel_in_a_hidden_tab(window, tmp_path):
    show(window, simulated_record("af", duration=12))
    window.shell.show_tab(window.shell.panels["Spectrum at the cursor"])
    panel, menu = window.shell.panels["Poincaré plot"], window.features["exporting"].picture_menu
    assert not panel.isVisible()
    menu.aboutToShow.emit()
    assert len(menu.actions()) == len(window.shell.panels) + 1
    action(window, "Poincaré plot").trigger()
    save_as(window, tmp_path / "plot.png")
    picture = QImage(str(tmp_path / "plot.png"))
    assert picture == panel.grab().toImage().convertToFormat(picture.format())


def test_an_export_waits_for_the_beats_and_never_takes_another_record(window, tmp_path):
    exporter = window.features["exporting"]
    window.shell.open_record(simulated_record("af", duration=6))
    exporter.export_report(tmp_path / "af.pdf", FIRST_SECONDS)
    window.shell.open_record(simulated_record("sinus", duration=6))
    exporter.export_report(tmp_path / "one.pdf", FIRST_SECONDS)
    exporter.export_report(tmp_path / "two.pdf", FIRST_SECONDS)
    assert window.state.beats.value is None
    settle(window)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one.pdf", "two.pdf"]
    assert " bpm" in text_of(tmp_path / "one.pdf")
    assert "af.pdf is not written" in window.banner.messages[0]


def test_the_open_record_is_not_overwritten(window, tmp_path):
    show(window, write_wfdb(tmp_path, "mine", spikes(5, 250)[0]))
    before = (tmp_path / "mine.dat").read_bytes()
    action(window, "Beats as CSV").trigger()
    save_as(window, tmp_path / "mine.dat")
    assert (tmp_path / "mine.dat").read_bytes() == before
    assert "belongs to the record" in window.banner.messages[0]


@pytest.mark.features("about")
def test_about_gives_version_licence_credits_and_log(window):
    action(window, "About ECG Viewer").trigger()
    dialog = window.findChild(AboutDialog)
    text = " ".join(label.text() for label in dialog.findChildren(QLabel))
    for words in (__version__, "General Public License", "Zhao", "PhysioNet", "not a medical"):
        assert words in text
    assert dialog.findChild(QLineEdit).text() == str(log_path())
    dialog.close()


def test_corrections_reach_the_holter_report_the_printer_and_the_files(window, tmp_path):
    show(window, simulated_record("vt-run", duration=20))
    state = window.state
    (run,) = state[FINDINGS].value.labelled("VT")
    make_change(state, review.accept(state[EDITS].value, run))
    make_change(state, review.mark_noise(state[EDITS].value, 15, 20))
    state.workspace.set("review")

    press(window, "Ctrl+P")
    dialog = window.findChild(ReportDialog)
    assert dialog.kind.currentData() == "holter" and dialog.kind.findData("12-lead") < 0
    dialog.sections["holter"]["hours"].click()
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    printing = window.findChild(QPrintDialog)
    printing.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
    printing.done(QPrintDialog.DialogCode.Accepted)
    settle(window)
    text = text_of(tmp_path / "printed.pdf")
    assert "accepted by a person" in text and "Analysed 15 s" in text and "By hour" not in text
    assert window.shell.settings.get("export.without.holter", ()) == ("hours",)

    window.activateWindow()
    action(window, "Findings as CSV").trigger()
    save_as(window, tmp_path / "findings.csv")
    assert "episode,noise,15.000000,20.000000,,user,1" in (tmp_path / "findings.csv").read_text()

    state.show(4, 12)
    action(window, "Signal as EDF+, WFDB or CSV").trigger()
    QTest.keyClick(window.findChild(SignalDialog), Qt.Key.Key_Return)
    save_as(window, tmp_path / "part.edf")
    written = edfio.read_edf(tmp_path / "part.edf")
    assert written.duration == pytest.approx(8)
    assert [a.onset for a in written.annotations if a.text == "VT"] == [
        pytest.approx(run.start - 4)
    ]
    assert not window.banner.messages


@pytest.mark.features("about")
def test_the_manual_opens_from_disk(window, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(manual, "resource_dir", lambda: tmp_path / "resources")
    monkeypatch.setattr(manual.QDesktopServices, "openUrl", lambda url: not opened.append(url))
    for page in ("docs/index.md", "resources/manual/index.html"):
        (tmp_path / page).parent.mkdir(parents=True)
        (tmp_path / page).write_text("# Start here")
        action(window, "Manual").trigger()
    assert window.findChild(QTextBrowser).toPlainText() == "Start here"
    assert [Path(url.toLocalFile()) for url in opened] == [tmp_path / page]
