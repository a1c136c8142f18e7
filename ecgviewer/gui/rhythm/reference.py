"""What the file says about its signal: reference beats, rhythms and events, over the trace."""

import math
from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from ecgviewer.gui import shapes
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.beats import MATCH
from ecgviewer.gui.trace.frame import OverviewFrame, TraceFrame
from ecgviewer.gui.widgets import faded
from ecgviewer.records import Record, Span
from ecgviewer.signals import Floats

_WIDEST_LABEL = 260
_MOST_SPANS = 200


class _Spans:
    """Spans in order of time, quick to look up."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self.spans = sorted(spans, key=lambda span: span.start)
        self.starts: Floats = np.array([span.start for span in self.spans])
        self._stops: Floats = np.array([span.stop for span in self.spans])

    def paint(self, painter: QPainter, frame: TraceFrame, top: float, prefix: str = "") -> None:
        shown = np.flatnonzero((self.starts <= frame.stop) & (self._stops >= frame.start))
        theme, rect, foot = frame.theme, frame.rect, top + painter.fontMetrics().height()
        lefts = np.maximum(frame.x(self.starts[shown]), rect.left() - 1)
        shapes.ticks(painter, lefts, top, foot, theme.reference)
        if len(shown) > _MOST_SPANS:
            return
        limits = np.append(lefts[1:], rect.right())
        for index, left, limit in zip(shown, lefts, limits[: len(shown)], strict=True):
            span = self.spans[index]
            right = min(frame.x(span.stop), rect.right())
            painter.fillRect(QRectF(left, foot - 1, right - left, 2), faded(theme.reference, 0.4))
            room = min(limit - left - 2, _WIDEST_LABEL)
            shapes.tag(
                painter, left + 1, top, prefix + span.label, theme.reference, theme.paper, room
            )


class ReferenceOverlay:
    def __init__(self, state: ViewerState) -> None:
        self._state = state
        state.watch(self._index_spans, state.record)

    def _index_spans(self) -> None:
        record = self._state.record.value
        self._rhythms = _Spans(record.annotations.rhythms if record else ())
        self.events = _Spans(record.annotations.events if record else ())

    def paint(self, painter: QPainter, frame: TraceFrame) -> None:
        record = self._state.record.value
        if record is None:
            return
        row = 0
        if len(record.annotations.beats):
            self._paint_beats(painter, frame, record, shapes.text_row(painter, frame, row))
            row += 1
        for spans, prefix in ((self._rhythms, "Reference rhythm: "), (self.events, "")):
            if spans.spans:
                spans.paint(painter, frame, shapes.text_row(painter, frame, row), prefix)
                row += 1

    def paint_overview(self, painter: QPainter, frame: OverviewFrame) -> None:
        record, match, top = self._state.record.value, self._state[MATCH].value, frame.rect.top()
        shapes.ticks(painter, frame.x(self.events.starts), top, top + 4, frame.theme.reference)
        if record and match:
            x = frame.x(np.concatenate([match.missed, match.extra]) / record.fs)
            shapes.ticks(painter, x, top, top + 7, frame.theme.danger)

    def _paint_beats(
        self, painter: QPainter, frame: TraceFrame, record: Record, top: float
    ) -> None:
        theme, height, notes = frame.theme, painter.fontMetrics().height(), record.annotations
        detailed = frame.pixels_per_second >= 2 * shapes.DETAIL
        if detailed:
            shown = shapes.in_view(notes.beats, record.fs, frame)
            symbols = notes.symbols[shown] or "•" * len(notes.beats[shown])
            painter.setPen(QColor(theme.reference))
            for x, symbol in zip(frame.x(notes.beats[shown] / record.fs), symbols, strict=False):
                painter.drawText(
                    QRectF(x - 10, top, 20, height), Qt.AlignmentFlag.AlignCenter, symbol
                )
        if (match := self._state[MATCH].value) is None:
            return
        wrong = []
        for samples, word in ((match.missed, "missed"), (match.extra, "extra")):
            if detailed:
                wrong += [(point, word) for point in shapes.on_curve(samples, record.fs, frame)]
            else:
                x = frame.x(samples[shapes.in_view(samples, record.fs, frame)] / record.fs)
                shapes.ticks(painter, x, top, top + height, theme.danger)
        taken = -math.inf
        for point, word in sorted(wrong, key=lambda pair: pair[0].x()):
            painter.setPen(QPen(faded(theme.danger, 0.6), 1, Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(point.x(), point.y(), point.x(), top))
            if word == "missed":
                shapes.ring(painter, point, theme.danger, 5)
            else:
                shapes.dot(painter, point, theme.paper, theme.paper)
                shapes.cross(painter, point, theme.danger)
            if point.x() > taken:
                patch = shapes.tag(
                    painter, point.x() + 7, point.y() - 3, word, theme.danger, theme.paper, 99
                )
                taken = patch.right()
