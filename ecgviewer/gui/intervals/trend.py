"""The intervals along a long record: measured in the background, and drawn as three rows."""

from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from ecgviewer.analysis.measurements import QUANTITIES, Measurements, measure, with_boundaries
from ecgviewer.analysis.measurements.trend import MOST_POINTS, trend_stretches
from ecgviewer.gui.background import Task
from ecgviewer.gui.intervals.measurer import SHORT_RECORD_S, contents_key
from ecgviewer.gui.intervals.wording import intervals_text, number, stretch_text
from ecgviewer.gui.pacing import Paced
from ecgviewer.gui.painting import paint_message
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.gui.timefmt import time_ticks
from ecgviewer.gui.topics.findings import COMPLETE, EDITS, FINDINGS, why_no_findings
from ecgviewer.gui.trace.frame import Frame, draw_line
from ecgviewer.gui.widgets import faded, plain_tip, small_font

TREND = Topic[Sequence[Measurements]]((), "record")
"""The measurements along the record so far, with the user's corrections."""

_MANY_LEADS = 3  # with more, the trend has half as many points
_POINTS_A_REPORT = 12
# Each row's quantities, with the index of their colour.
_ROWS = ({"qtc_fridericia": 3, "qt": 5}, {"pr": 2}, {"qrs": 1})
_LEAST_RANGE_MS = 40
_TICK_MS = 10


class TrendMeasurer:
    """Publishes `TREND` while it is wanted. After an edit it measures only what has changed."""

    def __init__(self, shell: Shell) -> None:
        self._state = state = shell.state
        self._worker = shell.worker("interval trend")
        self._paced = Paced(shell, self._measure, 300)
        self._wanted, self._is_stale = False, True
        self._known: dict[tuple[object, ...], Measurements] = {}
        self._points: list[Measurements] = []
        state.watch(self._forget, state.record)
        state.watch(self._outdate, state[FINDINGS], state[COMPLETE])
        state.watch(self._publish, state[EDITS])

    def want(self, wanted: bool) -> None:
        """Say whether the trend is on screen."""
        self._wanted = wanted
        if wanted and self._is_stale:
            self._paced.ask()
        elif not wanted and self._worker.busy:
            self._worker.cancel()
            self._is_stale = True

    def _forget(self) -> None:
        self._known, self._points, self._is_stale = {}, [], True

    def _outdate(self) -> None:
        self._is_stale = True
        self.want(self._wanted)

    def _measure(self) -> None:
        record, findings = self._state.record.value, self._state[FINDINGS].value
        is_ready = self._wanted and self._state[COMPLETE].value
        if not (is_ready and record and findings and record.duration > SHORT_RECORD_S):
            return
        self._is_stale, known, grows = False, self._known, not self._points
        count = MOST_POINTS // (1 + (sum(lead.is_ecg for lead in record.leads) > _MANY_LEADS))

        def job(task: Task) -> list[Measurements]:
            points, keys = [], set()
            for stretch in trend_stretches(findings, count):
                task((stretch.start - findings.start) / (findings.stop - findings.start))
                if (key := contents_key(stretch)) not in known:
                    known[key] = measure(record, stretch.start, stretch.stop, findings=stretch)
                points.append(known[key])
                keys.add(key)
                if grows and len(points) % _POINTS_A_REPORT == 0:
                    task.post(self._keep, list(points))
            for key in known.keys() - keys:
                del known[key]
            return points

        self._worker.submit(job, self._keep, title="Measuring the intervals along the record")

    def _keep(self, points: list[Measurements]) -> None:
        self._points = points
        self._publish()

    def _publish(self) -> None:
        edits, points = self._state[EDITS].value, []
        for point in self._points:
            placed = {} if edits is None else edits.boundary_offsets(point.start, point.stop)
            points.append(with_boundaries(point, placed) if placed else point)
        self._state[TREND].set(points)


