"""Paints a figure with QPainter, the same on a screen, a PNG, an SVG and a PDF."""

import math

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, QSize, QSizeF, Qt
from PyQt6.QtGui import QColor, QFont, QFontInfo, QImage, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QSizePolicy, QWidget

from ecgviewer.gui.colours import Scale, colour_bar
from ecgviewer.gui.figure_layout import (
    BAR_GAP,
    BAR_WIDTH,
    LINE,
    TICK,
    Cell,
    Layout,
    bar_of,
    printable,
    ticks,
)
from ecgviewer.gui.figure_parts import Axis, Figure, Raster
from ecgviewer.gui.painting import extremes, paint_contours, paint_message
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.trace.frame import Numbers, polygon
from ecgviewer.gui.widgets import small_font
from ecgviewer.signals import true_runs

_UNIT = Axis("", 0, 1)
_RULE, _CURVE, _DOT = 0.06, 0.085, 0.2  # ems
_MOST_Y_STEPS = 6
_POINTS_AT_ONCE = 200  # Qt's time to outline a wide line grows faster than its length


class FigurePainter:
    """`density` is the number of pixels that rasters get for each of the painter's units."""

    def __init__(self, painter: QPainter, layout: Layout, theme: Theme, density: float) -> None:
        self._painter, self._layout, self._theme, self._density = painter, layout, theme, density
        self._em, self._metrics = layout.em, layout.metrics

    def paint(self) -> None:
        layout = self._layout
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for cell in layout.cells:
            self._paint_heading(cell)
            self._paint_data(cell)
            self._paint_margins(cell)
        for number, line in enumerate(layout.caption):
            middle = layout.caption_top + (number + 0.5) * LINE * self._em
            self._text(layout.margin, middle, line, muted=True)

    def _text(self, x: float, y: float, text: str, align: float = 0, muted: bool = False) -> None:
        """Draw a line whose middle is at `y`, with the share `align` of it left of `x`."""
        self._painter.setFont(self._layout.font)
        self._painter.setPen(QColor(self._theme.muted if muted else self._theme.text))
        left = x - align * self._metrics.horizontalAdvance(text)
        self._painter.drawText(QPointF(left, y + self._metrics.capHeight() / 2), text)

    def _upright_text(self, x: float, plot: QRectF, text: str) -> None:
        """Where "Frequency (Hz)" is longer than the plot is high, its unit stands alone."""
        if self._metrics.horizontalAdvance(text) > plot.height() + LINE * self._em:
            text = text.rpartition("(")[2].removesuffix(")")
        self._painter.save()
        self._painter.translate(x, plot.center().y())
        self._painter.rotate(-90)
        self._text(0, 0, printable(text), 0.5)
        self._painter.restore()

    def _pen(self, colour: str, width: float) -> None:
        pen = QPen(QColor(colour), width * self._em)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        self._painter.setPen(pen)

    def _paint_heading(self, cell: Cell) -> None:
        layout, plot = self._layout, cell.plot
        middle = plot.top() - (TICK / 2 + (max(len(cell.note), 1) - 0.5) * LINE) * self._em
        self._painter.setFont(layout.bold)
        self._painter.setPen(QColor(self._theme.text))
        corner = QPointF(plot.left(), middle + self._metrics.capHeight() / 2)
        self._painter.drawText(corner, printable(cell.chart.title))
        for number, line in enumerate(cell.note):
            indent = 0 if number else layout.title_width(cell.chart)
            self._text(plot.left() + indent, middle + number * LINE * self._em, line, muted=True)

    def _paint_data(self, cell: Cell) -> None:
        painter, chart, plot = self._painter, cell.chart, cell.plot
        if chart.raster:
            painter.drawImage(plot, self._image(cell, chart.raster))
        if chart.curve:
            self._pen(self._theme.trace, _CURVE)
            x, y = extremes(*chart.curve, plot.width() * self._density)
            for first, end in true_runs(np.isfinite(y)).tolist():
                for start in range(first, end - 1, _POINTS_AT_ONCE):
                    part = slice(start, min(start + _POINTS_AT_ONCE + 1, end))
                    painter.drawPolyline(polygon(_x(cell, x[part]), _y(cell, y[part])))
        if chart.dots:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(self._theme.beat))
            for x, y in zip(*chart.dots, strict=True):
                centre = QPointF(_x(cell, x), _y(cell, y))
                painter.drawEllipse(centre, _DOT * self._em, _DOT * self._em)
            painter.setBrush(Qt.BrushStyle.NoBrush)
        lines = [
            [QLineF(_x(cell, a), _y(cell, b), _x(cell, c), _y(cell, d)) for a, b, c, d in contour]
            for contour in chart.contours
        ]
        paint_contours(painter, lines, _CURVE * self._em)
        message = self._layout.wrap(chart.message, plot.width() - self._em)
        for number, line in enumerate(message[: int(plot.height() / (LINE * self._em))]):
            middle = plot.top() + (number + 0.7) * LINE * self._em
            self._text(plot.center().x(), middle, line, 0.5, muted=True)

    def _image(self, cell: Cell, raster: Raster) -> QImage:
        """Return the plot's pixels. SVG and PDF viewers would each scale in their own way."""
        plot, density = cell.plot, self._density
        pixels = QSize(math.ceil(plot.width() * density), math.ceil(plot.height() * density))
        target = plot
        if raster.extent:
            left, right, bottom, top = raster.extent
            corners = (
                QPointF(_x(cell, left), _y(cell, top)),
                QPointF(_x(cell, right), _y(cell, bottom)),
            )
            target = QRectF(*corners)
        source = raster.scale.image(raster.values, self._theme.panel)
        wanted = (target.size() * density).toSize().expandedTo(QSize(1, 1))
        if (smaller := wanted.boundedTo(source.size())) != source.size():  # average, and skip none
            source = source.scaled(
                smaller, transformMode=Qt.TransformationMode.SmoothTransformation
            )
        image = QImage(pixels, QImage.Format.Format_RGB32)
        image.fill(QColor(self._theme.panel))
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, raster.smooth)
            painter.scale(pixels.width() / plot.width(), pixels.height() / plot.height())
            painter.drawImage(target.translated(-plot.topLeft()), source)
        return image

    def _paint_margins(self, cell: Cell) -> None:
        chart, plot, em = cell.chart, cell.plot, self._em
        if chart.x or chart.message:
            self._pen(self._theme.muted, _RULE)
            self._painter.drawRect(plot)
        if chart.x:
            self._paint_x_axis(cell, chart.x)
        if chart.y and cell.left_digits:
            self._paint_y_ticks(plot, plot.left(), -1, chart.y)
            middle = plot.left() - cell.left_digits - (2 * TICK + LINE / 2 + 0.1) * em
            self._upright_text(middle, plot, chart.y.label)
        if (scale := bar_of(chart)) and cell.right_digits:
            bar = QRectF(plot.right() + BAR_GAP * em, plot.top(), BAR_WIDTH * em, plot.height())
            self._painter.drawImage(bar, colour_bar(scale.colour_map).scaled(8, 255))
            self._paint_y_ticks(plot, bar.right(), 1, scale)
            middle = bar.right() + cell.right_digits + (2 * TICK + LINE / 2) * em
            self._upright_text(middle, plot, scale.unit)

    def _paint_x_axis(self, cell: Cell, axis: Axis) -> None:
        plot, em = cell.plot, self._em
        widest = self._metrics.horizontalAdvance(f"{max(-axis.low, axis.high):.1f}")
        for value, text in ticks(axis.low, axis.high, plot.width() / (widest + 1.5 * em)):
            x, half = _x(cell, value), self._metrics.horizontalAdvance(text) / 2
            self._pen(self._theme.muted, _RULE)
            self._painter.drawLine(QLineF(x, plot.bottom(), x, plot.bottom() + TICK * em))
            if cell.has_x_axis:  # a label at either end keeps clear of the next plot's
                x = min(max(x, plot.left() + half - em / 4), plot.right() - half + em / 8)
                self._text(x, plot.bottom() + (TICK + LINE / 2) * em, text, 0.5)
        if cell.has_x_axis:
            self._text(plot.center().x(), plot.bottom() + (TICK + 1.5 * LINE) * em, axis.label, 0.5)

    def _paint_y_ticks(self, plot: QRectF, edge: float, side: int, axis: Axis | Scale) -> None:
        em = self._em
        for value, text in ticks(
            axis.low, axis.high, min(plot.height() / (1.5 * em), _MOST_Y_STEPS)
        ):
            y = plot.bottom() - (value - axis.low) / (axis.high - axis.low) * plot.height()
            self._pen(self._theme.muted, _RULE)
            self._painter.drawLine(QLineF(edge, y, edge + side * TICK * em, y))
            self._text(edge + side * 1.6 * TICK * em, y, text, side < 0)


