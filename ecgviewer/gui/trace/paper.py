"""Paints the ECG paper and what is printed on it."""

import math
from typing import cast

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from ecgviewer.gui.timefmt import time_ticks
from ecgviewer.gui.trace.curves import Curve
from ecgviewer.gui.trace.frame import Frame, Lane, TraceFrame, draw_line
from ecgviewer.gui.widgets import faded, present
from ecgviewer.signals import Indices

PULSE_DURATION = 0.2  # s; its height is 1 mV
_FINEST_GRID = 2.4  # px between lines, below which they would be a tint


def paint_grid(painter: QPainter, frame: TraceFrame, speed: float, box_height: float) -> None:
    """Rule the paper. A small box is 1 mm at `speed` mm/s, and stretches with a free zoom."""
    rect, theme = frame.rect, frame.theme
    ratio = present(painter.device()).devicePixelRatioF()
    box_width = frame.pixels_per_second / speed
    # Which ink each device pixel's column and row has: 0 paper, 1 a fine line, 2 a bold one.
    columns = np.zeros(math.ceil(rect.right() * ratio), np.intp)
    rows = np.zeros(math.ceil(rect.height() * ratio), np.intp)

    def mark(pixels: Indices, positions: ArrayLike, ink: int) -> None:
        first = (np.asarray(positions) * ratio + 1e-6).astype(np.intp)
        covered = first[:, None] + np.arange(max(1, math.floor(ratio)))
        pixels[covered[covered < len(pixels)]] = ink

    def rule(boxes: int, ink: int) -> None:
        # The paper moves with the trace; in the margin it stands still, under the pulse.
        dx, dy = boxes * box_width, boxes * box_height
        first = rect.left() + (-frame.start * frame.pixels_per_second + 1e-6) % dx
        mark(columns, np.arange(rect.left() - dx, 0, -dx), ink)
        mark(columns, np.arange(first, rect.right(), dx), ink)
        if dy >= _FINEST_GRID:
            mark(rows, np.arange(0, rect.height(), dy), ink)

    if box_width >= _FINEST_GRID:
        rule(1, 1)
    if 5 * box_width >= 2 * _FINEST_GRID:
        rule(5, 2)
    else:
        mark(columns, [frame.x(time) for time, _ in _ticks(painter, frame)], 1)
    # One image made of three kinds of row is several times quicker than a thousand lines.
    inks = [QColor(colour).rgb() for colour in (theme.paper, theme.grid_minor, theme.grid_major)]
    pixels = np.array(inks, np.uint32)[np.maximum(columns, np.arange(3)[:, None])][rows]
    borrowed = cast(bytes, pixels.data)  # any buffer will do, and a copy is slow
    image = QImage(borrowed, len(columns), len(rows), QImage.Format.Format_RGB32)
    target = QRectF(0, rect.top(), len(columns) / ratio, len(rows) / ratio)
    painter.drawImage(target, image)


def paint_time_axis(painter: QPainter, frame: Frame, *, above: bool = False) -> None:
    metrics, rect = painter.fontMetrics(), frame.rect
    top = rect.top() - 3 if above else rect.bottom()
    baseline = top - metrics.descent() + 1 if above else top + 2 + metrics.ascent()
    painter.setPen(QColor(frame.theme.muted))
    for time, text in _ticks(painter, frame):
        x, width = frame.x(time), metrics.horizontalAdvance(text)
        painter.fillRect(QRectF(round(x), top, 1, 3), QColor(frame.theme.border))
        if x - width / 2 >= 0 and x + width / 2 <= rect.right() + 8:
            painter.drawText(QPointF(x - width / 2, baseline), text)


def paint_gaps(painter: QPainter, frame: Frame, curve: Curve, row: QRectF) -> None:
    """Shade the stretches that have no samples, and name those that have room for it."""
    gaps = curve.gaps[(curve.gaps[:, 1] > frame.start) & (curve.gaps[:, 0] < frame.stop)]
    painter.setPen(QColor(frame.theme.muted))
    needed = painter.fontMetrics().horizontalAdvance("no signal") + 8
    for left, right in frame.x(np.clip(gaps, frame.start, frame.stop)):
        area = QRectF(left, row.top(), max(right - left, 1.0), row.height())
        painter.fillRect(area, faded(frame.theme.muted, 0.18))
        if area.width() > needed:
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, "no signal")


def paint_absence(painter: QPainter, frame: TraceFrame, duration: float) -> None:
    """Shade the paper where there is no signal: in gaps, and past the end of the record."""
    theme, rect = frame.theme, frame.rect
    if duration < frame.stop:
        beyond = QRectF(QPointF(frame.x(duration), rect.top()), rect.bottomRight())
        painter.fillRect(beyond, faded(theme.window, 0.8))
        painter.setPen(QColor(theme.muted))
        if beyond.width() > painter.fontMetrics().horizontalAdvance("End of record") + 16:
            painter.drawText(beyond, Qt.AlignmentFlag.AlignCenter, "End of record")
    for lane in frame.lanes:
        paint_gaps(painter, frame, lane.curve, lane.rect)


