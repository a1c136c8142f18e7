"""The plots beside the table of models: an input picture, and a model's own curve."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter

from ecgviewer.gui.colours import COLOUR_MAP, Scale
from ecgviewer.gui.inference.wording import class_colour
from ecgviewer.gui.plots import Plot
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.widgets import small_font
from ecgviewer.models.labels import class_names
from ecgviewer.models.views import Picture
from ecgviewer.signals import Floats

_NAMED_FROM = 0.15


class PicturePlot(Plot):
    def __init__(self, state: ViewerState) -> None:
        super().__init__(state, "Input")
        self.picture: Picture | None = None
        self._image: QImage | None = None
        self.set_units(bottom=" s", left=" Hz")
        self.getAxis("left").setTickDensity(0.5)
        state.watch(lambda: self.set_picture(self.picture, self.message), state[COLOUR_MAP])

    def set_picture(self, picture: Picture | None, why_not: str | None) -> None:
        self.picture, self._image = picture, None
        self.set_title(picture.title if picture else "Input")
        self.set_message(None if picture else why_not)
        if picture:
            top = max(float(np.percentile(picture.values, 99.8)), 1e-9)
            scale = Scale(0, top, "", self.state[COLOUR_MAP].value)
            self._image = scale.image(picture.values, "black")
            across, up = _edges(picture.times), _edges(picture.frequencies)
            self.view_box.setRange(xRange=across, yRange=up, padding=0)

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        if self._image:
            painter.drawImage(self.data_area(), self._image)
        super().drawForeground(painter, exposed)


def _edges(centres: Floats) -> tuple[float, float]:
    half = float(centres[1] - centres[0]) / 2
    return float(centres[0]) - half, float(centres[-1]) + half


class CurvePlot(Plot):
    """A decision's course in time, or a card's ROC curve."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__(state)
        self.curves: dict[str, tuple[Floats, Floats]] = {}
        self._guide: Sequence[Sequence[float]] = ((), ())
        self.getAxis("left").setTicks([[(tick, f"{tick}%") for tick in (0, 50, 100)]])
        state.watch(self._draw, state.theme)

    def show_course(
        self, times: Floats, probabilities: Floats, duration: float, labels: Sequence[str]
    ) -> None:
        self.curves = {k: (times, 100 * p) for k, p in zip(labels, probabilities.T, strict=True)}
        self._guide = (duration, duration), (0, 100)
        tip = "The fused answer from the signal so far. Past the dashed line, the record repeats."
        self._frame("As it arrives", tip, " s", float(times[-1]))

    def show_roc(self, corners: Floats, title: str, data: str) -> None:
        self.curves = {"": (corners[:, 0], corners[:, 1])}
        self._guide = (0, 100), (0, 100)
        self._frame(title, f"Sensitivity against false positives, on {data}.", "%", 100)

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        """Name the curves that end high enough to be told apart, since colour is not all."""
        painter.save()
        painter.setFont(small_font(self, bold=True))
        metrics, area = painter.fontMetrics(), self.data_area()
        ends = {label: float(y[-1]) for label, (_, y) in self.curves.items() if label}
        lowest = area.top()
        for label in sorted(ends, key=ends.__getitem__, reverse=True):
            if ends[label] >= 100 * _NAMED_FROM:
                name, end = class_names(self.curves)[label], QPointF(0, ends[label])
                lowest = max(self.view_box.mapViewToScene(end).y(), lowest) + metrics.ascent() + 1
                painter.setPen(QColor(class_colour(self.state.theme.value, label, self.curves)))
                painter.drawText(
                    QPointF(area.right() - metrics.horizontalAdvance(name), lowest), name
                )
        painter.restore()
        super().drawForeground(painter, exposed)

    def _frame(self, title: str, tip: str, unit: str, right: float) -> None:
        self.set_title(title)
        self.set_tip(tip)
        ticks = (25, 50, 75) if unit == "%" else (0, 20, 40)
        self.getAxis("bottom").setTicks([[(tick, f"{tick}{unit}") for tick in ticks]])
        self.view_box.setRange(xRange=(0, right), yRange=(0, 102), padding=0)
        self._draw()

    def _draw(self) -> None:
        theme = self.state.theme.value
        self.plotItem.clear()
        self.plotItem.plot(*self._guide, pen=pg.mkPen(theme.muted, style=Qt.PenStyle.DashLine))
        for label, (x, y) in self.curves.items():
            pen = pg.mkPen(
                class_colour(theme, label, self.curves) if label else theme.accent, width=1.6
            )
            self.plotItem.plot(x, y, pen=pen, antialias=True)
