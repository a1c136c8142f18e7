"""What the file says about its signal, in a lane beneath the trace, and where we disagree."""

import math
from dataclasses import replace

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QAction, QColor, QPainter

from ecgviewer.gui import shapes
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.beats import MATCH
from ecgviewer.gui.trace.frame import OverviewFrame, TraceFrame
from ecgviewer.gui.trace.label_lanes import LabelLane
from ecgviewer.gui.widgets import faded
from ecgviewer.records import Record
from ecgviewer.signals import Floats

# Rhythms whose one letter would read as a beat's symbol.
_SPELT_OUT = {"N": "sinus", "B": "bigem.", "T": "trigem.", "P": "paced"}
_WIDEST_LABEL = 260
_MOST_SPANS = 200
_SYMBOL_HALF_WIDTH = 5


class ReferenceLane(LabelLane):
    """The file's own symbols and rhythm names. `switch` turns it off."""

    title = "File"
    above = False
    tip = "The beat symbols, rhythms and remarks in the record's own annotations."

    def __init__(self, state: ViewerState, switch: QAction) -> None:
        super().__init__()
        self._state, self._switch = state, switch
        state.watch(self._index_spans, state.record)

    def height(self, line: float) -> float:
        record = self._state.record.value
        annotated = record and (len(record.annotations.beats) or self._spans)
        return line + 1 if annotated and self._switch.isChecked() else 0

    def paint(self, painter: QPainter, frame: TraceFrame, rect: QRectF) -> None:
        if (record := self._state.record.value) is None:
            return
        taken: Floats = np.empty(0)
        if frame.pixels_per_second >= 2 * shapes.DETAIL:
            taken = self._paint_symbols(painter, frame, rect, record)
        self._paint_spans(painter, frame, rect, taken)
        if match := self._state[MATCH].value:
            wrong = np.union1d(match.missed, match.extra)
            x = frame.x(wrong[shapes.in_view(wrong, record.fs, frame)] / record.fs)
            foot = rect.top() + 3 if len(taken) else rect.bottom()
            shapes.ticks(painter, x, rect.top(), foot, frame.theme.danger)

    def paint_disagreements(self, painter: QPainter, frame: TraceFrame) -> None:
        """Ring the file's beats that we lack, and cross out ours that it lacks."""
        record, match, theme = self._state.record.value, self._state[MATCH].value, frame.theme
        if (
            record
            and match
            and self._switch.isChecked()
            and frame.pixels_per_second >= shapes.DETAIL
        ):
            for point in shapes.on_curve(match.missed, record.fs, frame):
                shapes.ring(painter, point, theme.danger, 5)
            for point in shapes.on_curve(match.extra, record.fs, frame):
                shapes.dot(painter, point, theme.paper, theme.paper)
                shapes.cross(painter, point, theme.danger)

    def paint_overview(self, painter: QPainter, frame: OverviewFrame) -> None:
        record, match, top = self._state.record.value, self._state[MATCH].value, frame.rect.top()
        if record and self._switch.isChecked():
            remarks = np.array([event.start for event in record.annotations.events])
            shapes.ticks(painter, frame.x(remarks), top, top + 4, frame.theme.reference)
            if match:
                x = frame.x(np.concatenate([match.missed, match.extra]) / record.fs)
                shapes.ticks(painter, x, top, top + 7, frame.theme.danger)

    def _index_spans(self) -> None:
        record = self._state.record.value
        rhythms, events = (
            (record.annotations.rhythms, record.annotations.events) if record else ((), ())
        )
        named = (replace(span, label=_SPELT_OUT.get(span.label, span.label)) for span in rhythms)
        self._spans = sorted([*named, *events], key=lambda span: span.start)
        self._starts: Floats = np.array([span.start for span in self._spans])
        self._stops: Floats = np.array([span.stop for span in self._spans])

    def _paint_symbols(
        self, painter: QPainter, frame: TraceFrame, rect: QRectF, record: Record
    ) -> Floats:
        """Write each beat's symbol, and the word for a disagreement. Return where they stand."""
        notes, match = record.annotations, self._state[MATCH].value
        shown = shapes.in_view(notes.beats, record.fs, frame)
        samples = notes.beats[shown].tolist()
        words = dict(zip(samples, notes.symbols[shown] or "•" * len(samples), strict=False))
        wrong: dict[int, str] = {}
        for beats, word in ((match.missed, "missed"), (match.extra, "extra")) if match else ():
            wrong |= dict.fromkeys(beats[shapes.in_view(beats, record.fs, frame)].tolist(), word)
        places = sorted({*words, *wrong})
        x: Floats = frame.x(np.array(places) / record.fs)
        rooms = np.diff(x, append=math.inf) - 2 * _SYMBOL_HALF_WIDTH
        metrics = painter.fontMetrics()
        for sample, at, room in zip(places, x.tolist(), rooms.tolist(), strict=True):
            symbol, word = words.get(sample, "×"), wrong.get(sample, "")
            text = f"{symbol} {word}" if metrics.horizontalAdvance(word) < room else symbol
            painter.setPen(QColor(frame.theme.danger if word else frame.theme.reference))
            place = QRectF(
                at - metrics.horizontalAdvance(symbol) / 2, rect.top(), 80, rect.height()
            )
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, text)
        return x

    def _paint_spans(
        self, painter: QPainter, frame: TraceFrame, rect: QRectF, taken: Floats
    ) -> None:
        theme, metrics = frame.theme, painter.fontMetrics()
        shown = np.flatnonzero((self._starts <= frame.stop) & (self._stops >= frame.start))
        lefts = np.maximum(frame.x(self._starts[shown]), rect.left() - 1)
        shapes.ticks(painter, lefts, rect.top(), rect.bottom(), faded(theme.reference, 0.6))
        if len(shown) > _MOST_SPANS:
            return
        limits = np.append(lefts[1:], rect.right())[: len(shown)]
        symbols = [(x - _SYMBOL_HALF_WIDTH, x + _SYMBOL_HALF_WIDTH) for x in taken.tolist()]
        ground = shapes.blend(theme.panel, theme.reference, 0.18).name()
        for index, left, limit in zip(shown, lefts, limits, strict=True):
            span = self._spans[index]
            right = min(frame.x(span.stop), rect.right())
            painter.fillRect(
                QRectF(left, rect.bottom() - 2, right - left, 2), faded(theme.reference, 0.4)
            )
            width = min(metrics.horizontalAdvance(span.label[:300]) + 7, _WIDEST_LABEL)
            at = shapes.free_place(left + 1, limit, width, symbols) or left + 1
            room = min(limit - at, _WIDEST_LABEL)
            shapes.tag(painter, at, rect.top(), span.label, theme.reference, ground, room)
