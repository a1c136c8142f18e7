"""The Export menu, and what each of its items takes from the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtPrintSupport import QPrinter
from PyQt6.QtWidgets import QWidget

from ecgviewer.errors import EcgError
from ecgviewer.export.annotations import write_annotations
from ecgviewer.export.reports import HOLTER, STRIP
from ecgviewer.export.selection import Selection
from ecgviewer.export.signal_files import write_signal
from ecgviewer.export.tables import write_beat_table, write_findings_table
from ecgviewer.findings import Findings
from ecgviewer.gui.colours import COLOUR_MAPS
from ecgviewer.gui.exporting.dialogs import (
    SIGNAL_FORMATS,
    ReportChoices,
    ReportDialog,
    SignalDialog,
)
from ecgviewer.gui.exporting.pdf import write_report
from ecgviewer.gui.exporting.pictures import (
    is_in_reach,
    panels,
    reveal,
    take_picture,
    write_picture,
)
from ecgviewer.gui.exporting.printing import ask_for_printer, print_report
from ecgviewer.gui.exporting.queue import ExportQueue, Write
from ecgviewer.gui.exporting.report import Report
from ecgviewer.gui.inference.service import model_service
from ecgviewer.gui.save_dialog import ask_for_file
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.gui.topics.findings import COMPLETE, EDITS, FINDINGS
from ecgviewer.gui.topics.prediction import OBSTACLE
from ecgviewer.gui.widgets import menu_text, present
from ecgviewer.models import model_card
from ecgviewer.models.applicability import lead_caveat
from ecgviewer.records import Record
from ecgviewer.review import Edits, note_episodes
from ecgviewer.signals import Indices
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.tuning import Tuning

_MENU = "File/&Export"


class Exporter:
    """Adds File > Export and File > Print."""

    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self._queue = ExportQueue(shell)
        menu = shell.menu(_MENU, section="export")
        shell.add_action(
            _MENU,
            "PDF &report…",
            lambda: ReportDialog(shell, self._ask_for_report).open(),
            shortcut="Ctrl+E",
            toolbar="Report",
            tip="Export a PDF report, with the strip at true paper scale",
        )
        self.picture_menu = shell.menu(f"{_MENU}/&Picture of")
        self.picture_menu.aboutToShow.connect(self._list_panels)
        for text, key, ending, kind, gather in (
            ("F&indings as CSV…", "Ctrl+Shift+X", "-findings.csv", "CSV", self._findings_table),
            ("Findings as &WFDB annotations…", "Ctrl+Shift+P", ".ann", "WFDB", self._annotations),
            ("&Beats as CSV…", None, "-beats.csv", "CSV", self._beat_table),
        ):
            ask = partial(self._ask, ending, kind, gather)
            shell.add_action(_MENU, text, ask, shortcut=key, section="beats")
        shell.add_action(
            _MENU,
            "&Signal as EDF+, WFDB or CSV…",
            lambda: SignalDialog(shell, self._ask_for_signal).open(),
            shortcut="Ctrl+S",
            section="arrays",
        )
        for text, ending, kind in (
            ("Spectrograms as &NPZ…", "-spectrograms.npz", "NumPy"),
            ("Spectrograms as &MAT…", "-spectrograms.mat", "MATLAB"),
        ):
            ask = partial(self._ask, ending, kind, self._arrays)
            shell.add_action(_MENU, text, ask, section="arrays")
        shell.add_action(
            "File",
            "Pr&int…",
            lambda: ReportDialog(shell, self._ask_for_printer, to_print=True).open(),
            shortcut="Ctrl+P",
            section="export",
        )
        self._state.watch(
            lambda: menu.setEnabled(bool(self._state.record.value)), self._state.record
        )

    def export_report(self, path: Path, choices: ReportChoices) -> None:
        """Do what the menu item does once its dialogs are answered."""
        self._queue.add(path, self._record, partial(self._pdf, choices, path))

    def print_report(self, choices: ReportChoices, printer: QPrinter) -> None:
        """Do what File > Print does once its dialogs are answered."""

        def gather() -> Write:
            return partial(print_report, printer, self._report(choices))

        self._queue.add(
            Path(name) if (name := printer.outputFileName()) else None, self._record, gather
        )

    @property
    def _record(self) -> Record:
        return present(self._state.record.value)

    def _ask(self, ending: str, kind: str, gather: Callable[[Path], Write], stem: str = "") -> None:
        record = self._record

        def export(path: Path) -> None:
            self._queue.add(path, record, partial(gather, path))

        ask_for_file(self._shell, (stem or record.name) + ending, kind, export)

    def _list_panels(self) -> None:
        self.picture_menu.clear()
        for name, panel in panels(self._shell).items():
            item = present(self.picture_menu.addAction(menu_text(f"{name}…")))
            item.setEnabled(is_in_reach(self._shell, panel))
            item.triggered.connect(partial(self._picture, name, panel))

    def _picture(self, name: str, panel: QWidget, _checked: bool = False) -> None:
        def gather(path: Path) -> Write:
            picture, record = take_picture(panel), self._record
            return lambda _progress: write_picture(path, record, picture)

        reveal(self._shell, panel)
        self._ask(f"-{name.lower().replace(' ', '-')}.png", "PNG picture", gather)

    def _findings_table(self, path: Path) -> Write:
        record, findings, notes = (
            self._record,
            self._needed_findings(path),
            note_episodes(self._edits),
        )
        return lambda _progress: write_findings_table(path, record, findings, notes)

    def _annotations(self, path: Path) -> Write:
        record, findings = self._record, self._needed_findings(path)
        return lambda _progress: write_annotations(path, record, findings)

    def _ask_for_signal(self, start: float, stop: float, suffix: str) -> None:
        def gather(path: Path) -> Write:
            return partial(write_signal, path, self._record, self._findings, start, stop)

        # The record's own name may be the patient's.
        self._ask(suffix, SIGNAL_FORMATS[suffix], gather, f"ecg_{start:.0f}-{stop:.0f}s")

    def _beat_table(self, path: Path) -> Write:
        record, beats = self._record, self._beats_or_why_not()
        if isinstance(beats, str):
            raise EcgError(f"{path.name} is not written. {beats}")
        return lambda _progress: write_beat_table(path, record, beats)

    def _arrays(self, path: Path) -> Write:
        return partial(self._selection(*self._state.view.value).write_arrays, path)

    def _ask_for_report(self, choices: ReportChoices) -> None:
        ending = f"-{'report' if choices.kind == STRIP else choices.kind}.pdf"
        self._ask(ending, "PDF", partial(self._pdf, choices))

    def _ask_for_printer(self, choices: ReportChoices) -> None:
        ask_for_printer(self._shell.window, choices.page_size, partial(self.print_report, choices))

    def _pdf(self, choices: ReportChoices, path: Path) -> Write:
        return partial(write_report, path, self._report(choices))

    def _report(self, choices: ReportChoices) -> Report:
        state, settings = self._state, self._shell.settings
        colour_map = settings.get("spectra.colour_map", "")
        findings = self._findings
        if findings and choices.kind == HOLTER:
            findings = findings.between(choices.start, choices.stop)
        return Report(
            selection=self._selection(choices.start, choices.stop),
            beats=self._beats_or_why_not(),
            prediction=state.prediction.value or state[OBSTACLE].value or "No model has run.",
            edited=state.beats_are_edited,
            notes=state.notes.value,
            paper=state.paper.value,
            filters=state.display.value,
            colour_map=colour_map if colour_map in COLOUR_MAPS else Report.colour_map,
            decibels=settings.get("spectra.decibels", False),
            all_leads=choices.all_leads,
            patient_details=choices.patient_details,
            page_size=choices.page_size,
            kind=choices.kind,
            omitted=choices.omitted,
            findings=findings,
            edits=self._edits,
            cabrera=choices.cabrera,
            lead_caveat=self._lead_caveat(),
        )

    def _lead_caveat(self) -> str:
        if self._state.prediction.value is None:
            return ""
        card = model_card(model_service(self._shell).model.value)
        return lead_caveat(self._state.lead.value, card)

    @property
    def _edits(self) -> Edits:
        return self._state[EDITS].value or Edits()

    @property
    def _findings(self) -> Findings | None:
        """The findings of the whole record; a part of them would be passed off as all."""
        return self._state[FINDINGS].value if self._state[COMPLETE].value else None

    def _needed_findings(self, path: Path) -> Findings:
        if self._findings is None:
            why_not = self._state[WHY_NO_BEATS].value or "The record has not been analysed."
            raise EcgError(f"{path.name} is not written. {why_not}")
        return self._findings

    def _beats_or_why_not(self) -> Indices | str:
        if (beats := self._state.beats.value) is not None:
            return beats
        return self._state[WHY_NO_BEATS].value or "The beats have not been searched for."

    def _selection(self, start: float, stop: float) -> Selection:
        record, settings = self._record, self._shell.settings
        defaults = {method: Tuning().settings(method, record.fs) for method in METHODS}
        return Selection(
            record=record,
            lead=self._state.lead.value,
            start=start,
            stop=stop,
            settings=self._state.spectral_settings.value or defaults,
            centred=settings.get("spectra.centred", True),
            as_stamped=settings.get("spectra.as_stamped", False),
        )
