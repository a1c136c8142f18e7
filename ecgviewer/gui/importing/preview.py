"""A small strip that shows the start of a lead with its beats."""

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.importing.draft import Preview
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.timefmt import time_ticks
from ecgviewer.gui.widgets import small_font
from ecgviewer.signals import true_runs


class PreviewStrip(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.preview: Preview | None = None
        self._message = "Preparing the preview…"
        self._theme = theme
        self.setMinimumSize(560, 170)
        self.setAccessibleName("Preview of the signal")

    def show_preview(self, preview: Preview | None) -> None:
        self.preview = preview
        self._message = "The start of this column is empty." if preview else "No preview."
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.setFont(small_font(self))
            box = QRectF(self.rect()).adjusted(0, 0, -1, -painter.fontMetrics().height() - 4)
            painter.fillRect(box, QColor(self._theme.paper))
            if self.preview and np.isfinite(self.preview.values).any():
                self._draw_axis(painter, box, self.preview)
                self._draw_signal(painter, box, self.preview)
            else:
                painter.setPen(QColor(self._theme.muted))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self._message)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(QColor(self._theme.border))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box)

    def _draw_axis(self, painter: QPainter, box: QRectF, preview: Preview) -> None:
        below = QRectF(box.left(), box.bottom() + 3, box.width(), painter.fontMetrics().height())
        if preview.fs is None:
            painter.setPen(QColor(self._theme.muted))
            text = f"The first {len(preview.values):,} samples"
            painter.drawText(below, Qt.AlignmentFlag.AlignHCenter, text)
            return
        duration = len(preview.values) / preview.fs
        digit = painter.fontMetrics().horizontalAdvance("0")
        for time, text in time_ticks(0, duration, box.width(), digit):
            x = box.left() + box.width() * time / duration
            painter.setPen(QColor(self._theme.grid_major))
            painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))
            width = painter.fontMetrics().horizontalAdvance(text) + 2
            left = min(max(x - width / 2, 0), box.right() - width)
            painter.setPen(QColor(self._theme.muted))
            painter.drawText(QRectF(left, below.top(), width, below.height()), text)

    def _draw_signal(self, painter: QPainter, box: QRectF, preview: Preview) -> None:
        values = preview.values
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        xs = box.left() + box.width() * np.arange(len(values)) / len(values)
        ys = box.center().y() - (values - (low + high) / 2) / (high - low or 1) * (
            box.height() - 28
        )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(self._theme.trace), 1))
        for start, stop in true_runs(np.isfinite(values)):
            painter.drawPolyline(QPolygonF(list(map(QPointF, xs[start:stop], ys[start:stop]))))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self._theme.beat))
        for beat in preview.beats[np.isfinite(ys[preview.beats])]:
            painter.drawEllipse(QPointF(xs[beat], ys[beat]), 3.5, 3.5)