class TrendView(QWidget):
    """QT with QTcF, PR and QRS against time. A click goes to the stretch of the nearest point."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.setMouseTracking(True)
        self.setMinimumSize(180, 210)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Trend of the intervals")
        state.watch(
            self.update, state[TREND], state.view, state.theme, state.clock, state[COMPLETE]
        )

    def frame(self) -> Frame:
        """Return the time axis of the rows."""
        record, metrics = self._state.record.value, self.fontMetrics()
        rect = QRectF(self.rect()).adjusted(
            metrics.horizontalAdvance("000") + 2, 0, -3, -metrics.height()
        )
        return Frame(rect, 0.0, record.duration if record else 1.0, self._state.theme.value)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        frame, points = self.frame(), self._state[TREND].value
        with QPainter(self) as painter:
            if not points:
                paint_message(painter, self, QRectF(self.rect()), frame.theme, self._why_empty())
                return
            painter.setFont(small_font(self))
            height, line = frame.rect.height() / len(_ROWS), painter.fontMetrics().height()
            for index, row in enumerate(_ROWS):
                rect = QRectF(
                    frame.rect.left(), index * height + line, frame.rect.width(), height - line - 3
                )
                self._paint_row(painter, frame, rect, row)
            painter.setPen(QColor(frame.theme.muted))
            digit = painter.fontMetrics().horizontalAdvance("0")
            clock = self._state.clock.value
            for time, text in time_ticks(frame.start, frame.stop, frame.rect.width(), digit, clock):
                width = painter.fontMetrics().horizontalAdvance(text)
                if (left := frame.x(time) - width / 2) + width <= self.width():
                    painter.drawText(QPointF(left, self.height() - 3), text)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        point, clock = self._nearest(event), self._state.clock.value
        tip = f"{stretch_text(point, clock)}\n{intervals_text(point)}" if point else ""
        self.setToolTip(plain_tip(tip))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if point := self._nearest(event):
            self._state.centre_on((point.start + point.stop) / 2)

    def _nearest(self, event: QMouseEvent | None) -> Measurements | None:
        time = self.frame().time(event.position().x()) if event else 0.0
        points = self._state[TREND].value
        return min(points, key=lambda p: abs((p.start + p.stop) / 2 - time), default=None)

    def _why_empty(self) -> str:
        record = self._state.record.value
        if record and record.duration <= SHORT_RECORD_S:
            return f"A trend needs a record of more than {SHORT_RECORD_S} s."
        waiting = "Measuring…" if self._state[COMPLETE].value else "Waiting for the analysis…"
        return why_no_findings(self._state) or waiting

    def _paint_row(
        self, painter: QPainter, frame: Frame, rect: QRectF, row: dict[str, int]
    ) -> None:
        theme, points, metrics = frame.theme, self._state[TREND].value, painter.fontMetrics()
        painter.fillRect(rect, faded(theme.window, 0.8))
        left, right = (frame.x(min(time, frame.stop)) for time in self._state.view.value)
        painter.fillRect(
            QRectF(left - 1, rect.top(), right - left + 2, rect.height()), faded(theme.accent, 0.35)
        )
        values = np.array([[getattr(point, name) for point in points] for name in row], float)
        if np.isnan(values).all():
            low, high = 0.0, 1.0
        else:
            low, high = float(np.nanmin(values)), float(np.nanmax(values))
            spare = max(0.0, _LEAST_RANGE_MS - high + low) / 2
            low = _TICK_MS * np.floor((low - spare) / _TICK_MS)
            high = _TICK_MS * np.ceil((high + spare) / _TICK_MS)
            painter.setPen(QColor(theme.muted))
            margin, flags = QRectF(0, rect.top(), rect.left() - 3, rect.height()), Qt.AlignmentFlag
            painter.drawText(margin, flags.AlignRight | flags.AlignTop, number(high))
            painter.drawText(margin, flags.AlignRight | flags.AlignBottom, number(low))
        x, pen = (
            frame.x(np.array([(point.start + point.stop) / 2 for point in points])),
            rect.left(),
        )
        for index, (name, series) in enumerate(row.items()):
            y = rect.bottom() - 2 - (values[index] - low) / (high - low) * (rect.height() - 4)
            draw_line(painter, x, y, theme.series[series], thin=index > 0)
            # The legend repeats each line's weight, so that colour is not its only mark.
            middle = np.full(2, rect.top() - metrics.height() / 2)
            draw_line(
                painter, pen + np.array([0.0, 12.0]), middle, theme.series[series], thin=index > 0
            )
            title = QUANTITIES[name].title + (": none" if np.isnan(y).all() else ", ms")
            painter.setPen(QColor(theme.series[series]))
            painter.drawText(QPointF(pen + 15, rect.top() - metrics.descent() - 1), title)
            pen += metrics.horizontalAdvance(title) + 24
