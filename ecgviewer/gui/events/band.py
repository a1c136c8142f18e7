"""The episodes in the overview of the whole record, and their shade on the trace."""

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QPainter

from ecgviewer.findings import Findings
from ecgviewer.gui import shapes
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.events import SELECTED_EVENT, Kind
from ecgviewer.gui.topics.findings import FINDINGS
from ecgviewer.gui.trace.frame import Frame, OverviewFrame
from ecgviewer.gui.widgets import faded

# The share of the band's height that each label fills, in painting order: where one pixel holds
# several episodes, the most urgent must not vanish. Above 1 it reaches up through the signal.
_HEIGHTS = {
    "noise": 1.0,
    "AF": 1.0,
    "tachy": 0.25,
    "brady": 0.25,
    "trigeminy": 0.5,
    "bigeminy": 0.5,
    "SVT": 0.75,
    "pause": 1.6,
    "VT": 2.4,
    "VF": 2.4,
}
_SHADED = ("AF", "VF")


def paint_band(painter: QPainter, frame: OverviewFrame, findings: Findings) -> None:
    """Draw each kind of episode at a height of its own, and noise dotted."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    band, present = frame.band, {episode.label for episode in findings.episodes}
    for label in filter(present.__contains__, _HEIGHTS):
        colour, height = shapes.colour_of(frame.theme, Kind(label)), _HEIGHTS[label] * band.height()
        pattern = Qt.BrushStyle.Dense5Pattern if label == "noise" else Qt.BrushStyle.SolidPattern
        for left, right in shapes.pixel_runs(findings.spans(label), frame):
            place = QRectF(left, band.bottom() - round(height), right - left, round(height))
            painter.fillRect(place, QBrush(QColor(colour), pattern))
            if label in _SHADED:
                place.setTop(frame.rect.top())
                painter.fillRect(place, faded(colour, 0.15))


def shade_trace(state: ViewerState, painter: QPainter, frame: Frame) -> None:
    """Shade the noise, which counts nowhere, and the selected episode."""
    findings, event, rect = state[FINDINGS].value, state[SELECTED_EVENT].value, frame.rect
    shaded = [(findings.spans("noise"), Kind("noise"))] if findings else []
    if event and event.stop > event.start:
        shaded.append((np.array([[event.start, event.stop]]), event.kind))
    for spans, kind in shaded:
        colour = faded(shapes.colour_of(frame.theme, kind), 0.09)
        for left, right in shapes.pixel_runs(spans, frame):
            painter.fillRect(QRectF(left, rect.top(), right - left, rect.height()), colour)
