"""Puts the PDF report together. Any thread may do so, once there is an application."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QRectF

from ecgviewer import __version__
from ecgviewer.export.targets import check_target, export_path
from ecgviewer.gui.exporting.report import Report, time_range
from ecgviewer.gui.exporting.sheet import BODY, HEADING, MUTED, SMALL, WIDTH, Block, Sheet, Style
from ecgviewer.gui.exporting.spectra import spectrogram_blocks
from ecgviewer.gui.exporting.strips import strip_blocks
from ecgviewer.gui.exporting.summary import summary_block
from ecgviewer.gui.theme import LIGHT
from ecgviewer.signals import Progress

_PURPOSE = "For research; not a medical device."


def write_report(path: Path, report: Report, progress: Progress | None = None) -> None:
    def stage(start: float, share: float) -> Progress:
        return lambda done: progress(start + share * done) if progress else None

    record = report.selection.record
    footer = (
        f"{_PURPOSE} Print at 100%, not fitted to the page: a bold box is 5 mm. "
        f"ECG Viewer {__version__} · {record.name}"
    )
    check_target(path, record, [".pdf"])
    with export_path(path, record) as scratch:
        sheet = Sheet(scratch, report.page_size, f"{record.name}: ECG report")
        blocks = [
            Block(11, partial(_paint_title, sheet, record.name)),
            *_patient(sheet, report),
            summary_block(sheet, report),
            *_cautions(sheet, report),
            *strip_blocks(sheet, report, stage(0, 0.1)),
            *_notes(sheet, report),
            _heading(sheet, "Spectrograms", _spectra_remark(report)),
            *spectrogram_blocks(sheet, report, stage(0.1, 0.5)),
        ]
        sheet.write(blocks, footer, stage(0.6, 0.4))
        _check_complete(scratch)


def _check_complete(path: Path) -> None:
    """Qt does not report a failed write, as on a full disk."""
    if not path.read_bytes().rstrip().endswith(b"%%EOF"):
        raise OSError("the file was cut short; the disk may be full")


def _paint_title(sheet: Sheet, name: str, top: float) -> None:
    sheet.text(0, top + 6, name, Style(5.6, bold=True), room=WIDTH - 75)
    sheet.text(WIDTH, top + 2.4, f"ECG Viewer {__version__}", SMALL, "right")
    sheet.text(WIDTH, top + 6, f"Report made {datetime.now():%Y-%m-%d %H:%M}", SMALL, "right")
    sheet.line(0, top + 9, WIDTH, top + 9, LIGHT.text, 0.3)


def _heading(sheet: Sheet, title: str, remark: str = "") -> Block:
    def paint(top: float) -> None:
        used = 3 + sheet.text(0, top + 5.5, title, HEADING)
        sheet.text(used, top + 5.5, remark, SMALL, room=WIDTH - used)

    return Block(7.5, paint, leads=True)


def _paragraph(sheet: Sheet, text: str, style: Style, ground: str = "") -> list[Block]:
    """One block a line, so that a text of any length runs on over pages."""
    indent = 2.0 if ground else 0.0

    def paint(line: str, top: float) -> None:
        if ground:
            sheet.fill(QRectF(0, top, WIDTH, style.leading + 0.7), ground)
        sheet.text(indent, top + style.size + 0.5, line, style)

    lines = sheet.wrap(text, style, WIDTH - 2 * indent)
    return [Block(style.leading + 0.6, partial(paint, line)) for line in lines]


def _patient(sheet: Sheet, report: Report) -> list[Block]:
    """The time of a recording and its device's number can identify a person too."""
    if not report.patient_details:
        return []
    record = report.selection.record
    facts = [*record.patient_details().items(), *record.details.items()]
    text = " · ".join(f"{label}: {value}" for label, value in facts)
    return _paragraph(sheet, text or "The file holds no patient details.", BODY if text else MUTED)


def _cautions(sheet: Sheet, report: Report) -> list[Block]:
    return [
        block
        for caution in report.cautions()
        for block in _paragraph(sheet, caution, Style(2.8), LIGHT.warning_soft)
    ]


def _notes(sheet: Sheet, report: Report) -> list[Block]:
    blocks = [_heading(sheet, "Notes", "Written by the user, on the whole record.")]
    for number, note in enumerate(report.notes, 1):
        words = ": ".join(part for part in (note.label, note.text) if part)
        blocks += _paragraph(sheet, f"[{number}] {time_range(note.start, note.stop)} {words}", BODY)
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
