"""The questions before an export: which stretch, and what goes into a report."""

from collections.abc import Callable
from dataclasses import dataclass

from PyQt6.QtCore import QLocale, Qt
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.export.reports import HOLTER, REPORTS, STRIP, TWELVE_LEAD
from ecgviewer.export.selection import LONGEST_REPORT
from ecgviewer.gui.exporting.report import time_range
from ecgviewer.gui.exporting.sheet import PLOT_WIDTH
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.trace.layouts import is_twelve_lead
from ecgviewer.gui.widgets import label, present
from ecgviewer.models.classification import LONGEST_STRIP_S

_PAGE_TITLES = {"a4": "A4", "letter": "US Letter"}
SIGNAL_FORMATS = {".edf": "EDF+", ".hea": "WFDB", ".csv": "CSV"}


@dataclass(frozen=True)
class ReportChoices:
    """What the user asked of a report of this `kind`, from `start` to `stop` seconds."""

    start: float
    stop: float
    page_size: str
    all_leads: bool
    patient_details: bool
    kind: str = STRIP
    omitted: frozenset[str] = frozenset()
    cabrera: bool = False


class _StretchDialog(QDialog):
    """A form with a list of stretches, and a button called `verb` that goes ahead."""

    def __init__(self, shell: Shell, title: str, verb: str) -> None:
        super().__init__(shell.window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._state, self._settings = shell.state, shell.settings
        self._record = present(shell.state.record.value)
        self.stretch = QComboBox()
        self.buttons = QDialogButtonBox()
        self.go = present(self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole))
        self.go.setProperty("role", "primary")
        self.buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.form = QFormLayout(self)
        self.form.setVerticalSpacing(10)

    def _offer_stretches(self, longest: float, *, whole_first: bool) -> None:
        duration, (start, stop) = self._record.duration, self._state.view.value
        stop = min(stop, start + longest, duration)
        self.stretch.clear()
        self.stretch.addItem(f"From the view: {time_range(start, stop)}", (start, stop))
        if duration <= longest:
            self.stretch.addItem(f"The whole record: {time_range(0, duration)}", (0.0, duration))
            self.stretch.setCurrentIndex(int(whole_first))