def paint_curves(painter: QPainter, frame: TraceFrame) -> None:
    theme = frame.theme
    for lane in sorted(frame.lanes, key=lambda lane: lane is frame.analysed):
        shown = lane.curve.between(frame.start, frame.stop)
        x, y = frame.x(lane.curve.times[shown]), lane.y(lane.curve.values[shown])
        colour = theme.trace if lane is frame.analysed else theme.other_trace
        draw_line(painter, x, y, colour, thin=frame.pixels_per_second < 8)


def pulse_rect(frame: TraceFrame, lane: Lane, label_height: float) -> QRectF:
    """Return the outline of the calibration pulse, in the margin with the lead's name."""
    width, height = PULSE_DURATION * frame.pixels_per_second, abs(lane.scale)
    margin, row, box = frame.rect.left(), lane.rect, 5 * frame.pixels_per_mm
    if not 3 <= width <= 2 * margin:
        width = 0.0  # zoomed too far for 200 ms to be shown: a bar gives the height alone
    foot = row.center().y() + height / 2
    if height + label_height + 4 > row.height():  # the name goes beside it
        return QRectF(4, foot - height, width, height)
    left = margin - 2 * width if 0 < 2 * width <= margin - 6 else max(6.0, (margin - width) / 2)
    foot = min(foot, row.bottom() - label_height - 2)
    # Stand on a bold line where one is near, so that the boxes can be counted.
    on_line = frame.rect.top() + math.floor((foot - frame.rect.top()) / box) * box
    foot = on_line if on_line - height >= row.top() + 1 else foot
    return QRectF(left, foot - height, width, height)


def paint_margins(painter: QPainter, frame: TraceFrame, *, stacked: bool) -> None:
    """Give each lead its calibration pulse, its name and what must be known about it."""
    theme, metrics, margin = frame.theme, painter.fontMetrics(), frame.rect.left()
    line = metrics.height() + 2
    for lane in frame.lanes:
        analysed = lane is frame.analysed and stacked
        name = metrics.elidedText(lane.lead.name, Qt.TextElideMode.ElideRight, int(margin) - 4)
        place, anchor = QPointF(margin / 2, lane.rect.center().y() - line / 2), 0.5
        if lane.lead.calibrated:
            pulse = pulse_rect(frame, lane, line)
            _paint_pulse(painter, pulse, theme.other_trace)
            if pulse.bottom() + line + 1 <= lane.rect.bottom():
                place.setY(pulse.bottom() + 2)
            else:
                place, anchor = QPointF(pulse.right() + 2, place.y()), 0.0
        ink, ground = (theme.on_accent, theme.accent) if analysed else (theme.text, theme.paper)
        paint_chip(painter, place, name, ink, ground, anchor, padding=4 if len(name) < 3 else 2)
        if notes := lane_notes(lane, analysed):
            corner = QPointF(margin + 3, lane.rect.bottom() - line - 1)
            ink = theme.accent if analysed else theme.muted
            paint_chip(painter, corner, notes, ink, faded(theme.paper, 0.85), padding=3)


def paint_caption(painter: QPainter, frame: TraceFrame, scale: str, filters: str) -> None:
    theme = frame.theme
    corner = frame.rect.bottomRight() - QPointF(3, painter.fontMetrics().height() + 3)
    chip = paint_chip(painter, corner, scale, theme.muted, faded(theme.paper, 0.85), 1)
    if filters:
        corner = chip.topLeft() - QPointF(4, 0)
        paint_chip(painter, corner, filters, theme.warning, theme.warning_soft, 1)


def lane_notes(lane: Lane, analysed: bool) -> str:
    lead = lane.lead
    notes = {
        "analysed": analysed,
        "derived": lead.derived,
        "not an ECG": not lead.is_ecg,
        "uncalibrated": not lead.unit,
        f"{lead.unit}, fitted to the row": lead.unit and not lead.calibrated,
    }
    return " · ".join(text for text, applies in notes.items() if applies)


def paint_chip(
    painter: QPainter,
    at: QPointF,
    text: str,
    ink: str,
    ground: str | QColor,
    anchor: float = 0.0,
    *,
    padding: float = 5.0,
) -> QRectF:
    """Draw text on a rounded ground whose top is at `at`; `anchor` 0 is its left, 1 its right."""
    metrics = painter.fontMetrics()
    width = metrics.horizontalAdvance(text) + 2 * padding
    chip = QRectF(at.x() - anchor * width, at.y(), width, metrics.height() + 2)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(ground))
    painter.drawRoundedRect(chip, 3, 3)
    painter.setPen(QColor(ink))
    painter.drawText(chip, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()
    return chip


def _paint_pulse(painter: QPainter, pulse: QRectF, colour: str) -> None:
    toe = QPointF(5, 0)
    outline = [pulse.bottomLeft() - toe, pulse.bottomLeft(), pulse.topLeft()]
    outline += [pulse.topRight(), pulse.bottomRight(), pulse.bottomRight() + toe]
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), 1.3))
    painter.drawPolyline(QPolygonF(outline))
    painter.restore()


def _ticks(painter: QPainter, frame: Frame) -> list[tuple[float, str]]:
    digit_width = painter.fontMetrics().horizontalAdvance("0")
    return time_ticks(frame.start, frame.stop, frame.rect.width(), digit_width)
