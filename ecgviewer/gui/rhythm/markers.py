"""R-peak markers and RR intervals on the trace."""

import math

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from ecgviewer.beats import rr_intervals
from ecgviewer.gui import shapes
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.beats import BEATS_SO_FAR, GAPS, SELECTED_BEAT
from ecgviewer.gui.trace.frame import TraceFrame
from ecgviewer.gui.widgets import faded
from ecgviewer.signals import Indices


def _drawn_beats(state: ViewerState) -> Indices:
    return state[BEATS_SO_FAR].value if state.beats.value is None else state.beats.value


def paint_markers(state: ViewerState, painter: QPainter, frame: TraceFrame) -> None:
    record, beats, theme = state.record.value, _drawn_beats(state), frame.theme
    if record is None:
        return
    if frame.pixels_per_second < shapes.DETAIL:
        shown = beats[shapes.in_view(beats, record.fs, frame)]
        if len(shown) < frame.rect.width() / 2:
            top = frame.lane.top()
            shapes.ticks(painter, frame.x(shown / record.fs), top, top + 5, theme.beat)
        return
    for point in shapes.on_curve(beats, record.fs, frame):
        shapes.dot(painter, point, theme.beat, theme.paper)


def paint_selection(state: ViewerState, painter: QPainter, frame: TraceFrame) -> None:
    record, selected = state.record.value, state[SELECTED_BEAT].value
    if record and selected is not None:
        for point in shapes.on_curve(np.array([selected]), record.fs, frame):
            shapes.ring(painter, point, frame.theme.text, 10)


def paint_intervals(state: ViewerState, painter: QPainter, frame: TraceFrame) -> None:
    """Write the milliseconds between beats along the top of the lane, wherever they fit."""
    record, beats, theme = state.record.value, _drawn_beats(state), frame.theme
    if record is None or frame.pixels_per_second < 2 * shapes.DETAIL:
        return
    beats = beats[shapes.in_view(beats, record.fs, frame, extra=1)]
    intervals = rr_intervals(beats, record.fs, gaps=state[GAPS].value)
    x = np.clip(frame.x(beats / record.fs), frame.rect.left() - 1, frame.rect.right() + 1)
    metrics, top = painter.fontMetrics(), frame.lane.top() + 1
    shapes.ticks(painter, x, top + 3, top + metrics.height() - 3, faded(theme.beat, 0.55))
    unit = " ms"
    for left, right, interval in zip(x[:-1], x[1:], intervals, strict=True):
        if math.isnan(interval):
            continue
        number = f"{1000 * interval:.0f}"
        for text in (number + unit, number):
            if metrics.horizontalAdvance(text) + 6 <= right - left:
                painter.setPen(QColor(theme.beat))
                room = QRectF(left, top, right - left, metrics.height())
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter, text)
                unit = unit if text == number else ""
                break
