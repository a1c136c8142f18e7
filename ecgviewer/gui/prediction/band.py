"""The rhythm timeline as a band. Each class has its own shape as well as its own colour."""

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QPainter

from ecgviewer.gui.theme import Theme
from ecgviewer.gui.trace.frame import OverviewFrame
from ecgviewer.gui.widgets import faded
from ecgviewer.models import Timeline
from ecgviewer.models.labels import AF, NOISY
from ecgviewer.signals import true_runs

# In painting order: where one pixel holds several windows, an AF episode must not vanish.
_HEIGHTS = {"N": 0.25, "O": 0.625, NOISY: 1.0, AF: 1.0}


def paint_class(painter: QPainter, place: QRectF, label: str, theme: Theme) -> None:
    """Normal is a line, Other a low block, AF a full block, and unreadable time is dotted."""
    colour = QColor(theme.classes[label])
    shape = place.adjusted(0, round(place.height() * (1 - _HEIGHTS[label])), 0, 0)
    painter.fillRect(
        shape, QBrush(colour, Qt.BrushStyle.Dense5Pattern) if label == NOISY else colour
    )


def paint_timeline(painter: QPainter, frame: OverviewFrame, timeline: Timeline) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    labels, band = timeline.labels, frame.band
    x = np.rint(frame.x(timeline.edges) - band.left()).astype(np.int64)
    starts = np.minimum(x[:-1], x[-1] - 1)
    ends = np.maximum(x[1:], starts + 1)
    for label in _HEIGHTS:
        # Pooled into pixels first: a Holter has many more windows than the strip is wide.
        own, size = labels == label, int(ends.max()) + 1
        cover = np.bincount(starts[own], minlength=size) - np.bincount(ends[own], minlength=size)
        for first, end in true_runs(np.cumsum(cover) > 0).tolist():
            place = QRectF(band.left() + first, band.top(), end - first, band.height())
            paint_class(painter, place, label, frame.theme)
            if label == AF:
                place.setTop(frame.rect.top())
                painter.fillRect(place, faded(frame.theme.classes[AF], 0.15))
