"""Paints what stands beside the curves: pulses, the leads' names, and the caption."""

import math
from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, QSizeF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QPolygonF

from ecgviewer.gui.trace.frame import Lane, TraceFrame
from ecgviewer.gui.trace.paper import PULSE_DURATION, paint_chip
from ecgviewer.gui.widgets import faded

_NAME_SIZE = QSizeF(36, 18)  # px of a column's name that take a click
_NAME_ABOVE_MM = 13.0  # from the baseline, if the row is twice as high as that
_DIVIDER_MM = 2.5


def pulse_rect(frame: TraceFrame, lane: Lane, label_height: float) -> QRectF:
    """Return the outline of the calibration pulse, in the margin with the lead's name."""
    width, height = PULSE_DURATION * frame.pixels_per_second, abs(lane.scale)
    margin, row, box = frame.rect.left(), lane.rect, 5 * frame.pixels_per_mm
    if not 3 <= width <= 0.85 * margin:
        width = 0.0  # zoomed too far for 200 ms to be shown: a bar gives the height alone
    foot = row.center().y() + height / 2
    if height + label_height + 4 > row.height():  # the name goes beside it
        return QRectF(4, foot - height, width, height)
    left = margin - 2 * width if 0 < 2 * width <= margin - 6 else max(6.0, (margin - width) / 2)
    foot = min(foot, row.bottom() - label_height - 2)
    # Stand on a bold line where one is near, so that the boxes can be counted.
    on_line = frame.rect.top() + math.floor((foot - frame.rect.top()) / box) * box
    foot = on_line if on_line - height >= row.top() + 1 else foot
    return QRectF(left, foot - height, width, height)


def paint_margins(painter: QPainter, frame: TraceFrame, *, stacked: bool) -> None:
    """Give each lead its calibration pulse, its name and what must be known about it."""
    for lane in frame.lanes:
        if frame.is_column(lane):
            _paint_column(painter, frame, lane)
        else:
            _paint_row(painter, frame, lane, marked=stacked and lane is frame.analysed)


def lane_named_at(frame: TraceFrame, position: QPointF) -> Lane | None:
    """Return the lane whose name is at `position`, if any."""
    lane = frame.lane_at(position.y(), position.x())
    if frame.is_column(lane):
        name = QRectF(_name_corner(frame, lane), _NAME_SIZE)
        return lane if name.contains(position) else None
    beside = position.x() < frame.rect.left()
    return lane if beside and frame.rect.top() <= position.y() <= frame.rect.bottom() else None


def lane_notes(lane: Lane, pixels_per_mm: float) -> str:
    """Return what sets a lead apart from a recorded ECG lead at the paper's gain."""
    lead, own_gain = lane.lead, lane.channel.gain != 1
    notes = {
        f"{abs(lane.scale) / pixels_per_mm:.3g} mm/mV": own_gain and lead.calibrated,
        "derived": lead.derived,
        "not an ECG": not lead.is_ecg,
        "uncalibrated": not lead.unit,
    }
    texts = [text for text, applies in notes.items() if applies]
    if lead.unit and not lead.calibrated:
        texts.append(_range_in_view(lane))
    return " · ".join(texts)


def _range_in_view(lane: Lane) -> str:
    values = lane.curve.values[lane.curve.between(lane.start, lane.stop)]
    values = values[np.isfinite(values)]
    if not len(values):
        return lane.lead.unit
    low, high = (f"{value:.4g}".replace("-", "−") for value in (values.min(), values.max()))
    return f"{low} to {high} {lane.lead.unit}"


def paint_caption(
    painter: QPainter, frame: TraceFrame, top: float, scale: str, cautions: Sequence[str]
) -> float:
    """Write the scale and the `cautions` at the right end of a row; return where they begin."""
    theme, corner = frame.theme, QPointF(frame.rect.right() + 4, top)
    chip = paint_chip(painter, corner, scale, theme.muted, theme.panel, 1, padding=4)
    for text in filter(None, cautions):
        corner = chip.topLeft() - QPointF(4, 0)
        chip = paint_chip(painter, corner, text, theme.warning, theme.warning_soft, 1)
    return chip.left()


def _paint_row(painter: QPainter, frame: TraceFrame, lane: Lane, *, marked: bool) -> None:
    theme, metrics, margin = frame.theme, painter.fontMetrics(), frame.rect.left()
    line, title = metrics.height() + 2, lane.channel.title
    place, anchor, room = QPointF(margin / 2, lane.rect.center().y() - line / 2), 0.5, margin - 4
    if lane.lead.calibrated:
        pulse = pulse_rect(frame, lane, line)
        _paint_pulse(painter, pulse, theme.other_trace)
        if pulse.bottom() + line + 1 <= lane.rect.bottom():
            place.setY(pulse.bottom() + 2)
        else:
            place, anchor = QPointF(margin, place.y()), 1.0
    name = metrics.elidedText(title, Qt.TextElideMode.ElideRight, int(room))
    ink, ground = (theme.on_accent, theme.accent) if marked else (theme.text, theme.paper)
    paint_chip(painter, place, name, ink, ground, anchor, padding=4 if len(name) < 3 else 2)
    notes = [title if name != title else "", lane_notes(lane, frame.pixels_per_mm)]
    if any(notes):
        corner, text = QPointF(margin + 3, lane.rect.top() + 1), " · ".join(filter(None, notes))
        paint_chip(painter, corner, text, theme.muted, faded(theme.paper, 0.85), padding=3)


def _paint_column(painter: QPainter, frame: TraceFrame, lane: Lane) -> None:
    theme, rect, ground = frame.theme, lane.rect, faded(frame.theme.paper, 0.85)
    if lane.start > frame.start:
        # Clear of the baseline and in colour, so that it is not taken for a pacing spike.
        reach = _DIVIDER_MM * frame.pixels_per_mm
        divider = QRectF(round(rect.left()) - 1, lane.baseline - 2 * reach, 2, reach)
        for shift in (0, 3 * reach):
            painter.fillRect(divider.translated(0, shift), faded(theme.accent, 0.6))
    elif lane.lead.calibrated:
        _paint_pulse(painter, pulse_rect(frame, lane, 0), theme.other_trace)
    plain = painter.font()
    bold = painter.font()
    bold.setBold(True)
    painter.setFont(bold)
    name = paint_chip(
        painter, _name_corner(frame, lane), lane.channel.title, theme.text, ground, padding=3
    )
    painter.setFont(plain)
    if notes := lane_notes(lane, frame.pixels_per_mm):
        paint_chip(painter, name.topRight(), notes, theme.muted, ground, padding=3)


def _name_corner(frame: TraceFrame, lane: Lane) -> QPointF:
    above = min(_NAME_ABOVE_MM * frame.pixels_per_mm, lane.rect.height() / 2)
    top = max(frame.rect.top() + 2, lane.baseline - above)
    return QPointF(lane.rect.left() + 3, top)


def _paint_pulse(painter: QPainter, pulse: QRectF, colour: str) -> None:
    toe = QPointF(5, 0)
    outline = [pulse.bottomLeft() - toe, pulse.bottomLeft(), pulse.topLeft()]
    outline += [pulse.topRight(), pulse.bottomRight(), pulse.bottomRight() + toe]
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), 1.3))
    painter.drawPolyline(QPolygonF(outline))
    painter.restore()
