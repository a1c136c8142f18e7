"""On the trace: which stretch was classified, and where the waveform network saw its evidence."""

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QPolygonF

from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.prediction import EXPLAINED_CLASS, EXPLANATION, SHOW_EVIDENCE, STRETCH
from ecgviewer.gui.trace.frame import TraceFrame
from ecgviewer.gui.trace.paper import paint_chip
from ecgviewer.gui.widgets import faded
from ecgviewer.models import LABEL_NAMES
from ecgviewer.models.labels import are_bundled
from ecgviewer.models.process.requests import is_long

_HEIGHT = 0.3  # of the lane


def paint_evidence(state: ViewerState, painter: QPainter, frame: TraceFrame) -> None:
    """Draw the support as hills along the foot of the analysed lead."""
    stretch, explanation = state[STRETCH].value, state[EXPLANATION].value
    prediction = state.prediction.value
    if not (stretch and explanation and prediction and state[SHOW_EVIDENCE].value):
        return
    # A model with classes of its own is explained by the bundled networks, in their classes.
    answer = prediction if are_bundled(prediction.classes) else explanation.image.prediction
    label = state[EXPLAINED_CLASS].value or answer.label
    times, lane = explanation.evidence.times + stretch.span[0], frame.lane
    first, end = np.searchsorted(times, (frame.start, frame.stop)).tolist()
    shown = slice(max(first - 1, 0), end + 1)
    x = frame.x(times[shown])
    y = lane.bottom() - _HEIGHT * lane.height() * explanation.evidence.support[label][shown]
    hills = [QPointF(*point) for point in zip(x.tolist(), y.tolist(), strict=True)]
    feet = [QPointF(x[-1], lane.bottom()), QPointF(x[0], lane.bottom())]
    colour = frame.theme.classes[label]
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(faded(colour, 0.25))
    painter.drawPolygon(QPolygonF(hills + feet))
    painter.setPen(QPen(faded(colour, 0.6), 0))
    painter.drawPolyline(QPolygonF(hills))
    corner = QPointF(frame.rect.center().x(), lane.bottom() - painter.fontMetrics().height() - 3)
    text = f"Evidence for {LABEL_NAMES[label]}"
    paint_chip(painter, corner, text, colour, faded(frame.theme.paper, 0.45), 0.5)


def paint_stretch(state: ViewerState, painter: QPainter, frame: TraceFrame) -> None:
    """Mark the ends of the stretch that the class panel speaks of."""
    stretch = state[STRETCH].value
    if stretch and is_long(stretch.record):
        painter.setPen(QPen(QColor(frame.theme.muted), 1, Qt.PenStyle.DashLine))
        for time in stretch.span:
            if frame.start < time < frame.stop:
                painter.drawLine(
                    QLineF(frame.x(time), frame.lane.top(), frame.x(time), frame.lane.bottom())
                )
