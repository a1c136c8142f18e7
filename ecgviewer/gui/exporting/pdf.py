"""Puts a report together, as a PDF or for a printer. Any thread may do so, given an application."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PyQt6.QtGui import QPagedPaintDevice

from ecgviewer import __version__
from ecgviewer.export.reports import HOLTER, REPORTS, STRIP, TWELVE_LEAD
from ecgviewer.export.targets import check_target, export_path
from ecgviewer.gui.exporting.episode_list import danger_blocks, episode_blocks
from ecgviewer.gui.exporting.holter import holter_sections
from ecgviewer.gui.exporting.report import Report, Sections, time_range
from ecgviewer.gui.exporting.sheet import (
    BODY,
    MUTED,
    SMALL,
    WIDTH,
    Block,
    Sheet,
    Style,
    pdf_writer,
)
from ecgviewer.gui.exporting.spectra import spectrogram_blocks
from ecgviewer.gui.exporting.strips import strip_blocks
from ecgviewer.gui.exporting.summary import summary_block
from ecgviewer.gui.exporting.text_blocks import heading, paragraph
from ecgviewer.gui.exporting.twelve_lead import twelve_lead_sections
from ecgviewer.gui.theme import LIGHT
from ecgviewer.signals import Progress, progress_within

_PURPOSE = "For research; not a medical device."
_LISTED_OF_A_KIND = 5


def write_report(path: Path, report: Report, progress: Progress | None = None) -> None:
    """Write `report` as a PDF."""
    record = report.selection.record
    check_target(path, record, [".pdf"])
    with export_path(path, record) as scratch:
        paint_report(pdf_writer(scratch, report.page_size, report.title), report, progress)
        # Qt does not report a failed write, as on a full disk.
        if not scratch.read_bytes().rstrip().endswith(b"%%EOF"):
            raise OSError("the file was cut short; the disk may be full")


def paint_report(device: QPagedPaintDevice, report: Report, progress: Progress | None) -> None:
    """Paint `report` on the pages of a `device`, which must be in landscape and without margins."""
    sheet, record = Sheet(device), report.selection.record
    makers = {STRIP: _strip_sections, TWELVE_LEAD: twelve_lead_sections, HOLTER: holter_sections}
    sections = makers[report.kind](sheet, report, progress_within(progress, 0, 0.6))
    sections["notes"] = partial(_notes, sheet, report)
    blocks = [
        Block(11, partial(_paint_title, sheet, report)),
        *_patient(sheet, report),
        *danger_blocks(sheet, report.findings),
    ]
    for caution in report.cautions():
        blocks += paragraph(sheet, caution, Style(2.8), LIGHT.warning_soft)
    for name in REPORTS[report.kind].sections:
        if name not in report.omitted:
            blocks += sections[name]()
    footer = (
        f"{_PURPOSE} Print at 100%, not fitted to the page: a bold box is 5 mm. "
        f"ECG Viewer {__version__} · {record.name}"
    )
    sheet.write(blocks, footer, progress_within(progress, 0.6, 1))
    record.check_source()  # the name and the samples must be those of one file


def _strip_sections(sheet: Sheet, report: Report, progress: Progress) -> Sections:
    found = report.findings
    return {
        "summary": lambda: [summary_block(sheet, report)],
        "strip": lambda: strip_blocks(sheet, report, progress_within(progress, 0, 0.2)),
        "episodes": lambda: (
            episode_blocks(sheet, report, found, _LISTED_OF_A_KIND) if found else []
        ),
        "spectrograms": lambda: [
            heading(sheet, "Spectrograms", _spectra_remark(report)),
            *spectrogram_blocks(sheet, report, progress_within(progress, 0.2, 1)),
        ],
    }


def _paint_title(sheet: Sheet, report: Report, top: float) -> None:
    sheet.text(0, top + 6, report.selection.record.name, Style(5.6, bold=True), room=WIDTH - 75)
    kind = REPORTS[report.kind].title
    sheet.text(WIDTH, top + 2.4, f"{kind} report · ECG Viewer {__version__}", SMALL, "right")
    sheet.text(WIDTH, top + 6, f"Report made {datetime.now():%Y-%m-%d %H:%M}", SMALL, "right")
    sheet.line(0, top + 9, WIDTH, top + 9, LIGHT.text, 0.3)


def _patient(sheet: Sheet, report: Report) -> list[Block]:
    """The date of a recording and its device's number can identify a person too."""
    if not report.patient_details:
        return []
    record = report.selection.record
    facts = [*record.patient_details().items(), *record.details.items()]
    text = " · ".join(f"{label}: {value}" for label, value in facts)
    return paragraph(sheet, text or "The file holds no patient details.", BODY if text else MUTED)


def _notes(sheet: Sheet, report: Report) -> list[Block]:
    blocks = [heading(sheet, "Notes", "Written by the user, on the whole record.")]
    for number, note in enumerate(report.notes, 1):
        words = ": ".join(part for part in (note.label, note.text) if part)
        span = f"{report.moment(note.start)} to {report.moment(note.stop)}"
        when = span if report.kind == HOLTER else time_range(note.start, note.stop)
        blocks += paragraph(sheet, f"[{number}] {when} {words}")
    return blocks if report.notes else []


def _spectra_remark(report: Report) -> str:
    selection = report.selection
    facts = {
        f"Lead {selection.lead}, {time_range(selection.start, selection.stop)}, unfiltered.": True,
        "Its median level is subtracted.": selection.centred,
        "FourierKS uses the file's own times.": selection.as_stamped and selection.record.uneven,
        "Not at paper scale. These settings do not affect the prediction.": True,
    }
    return " ".join(text for text, applies in facts.items() if applies)