def _x(cell: Cell, values: Numbers) -> Numbers:
    axis, plot = cell.chart.x or _UNIT, cell.plot
    return plot.left() + (values - axis.low) / (axis.high - axis.low) * plot.width()


def _y(cell: Cell, values: Numbers) -> Numbers:
    axis, plot = cell.chart.y or _UNIT, cell.plot
    return plot.bottom() - (values - axis.low) / (axis.high - axis.low) * plot.height()


class FigureView(QWidget):
    """A figure in the window's theme. `cells` say where its charts were last painted."""

    def __init__(self, state: ViewerState, name: str) -> None:
        super().__init__()
        self.shown: Figure | str = ""
        self.cells: list[Cell] = []
        self._state = state
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        state.watch(self.update, state.theme)

    def show_figure(self, figure: Figure | str) -> None:
        """Show `figure`, or the sentence that says why there is none."""
        self.shown = figure
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, shown, self.cells = self._state.theme.value, self.shown, []
        font = QFont(self.font())
        font.setPixelSize(QFontInfo(small_font(self)).pixelSize())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.panel))
            if isinstance(shown, Figure):
                layout = Layout(shown, QSizeF(self.size()), font)
                if layout.cells:
                    self.cells = layout.cells
                    FigurePainter(painter, layout, theme, self.devicePixelRatioF()).paint()
                    return
                shown = "There is too little room to show this."
            paint_message(painter, self, QRectF(self.rect()), theme, shown)
