"""The report's spectrograms, stacked under a sketch of their signal."""

import math
from functools import partial

import numpy as np
from PyQt6.QtCore import QRectF

from ecgviewer.gui.colours import Scale, decibel_scale, round_up
from ecgviewer.gui.exporting.report import Report
from ecgviewer.gui.exporting.sheet import (
    BOLD,
    GUTTER,
    MUTED,
    PLOT_WIDTH,
    SMALL,
    WIDTH,
    Block,
    Sheet,
)
from ecgviewer.gui.exporting.strips import fitted, read_curve
from ecgviewer.gui.theme import LIGHT
from ecgviewer.gui.timefmt import time_ticks
from ecgviewer.signals import Progress
from ecgviewer.spectra import METHODS, Spectrogram
from ecgviewer.spectra.methods import settings_text
from ecgviewer.spectra.picture import decibels, pooled, top_level

_COLUMNS = 2000  # 200 to the inch
_SKETCH, _TITLE, _PLOT, _AXIS = 14.0, 6.0, 24.0, 5.0  # mm
_BAR = 24.0  # mm


def spectrogram_blocks(sheet: Sheet, report: Report, progress: Progress) -> list[Block]:
    """Return blocks that stay together on one page."""
    results = report.selection.spectrograms(_COLUMNS, progress)
    panels = [
        Block(_TITLE + _PLOT, partial(_paint_panel, sheet, report, method, result), leads=True)
        for method, result in results.items()
    ]
    sketch = Block(_SKETCH, partial(_paint_sketch, sheet, report), leads=True)
    return [sketch, *panels, Block(_AXIS, partial(_paint_time_axis, sheet, report))]


def _x(report: Report, time: float) -> float:
    share = (time - report.selection.start) / report.selection.span
    return GUTTER + PLOT_WIDTH * min(max(share, 0.0), 1.0)


def _paint_sketch(sheet: Sheet, report: Report, top: float) -> None:
    selection = report.selection
    lead, speed = selection.record.lead(selection.lead), PLOT_WIDTH / selection.span
    curve = read_curve(report, lead, selection.start, selection.stop, speed)
    x = GUTTER + (curve.times - selection.start) * speed
    sheet.curve(x, top + _SKETCH - fitted(curve.recorded, _SKETCH - 1), LIGHT.other_trace, 0.15)
    sheet.text(GUTTER - 2, top + _SKETCH / 2 + 1, lead.name, SMALL, "right", room=GUTTER - 2)


def _paint_panel(
    sheet: Sheet, report: Report, method: str, result: Spectrogram | str, top: float
) -> None:
    selection, baseline = report.selection, top + _TITLE - 1.4
    plot = QRectF(GUTTER, top + _TITLE, PLOT_WIDTH, _PLOT)
    used = GUTTER + 2 + sheet.text(GUTTER, baseline, METHODS[method].title, BOLD)
    settings = settings_text(method, selection.settings[method])
    sheet.text(used, baseline, settings, SMALL, room=WIDTH - used - _BAR - 30)
    sheet.fill(plot, LIGHT.window)
    if isinstance(result, str):
        sheet.text(plot.center().x(), plot.center().y() + 1, result, MUTED, "centre")
        return
    picture = pooled(result, selection.start, selection.stop, _COLUMNS)
    values, high = picture.values, round_up(top_level(picture))
    unit = METHODS[method].unit.format(selection.record.lead(selection.lead).unit or "a.u.")
    scale = Scale(0, high, unit, report.colour_map)
    if report.decibels:
        values, scale = decibels(values, high * 1e-8), decibel_scale(high, report.colour_map)
    left, right = _x(report, picture.start), _x(report, picture.stop)
    sheet.image(QRectF(left, plot.top(), right - left, _PLOT), scale.image(values, LIGHT.window))
    _paint_colour_bar(sheet, scale, baseline)
    _paint_frequency_axis(sheet, result, plot)


def _paint_colour_bar(sheet: Sheet, scale: Scale, baseline: float) -> None:
    right = WIDTH - 1 - sheet.text(WIDTH, baseline, f"{scale.high:g} {scale.unit}", SMALL, "right")
    ramp = scale.image(np.linspace(scale.low, scale.high, 128)[None], LIGHT.window)
    sheet.image(QRectF(right - _BAR, baseline - 1.9, _BAR, 2.1), ramp)
    sheet.text(right - _BAR - 1, baseline, f"{scale.low:g}", SMALL, "right")


def _paint_frequency_axis(sheet: Sheet, result: Spectrogram, plot: QRectF) -> None:
    f0, highest = float(result.frequencies[0]), float(result.frequencies[-1])
    decade = 10.0 ** math.floor(math.log10(highest / 5))
    step = next(k * decade for k in (1, 2, 5, 10) if highest / (k * decade) < 5.5)
    for count in range(math.ceil(f0 / 2 / step), math.floor(highest / step + 1e-9) + 1):
        y = plot.bottom() - (count * step - f0 / 2) / highest * plot.height()
        sheet.line(GUTTER - 0.8, y, GUTTER, y, LIGHT.muted)
        sheet.text(GUTTER - 1.4, y + 0.85, f"{count * step:.3g} Hz", SMALL, "right")


def _paint_time_axis(sheet: Sheet, report: Report, top: float) -> None:
    start, stop = report.selection.start, report.selection.stop
    for time, text in time_ticks(start, stop, PLOT_WIDTH, 1.5 * sheet.measure("0", SMALL)):
        x = _x(report, time)
        sheet.line(x, top, x, top + 0.8, LIGHT.muted)
        sheet.text(x, top + 3.4, text, SMALL, "right" if x > WIDTH - 5 else "centre")
