"""An hour on one page, with beats coloured by type and episodes shaded."""

import math

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import (
    QColor,
    QFontMetrics,
    QImage,
    QMouseEvent,
    QPainter,
    QPen,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from ecgviewer.findings import Findings
from ecgviewer.gui import shapes
from ecgviewer.gui.navigation import RIGHT_GUTTER, wheel_notches
from ecgviewer.gui.review.hour_sheet import Layout, inked_pixels
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Value
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.topics.events import Kind
from ecgviewer.gui.topics.findings import FINDINGS, time_text
from ecgviewer.gui.trace.strip import Strip
from ecgviewer.gui.when_shown import WhenShown
from ecgviewer.gui.widgets import ElidedLabel, faded, small_font
from ecgviewer.signals import Mask

PAGE_LENGTHS_S = (3600, 1800, 600, 300)
_LEAST_LINE_PX = 15
_BEAT_REACH_S = (-0.1, 0.3)
_SHADED = ("noise", "AF", "SVT", "pause", "VT", "VF")  # in painting order
_SHADE = 0.16
_KEY = "V beats are underlined, and S beats overlined."


class HourPage(Strip):
    """Shows the page that holds the middle of the trace's view. A click moves the view."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.state)
        state = shell.state
        self._worker = shell.worker("hour page")
        self.page_s = Value(state, PAGE_LENGTHS_S[0])
        self.page: Value[Layout | None] = Value(state, None)
        self._wanted: object = None
        self._ink: Mask | None = None
        self._margin = QFontMetrics(small_font(self)).horizontalAdvance("d0 00:00:00") + 6
        self.setAccessibleName("An hour on one page")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMinimumHeight(4 * _LEAST_LINE_PX)
        state.watch(self._forget, state.record, now=False)
        WhenShown(self, state, self._read, state.record, state.lead, state.view, self.page_s)
        state.watch(self.refresh, state[FINDINGS], state.theme, state.clock)

    def turn(self, pages: int) -> None:
        record, length = self.state.record.value, self.page_s.value
        start = (self._number + pages) * length
        if record and 0 <= start < record.duration:
            self.state.centre_on(min(start + self.state.view.value.span / 2, start + length / 2))

    def pixel_of(self, time: float) -> QPointF:
        """Return the point at `time` on the upper edge of its line."""
        layout, ratio = self.page.value, self.devicePixelRatioF()
        assert layout
        line, share = divmod((time - layout.start) / layout.line_s, 1)
        return QPointF(
            self._margin + share * layout.width / ratio, line * layout.line_height / ratio
        )

    def paint_picture(self, painter: QPainter) -> None:
        layout, findings = self.page.value, self.state[FINDINGS].value
        if layout is None or self._ink is None:
            return
        pixels = self._coloured(layout, self._ink, findings)
        image = QImage(pixels.tobytes(), layout.width, len(pixels), QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(self.devicePixelRatioF())
        painter.drawImage(self._margin, 0, image)
        painter.setPen(QColor(self.state.theme.value.muted))
        record, height = self.state.record.value, layout.line_height / self.devicePixelRatioF()
        for line in range(layout.lines):
            time = layout.start + line * layout.line_s
            if record and time < record.duration:
                place = QRectF(0, line * height - 4, self._margin - 4, height + 8)
                side = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(place, side, time_text(self.state, time))

    def paint_on_top(self, painter: QPainter) -> None:
        layout, view, ratio = self.page.value, self.state.view.value, self.devicePixelRatioF()
        if layout is None:
            return
        accent = self.state.theme.value.accent
        painter.setPen(QPen(QColor(accent), 1))
        painter.setBrush(faded(accent, 0.1))
        for line in range(layout.lines):
            begins = layout.start + line * layout.line_s
            start, stop = max(view.start, begins), min(view.stop, begins + layout.line_s)
            if start < stop:
                corner, width = self.pixel_of(start), (stop - start) / layout.line_s * layout.width
                painter.drawRect(
                    QRectF(corner.x(), corner.y(), width / ratio, layout.line_height / ratio)
                )

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if self.isVisible():
            self._read()

    def showEvent(self, event: QShowEvent | None) -> None:
        self._read()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        layout, ratio = self.page.value, self.devicePixelRatioF()
        if event and layout and event.button() == Qt.MouseButton.LeftButton:
            line = math.floor(event.position().y() * ratio / layout.line_height)
            share = min(max((event.position().x() - self._margin) * ratio / layout.width, 0), 0.999)
            if line < layout.lines:
                self.state.centre_on(layout.start + (line + share) * layout.line_s)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event and (layout := self.page.value):
            self.state.pan(-wheel_notches(event) * layout.line_s)

    @property
    def _number(self) -> int:
        record, view = self.state.record.value, self.state.view.value
        if record is None:
            return 0
        # At the record's end the view cannot reach the middle of a short last page.
        time = (
            record.duration - 1e-6 if view.stop >= record.duration and view.start else view.centre
        )
        return max(0, int(min(time, record.duration - 1e-6) // self.page_s.value))

    def _read(self) -> None:
        record, lead, ratio = (
            self.state.record.value,
            self.state.lead.value,
            self.devicePixelRatioF(),
        )
        self.update()
        if record is None:
            return
        length = self.page_s.value
        width, height = (self.width() - self._margin - RIGHT_GUTTER) * ratio, self.height() * ratio
        layout = Layout.fitting(
            self._number * length,
            min(length, record.duration),
            int(width),
            int(height),
            _LEAST_LINE_PX * ratio,
        )
        if (wanted := (record, lead, layout)) != self._wanted:
            self._wanted = wanted
            self._show(None, None)
            self._worker.submit(
                lambda task: inked_pixels(record, lead, layout, task),
                lambda ink: self._show(layout, ink),
            )

    def _forget(self) -> None:
        self._wanted = None
        self._show(None, None)

    def _show(self, layout: Layout | None, ink: Mask | None) -> None:
        self._ink = ink
        self.page.set(layout)
        self.refresh()

    def _coloured(self, layout: Layout, ink: Mask, findings: Findings | None) -> NDArray[np.uint32]:
        theme, shape = self.state.theme.value, (layout.lines, layout.width)
        ground = np.full(shape, QColor(theme.paper).rgb(), np.uint32)
        pen = np.full(shape, QColor(theme.other_trace).rgb(), np.uint32)
        marked = {}
        if findings is not None:
            episodes = [
                e for e in findings.episodes if e.stop >= layout.start and e.start < layout.stop
            ]
            for name in _SHADED:
                spans = np.array([(e.start, e.stop) for e in episodes if e.label == name])
                if len(spans):
                    shade = shapes.blend(theme.paper, shapes.colour_of(theme, Kind(name)), _SHADE)
                    ground[layout.covered(*spans.T)] = shade.rgb()
            beats = findings.beats.between(layout.start * findings.fs, layout.stop * findings.fs)
            for name in "QSV":
                times = beats.samples[beats.types == name] / findings.fs
                marked[name] = layout.covered(*(times + reach for reach in _BEAT_REACH_S))
                pen[marked[name]] = QColor(shapes.beat_colour(theme, name)).rgb()
        pixels = np.where(ink, pen[:, None], ground[:, None])
        thickness = max(1, round(1.6 * self.devicePixelRatioF()))
        for name, rows in (("V", slice(-thickness, None)), ("S", slice(thickness))):
            if name in marked:
                np.copyto(pixels[:, rows], pen[:, None], where=marked[name][:, None])
        return pixels.reshape(-1, layout.width)


class HourPanel(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._state = shell.state
        self.sheet = HourPage(shell)
        self.title = ElidedLabel(role="muted")
        self.length = QComboBox()
        self.length.setAccessibleName("Length of a page")
        self.length.addItems(f"{format_duration(seconds)} a page" for seconds in PAGE_LENGTHS_S)
        self.length.activated.connect(lambda row: self.sheet.page_s.set(PAGE_LENGTHS_S[row]))
        head = QHBoxLayout()
        head.setContentsMargins(8, 1, 6, 1)
        head.addWidget(self.title, 1)
        self.buttons = {pages: QToolButton() for pages in (-1, 1)}
        for (pages, button), text in zip(self.buttons.items(), ("Earlier", "Later"), strict=True):
            button.setText(text)
            button.clicked.connect(lambda _checked, pages=pages: self.sheet.turn(pages))
            head.addWidget(button)
        head.addWidget(self.length)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 2)
        layout.setSpacing(0)
        layout.addLayout(head)
        layout.addWidget(self.sheet, 1)
        shell.state.watch(self._describe, self.sheet.page)

    def _describe(self) -> None:
        layout, record = self.sheet.page.value, self._state.record.value
        if layout is None or record is None:
            self.title.setText("")
            return
        lead, line = self._state.lead.value, format_duration(layout.line_s)
        self.title.setText(f"{lead}, {line} a line. {_KEY} Episodes are shaded.")
        self.buttons[-1].setEnabled(layout.start > 0)
        self.buttons[1].setEnabled(layout.start + self.sheet.page_s.value < record.duration)
