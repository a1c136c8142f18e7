"""Paints the ECG paper and what is printed on it."""

import math
from typing import cast

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter

from ecgviewer.gui.timefmt import time_ticks
from ecgviewer.gui.trace.curves import Curve
from ecgviewer.gui.trace.frame import Frame, TraceFrame, draw_line
from ecgviewer.gui.widgets import faded, present
from ecgviewer.signals import Indices

PULSE_DURATION = 0.2  # s; its height is 1 mV
_CUT_BAR = (18, 4)  # px wide and high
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


def paint_time_axis(
    painter: QPainter, frame: Frame, *, above: bool = False, until: float = math.inf
) -> None:
    """Write the times below `frame`, or `above` it, as far to the right as the pixel `until`."""
    metrics, rect = painter.fontMetrics(), frame.rect
    top = rect.top() - 3 if above else rect.bottom()
    baseline = top - metrics.descent() + 2 if above else top + 2 + metrics.ascent()
    painter.setPen(QColor(frame.theme.muted))
    for time, text in _ticks(painter, frame):
        x, width = frame.x(time), metrics.horizontalAdvance(text)
        painter.fillRect(QRectF(round(x), top, 1, 3), QColor(frame.theme.border))
        if x - width / 2 >= 0 and x + width / 2 <= min(rect.right() + 8, until - 6):
            painter.drawText(QPointF(x - width / 2, baseline), text)


def paint_gaps(painter: QPainter, frame: Frame, curve: Curve, row: QRectF) -> None:
    """Shade the stretches that have no samples, and name those that have room for it."""
    if not len(curve.gaps):
        return
    start, stop = frame.time(row.left()), frame.time(row.right())
    gaps = curve.gaps[(curve.gaps[:, 1] > start) & (curve.gaps[:, 0] < stop)]
    painter.setPen(QColor(frame.theme.muted))
    needed = painter.fontMetrics().horizontalAdvance("no signal") + 8
    for left, right in frame.x(np.clip(gaps, start, stop)):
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
    """Draw each lead, and a bar on the edge wherever one leaves the paper."""
    theme = frame.theme
    for lane in frame.lanes:
        times, y = lane.points
        painter.setClipRect(frame.column_of(lane))
        colour = theme.trace if lane.lead.is_ecg else theme.other_trace
        draw_line(painter, frame.x(times), y, colour, thin=frame.pixels_per_second < 8)
    painter.setClipRect(frame.rect)
    for _, times, edge in frame.cut_off:
        top = edge if edge == frame.rect.top() else edge - _CUT_BAR[1]
        for x in np.unique(frame.x(times) // 4 * 4).tolist():
            painter.fillRect(QRectF(x + 2 - _CUT_BAR[0] / 2, top, *_CUT_BAR), QColor(theme.warning))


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


def _ticks(painter: QPainter, frame: Frame) -> list[tuple[float, str]]:
    digit_width = painter.fontMetrics().horizontalAdvance("0")
    return time_ticks(frame.start, frame.stop, frame.rect.width(), digit_width, frame.clock)
