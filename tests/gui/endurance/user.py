"""A seeded, restless user of the whole window, who seldom waits for a result."""

import os
import random
import shutil
import signal
import time
from collections import Counter

from PyQt6.QtCore import QCoreApplication, QEvent, QPoint, Qt
from PyQt6.QtGui import QKeySequence
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgviewer.gui.exporting.dialogs import ReportChoices
from ecgviewer.gui.settings import Settings, settings_path
from ecgviewer.gui.window import MainWindow
from tests.gui.driving import LEFT, action, drag, hover, settle, wheel
from tests.gui.endurance.auditor import Auditor
from tests.gui.spectra.handling import along

FILES = (
    *("cinc2017/A00001.hea", "cinc2017/A00004.hea", "cinc2017/A03223.hea", "mitdb/201.hea"),
    *("formats/wfdb/mixedsignals.hea", "formats/edf/Subject00_2.edf"),
    *("formats/bdf/multiple_annotation_chans.bdf", "formats/wearables/apple-en.csv"),
    *("formats/kardia-atc/test_AFib_ef.atc", "README.md", "absent.hea"),
)
KEYS = (
    "Left Right PgUp PgDown Ctrl+Home Ctrl+End + - 0 Ctrl+0 C M Shift+C L A I Esc [ ] G Shift+G "
    "1 3 D K P W J Ctrl+Up Ctrl+Down F7 F8 F9 F11"
)
WEIGHTS = {
    "key": 300,
    "slide": 170,
    "point": 140,
    "edit": 130,
    "open_file": 55,
    "wait": 45,
    "undo_or_redo": 40,
    "change_tab": 30,
    "cancel": 30,
    "note": 20,
    "resize": 10,
    "open_folder": 8,
    "classify_all": 8,
    "slow_variant": 6,
    "close_record": 4,
    "export": 1,
    "kill_model": 2,
    "close_window": 1,
}


class User:
    """Call `act` any number of times, then `finish`. `done` counts the actions by kind."""

    def __init__(self, data, scratch, seed):
        self.chance, self.auditor, self.done = random.Random(seed), Auditor(), Counter()
        self._scratch, self._folder = scratch, scratch / "folder"
        self._files = [data / name for name in FILES]
        self._folder.mkdir()
        for path in data.glob("cinc2017/A0001[0-9].*"):
            shutil.copy(path, self._folder)
        self._open_window()

    def act(self, kind=None):
        kind = kind or self.chance.choices(list(WEIGHTS), list(WEIGHTS.values()))[0]
        getattr(self, kind)()
        self.done[kind] += 1
        self._let_time_pass(self.chance.choice((0, 0, 0.002, 0.01)))

    def finish(self):
        try:
            settle(self.window)
            self.auditor.check_shown(self.window)
        finally:
            self._close_window()
        self.auditor.check_stored()

    def key(self, keys=None):
        combination = QKeySequence(keys or self.chance.choice(KEYS.split()))[0]
        QTest.keyClick(self.window.shell.trace, combination.key(), combination.keyboardModifiers())

    def slide(self):
        if spectra := self.window.features.get("spectra"):
            slider = spectra.controls.rows[self.chance.choice(("lam", "q", "r", "m"))].slider
            drag(slider, *(along(slider, self.chance.random()) for _ in range(2)))

    def point(self):
        trace = self.window.shell.trace
        self.chance.choice(
            [
                lambda: hover(trace, self._place()),
                lambda: drag(trace, self._place(), self._place()),
                lambda: wheel(trace, self._place(), self.chance.randint(-5, 5)),
            ]
        )()
        self._answer_note()

    def edit(self):
        if "editing" in self.window.features and self.window.state.record.value:
            action(self.window, "Edit mode").setChecked(True)
            if self.chance.random() < 0.5:
                QTest.mouseClick(self.window.shell.trace, LEFT, pos=self._place())
            else:
                self.key("]")
                self.key(self.chance.choice(("Del", ",", ".")))

    def undo_or_redo(self):
        self.key(self.chance.choice(("Ctrl+Z", "Ctrl+Z", "Ctrl+Y")))

    def note(self):
        self.key("N")
        self._answer_note()

    def open_file(self):
        self.window.shell.open_paths([self.chance.choice(self._files)])

    def open_folder(self):
        self.window.shell.open_paths([self._folder])

    def classify_all(self):
        self.key("Ctrl+Shift+A")

    def close_record(self):
        self.key("Ctrl+W")

    def wait(self):
        self._let_time_pass(0.2)

    def change_tab(self):
        tabs = self.window.shell.workspace.tabs
        tabs.setCurrentIndex(self.chance.randrange(tabs.count() or 1))

    def cancel(self):
        """Press Cancel for one piece of work, without waiting for the status bar to offer it."""
        workers = self.window.shell.background.workers
        if titled := [worker for worker in workers if worker.task and worker.task.title]:
            self.chance.choice(titled).cancel_for_user()

    def resize(self):
        self.window.resize(self.chance.randint(900, 1500), self.chance.randint(600, 900))

    def slow_variant(self):
        if spectra := self.window.features.get("spectra"):
            spectra.options.tune("estimate", "filter")
            self._let_time_pass(0.03)
            self.cancel()
            spectra.options.tune("estimate", "smoother")

    def export(self):
        record, exporter = self.window.state.record.value, self.window.features.get("exporting")
        if record and exporter:
            choices = ReportChoices(0, 10, "a4", all_leads=False, patient_details=False)
            exporter.export_report(self._scratch / "report.pdf", choices)

    def kill_model(self):
        if feature := self.window.features.get("prediction"):
            feature.service.restart()
            if pid := feature.service.process.pid:
                os.kill(pid, signal.SIGTERM)

    def close_window(self):
        self.open_file()
        self.slide()
        self._close_window()
        self.auditor.check_stored()
        self._open_window()

    def _open_window(self):
        self.window = MainWindow(Settings(settings_path()))
        self.auditor.follow(self.window)
        self.window.resize(1366, 768)
        self.window.start()
        self.window.activateWindow()
        self.window.shell.open_paths(self._files[:1])

    def _close_window(self):
        self.window.close()
        assert self.window.shell.background.join(30)
        self.window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _place(self):
        trace = self.window.shell.trace
        return QPoint(self.chance.randint(1, trace.width()), self.chance.randint(1, trace.height()))

    def _answer_note(self):
        if dialog := QApplication.activeModalWidget():
            if self.chance.random() < 0.8:
                QTest.keyClicks(dialog.focusWidget(), f"<b>{self.chance.randrange(100)}")
                QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
            dialog.close()
            self.window.activateWindow()

    def _let_time_pass(self, seconds):
        end = time.monotonic() + seconds
        while True:
            QCoreApplication.processEvents()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            self.auditor.check_shown(self.window)
            if time.monotonic() >= end:
                return
            time.sleep(0.002)
