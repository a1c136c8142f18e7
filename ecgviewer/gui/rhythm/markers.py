"""The beats on the trace: a marker on each R-peak, and a lane with types and RR intervals."""

import math
from dataclasses import replace

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QAction, QColor, QFont, QPainter

from ecgviewer.findings import Beats, Findings
from ecgviewer.gui import shapes
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.beats import SELECTED_BEAT
from ecgviewer.gui.topics.events import CHOSEN_BEATS, Choice, choose_beats
from ecgviewer.gui.topics.findings import FINDINGS
from ecgviewer.gui.trace.frame import TraceFrame
from ecgviewer.gui.trace.label_lanes import LabelLane
from ecgviewer.gui.trace.tools import Pointer
from ecgviewer.gui.widgets import faded
from ecgviewer.signals import Floats

_GRAB_PX = 9


def _types(findings: Findings, beats: Beats) -> list[str]:
    """Return the types to draw. Where the models do not apply, a beat is just a beat."""
    return ["N"] * len(beats) if findings.caveat else beats.types.tolist()


def paint_markers(
    state: ViewerState, switch: QAction, painter: QPainter, frame: TraceFrame
) -> None:
    findings, theme = state[FINDINGS].value, frame.theme
    if findings is None or not switch.isChecked() or frame.pixels_per_second < shapes.DETAIL:
        return
    beats = findings.beats[shapes.in_view(findings.beats.samples, findings.fs, frame)]
    points = shapes.on_curve(beats.samples, findings.fs, frame)
    for point, kind in zip(points, _types(findings, beats), strict=True):
        shapes.beat_symbol(painter, point, kind, shapes.beat_colour(theme, kind), theme.paper)


def paint_selection(state: ViewerState, painter: QPainter, frame: TraceFrame) -> None:
    record, selected = state.record.value, state[SELECTED_BEAT].value
    choice = state[CHOSEN_BEATS].value
    if record and choice and frame.pixels_per_second >= shapes.DETAIL:
        for point in shapes.on_curve(choice.samples, record.fs, frame):
            shapes.ring(painter, point, frame.theme.accent)
    if record and selected is not None:
        for point in shapes.on_curve(np.array([selected]), record.fs, frame):
            shapes.ring(painter, point, frame.theme.text, 10)


class BeatLane(LabelLane):
    """A letter for each beat, and the milliseconds between beats wherever they fit."""

    order = 60
    tip = (
        "Each beat's type: N normal, S supraventricular, V ventricular, Q paced or unknown. "
        "Between them is the RR interval in ms. Click a letter to select its beat, "
        "or drag across several; then Shift+N, S, V or Q gives them a type."
    )

    def __init__(self, state: ViewerState, types: QAction, intervals: QAction) -> None:
        super().__init__()
        self._state, self._types, self._intervals = state, types, intervals
        self._pressed: Pointer | None = None

    def height(self, line: float) -> float:
        record, intervals = self._state.record.value, self._intervals.isChecked()
        self.title = "RR ms" if intervals else "Beats"
        is_ecg = record and record.lead(self._state.lead.value).is_ecg
        return line if is_ecg and (intervals or self._types.isChecked()) else 0

    def paint(self, painter: QPainter, frame: TraceFrame, rect: QRectF) -> None:
        if (findings := self._state[FINDINGS].value) is None:
            return
        shown = shapes.in_view(findings.beats.samples, findings.fs, frame, extra=1)
        beats = findings.beats[shown]
        x = frame.x(beats.samples / findings.fs)
        lettered = self._types.isChecked() and not findings.caveat
        if frame.pixels_per_second < 1.5 * shapes.DETAIL:
            self._paint_ticks(painter, frame, rect, x, beats, typed=lettered)
            return
        if lettered:
            self._paint_letters(painter, frame, rect, x.tolist(), beats.types.tolist())
        else:
            shapes.ticks(
                painter, x, rect.top() + 3, rect.bottom() - 3, faded(frame.theme.beat, 0.55)
            )
        if self._intervals.isChecked():
            intervals = replace(findings, beats=beats).intervals().tolist()
            edges = np.clip(x, rect.left() - 1, rect.right() + 1).tolist()
            _paint_intervals(painter, frame, rect, edges, intervals, 14 if lettered else 6)

    def press(self, pointer: Pointer) -> bool:
        self._pressed = pointer
        return pointer.button == Qt.MouseButton.LeftButton

    def move(self, pointer: Pointer) -> None:
        if pointer.button == Qt.MouseButton.LeftButton:
            self._pick(pointer)

    def release(self, pointer: Pointer) -> None:
        self._pick(pointer)
        self._pressed = None

    def _pick(self, pointer: Pointer) -> None:
        """Select the beat that was clicked, or choose all that the mouse has been dragged over."""
        state, findings = self._state, self._state[FINDINGS].value
        if findings is None or self._pressed is None:
            return
        reach = _GRAB_PX / pointer.frame.pixels_per_second
        start, stop = sorted((self._pressed.time, pointer.time))
        beats = findings.beats.between((start - reach) * findings.fs, (stop + reach) * findings.fs)
        if stop - start > reach and len(beats) > 1:
            choose_beats(state, Choice(beats.samples, state[CHOSEN_BEATS].reset))
        elif len(beats):
            closest = np.abs(beats.samples - pointer.time * findings.fs).argmin()
            state[SELECTED_BEAT].set(int(beats.samples[closest]))

    def _paint_ticks(
        self,
        painter: QPainter,
        frame: TraceFrame,
        rect: QRectF,
        x: Floats,
        beats: Beats,
        *,
        typed: bool,
    ) -> None:
        """Too far out for letters: a short tick for a beat, taller for S and tallest for V."""
        if len(x) < rect.width() / 2:
            shapes.ticks(painter, x, rect.bottom() - 4, rect.bottom(), frame.theme.beat)
        for kind, share in (("Q", 0.45), ("S", 0.6), ("V", 1.0)) if typed else ():
            colour, top = (
                shapes.beat_colour(frame.theme, kind),
                rect.bottom() - share * rect.height(),
            )
            shapes.ticks(painter, x[beats.types == kind], top, rect.bottom(), colour)

    def _paint_letters(
        self, painter: QPainter, frame: TraceFrame, rect: QRectF, x: list[float], types: list[str]
    ) -> None:
        plain, bold = painter.font(), QFont(painter.font())
        bold.setBold(True)
        for at, kind in zip(x, types, strict=True):
            painter.setFont(plain if kind == "N" else bold)
            painter.setPen(QColor(shapes.beat_colour(frame.theme, kind)))
            place = QRectF(at - 10, rect.top(), 20, rect.height())
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, kind)
        painter.setFont(plain)


def _paint_intervals(
    painter: QPainter,
    frame: TraceFrame,
    rect: QRectF,
    x: list[float],
    intervals: list[float],
    spacing: int,
) -> None:
    metrics = painter.fontMetrics()
    painter.setPen(QColor(frame.theme.muted))
    for left, right, interval in zip(x[:-1], x[1:], intervals, strict=True):
        text = "" if math.isnan(interval) else f"{1000 * interval:.0f}"
        if metrics.horizontalAdvance(text) + spacing <= right - left:
            room = QRectF(left, rect.top(), right - left, rect.height())
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter, text)
