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
from PyQt6.QtWidgets import QAbstractButton, QApplication, QComboBox, QDialog

from ecgviewer.gui.exporting.dialogs import ReportChoices
from ecgviewer.gui.menus import plain_title
from ecgviewer.gui.settings import Settings, settings_path
from ecgviewer.gui.window import MainWindow
from tests.gui.driving import LEFT, action, drag, hover, settle, wheel
from tests.gui.endurance.auditor import Auditor
from tests.gui.spectra.handling import along

FILES = (
    *("cinc2017/A00001.hea", "cinc2017/A00004.hea", "cinc2017/A03223.hea", "mitdb/201.hea"),
    *("formats/wfdb/mixedsignals.hea", "formats/edf/Subject00_2.edf"),
    *("formats/bdf/multiple_annotation_chans.bdf", "formats/wearables/apple-en.csv"),
    *("formats/kardia-atc/test_AFib_ef.atc", "ludb/1.hea", "README.md", "absent.hea"),
)
KEYS = "Left Right PgUp PgDown Ctrl+Home Ctrl+End + - 0 Esc [ ] F U Y X Ctrl+Up Ctrl+Down"
"""What a user presses most. `menu_item` reaches all other actions, whoever adds them."""
# These leave the window, ask for a file, take minutes, or change the model that is audited.
SPARED_MENUS = ("File", "Help")
SPARED_ITEMS = ("Train", "A model of your own", "Cross-validate")
WEIGHTS = {
    "key": 170,
    "menu_item": 200,
    "touch_panel": 120,
    "change_workspace": 45,
    "choose_leads": 8,
    "slide": 120,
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
        self._answer_dialogs()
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

    def menu_item(self):
        items = [
            item
            for menu, item in self.window.shell.menus.actions()
            if item.isEnabled()
            and menu not in SPARED_MENUS
            and not plain_title(item.text()).startswith(SPARED_ITEMS)
            and (item.shortcuts() or (menu != "Model" and self.chance.random() < 0.3))
        ]
        self.chance.choice(items).trigger()

    def change_workspace(self):
        self.key(self.chance.choice(("Ctrl+1", "Ctrl+1", "Ctrl+2", "Ctrl+3")))

    def touch_panel(self):
        """Click, drag or scroll on whatever is at a random place, as a bigger panel is hit more."""
        area = self.window.shell.workspace
        place = self._place(area)
        widget = area.childAt(place)
        # Those open a menu, and Qt waits in it for a real hand.
        if widget and widget.isVisible() and not isinstance(widget, QAbstractButton | QComboBox):
            point = widget.mapFrom(area, place)
            self.chance.choice(
                [
                    lambda: QTest.mouseClick(widget, LEFT, pos=point),
                    lambda: QTest.mouseDClick(widget, LEFT, pos=point),
                    lambda: drag(widget, point, self._place(widget)),
                    lambda: wheel(widget, point, self.chance.randint(-3, 3)),
                ]
            )()

    def choose_leads(self):
        if self.window.state.record.value:
            self.window.read_controls.ask_for_leads()
            dialog = QApplication.activeModalWidget()
            for _ in range(3):
                dialog.list.setCurrentRow(self.chance.randrange(dialog.list.count()))
                buttons = (dialog.up, dialog.only, dialog.add, dialog.negated, dialog.reset)
                self.chance.choice(buttons).click()

    def slide(self):
        if spectra := self.window.features.get("spectra"):
            self.key("Ctrl+1")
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

    def _place(self, widget=None):
        widget = widget or self.window.shell.trace
        return QPoint(
            *(self.chance.randint(1, size or 1) for size in (widget.width(), widget.height()))
        )

    def _answer_dialogs(self):
        for dialog in self.window.findChildren(QDialog):
            if not dialog.isVisible() or not (dialog.isModal() or self.chance.random() < 0.3):
                continue
            if dialog.isModal() and dialog.focusWidget() and self.chance.random() < 0.8:
                if not isinstance(dialog.focusWidget(), QAbstractButton | QComboBox):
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
