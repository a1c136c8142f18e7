"""The few seconds of signal beside each row of the event list, read in the background."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter

from ecgviewer.gui import shapes
from ecgviewer.gui.background import Task, Worker
from ecgviewer.gui.state import TimeRange, ViewerState
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.topics.events import Event
from ecgviewer.gui.trace.curves import extremes, pooling_step
from ecgviewer.gui.trace.frame import Frame, draw_line
from ecgviewer.gui.widgets import faded, present
from ecgviewer.records import Record
from ecgviewer.signals import Floats

_USUAL_S, _LONGEST_S, _CONTEXT_S = 6.0, 12.0, 1.5
_BEAT_REACH_S = 0.12
_COLUMNS = 400
_MOST_KEPT = 300
_MOST_WAITING = 40
_LEAST_HEIGHT_MV = 0.5  # so that a flat line is not blown up into waves


@dataclass(frozen=True, eq=False)
class Strip:
    times: Floats
    heights: Floats
    """From 0 at the foot of the picture to 1 at its top."""


def strip_range(event: Event) -> TimeRange:
    """Return the seconds to show of an event: all of a short one, or the onset of a long one."""
    span = max(_USUAL_S, event.stop - event.start + 2 * _CONTEXT_S)
    if span > _LONGEST_S:
        return TimeRange(event.start - _CONTEXT_S, event.start - _CONTEXT_S + _USUAL_S)
    centre = (event.start + event.stop) / 2
    return TimeRange(centre - span / 2, centre + span / 2)


def paint_strip(
    painter: QPainter, rect: QRectF, event: Event, strip: Strip | None, theme: Theme
) -> None:
    """Draw the signal with the event's time shaded."""
    frame = Frame(rect, *strip_range(event), theme)
    painter.fillRect(rect, QColor(theme.paper))
    left, right = frame.x(event.start - _BEAT_REACH_S), frame.x(event.stop + _BEAT_REACH_S)
    band = QRectF(left, rect.top(), right - left, rect.height())
    painter.fillRect(band.intersected(rect), faded(shapes.colour_of(theme, event.kind), 0.16))
    if strip:
        y = rect.bottom() - 1 - strip.heights * (rect.height() - 2)
        thin = present(painter.device()).devicePixelRatioF() < 1.5
        draw_line(painter, frame.x(strip.times), y, theme.trace, thin=thin)


class Strips:
    """Keeps strips of the analysed lead. `arrived()` is called when more of them can be drawn."""

    def __init__(self, state: ViewerState, worker: Worker, arrived: Callable[[], object]) -> None:
        self._state, self._worker, self._arrived = state, worker, arrived
        self._kept: dict[TimeRange, Strip] = {}
        self._waiting: list[TimeRange] = []
        self._unreadable = False
        state.watch(self._forget, state.record, state.lead, now=False)

    def of(self, event: Event) -> Strip | None:
        """Return an event's strip. If it has not been read, ask for it and return None."""
        shown = strip_range(event)
        if shown not in self._kept and shown not in self._waiting and not self._unreadable:
            self._waiting = [*self._waiting[-_MOST_WAITING:], shown]
            self._ask()
        return self._kept.get(shown)

    def _ask(self) -> None:
        record, lead, wanted = self._state.record.value, self._state.lead.value, self._waiting

        def read(task: Task) -> dict[TimeRange, Strip]:
            task.check()
            return {shown: _read(record, lead, shown) for shown in wanted} if record else {}

        self._worker.submit(read, self._keep, self._fail, finish_current=True)

    def _keep(self, strips: dict[TimeRange, Strip]) -> None:
        self._kept = dict([*self._kept.items(), *strips.items()][-_MOST_KEPT:])
        self._waiting = [shown for shown in self._waiting if shown not in strips]
        self._arrived()

    def _fail(self, _error: Exception) -> None:
        """Leave the strips empty. The trace says why the record cannot be read."""
        self._unreadable = True

    def _forget(self) -> None:
        self._worker.cancel()
        self._kept, self._waiting, self._unreadable = {}, [], False
        self._arrived()


def _read(record: Record, lead: str, shown: TimeRange) -> Strip:
    first = max(0, round(shown.start * record.fs))
    y = record.samples(lead, first, round(shown.stop * record.fs))
    if np.isnan(y).all():
        return Strip(np.empty(0), np.empty(0))
    kept = extremes(y, pooling_step(len(y) / _COLUMNS))
    low, high = np.nanmin(y), np.nanmax(y)
    height = max(high - low, _LEAST_HEIGHT_MV if record.lead(lead).calibrated else 0) or 1
    return Strip((first + kept) / record.fs, 0.5 + (y[kept] - (low + high) / 2) / height)
