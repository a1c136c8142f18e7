"""The Export menu, and what each of its items takes from the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ecgviewer.errors import EcgError
from ecgviewer.export.annotations import write_beat_annotations
from ecgviewer.export.selection import Selection
from ecgviewer.export.tables import write_beat_table
from ecgviewer.gui.colours import COLOUR_MAPS
from ecgviewer.gui.exporting.dialogs import ReportChoices, ReportDialog, ask_for_file
from ecgviewer.gui.exporting.pdf import write_report
from ecgviewer.gui.exporting.pictures import (
    is_in_reach,
    panels,
    reveal,
    take_picture,
    write_picture,
)
from ecgviewer.gui.exporting.queue import ExportQueue, Write
from ecgviewer.gui.exporting.report import Report
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.gui.topics.prediction import OBSTACLE
from ecgviewer.gui.widgets import menu_text, present
from ecgviewer.records import Record
from ecgviewer.signals import Indices
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.tuning import Tuning

_MENU = "File/&Export"


class Exporter:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self._queue = ExportQueue(shell)
        menu = shell.menu(_MENU, section="export")
        shell.add_action(
            _MENU,
            "PDF &report…",
            lambda: ReportDialog(shell, self._ask_for_report).open(),
            shortcut=["Ctrl+E", "Ctrl+P"],
            toolbar="Report",
            tip="Export a PDF report, with the strip at true paper scale",
        )
        self.picture_menu = shell.menu(f"{_MENU}/&Picture of")
        self.picture_menu.aboutToShow.connect(self._list_panels)
        table = partial(self._beats, write_beat_table)
        annotations = partial(self._beats, write_beat_annotations)
        for text, section, ending, kind, gather in (
            ("&Beats as CSV…", "beats", "-beats.csv", "CSV", table),
            ("Beats as &WFDB annotations…", "beats", ".ann", "WFDB annotations", annotations),
            ("Spectrograms as &NPZ…", "arrays", "-spectrograms.npz", "NumPy", self._arrays),
            ("Spectrograms as &MAT…", "arrays", "-spectrograms.mat", "MATLAB", self._arrays),
        ):
            shell.add_action(_MENU, text, partial(self._ask, ending, kind, gather), section=section)
        self._state.watch(
            lambda: menu.setEnabled(bool(self._state.record.value)), self._state.record
        )

    def export_report(self, path: Path, choices: ReportChoices) -> None:
        """Do what the menu item does once its dialogs are answered."""
        self._queue.add(path, self._record, partial(self._report, choices, path))

    @property
    def _record(self) -> Record:
        return present(self._state.record.value)

    def _ask(self, ending: str, kind: str, gather: Callable[[Path], Write]) -> None:
        record = self._record

        def export(path: Path) -> None:
            self._queue.add(path, record, partial(gather, path))

        ask_for_file(self._shell, record.name + ending, kind, export)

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

    def _beats(self, write: Callable[[Path, Record, Indices], None], path: Path) -> Write:
        record, beats = self._record, self._beats_or_why_not()
        if isinstance(beats, str):
            raise EcgError(f"{path.name} is not written. {beats}")
        return lambda _progress: write(path, record, beats)

    def _arrays(self, path: Path) -> Write:
        return partial(self._selection(*self._state.view.value).write_arrays, path)

    def _ask_for_report(self, choices: ReportChoices) -> None:
        self._ask("-report.pdf", "PDF", partial(self._report, choices))

    def _report(self, choices: ReportChoices, path: Path) -> Write:
        state, settings = self._state, self._shell.settings
        colour_map = settings.get("spectra.colour_map", "")
        report = Report(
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
        )
        return partial(write_report, path, report)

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
