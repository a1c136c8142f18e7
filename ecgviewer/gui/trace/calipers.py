"""Calipers: an interval in ms and bpm and a height in mV, which can march along the strip."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.trace.captions import format_amplitude
from ecgviewer.gui.trace.frame import Lane, TraceFrame
from ecgviewer.gui.trace.paper import paint_chip
from ecgviewer.gui.trace.tools import Pointer, TraceTool
from ecgviewer.gui.widgets import faded, present
from ecgviewer.records.record import Lead
from ecgviewer.signals import Floats

_REACH = 6  # px within which a leg or the bar is grabbed
_SNAP_REACH = 4  # px
_SNAP_LIMIT = 0.03  # s; zoomed out, a few pixels would leave no place that does not snap
_CURVE_REACH = 10  # px from the curve within which a press starts a new measurement
_CLOSEST_MARCH = 5  # px
_RATE_RANGE = (0.1, 6.0)  # s; an interval outside it is no heart rate

Grip = Literal["first", "second", "both"]


class Tip(NamedTuple):
    """The point of one leg: seconds, and a value in the lead's unit."""

    time: float
    value: float


@dataclass(frozen=True)
class Measurement:
    """Two tips in the lead of one lane, which is a `column` of a 12-lead layout or a whole row."""

    lead: Lead
    column: bool
    first: Tip
    second: Tip

    @property
    def interval(self) -> float:
        return abs(self.second.time - self.first.time)

    @property
    def start(self) -> float:
        return min(self.first.time, self.second.time)

    def moved(self, seconds: float, rise: float = 0.0) -> "Measurement":
        first, second = (Tip(t + seconds, v + rise) for t, v in (self.first, self.second))
        return replace(self, first=first, second=second)


