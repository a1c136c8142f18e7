"""The report's ECG paper, at true scale."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from PyQt6.QtCore import QRectF

from ecgviewer.findings import Beats, Episode, Findings
from ecgviewer.gui.exporting.report import Report
from ecgviewer.gui.exporting.sheet import (
    GUTTER,
    PLOT_WIDTH,
    SMALL,
    WIDTH,
    Align,
    Block,
    Sheet,
    Style,
)
from ecgviewer.gui.theme import LIGHT
from ecgviewer.gui.timefmt import format_time
from ecgviewer.gui.trace.curves import Curve, join, pooling_step, read_pieces
from ecgviewer.gui.trace.paper import PULSE_DURATION
from ecgviewer.gui.widgets import faded
from ecgviewer.records import Lead
from ecgviewer.signals import Floats, Progress

_BOX = 5.0  # mm, between bold lines
_CAPTION, _AXIS = 4.5, 4.0  # mm above and below the paper
_LOWEST, _HIGHEST, _FITTED = 25.0, 150.0, 30.0  # mm of paper
_MARKERS = 4.0  # mm at the top of the paper
_LANE = 3.4  # mm above the paper, for each kind of episode in the row
_LEADS_KEPT_TOGETHER = 3
_POINTS_PER_MM = 20
_MINOR, _MAJOR, INK = "#f8d9d4", "#e9a198", "#000000"
_NAME = Style(2.8, bold=True)
_INTERVAL = Style(2.1, LIGHT.beat)
_NOTE = Style(2.4, LIGHT.warning, bold=True)


@dataclass(frozen=True, eq=False)
class _Row:
    """`heights` are the curve's mm above the foot of the paper."""

    lead: Lead
    start: float
    stop: float
    curve: Curve
    heights: Floats
    height: float


def read_curve(report: Report, lead: Lead, start: float, stop: float, speed: float) -> Curve:
    """Return the points of a stretch, for `speed` mm/s, filtered but not inverted."""
    record = report.selection.record
    first, end = math.floor(start * record.fs), math.ceil(stop * record.fs) + 1
    step = pooling_step(record.fs / speed / _POINTS_PER_MM)
    pieces = read_pieces(record, lead.name, first, end, step, report.filters_of(lead))
    whole = join([piece for _, piece in pieces])
    kept = (whole.times >= start - 1e-9) & (whole.times <= stop + 1e-9)
    return Curve(whole.times[kept], whole.values[kept], whole.recorded[kept], whole.gaps)


def fitted(values: Floats, height: float) -> Floats:
    """Stretch `values` to reach from 0 to `height`; a flat line lies halfway."""
    known = values[np.isfinite(values)]
    if not known.size or known.min() == known.max():
        return values * 0 + height / 2
    stretched: Floats = (values - known.min()) / np.ptp(known) * height
    return stretched


def strip_blocks(
    sheet: Sheet, report: Report, progress: Progress, moment: Callable[[float], str] = format_time
) -> list[Block]:
    """Return a row for each lead and each 250 mm of paper. `moment` names the seconds below."""
    selection, seconds = report.selection, PLOT_WIDTH / report.paper.speed
    # A last sample or two are not worth a row of their own.
    count = max(1, math.ceil((selection.span - 1 / selection.record.fs) / seconds - 1e-6))
    blocks = []
    for index in range(count):
        start = selection.start + index * seconds
        for lead in report.leads:
            progress(index / count)
            row = _lay_out(report, lead, start, min(start + seconds, selection.stop))
            if report.findings and lead.name == selection.lead:
                blocks += _lanes(sheet, report, report.findings.between(row.start, row.stop))
            paint = partial(_paint, sheet, report, row, moment)
            with_next = lead != report.leads[-1] and len(report.leads) <= _LEADS_KEPT_TOGETHER
            blocks.append(Block(_CAPTION + row.height + _AXIS, paint, leads=with_next))
    return blocks


def _lanes(sheet: Sheet, report: Report, found: Findings) -> list[Block]:
    """Return a lane for each kind of episode in a row, to stand above its paper."""

    def paint(episodes: tuple[Episode, ...], top: float) -> None:
        colour, speed = LIGHT.label_colour(episodes[0].label), report.paper.speed
        style = Style(2.4, colour, bold=True)
        sheet.text(GUTTER - 1, top + 2.7, episodes[0].label, style, "right", room=GUTTER + 4)
        for episode in episodes:
            left, width = GUTTER + (episode.start - found.start) * speed, episode.duration * speed
            sheet.fill(QRectF(left, top + 1.2, max(width, 0.3), 1.2), colour)

    labels = dict.fromkeys(episode.label for episode in found.episodes)
    return [Block(_LANE, partial(paint, found.labelled(label)), leads=True) for label in labels]


def _lay_out(report: Report, lead: Lead, start: float, stop: float) -> _Row:
    """Make the paper as high as the signal needs, so that the gain never has to change."""
    curve = read_curve(report, lead, start, stop, report.paper.speed)
    values = -curve.values if report.filters_of(lead).invert else curve.values
    known, gain = values[np.isfinite(values)], report.paper.gain
    markers = _MARKERS if lead.name == report.selection.lead else 0.0
    if not lead.calibrated or not known.size:
        return _Row(lead, start, stop, curve, 2 + fitted(values, _FITTED - markers - 4), _FITTED)
    needed = float(np.ptp(known)) * gain + markers + 2
    height = min(max(math.ceil(needed / _BOX) * _BOX, _LOWEST, gain + 2 * _BOX), _HIGHEST)
    middle = (known.min() + known.max()) / 2 if needed <= _HIGHEST else np.median(known)
    return _Row(lead, start, stop, curve, (values - middle) * gain + (height - markers) / 2, height)


