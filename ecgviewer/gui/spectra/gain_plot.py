"""A small plot of the two smoothers' gain over frequency, with what they explain and resolve."""

from typing import NamedTuple

import numpy as np
from PyQt6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.axes import round_steps
from ecgviewer.gui.pacing import Paced
from ecgviewer.gui.painting import extremes
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.spectra.engine import Engine
from ecgviewer.gui.spectra.frames import Frame, Key
from ecgviewer.gui.spectra.overlay import share_text
from ecgviewer.gui.trace.frame import polygon
from ecgviewer.gui.widgets import plain_tip, small_font
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.response import Response, explained_share, smoother_response

_STYLES = {"fourierks": (1, Qt.PenStyle.SolidLine), "oscks": (3, Qt.PenStyle.DashLine)}
_PLOT_HEIGHT = 46  # px
_PACE_MS = 80
_BEYOND_TOP_ROW = 1.3
_SAMPLE = 16  # px of line before each name
_MIDDLE = Qt.AlignmentFlag.AlignVCenter
_RIGHT = _MIDDLE | Qt.AlignmentFlag.AlignRight
_TIP = (
    "Gain: how much of each frequency the reconstruction keeps.\n"
    "Explained: its share of the analysed lead's variance in the view.\n"
    "Resolution: how long an instant looks in the named row, and how wide a band that row "
    "responds to, both at half height."
)


class Reading(NamedTuple):
    """`top` is the highest row's frequency in Hz. A variant that is no smoother has no response."""

    explained: float
    top: float
    response: Response | None

    @property
    def resolution(self) -> str:
        if self.response is None:
            return "no fixed gain"
        seconds, hertz = self.response.time_width, self.response.frequency_width
        time = f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.3g} s"
        return f"{time}, {float(f'{hertz:.2g}'):g} Hz"


def _read(frame: Frame) -> Reading:
    request, top = frame.view.request, float(frame.view.spectrogram.frequencies[-1])
    response = smoother_response(request.method, request.settings, request.channel.record.fs)
    return Reading(explained_share(frame.view), top, response)


class GainPlot(QWidget):
    """`readings` are by method. They are computed only while the plot shows."""

    def __init__(self, shell: Shell, engine: Engine) -> None:
        super().__init__()
        self.readings: dict[str, Reading] = {}
        self._state, self._engine, self._worker = shell.state, engine, shell.worker("gain")
        self._paced = Paced(shell, self._ask, _PACE_MS)
        self.setAccessibleName("The smoothers' gain over frequency")
        self.setToolTip(plain_tip(_TIP))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFixedHeight(_PLOT_HEIGHT + round(4 * QFontMetricsF(small_font(self)).height()) + 12)
        shell.state.watch(self._follow, engine.outcomes)
        shell.state.watch(self.update, shell.state.theme)

    def showEvent(self, event: QEvent | None) -> None:
        self._follow()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, font = self._state.theme.value, small_font(self)
        line = QFontMetricsF(font).height()
        plot = QRectF(_SAMPLE + 4, 6, self.width() - _SAMPLE - 10, _PLOT_HEIGHT)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.panel))
            painter.fillRect(plot, QColor(theme.window))
            painter.setFont(font)
            painter.setPen(QColor(theme.muted))
            if not self.readings:
                painter.drawText(plot, Qt.AlignmentFlag.AlignCenter, "There is no Kalman picture.")
                return
            top = _BEYOND_TOP_ROW * max(reading.top for reading in self.readings.values())
            self._paint_axes(painter, plot, top, line)
            self._paint_table(
                painter, QRectF(plot.left(), plot.bottom() + line + 5, plot.width(), line)
            )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for method, reading in self.readings.items():
                if response := reading.response:
                    end = np.searchsorted(response.frequencies, top)
                    hertz, gain = extremes(
                        response.frequencies[:end], response.gain[:end], plot.width()
                    )
                    x, y = (
                        plot.left() + hertz / top * plot.width(),
                        plot.bottom() - gain * plot.height(),
                    )
                    painter.setPen(self._pen(method))
                    painter.drawPolyline(polygon(x, y))

    def _follow(self) -> None:
        if self.isVisible():
            self._paced.ask()

    def _ask(self) -> None:
        frames = {method: frame for method in _STYLES if (frame := self._engine.frame(Key(method)))}
        self._worker.submit(
            lambda _task: {method: _read(frame) for method, frame in frames.items()},
            self._show,
            finish_current=True,
        )

    def _show(self, readings: dict[str, Reading]) -> None:
        self.readings = readings
        spoken = (
            f"{METHODS[method].title} explains {share_text(each.explained)}; {each.resolution}."
            for method, each in readings.items()
        )
        self.setAccessibleDescription(" ".join(spoken))
        self.update()

    def _pen(self, method: str) -> QPen:
        series, style = _STYLES[method]
        return QPen(QColor(self._state.theme.value.series[series]), 1.5, style)

    def _paint_axes(self, painter: QPainter, plot: QRectF, top: float, line: float) -> None:
        for text, y in (("1", plot.top()), ("0", plot.bottom() - line / 4)):
            painter.drawText(QRectF(0, y - line / 2, plot.left() - 4, line), _RIGHT, text)
        painter.drawText(plot.adjusted(0, 0, -4, 0), Qt.AlignmentFlag.AlignRight, "Gain")
        for value in round_steps(0, 0.93 * top, 4)[1:]:
            x = plot.left() + value / top * plot.width()
            painter.drawLine(QLineF(x, plot.bottom(), x, plot.bottom() + 2))
            place = QRectF(x - 40, plot.bottom() + 2, 80, line)
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, f"{value:.3g} Hz")

    def _paint_table(self, painter: QPainter, line: QRectF) -> None:
        theme, shares = self._state.theme.value, line.adjusted(0, 0, -0.52 * line.width(), 0)
        rows = [each.response.row for each in self.readings.values() if each.response]
        painter.drawText(shares, _RIGHT, "Explained")
        painter.drawText(line, _RIGHT, f"Resolution at {rows[0]:.3g} Hz" if rows else "")
        for method, reading in self.readings.items():
            line.translate(0, line.height())
            shares.moveTop(line.top())
            painter.setPen(self._pen(method))
            painter.drawLine(QPointF(0, line.center().y()), QPointF(_SAMPLE, line.center().y()))
            painter.setPen(QColor(theme.text))
            painter.drawText(line, _MIDDLE, METHODS[method].title)
            painter.drawText(shares, _RIGHT, share_text(reading.explained))
            painter.drawText(line, _RIGHT, reading.resolution)
