"""The Holter report's heart-rate trend, with the episodes beneath it."""

import math

import numpy as np
from PyQt6.QtCore import QRectF

from ecgviewer.analysis import rate_trend
from ecgviewer.findings import EPISODE_LABELS, Findings
from ecgviewer.gui.exporting.report import Report
from ecgviewer.gui.exporting.sheet import GUTTER, PLOT_WIDTH, SMALL, WIDTH, Block, Sheet
from ecgviewer.gui.theme import LIGHT
from ecgviewer.gui.timefmt import time_ticks

_PLOT, _LANE, _AXIS = 42.0, 3.4, 6.0  # mm
_STEPS, _SHORTEST_STEP_S = 720, 5.0
_LEAST_TOP_BPM = 120
_BAND = "#bcd4f3"
_DIGIT_MM = 1.6


def trend_block(sheet: Sheet, report: Report, findings: Findings) -> Block:
    """Return the plot, with a lane for each kind of episode that was found."""
    start, seconds = findings.start, findings.stop - findings.start
    step = max(seconds / _STEPS, _SHORTEST_STEP_S)
    times, lowest, mean, highest = rate_trend(findings, step)
    fastest = np.nanmax(highest, initial=_LEAST_TOP_BPM)
    division = 20 * math.ceil(fastest / 160)
    ceiling = division * math.ceil(fastest / division)
    labels = [label for label in EPISODE_LABELS if findings.labelled(label)]
    scale = PLOT_WIDTH / seconds

    def paint(top: float) -> None:
        foot, per_bpm = top + _PLOT, (_PLOT - 2) / ceiling
        bottom = foot + 2 + _LANE * len(labels)
        for bpm in range(0, ceiling + 1, division):
            y = foot - bpm * per_bpm
            sheet.line(GUTTER, y, WIDTH, y, LIGHT.hover)
            sheet.text(
                GUTTER - 1, y + 0.8, f"{bpm} bpm" if bpm == ceiling else f"{bpm}", SMALL, "right"
            )
        for time, text in _ticks(report, findings):
            x = GUTTER + (time - start) * scale
            sheet.line(x, top + 2, x, bottom + 0.8, LIGHT.hover)
            sheet.text(x, bottom + 3.4, text, SMALL, "right" if x > WIDTH - 6 else "centre")
        along = np.minimum(GUTTER + (times - start) * scale, WIDTH)
        for x, low, high in zip(along, lowest, highest, strict=True):
            if high > low:
                sheet.line(x, foot - low * per_bpm, x, foot - high * per_bpm, _BAND, step * scale)
        sheet.curve(along, foot - mean * per_bpm, LIGHT.accent, 0.25)
        for row, label in enumerate(labels):
            y = foot + 2 + row * _LANE
            sheet.text(GUTTER - 1, y + 2.3, label, SMALL, "right", room=GUTTER - 1)
            for first, last in findings.spans(label).tolist():
                box = QRectF(GUTTER + (first - start) * scale, y + 0.4, 0, _LANE - 1)
                box.setWidth(max((last - first) * scale, 0.3))
                sheet.fill(box, LIGHT.label_colour(label))

    return Block(_PLOT + 2 + _LANE * len(labels) + _AXIS, paint)


def _ticks(report: Report, findings: Findings) -> list[tuple[float, str]]:
    """Return round times: those of the clock, where the record has one."""
    clock = report.selection.record.start_time
    lag = (clock.hour * 60 + clock.minute) * 60 + clock.second if clock else 0
    ticks = time_ticks(findings.start + lag, findings.stop + lag, PLOT_WIDTH, _DIGIT_MM * 1.5)
    return [(time - lag, report.moment(time - lag) if clock else text) for time, text in ticks]
