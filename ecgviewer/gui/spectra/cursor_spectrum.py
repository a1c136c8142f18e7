"""The spectrum of all five methods at the cursor's time."""

import numpy as np
from PyQt6.QtCore import QEvent, QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from ecgviewer.gui.plots import Plot
from ecgviewer.gui.spectra.engine import Engine
from ecgviewer.gui.spectra.frames import Key
from ecgviewer.gui.spectra.options import Options
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import format_time
from ecgviewer.gui.topics.spectra import LEVELS
from ecgviewer.gui.widgets import small_font
from ecgviewer.signals import Floats
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.picture import DB_RANGE, decibels

_DASHES = ((), (5, 2), (1, 2), (7, 2, 1, 2), (3, 2, 1, 2, 1, 2))  # so that colour is not all
_SAMPLE = 26  # px of line before each name


class CursorSpectrum(Plot):
    """The methods' units differ, so each curve is a share of its method's colour level."""

    def __init__(self, state: ViewerState, options: Options, engine: Engine) -> None:
        super().__init__(state, title="Spectrum")
        self._options, self._engine = options, engine
        self._time: float | None = None
        self.curves = {method: self.plotItem.plot(antialias=True) for method in METHODS}
        self.set_units(bottom=" Hz")
        state.watch(self._restyle, state.theme)
        state.watch(
            self._follow, state.cursor, state.view, engine.outcomes, options.decibels, state[LEVELS]
        )

    def showEvent(self, event: QEvent) -> None:
        super().showEvent(event)
        self._follow()

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        super().drawForeground(painter, exposed)
        if self.message:
            return
        area, font = self.data_area(), small_font(self)
        painter.save()
        painter.setFont(font)
        right, middle = area.right(), area.top() / 2
        for index, method in reversed(list(enumerate(METHODS.values()))):
            width = QFontMetricsF(font).horizontalAdvance(method.title) + 1
            painter.setPen(QColor(self.state.theme.value.text))
            place = QRectF(right - width, 0, width, area.top())
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, method.title)
            painter.setPen(self._pen(index))
            painter.drawLine(QLineF(place.left() - _SAMPLE - 4, middle, place.left() - 4, middle))
            right = place.left() - _SAMPLE - 14
        painter.restore()

    def _pen(self, index: int) -> QPen:
        pen = QPen(QColor(self.state.theme.value.series[index]), 1.6)
        pen.setCosmetic(True)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if _DASHES[index]:
            pen.setDashPattern(_DASHES[index])
        return pen

    def _restyle(self) -> None:
        for index, curve in enumerate(self.curves.values()):
            curve.setPen(self._pen(index))

    def _column(self, method: str, time: float) -> tuple[Floats, Floats] | None:
        frame, top = self._engine.frame(Key(method)), self.state[LEVELS].value.get(method)
        if frame is None or not top or not frame.picture.start <= time <= frame.picture.stop:
            return None
        result = frame.view.spectrogram
        column = int(np.abs(result.times - time).argmin())
        if result.gaps[column]:
            return None
        return result.frequencies, result.magnitude[:, column] / top

    def _follow(self) -> None:
        cursor, view, record = (
            self.state.cursor.value,
            self.state.view.value,
            self.state.record.value,
        )
        if cursor:
            self._time = cursor.time  # it stays when the mouse leaves, to be looked at
        elif self._time is not None and not (record and view.start <= self._time <= view.stop):
            self._time = None
        if self.isVisible():
            self._draw()

    def _draw(self) -> None:
        time, in_decibels = self._time, self._options.decibels.value
        columns = {} if time is None else {m: c for m in METHODS if (c := self._column(m, time))}
        for method, curve in self.curves.items():
            frequencies, shares = columns.get(method, (np.empty(0), np.empty(0)))
            curve.setData(frequencies, decibels(shares, 1e-6) if in_decibels else shares)
        self.getAxis("left").setStyle(showValues=bool(columns))
        if time is None or not columns:
            self.set_title("Spectrum at the cursor")
            self.set_message(
                "Point at the trace or a spectrogram to see the spectra at that moment."
                if time is None
                else "There is no spectrogram at this moment."
            )
            return
        self.set_message(None)
        self.set_title(
            f"At {format_time(time, 2)}, {'dB of' if in_decibels else 'share of'} full scale"
        )
        highest = max(1.0, *(float(shares.max()) for _, shares in columns.values()))
        levels = (
            (-1.5 * DB_RANGE, 20 * np.log10(highest) + 3) if in_decibels else (0, 1.1 * highest)
        )
        top = max(float(frequencies[-1]) for frequencies, _ in columns.values())
        self.view_box.setRange(xRange=(0, top), yRange=levels, padding=0)
