"""The trace: stacked leads on ECG paper, with other features' overlays and mouse tools."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate

from PyQt6.QtCore import QEvent, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import (
    QAction,
    QColor,
    QFontMetrics,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QResizeEvent,
    QWheelEvent,
)
from PyQt6.QtWidgets import QScrollBar

from ecgviewer.gui.background import Background
from ecgviewer.gui.navigation import LEFT_GUTTER, RIGHT_GUTTER, Crosshair, turn_wheel, wheel_notches
from ecgviewer.gui.state import Cursor, Value, ViewerState
from ecgviewer.gui.trace import paper
from ecgviewer.gui.trace.frame import Lane, TraceFrame
from ecgviewer.gui.trace.lanes import Levels, lane_heights, lanes_that_fit
from ecgviewer.gui.trace.pages import Pages
from ecgviewer.gui.trace.strip import Strip, paint_overlays
from ecgviewer.gui.trace.tools import Pointer, Toolbox, TraceTool
from ecgviewer.gui.widgets import present, small_font
from ecgviewer.records.record import Lead

Overlay = Callable[[QPainter, TraceFrame], object]


class TraceView(Strip):
    curves_drawn = pyqtSignal()

    def __init__(self, state: ViewerState, background: Background) -> None:
        super().__init__(state)
        self.pixels_per_mm = Value(state, 96 / 25.4)
        self.amplitude_zoom = Value(state, 1.0)
        self.all_leads = Value(state, True)
        self.other_channels = Value(state, False)
        self.tools = Toolbox(self)
        self.tool_overlays: list[Overlay] = []
        """Drawn over all other overlays."""
        self.crosshair = Crosshair(state, self)
        self.lead_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self._pages = Pages(background.worker("trace"), self._pages_changed, background.fail)
        self._levels = Levels()
        self._frame: TraceFrame | None = None
        self._overlays: dict[bool, list[Overlay]] = {True: [], False: []}
        self._right_gutter = RIGHT_GUTTER
        self._grabbed_time: float | None = None
        self._dragging_tool: TraceTool | None = None
        self._levelled_for = self._pages.filters

        self.setAccessibleName("ECG trace")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(240, 110)
        self.lead_bar.setCursor(Qt.CursorShape.ArrowCursor)
        self.lead_bar.valueChanged.connect(self._request_page)
        state.watch(self._start_afresh, state.record)
        scales = (state.paper, self.pixels_per_mm, self.amplitude_zoom)
        leads = (state.record, state.lead, self.all_leads, self.other_channels)
        state.watch(self._lay_out, *scales, *leads)
        state.watch(self._request_page, state.view, state.display)
        state.watch(self.refresh, state.theme)
        state.watch(lambda: self.crosshair.place(self._plot_rect()), state.cursor, state.view)

    def add_overlay(self, paint: Overlay, *, under: bool = False) -> None:
        """Have `paint(painter, frame)` draw in pixels over the curves, or `under` them."""
        self._overlays[under].append(paint)
        self.refresh()

    def add_tool(self, tool: TraceTool, switch: QAction) -> None:
        self.tools.add(tool, switch)

    def set_right_gutter(self, pixels: float | None) -> None:
        """End the time axis this far from the right edge, to line up with plots below."""
        self._right_gutter = RIGHT_GUTTER if pixels is None else round(pixels)
        self._lay_out()

    def refresh(self) -> None:
        self._frame = None
        super().refresh()

    def frame(self) -> TraceFrame:
        """Return the geometry of what is drawn. A record must be open."""
        if self._frame is None:
            self._frame = self._make_frame()
        return self._frame

    def reading_at(self, time: float) -> str:
        """Return the analysed lead's drawn value at `time`, with its unit."""
        if self.state.record.value is None:
            return ""
        lane = self.frame().analysed
        value = float(lane.values_at(time)) * math.copysign(1, lane.scale)
        return "" if math.isnan(value) else format_amplitude(value, lane.lead)

    def scale_label(self) -> str:
        frame = self.frame()
        speed = frame.pixels_per_second / frame.pixels_per_mm
        parts = [f"{speed:.3g} mm/s" if speed < 999 else f"{speed:.0f} mm/s"]
        if any(lane.lead.calibrated for lane in frame.lanes):
            parts.append(f"{self._gain:.3g} mm/mV")
        if not self.state.at_paper_speed or self.amplitude_zoom.value != 1:
            parts.insert(0, "Free zoom")
        if hidden := self.lead_bar.maximum():
            parts.insert(0, f"{len(frame.lanes)} of {len(frame.lanes) + hidden} leads")
        return " · ".join(parts)

    def filter_label(self) -> str:
        return replace(self._pages.filters, invert=self.state.display.value.invert).label

    def zoom_amplitude(self, factor: float) -> None:
        zoom = min(max(self.amplitude_zoom.value * factor, 1 / 16), 32)
        self.amplitude_zoom.set(1.0 if math.isclose(zoom, 1) else zoom)

    def return_to_paper_scale(self) -> None:
        state = self.state
        with state.batch():
            self.amplitude_zoom.set(1.0)
            state.zoom(state.page_span.value / state.view.value.span)

    def paint_picture(self, painter: QPainter) -> None:
        record = self.state.record.value
        if record is None:
            painter.setFont(self.font())
            painter.setPen(QColor(self.state.theme.value.muted))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No record is open.")
            return
        frame = self.frame()
        box_height = frame.pixels_per_mm * self.amplitude_zoom.value
        paper.paint_grid(painter, frame, self.state.paper.value.speed, box_height)
        paper.paint_time_axis(painter, frame)
        paper.paint_absence(painter, frame, record.duration)
        # Labels go under the curves, so that they never hide a wave.
        paper.paint_margins(painter, frame, stacked=len(self._stacked_leads()) > 1)
        paper.paint_caption(painter, frame, self.scale_label(), self.filter_label())
        painter.setClipRect(frame.rect)
        paint_overlays(painter, self._overlays[True], frame)
        paper.paint_curves(painter, frame)
        paint_overlays(painter, self._overlays[False] + self.tool_overlays, frame)
        if problem := self._pages.problem:
            theme = frame.theme
            paper.paint_chip(painter, frame.rect.center(), problem, theme.text, theme.panel, 0.5)
        if len(frame.analysed.curve.times):
            self.curves_drawn.emit()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._lay_out()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is None or self.state.record.value is None:
            return
        pointer, tool = self._pointer(event, event.button()), self.tools.current
        left = event.button() == Qt.MouseButton.LeftButton
        if pointer.position.x() < LEFT_GUTTER:
            if left:
                self.state.choose_lead(pointer.frame.lane_at(pointer.position.y()).lead.name)
        elif tool and tool.press(pointer):
            self._dragging_tool = tool
        elif left or event.button() == Qt.MouseButton.MiddleButton:
            self._grabbed_time = pointer.frame.time(pointer.position.x())

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is None or self.state.record.value is None:
            return
        pointer = self._pointer(event, event.buttons())
        time = pointer.frame.time(pointer.position.x())
        if self._grabbed_time is not None and event.buttons() != Qt.MouseButton.NoButton:
            self.state.pan(self._grabbed_time - time)
            return
        tool = self.tools.current
        if tool and (tool is self._dragging_tool or event.buttons() == Qt.MouseButton.NoButton):
            tool.move(pointer)
        inside = pointer.frame.rect.contains(pointer.position) and time == pointer.time
        self.state.cursor.set(Cursor(time) if inside else None)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        tool, self._dragging_tool, self._grabbed_time = self._dragging_tool, None, None
        if event and tool and tool is self.tools.current:
            tool.release(self._pointer(event, event.button()))

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        if event and self.tools.current and self.state.record.value is not None:
            self.tools.current.double_click(self._pointer(event, event.button()))
        else:
            self.mousePressEvent(event)

    def leaveEvent(self, event: QEvent | None) -> None:
        self.state.cursor.set(None)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is None or self.state.record.value is None:
            return
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.zoom_amplitude(2 ** (wheel_notches(event) / 4))
        elif event.position().x() < LEFT_GUTTER:
            self.lead_bar.wheelEvent(event)
        else:
            turn_wheel(self.state, event, self.frame().time(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is None or (self.tools.current and self.tools.current.key(event)):
            return
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            down = event.key() == Qt.Key.Key_Down
            self.lead_bar.setValue(self.lead_bar.value() + (1 if down else -1))
        else:
            super().keyPressEvent(event)

    @property
    def _gain(self) -> float:
        return self.state.paper.value.gain * self.amplitude_zoom.value

    def _pointer(self, event: QMouseEvent, button: Qt.MouseButton) -> Pointer:
        frame, record = self.frame(), present(self.state.record.value)
        time = min(max(frame.time(event.position().x()), 0.0), (record.n_samples - 1) / record.fs)
        return Pointer(time, event.position(), button, event.modifiers(), frame)

    def _plot_rect(self) -> QRectF:
        width = max(self.width() - LEFT_GUTTER - self._right_gutter, 1)
        axis_height = QFontMetrics(small_font(self)).height() + 3
        return QRectF(LEFT_GUTTER, 0, width, max(self.height() - axis_height, 1))

    def _stacked_leads(self) -> list[Lead]:
        record, analysed = self.state.record.value, self.state.lead.value
        return [
            lead
            for lead in (record.leads if record else ())
            if lead.name == analysed
            or (self.all_leads.value and (lead.is_ecg or self.other_channels.value))
        ]

    def _leads_in_view(self) -> list[Lead]:
        first = self.lead_bar.value()
        return self._stacked_leads()[first : first + self.lead_bar.pageStep()]

    def _start_afresh(self) -> None:
        self._pages.clear()
        self._dragging_tool = self._grabbed_time = None

    def _lay_out(self) -> None:
        rect, millimetre = self._plot_rect(), self.pixels_per_mm.value
        names = [lead.name for lead in self._stacked_leads()] or [self.state.lead.value]
        count = lanes_that_fit(len(names), rect.height() / millimetre, self._gain)
        analysed, bar = names.index(self.state.lead.value), self.lead_bar
        bar.blockSignals(True)
        bar.setRange(0, len(names) - count)
        first = bar.value() if count == bar.pageStep() else 0
        bar.setPageStep(count)
        bar.setValue(min(max(first, analysed - count + 1), analysed))
        bar.blockSignals(False)
        bar.setGeometry(round(rect.right()), 0, RIGHT_GUTTER, round(rect.height()))
        bar.setVisible(count < len(names))
        self._levels.forget()
        self.state.set_page_span(rect.width() / millimetre / self.state.paper.value.speed)
        self._request_page()

    def _request_page(self) -> None:
        state = self.state
        if record := state.record.value:
            names = dict.fromkeys([state.lead.value, *(x.name for x in self._leads_in_view())])
            pixels = self._plot_rect().width() * self.devicePixelRatioF()
            self._pages.want(record, tuple(names), state.display.value, state.view.value, pixels)
        self.refresh()

    def _pages_changed(self) -> None:
        if self._pages.filters != self._levelled_for:
            self._levelled_for = self._pages.filters
            self._levels.forget()
        self.refresh()

    def _make_frame(self) -> TraceFrame:
        state, rect, millimetre = self.state, self._plot_rect(), self.pixels_per_mm.value
        view, leads = state.view.value, self._leads_in_view()
        is_analysed = [lead.name == state.lead.value for lead in leads]
        heights = lane_heights(is_analysed, rect.height(), millimetre)

        def make_lane(lead: Lead, top: float, height: float) -> Lane:
            curve = self._pages.curve(lead.name)
            values = curve.values[curve.between(*view)]
            scale = self._gain * millimetre if lead.calibrated else None
            level, scale = self._levels.fit(lead.name, values, height, scale, self._gain / 10)
            sign = -1 if state.display.value.invert and lead.is_ecg else 1
            row = QRectF(rect.left(), top, rect.width(), height)
            return Lane(lead, row, curve, level, sign * scale)

        lanes = tuple(map(make_lane, leads, accumulate(heights, initial=0.0), heights))
        analysed = next((lane for lane in lanes if lane.lead.name == state.lead.value), None)
        if analysed is None:
            lead = present(state.record.value).lead(state.lead.value)
            analysed = make_lane(lead, -10 * rect.height(), rect.height())
        return TraceFrame(
            rect, *view, state.theme.value, lanes or (analysed,), analysed, millimetre
        )


def format_amplitude(value: float, lead: Lead) -> str:
    text = f"{value:.3f}" if lead.calibrated else f"{value:.5g}"
    return f"{text.replace('-', '−')} {lead.unit or '(uncalibrated)'}"