class ReportDialog(_StretchDialog):
    """Asks what goes into a report. All is remembered but the patient details."""

    def __init__(
        self, shell: Shell, chosen: Callable[[ReportChoices], object], *, to_print: bool = False
    ) -> None:
        title = "Print a report" if to_print else "Export a PDF report"
        super().__init__(shell, title, "Print…" if to_print else "Export…")
        record, settings, self._chosen = self._record, shell.settings, chosen
        self.kind, self._pages = QComboBox(), QStackedWidget()
        self.sections: dict[str, dict[str, QCheckBox]] = {}
        for kind in REPORTS:
            if kind != TWELVE_LEAD or is_twelve_lead(record):
                self._offer_kind(kind)
        self.page_size = QComboBox()
        for key, name in _PAGE_TITLES.items():
            self.page_size.addItem(name, key)
        in_inches = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        stored = settings.get("export.page_size", "letter" if in_inches else "a4")
        self.page_size.setCurrentIndex(max(0, self.page_size.findData(stored)))
        self.all_leads = QCheckBox("All ECG &leads, not only the analysed one")
        self.all_leads.setChecked(settings.get("export.all_leads", True))
        self.cabrera = QCheckBox("Limb leads in Ca&brera order")
        self.cabrera.setChecked(settings.get("export.cabrera", False))
        self.patient_details = QCheckBox("Include the file's patient &details")

        paper, filters = shell.state.paper.value, shell.state.display.value.label or "unfiltered"
        remark = f"The ECG is printed at {paper.speed:g} mm/s and {paper.gain:g} mm/mV: {filters}."
        self.form.addRow("&Report", self.kind)
        self.form.addRow("&Stretch", self.stretch)
        self.form.addRow("Sections", self._pages)
        self.form.addRow("&Page", self.page_size)
        for widget in (self.all_leads, self.cabrera, self.patient_details, label(remark, "muted")):
            self.form.addRow(widget)
        self.form.addRow(self.buttons)
        usual = HOLTER if shell.state.workspace.value == "review" else TWELVE_LEAD
        self.kind.setCurrentIndex(max(0, self.kind.findData(usual)))
        self.kind.currentIndexChanged.connect(self._follow_kind)
        self._follow_kind()
        self.accepted.connect(self._hand_over)

    def _offer_kind(self, kind: str) -> None:
        self.kind.addItem(REPORTS[kind].title, kind)
        page, omitted = QWidget(), self._settings.get(f"export.without.{kind}", ())
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 0, 0)
        self.sections[kind] = {
            name: QCheckBox(text) for name, text in REPORTS[kind].sections.items()
        }
        for name, box in self.sections[kind].items():
            box.setChecked(name not in omitted)
            box.toggled.connect(self._allow_if_any_section)
            column.addWidget(box)
        column.addStretch()
        self._pages.addWidget(page)

    def _follow_kind(self) -> None:
        kind, duration = self.kind.currentData(), self._record.duration
        page_s = PLOT_WIDTH / self._state.paper.value.speed
        longest = {STRIP: LONGEST_REPORT, TWELVE_LEAD: page_s, HOLTER: duration}[kind]
        self._offer_stretches(longest, whole_first=kind != STRIP or duration <= LONGEST_STRIP_S)
        self._pages.setCurrentIndex(self.kind.currentIndex())
        self.all_leads.setVisible(kind != TWELVE_LEAD)
        self.all_leads.setEnabled(sum(lead.is_ecg for lead in self._record.leads) > 1)
        self.cabrera.setVisible(kind == TWELVE_LEAD)
        self._allow_if_any_section()

    def _allow_if_any_section(self) -> None:
        boxes = self.sections[self.kind.currentData()].values()
        self.go.setEnabled(any(box.isChecked() for box in boxes))

    def _hand_over(self) -> None:
        kind, (start, stop) = self.kind.currentData(), self.stretch.currentData()
        omitted = [name for name, box in self.sections[kind].items() if not box.isChecked()]
        choices = ReportChoices(
            start,
            stop,
            self.page_size.currentData(),
            self.all_leads.isChecked(),
            self.patient_details.isChecked(),
            kind,
            frozenset(omitted),
            self.cabrera.isChecked(),
        )
        self._settings.set(f"export.without.{kind}", omitted)
        for name in ("page_size", "all_leads", "cabrera"):
            self._settings.set(f"export.{name}", getattr(choices, name))
        self._chosen(choices)


class SignalDialog(_StretchDialog):
    """Asks which stretch of the signal to write, and calls `chosen(start, stop, suffix)`."""

    def __init__(self, shell: Shell, chosen: Callable[[float, float, str], object]) -> None:
        super().__init__(shell, "Export the signal", "Export…")
        self._chosen = chosen
        self._offer_stretches(self._record.duration, whole_first=False)
        self.format = QComboBox()
        for suffix, name in SIGNAL_FORMATS.items():
            self.format.addItem(name, suffix)
        stored = shell.settings.get("export.signal_format", "")
        self.format.setCurrentIndex(max(0, self.format.findData(stored)))
        remark = (
            "All leads are written as recorded, with the beats and episodes. Patient details, "
            "the date and your notes are left out."
        )
        self.form.addRow("&Stretch", self.stretch)
        self.form.addRow("&Format", self.format)
        self.form.addRow(label(remark, "muted", wrap=True))
        self.form.addRow(self.buttons)
        self.accepted.connect(self._hand_over)

    def _hand_over(self) -> None:
        (start, stop), suffix = self.stretch.currentData(), self.format.currentData()
        self._settings.set("export.signal_format", suffix)
        self._chosen(start, stop, suffix)
