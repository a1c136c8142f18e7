"""The 12-lead report: the familiar single page, with the measurements above the paper."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
from PyQt6.QtCore import QRectF

from ecgviewer.analysis import remarks
from ecgviewer.analysis.measurements import QUANTITIES, Measurements, measure
from ecgviewer.errors import EcgError
from ecgviewer.gui.exporting.episode_list import TO_CHECK
from ecgviewer.gui.exporting.report import Report, Sections, time_range
from ecgviewer.gui.exporting.sheet import GUTTER, SMALL, WIDTH, Block, Sheet, Style
from ecgviewer.gui.exporting.strips import INK, fitted, paint_pulse, read_curve, rule_paper
from ecgviewer.gui.exporting.text_blocks import CAPTION, paragraph
from ecgviewer.gui.trace.layouts import Channel, Montage, Row
from ecgviewer.records.hospital.device_results import device_report
from ecgviewer.signals import Floats, Progress

_BOX = 5.0  # mm, between bold lines
_LOWEST_ROW, _HIGHEST_ROW = 20.0, 40.0  # mm
_CAPTION = 4.5  # mm below the paper
_FIRST_COLUMN, _LINE = 34.0, 4.8  # mm of the table
_FIGURE, _NAME, _WORDS = Style(3.3, bold=True), Style(3.0, bold=True), Style(2.8)


def twelve_lead_sections(sheet: Sheet, report: Report, progress: Progress) -> Sections:
    """Return what makes each section of the page, by its name."""
    return {
        "measurements": partial(_ours, sheet, report),
        "device": partial(_devices, sheet, report),
        "findings": partial(_findings, sheet, report),
        "leads": lambda: [Block(4 * _LOWEST_ROW, partial(_paint_leads, sheet, report))],
    }


def _ours(sheet: Sheet, report: Report) -> list[Block]:
    start, stop = report.selection.start, report.selection.stop
    try:
        found = measure(
            report.selection.record,
            start,
            stop,
            findings=report.findings,
            boundaries=report.edits.boundary_offsets(start, stop),
        )
    except EcgError as error:
        return paragraph(sheet, f"Nothing is measured: {error}", _WORDS)
    cells = {
        name: _figure(name, getattr(found, name)) + "*" * found.is_corrected(name)
        for name in QUANTITIES
    }
    figures = _row(sheet, "ECG Viewer", cells, _FIGURE)
    return [_headings(sheet), figures, *paragraph(sheet, _footnote(found), SMALL)]


def _footnote(found: Measurements) -> str:
    missing: dict[str, list[str]] = {}
    for name, quantity in QUANTITIES.items():
        if name in found.reasons:
            missing.setdefault(found.reasons[name], []).append(quantity.title)
    said = [f"From the median of {found.n_beats} usual beats in all leads."] * bool(found.n_beats)
    said += ["QTcF is by Fridericia and QTcB by Bazett.", *found.notes]
    said += [f"No {', '.join(titles)}: {reason}" for reason, titles in missing.items()]
    return " ".join(said + ["* A person has moved a boundary."] * bool(found.corrected))


def _devices(sheet: Sheet, report: Report) -> list[Block]:
    try:
        device = device_report(report.selection.record)
    except EcgError as error:
        return paragraph(sheet, f"The device's measurements are not printed: {error}", SMALL)
    if device is None:
        return []
    blocks, said = [], []
    if cells := {
        name: _figure(name, device.values[name]) for name in QUANTITIES if name in device.values
    }:
        blocks += [_headings(sheet)] * ("measurements" in report.omitted)
        blocks.append(_row(sheet, "The device's own", cells, Style(_FIGURE.size)))
    if "qtc" in device.values:
        said.append(f"The device's QTc, by a formula not named, is {device.values['qtc']:.0f} ms.")
    if report.patient_details and (statements := device.statements()):
        said.append(f"The file says: {'; '.join(each.text for each in statements)}")
    return [*blocks, *paragraph(sheet, " ".join(said), SMALL)]


def _findings(sheet: Sheet, report: Report) -> list[Block]:
    if report.findings is None or report.findings.caveat:
        return []
    found = report.findings.between(report.selection.start, report.selection.stop)
    said = "; ".join(remark.text for remark in remarks(found)) or "no ectopic beat and no episode"
    return paragraph(sheet, f"In lead {found.lead}: {said}. {TO_CHECK}", _WORDS)


def _figure(name: str, value: float | None) -> str:
    if value is None:
        return "–"
    unit = QUANTITIES[name].unit
    return f"{round(value)}{' ' * (unit != '°')}{unit}".replace("-", "−")


def _headings(sheet: Sheet) -> Block:
    titles = {name: quantity.title for name, quantity in QUANTITIES.items()}
    return _row(sheet, "Measured by", titles, CAPTION)


def _row(sheet: Sheet, title: str, cells: Mapping[str, str], style: Style) -> Block:
    step = (WIDTH - _FIRST_COLUMN) / len(QUANTITIES)

    def paint(top: float) -> None:
        baseline = top + style.size + 0.3
        sheet.text(0, baseline, title, style, room=_FIRST_COLUMN)
        for column, name in enumerate(QUANTITIES, 1):
            sheet.text(_FIRST_COLUMN + column * step, baseline, cells.get(name, ""), style, "right")

    return Block(min(_LINE, style.leading), paint)


def _paint_leads(sheet: Sheet, report: Report, top: float) -> None:
    """Fill the rest of the page. As on any cart, a tall wave may reach into the next row."""
    selection, paper = report.selection, report.paper
    rows = Montage("3x4", report.cabrera).rows(selection.record, selection.lead)
    room = sheet.room_below(top + 1) - _CAPTION
    height = min(_HIGHEST_ROW, room / len(rows))
    box = QRectF(0, top + 1, WIDTH, math.floor(height * len(rows) / _BOX) * _BOX)
    rule_paper(sheet, box)
    cut = False
    for index, row in enumerate(rows):
        level = box.top() + round((index + 0.55) * box.height() / len(rows) / _BOX) * _BOX
        cut |= _paint_row(sheet, report, row, box, level, box.height() / len(rows))
    filters = report.filters.possible_at(selection.record.fs).label or "unfiltered"
    parts = {
        f"{paper.speed:g} mm/s": True,
        f"{paper.gain:g} mm/mV": any(lead.calibrated for lead in report.leads),
        filters: True,
        f"{time_range(selection.start, selection.stop)}; each column goes on in time": True,
        "Cabrera order": report.cabrera,
        "cut off at the edge of the paper": cut,
    }
    caption = " · ".join(text for text, applies in parts.items() if applies)
    sheet.text(0, box.bottom() + 3.4, caption, SMALL)


def _paint_row(
    sheet: Sheet, report: Report, row: Row, box: QRectF, level: float, height: float
) -> bool:
    """Draw a row's leads around `level` mm, and return whether one is cut off."""
    selection, speed = report.selection, report.paper.speed
    seconds, cut = selection.span / len(row), False
    if any(cell and selection.record.lead(cell.lead).calibrated for cell in row):
        paint_pulse(sheet, report, level)
    for column, channel in enumerate(row):
        start, left = selection.start + column * seconds, GUTTER + column * seconds * speed
        if column:
            sheet.line(left, level - 7, left, level - 3, INK, 0.22)
            sheet.line(left, level + 3, left, level + 7, INK, 0.22)
        if channel is None:
            continue
        times, heights = _trace(report, channel, start, start + seconds, height)
        shown = np.clip(level - heights, box.top(), box.bottom())
        cut |= bool(np.any(np.abs(shown - (level - heights)) > 0))
        sheet.curve(GUTTER + (times - selection.start) * speed, shown, INK, 0.22)
        missing = "" if np.isfinite(heights).any() else ": no signal"
        sheet.text(left + 1.5, level - min(10, height / 3), channel.title + missing, _NAME)
    return cut


def _trace(
    report: Report, channel: Channel, start: float, stop: float, height: float
) -> tuple[Floats, Floats]:
    """Return the times (s) of a lead's points, and their mm above the row's level."""
    lead = report.selection.record.lead(channel.lead)
    curve = read_curve(report, lead, start, stop, report.paper.speed)
    values = -curve.values if channel.negated != report.filters_of(lead).invert else curve.values
    if not np.isfinite(values).any():
        return curve.times, values
    heights = values * report.paper.gain if lead.calibrated else fitted(values, height / 2)
    return curve.times, heights - np.nanmedian(heights)