class Calipers(TraceTool):
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state, self._trace = shell, shell.state, shell.trace
        self.measurement: Measurement | None = None
        self._grip: Grip | None = None
        self._held = Tip(0.0, 0.0)  # the mouse, from the first tip, while both legs are dragged
        add = partial(shell.add_action, "Trace", section="calipers")
        tip = "Calipers: drag across the trace to measure"
        self.switch = add("&Calipers", shortcut="C", checked=False, toolbar=True, tip=tip)
        self._snap = add(
            "Snap calipers to pea&ks and boundaries",
            partial(shell.settings.set, "trace.snap"),
            shortcut="Alt+C",
            checked=shell.settings.get("trace.snap", False),
            tip="Within a few pixels. Holding Shift while dragging does the opposite of this",
        )
        self._march = add("&March the calipers", self._set_marching, shortcut="M", checked=False)
        add("Measure the RR &interval in the middle", self._measure_rr, shortcut="Shift+C")
        add("Step the calipers for&ward", lambda: self._step(1), shortcut="Shift+Right")
        add("Step the calipers &back", lambda: self._step(-1), shortcut="Shift+Left")
        shell.menu("Trace/Calipers' le&gs", section="calipers")
        for text, keys, grip, direction in (
            ("Move the first leg earlier", "Ctrl+Shift+Left", "first", -1),
            ("Move the first leg later", "Ctrl+Shift+Right", "first", 1),
            ("Move the second leg earlier", "Ctrl+Left", "second", -1),
            ("Move the second leg later", "Ctrl+Right", "second", 1),
        ):
            nudge = partial(self._nudge, grip, direction)
            shell.add_action("Trace/Calipers' le&gs", text, nudge, shortcut=keys)
        shell.trace.add_tool(self, self.switch)
        shell.trace.tool_overlays.append(self._paint)
        self._state.watch(lambda: self._show(None), self._state.record, now=False)

    @property
    def reading(self) -> str:
        """Such as "800 ms · 75 bpm · 1.000 mV"; the height is from the left tip to the right."""
        if self.measurement is None:
            return ""
        interval = self.measurement.interval
        lead = self.measurement.lead
        left, right = sorted((self.measurement.first, self.measurement.second))
        lane = self._lane(self._trace.frame())
        inverted = lane is not None and lane.scale < 0
        rise = left.value - right.value if inverted else right.value - left.value
        parts = [f"{1000 * interval:.0f} ms" if interval < 60 else format_duration(interval)]
        if _RATE_RANGE[0] <= interval <= _RATE_RANGE[1]:
            parts.append(f"{60 / interval:.0f} bpm")
        return " · ".join([*parts, format_amplitude(rise, lead)])

    def marching_times(self, frame: TraceFrame) -> list[float]:
        """Return where the legs would fall in the view if walked along it."""
        measured = self.measurement
        if measured is None or not self._march.isChecked():
            return []
        if measured.interval * frame.pixels_per_second < _CLOSEST_MARCH:
            return []
        first, last = ((t - measured.start) / measured.interval for t in (frame.start, frame.stop))
        steps = range(math.ceil(first), math.floor(last) + 1)
        return [measured.start + n * measured.interval for n in steps if n not in (0, 1)]

    def activated(self, on: bool) -> None:
        if on:
            self._shell.notify("Drag to measure. Shift snaps, M marches, Esc puts away.")
        else:
            self._march.setChecked(False)
            self._show(None)

    def press(self, pointer: Pointer) -> bool:
        if pointer.button != Qt.MouseButton.LeftButton:
            return False
        self._grip = self._grip_at(pointer)
        if self._grip is None:
            lane = pointer.lane
            tip = self._tip_at(pointer, lane)
            self._show(Measurement(lane.lead, pointer.frame.is_column(lane), tip, tip))
            self._grip = "second"
        elif self.measurement and (own := self._lane(pointer.frame)):
            time, value = self.measurement.first
            self._held = Tip(pointer.time - time, own.value(pointer.position.y()) - value)
        return True

    def move(self, pointer: Pointer) -> None:
        measured, lane = self.measurement, self._lane(pointer.frame)
        if self._grip is None or measured is None or lane is None:
            shapes = {None: self.cursor, "both": Qt.CursorShape.SizeAllCursor}
            self._trace.setCursor(shapes.get(self._grip_at(pointer), Qt.CursorShape.SizeHorCursor))
        elif self._grip == "both":
            time = pointer.time - self._held.time
            peak = self._target_near(time, pointer, lane)
            seconds = (time if peak is None else peak) - measured.first.time
            rise = lane.value(pointer.position.y()) - self._held.value - measured.first.value
            self._show(measured.moved(seconds, rise))
        elif self._grip == "first":
            self._show(replace(measured, first=self._tip_at(pointer, lane)))
        else:
            self._show(replace(measured, second=self._tip_at(pointer, lane)))

    def release(self, pointer: Pointer) -> None:
        self._grip = None
        if self.measurement and self.measurement.first == self.measurement.second:
            self._show(None)

    def _show(self, measurement: Measurement | None) -> None:
        self.measurement = measurement
        if measurement is None:
            self._grip = None
        self._trace.refresh()

    def _set_marching(self, on: bool) -> None:
        if on and self.measurement is None:
            self._measure_rr()
        self._trace.refresh()

    def _measure_rr(self) -> None:
        times, view = self._beat_times(), self._state.view.value
        times = times[(times >= view.start) & (times <= view.stop)]
        self.switch.setChecked(True)
        if len(times) < 2:
            self._shell.notify("There are not two beats in view. Drag to measure.")
            return
        index = int(np.abs((times[1:] + times[:-1]) / 2 - view.centre).argmin())
        lane = self._trace.frame().analysed
        first, second = (_on_curve(lane, float(time)) for time in times[index : index + 2])
        self._show(Measurement(lane.lead, False, first, second))

    def _step(self, direction: int) -> None:
        if self.measurement is None:
            self._measure_rr()
            return
        moved = self.measurement.moved(direction * self.measurement.interval)
        start, stop, view = moved.start, moved.start + moved.interval, self._state.view.value
        if start >= 0 and stop <= present(self._state.record.value).duration:
            self._show(moved)
            if start < view.start or stop > view.stop:
                self._state.centre_on((start + stop) / 2)

    def _nudge(self, grip: str, direction: int) -> None:
        """Move one leg along the curve by a pixel, or by a sample if that is more."""
        if self.measurement is None:
            self._measure_rr()
        elif lane := self._lane(frame := self._trace.frame()):
            record = present(self._state.record.value)
            step = direction * max(1 / frame.pixels_per_second, 1 / record.fs)
            time = min(max(getattr(self.measurement, grip).time + step, 0.0), record.duration)
            moved: dict[str, Any] = {grip: _on_curve(lane, time)}
            self._show(replace(self.measurement, **moved))

    def _beat_times(self) -> Floats:
        beats, record = self._state.beats.value, self._state.record.value
        return np.empty(0) if beats is None or record is None else beats / record.fs

    def _target_near(self, time: float, pointer: Pointer, lane: Lane) -> float | None:
        """Return the R-peak or wave boundary that `time` snaps to, if the user wants snapping."""
        if self._snap.isChecked() == bool(pointer.modifiers & Qt.KeyboardModifier.ShiftModifier):
            return None
        boundaries = (targets(lane.lead.name) for targets in self._trace.snap_targets)
        times = np.concatenate([self._beat_times(), *boundaries])
        reach = min(_SNAP_REACH / pointer.frame.pixels_per_second, _SNAP_LIMIT)
        times = times[np.abs(times - time) <= reach]
        return float(times[np.abs(times - time).argmin()]) if len(times) else None

    def _tip_at(self, pointer: Pointer, lane: Lane) -> Tip:
        target = self._target_near(pointer.time, pointer, lane)
        if target is None:
            return Tip(pointer.time, lane.value(pointer.position.y()))
        return _on_curve(lane, target)

    def _lane(self, frame: TraceFrame) -> Lane | None:
        measured = self.measurement
        if measured is None:
            return None
        own = [lane for lane in frame.lanes if lane.lead == measured.lead]
        return min(own, key=lambda lane: frame.is_column(lane) != measured.column, default=None)

    def _grip_at(self, pointer: Pointer) -> Grip | None:
        frame, measured, lane = pointer.frame, self.measurement, self._lane(pointer.frame)
        if measured is None or lane is None:
            return None
        x, y = pointer.position.x(), pointer.position.y()
        at_bar = abs(y - _bar_height(frame, lane, measured)) <= _REACH
        # A QRS begins where the PR ended: on a curve, a press measures anew and moves no leg.
        on_curve = abs(y - pointer.lane.y(pointer.lane.values_at(pointer.time))) <= _CURVE_REACH
        if on_curve and not at_bar:
            return None
        first, second = frame.x(measured.first.time), frame.x(measured.second.time)
        if min(abs(x - first), abs(x - second)) <= _REACH:
            return "first" if abs(x - first) < abs(x - second) else "second"
        return "both" if at_bar and min(first, second) < x < max(first, second) else None

    def _paint(self, painter: QPainter, frame: TraceFrame) -> None:
        measured, lane = self.measurement, self._lane(frame)
        if measured is None or lane is None:
            return
        colour, rect = frame.theme.series[3], frame.rect
        painter.setPen(QPen(faded(colour, 0.8), 1, Qt.PenStyle.DashLine))
        for time in self.marching_times(frame):
            painter.drawLine(QLineF(frame.x(time), rect.top(), frame.x(time), rect.bottom()))
        left, right = frame.x(measured.start), frame.x(measured.start + measured.interval)
        if right < rect.left() or left > rect.right():
            return
        left, right = max(left, rect.left()), min(right, rect.right())
        bar = _bar_height(frame, lane, measured)
        painter.setPen(QPen(QColor(colour), 1.4))
        painter.drawLine(QLineF(left, bar, right, bar))
        for tip in (measured.first, measured.second):
            if frame.start <= tip.time <= frame.stop:
                point = QPointF(frame.x(tip.time), lane.y(tip.value))
                leg = QRectF(point.x() - 0.6, rect.top(), 1.2, rect.height())
                painter.fillRect(leg, faded(colour, 0.6))  # the wave under it must show
                painter.drawLine(point - QPointF(6, 0), point + QPointF(6, 0))
                painter.fillRect(QRectF(point.x() - 3, bar - 3, 6, 6), QColor(colour))
        half = painter.fontMetrics().horizontalAdvance(self.reading) / 2 + 8
        centre = min(max((left + right) / 2, rect.left() + half), rect.right() - half)
        paint_chip(
            painter, QPointF(centre, bar + 5), self.reading, frame.theme.on_accent, colour, 0.5
        )


def _on_curve(lane: Lane, time: float) -> Tip:
    value = float(lane.values_at(time))
    return Tip(time, lane.level if math.isnan(value) else value)


def _bar_height(frame: TraceFrame, lane: Lane, measured: Measurement) -> float:
    """Put the bar below the tips and the baseline, where its label hides no wave."""
    lowest = max(lane.y(measured.first.value), lane.y(measured.second.value))
    wanted = max(
        lowest + _CURVE_REACH + _REACH, min(lane.rect.bottom() - 8, lane.rect.center().y() + 50)
    )
    return min(wanted, frame.rect.bottom() - 24)
