"""The questions before an export: what goes into the report, and where the file goes."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PyQt6.QtCore import QLocale, QStandardPaths, Qt
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
)

from ecgviewer.export.selection import LONGEST_REPORT
from ecgviewer.gui.exporting.report import time_range
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.widgets import label, present
from ecgviewer.models.classification import LONGEST_STRIP_S

_PAGE_TITLES = {"a4": "A4", "letter": "US Letter"}


@dataclass(frozen=True)
class ReportChoices:
    start: float
    stop: float
    page_size: str
    all_leads: bool
    patient_details: bool


class ReportDialog(QDialog):
    """Remembers the page size and the leads. Patient details are asked for anew each time."""

    def __init__(self, shell: Shell, chosen: Callable[[ReportChoices], object]) -> None:
        super().__init__(shell.window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Export a PDF report")
        self._settings, self._chosen = shell.settings, chosen
        state, record = shell.state, present(shell.state.record.value)
        start, stop = state.view.value
        stop = min(stop, start + LONGEST_REPORT, record.duration)
        self.stretch = QComboBox()
        self.stretch.addItem(f"From the view: {time_range(start, stop)}", (start, stop))
        if record.duration <= LONGEST_REPORT:
            whole = (0.0, record.duration)
            self.stretch.addItem(f"The whole record: {time_range(*whole)}", whole)
            self.stretch.setCurrentIndex(int(record.duration <= LONGEST_STRIP_S))
        self.page_size = QComboBox()
        for key, title in _PAGE_TITLES.items():
            self.page_size.addItem(title, key)
        in_inches = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        stored = shell.settings.get("export.page_size", "letter" if in_inches else "a4")
        self.page_size.setCurrentIndex(max(0, self.page_size.findData(stored)))
        self.all_leads = QCheckBox("All ECG &leads, not only the analysed one")
        self.all_leads.setChecked(shell.settings.get("export.all_leads", True))
        self.all_leads.setEnabled(sum(lead.is_ecg for lead in record.leads) > 1)
        self.patient_details = QCheckBox("Include the file's patient &details")

        paper, filters = state.paper.value, state.display.value.label or "unfiltered"
        remark = (
            f"The strip is printed at {paper.speed:g} mm/s and {paper.gain:g} mm/mV: {filters}."
        )
        buttons = QDialogButtonBox()
        export = present(buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole))
        export.setProperty("role", "primary")
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(self._hand_over)
        form = QFormLayout(self)
        form.setVerticalSpacing(10)
        form.addRow("&Stretch", self.stretch)
        form.addRow("&Page", self.page_size)
        for widget in (self.all_leads, self.patient_details, label(remark, "muted"), buttons):
            form.addRow(widget)

    def _hand_over(self) -> None:
        start, stop = self.stretch.currentData()
        page_size, all_leads = self.page_size.currentData(), self.all_leads.isChecked()
        self._settings.set("export.page_size", page_size)
        self._settings.set("export.all_leads", all_leads)
        details = self.patient_details.isChecked()
        self._chosen(ReportChoices(start, stop, page_size, all_leads, details))


def ask_for_file(shell: Shell, name: str, kind: str, chosen: Callable[[Path], object]) -> None:
    """Offer to save a file of this `kind` as `name`, in the folder of the last export."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    suffix = Path(name).suffix
    dialog = QFileDialog(shell.window, "Export", shell.settings.get("export.folder", documents))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilter(f"{kind} (*{suffix})")
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name))

    def hand_over(file: str) -> None:
        shell.settings.set("export.folder", str(Path(file).parent))
        chosen(Path(file))

    dialog.fileSelected.connect(hand_over)
    dialog.open()
