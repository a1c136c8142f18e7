"""Draws overlapping episodes in one row, so that the urgent ones are never covered."""

from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from ecgviewer.findings import Episode
from ecgviewer.gui import shapes
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.topics.events import Kind
from ecgviewer.gui.trace.frame import Frame

MOST_DRAWN_SINGLY = 60
_IN_FRONT = ("VF", "VT", "pause", "SVT", "noise", "bigeminy", "trigeminy")  # the foremost first
_BEHIND = ("AF", "brady", "tachy")
_TINT = 0.14
_PADDING = 4


def paint_episodes(
    painter: QPainter,
    frame: Frame,
    rect: QRectF,
    episodes: Sequence[Episode],
    selected: Episode | None,
) -> dict[Episode, QRectF]:
    """Draw `episodes` in `rect`, and return where their names stand."""
    ordered = sorted(episodes, key=lambda episode: _depth(episode.label))
    edges = []
    for label in reversed(dict.fromkeys(episode.label for episode in ordered)):
        spans = np.array([(e.start, e.stop) for e in ordered if e.label == label])
        colour = shapes.colour_of(frame.theme, Kind(label))
        for left, right in shapes.pixel_runs(spans, frame, least=2):
            bar = QRectF(left, rect.top(), right - left, rect.height())
            painter.fillRect(bar, shapes.blend(frame.theme.panel, colour, _TINT))
            # AF has the lower edge to itself, so that it shows beneath whatever is in front.
            top = rect.bottom() - 2 if label == "AF" else rect.top()
            edges.append((QRectF(left, top, right - left, 2), QColor(colour)))
    for edge in edges:
        painter.fillRect(*edge)
    if len(ordered) > MOST_DRAWN_SINGLY:
        return {}
    return _paint_names(painter, frame, rect, ordered, selected)


def _depth(label: str) -> int:
    return (*_IN_FRONT, *_BEHIND, label).index(label)


def _paint_names(
    painter: QPainter,
    frame: Frame,
    rect: QRectF,
    episodes: Sequence[Episode],
    selected: Episode | None,
) -> dict[Episode, QRectF]:
    metrics, names = painter.fontMetrics(), {}
    taken: list[tuple[float, float]] = []
    for episode in episodes:
        colour = QColor(shapes.colour_of(frame.theme, Kind(episode.label)))
        ends = frame.x(np.array([episode.start, episode.stop]))
        half = 1.5 if episode == selected else 0.5
        for x in np.clip(ends, -9, rect.right() + 9).tolist():
            painter.fillRect(QRectF(x - half, rect.top(), 2 * half, rect.height()), colour)
        left, right = np.clip(ends, rect.left(), rect.right()).tolist()
        name = " ".join(Kind(episode.label).name.split())
        whose = " · yours" if episode.source == "user" else " · checked" * episode.checked
        full = f"{name} {format_duration(episode.duration)}{whose}"
        for text in (full, name):
            width = metrics.horizontalAdvance(text) + 2 * _PADDING
            # The name alone may reach past the end of a short episode.
            limit = right if text is full else max(right, left + width)
            if (at := shapes.free_place(left, limit, width, taken)) is not None:
                place = names[episode] = QRectF(at, rect.top(), width, rect.height())
                painter.setPen(colour)
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)
                taken.append((at, at + width))
                break
        if episode.label in _IN_FRONT:
            taken.append((left, right))
    return names