def _paint(
    sheet: Sheet, report: Report, row: _Row, moment: Callable[[float], str], top: float
) -> None:
    paper, speed = QRectF(0, top + _CAPTION, WIDTH, row.height), report.paper.speed

    def x(time: float) -> float:
        return GUTTER + (min(max(time, row.start), row.stop) - row.start) * speed

    def shade(start: float, stop: float, colour: str) -> QRectF:
        box = QRectF(x(start), paper.top(), max(x(stop) - x(start), 0.3), paper.height())
        sheet.fill(box, faded(colour, 0.14))
        return box

    rule_paper(sheet, paper)
    for start, stop in row.curve.gaps.tolist():
        box = shade(start, stop, LIGHT.muted)
        if box.width() > sheet.measure("no signal", SMALL) + 1:
            sheet.text(box.center().x(), box.center().y(), "no signal", SMALL, "centre")
    for number, note in enumerate(report.notes, 1):
        if note.start < row.stop and note.stop >= row.start:
            box = shade(note.start, note.stop, "#e0a000")
            sheet.text(box.left() + 0.6, box.bottom() - 1, f"[{number}]", _NOTE)
    if row.lead.calibrated:
        boxes_below = math.floor((paper.height() - report.paper.gain) / 2 / _BOX)
        paint_pulse(sheet, report, paper.bottom() - boxes_below * _BOX)
    heights = np.clip(row.heights, 0, row.height)
    along = GUTTER + (row.curve.times - row.start) * speed
    sheet.curve(along, paper.bottom() - heights, INK, 0.22)
    if row.lead.name == report.selection.lead:
        _paint_beats(sheet, report, row, paper.top())

    used = sheet.text(0, paper.top() - 1.2, row.lead.name, _NAME, room=60)
    sheet.text(used + 2, paper.top() - 1.2, _caption(report, row), SMALL, room=WIDTH - used - 2)
    for second in range(math.ceil(row.start - 1e-6), math.floor(row.stop + 1e-6) + 1):
        sheet.line(x(second), paper.bottom(), x(second), paper.bottom() + 0.8, LIGHT.muted)
        align: Align = "right" if x(second) > WIDTH - 5 else "centre"
        sheet.text(x(second), paper.bottom() + 3.2, moment(second), SMALL, align)


def _caption(report: Report, row: _Row) -> str:
    lead, paper = row.lead, report.paper
    cut = bool(((row.heights < 0) | (row.heights > row.height)).any())
    parts = {
        f"{paper.speed:g} mm/s": True,
        f"{paper.gain:g} mm/mV": lead.calibrated,
        f"{lead.unit or 'uncalibrated'}, fitted to the strip": not lead.calibrated,
        report.filters_of(lead).label or "unfiltered": True,
        "derived from I and II": lead.derived,
        "analysed": lead.name == report.selection.lead and len(report.leads) > 1,
        "cut off at the edge of the paper": cut,
    }
    return " · ".join(text for text, applies in parts.items() if applies)


def rule_paper(sheet: Sheet, paper: QRectF) -> None:
    """Draw the millimetre grid of ECG paper, from the left edge of the column."""
    for step, colour, width in ((1, _MINOR, 0.08), (round(_BOX), _MAJOR, 0.16)):
        for x in range(0, round(paper.width()) + 1, step):
            sheet.line(x, paper.top(), x, paper.bottom(), colour, width)
        for y in (paper.top() + mm for mm in range(0, round(paper.height()) + 1, step)):
            sheet.line(0, y, paper.width(), y, colour, width)


def paint_pulse(sheet: Sheet, report: Report, foot: float) -> None:
    """Draw 1 mV for 200 ms, standing `foot` mm down the page."""
    width, height = PULSE_DURATION * report.paper.speed, report.paper.gain
    left = (GUTTER - width) / 2
    x = left + np.array([-1.5, 0, 0, width, width, width + 1.5])
    sheet.curve(x, foot - height * np.array([0, 0, 1.0, 1.0, 0, 0]), INK, 0.22)


def _paint_beats(sheet: Sheet, report: Report, row: _Row, top: float) -> None:
    """Mark each R-peak, by its type unless that is N, and give the ms between two if they count."""
    fs, shown = report.selection.record.fs, report.shown_beats
    found = report.findings or Findings(
        fs=fs,
        start=row.start,
        stop=row.stop,
        beats=Beats(shown, np.full(len(shown), "N")),
        gaps=np.rint(row.curve.gaps * fs).astype(np.int64),
    )
    found = found.between(row.start, row.stop)
    places = (GUTTER + (found.times - row.start) * report.paper.speed).tolist()
    for x, name in zip(places, found.beats.types.tolist(), strict=True):
        if name == "N" or found.caveat:
            sheet.line(x, top + 0.6, x, top + 3, LIGHT.beat, 0.35)
        else:
            sheet.text(x, top + 2.9, name, Style(2.8, LIGHT.label_colour(name), True), "centre")
    for (left, right), seconds in zip(pairwise(places), found.intervals(), strict=True):
        text = f"{1000 * seconds:.0f}"
        if not math.isnan(seconds) and sheet.measure(text, _INTERVAL) + 2.5 < right - left:
            sheet.text((left + right) / 2, top + 2.6, text, _INTERVAL, "centre")
