"""The small symbols of the trace's overlays. Each meaning has a shape as well as a colour."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from ecgviewer.gui.theme import Theme
from ecgviewer.gui.topics.events import Kind
from ecgviewer.gui.trace.frame import Frame, TraceFrame
from ecgviewer.gui.widgets import faded
from ecgviewer.signals import Floats, Indices, true_runs

DETAIL = 15
"""The pixels a second below which single beats cannot be told apart, marked or edited."""

_CORNERS = {
    "S": ((-1, -1), (1, -1), (1, 1), (-1, 1)),
    "V": ((-1.4, -1), (1.4, -1), (0, 1.5)),
    "Q": ((-1.4, 1), (1.4, 1), (0, -1.5)),
}


def beat_colour(theme: Theme, beat_type: str) -> str:
    return theme.beat if beat_type == "N" else theme.label_colour(beat_type)


def colour_of(theme: Theme, kind: Kind) -> str:
    if kind.form == "note":
        return theme.series[3]
    return theme.label_colour(kind.label)


def in_view(samples: Indices, fs: float, frame: Frame, extra: int = 0) -> slice:
    """Return which of the sorted `samples` are on screen, and `extra` more on either side."""
    edges = np.ceil(np.array([frame.start, frame.stop]) * fs).astype(np.int64)
    first, end = np.searchsorted(samples, edges)
    return slice(max(int(first) - extra, 0), int(end) + extra)


def on_curve(samples: Indices, fs: float, frame: TraceFrame) -> Iterator[QPointF]:
    """Yield the points of the analysed curve at those `samples` that are on screen."""
    times = samples[in_view(samples, fs, frame)] / fs
    # A peak beyond the edge of the trace keeps its marker in sight.
    heights = frame.trace_y(times)
    if frame.lane.intersects(frame.rect):
        heights = np.clip(heights, frame.rect.top() + 4, frame.rect.bottom() - 4)
    return (QPointF(x, y) for x, y in zip(frame.x(times), heights, strict=True))


def ticks(painter: QPainter, x: Floats, top: float, bottom: float, colour: str | QColor) -> None:
    """Draw one vertical line for each pixel column that any of `x` falls in."""
    painter.setPen(QPen(QColor(colour), 1))
    columns = np.unique(np.floor(x)) + 0.5
    if len(columns):
        painter.drawLines(*(QLineF(column, top, column, bottom) for column in columns))


def dot(painter: QPainter, at: QPointF, colour: str, ground: str) -> None:
    painter.setPen(QPen(QColor(ground), 1))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(at, 3.8, 3.8)


def ring(painter: QPainter, at: QPointF, colour: str, radius: float = 8) -> None:
    painter.setPen(QPen(QColor(colour), 1.6))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(at, radius, radius)


def diamond(painter: QPainter, at: QPointF, colour: str, ground: str) -> None:
    painter.setPen(QPen(QColor(ground), 1))
    painter.setBrush(QColor(colour))
    corners = ((0, -6.5), (6.5, 0), (0, 6.5), (-6.5, 0))
    painter.drawPolygon(QPolygonF([at + QPointF(*corner) for corner in corners]))


def cross(painter: QPainter, at: QPointF, colour: str) -> None:
    painter.setPen(QPen(QColor(colour), 1.6))
    for corner in (QPointF(4, 4), QPointF(4, -4)):
        painter.drawLine(at - corner, at + corner)


def tag(
    painter: QPainter, left: float, top: float, text: str, colour: str, ground: str, width: float
) -> QRectF:
    """Write one line on a patch of `ground` at most `width` px wide, and return the patch."""
    metrics = painter.fontMetrics()
    line = " ".join(text[:300].split())
    line = metrics.elidedText(line, Qt.TextElideMode.ElideRight, max(int(width) - 6, 0))
    patch = QRectF(left, top, metrics.horizontalAdvance(line) + 6, metrics.height())
    if line:
        painter.fillRect(patch, faded(ground, 0.85))
        painter.setPen(QColor(colour))
        painter.drawText(patch, Qt.AlignmentFlag.AlignCenter, line)
    return patch


def beat_symbol(
    painter: QPainter,
    at: QPointF,
    beat_type: str,
    colour: str | QColor,
    ground: str | None,
    radius: float = 3.8,
) -> None:
    """Draw a dot for an N beat, a square for S, and a triangle pointing down for V and up for Q."""
    painter.setPen(QPen(QColor(ground), 1) if ground else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(QColor(colour))
    if corners := _CORNERS.get(beat_type):
        painter.drawPolygon(QPolygonF([at + radius * QPointF(*corner) for corner in corners]))
    else:
        painter.drawEllipse(at, radius, radius)


def pixel_runs(spans: Floats, frame: Frame, least: int = 1) -> list[list[int]]:
    """Return the `[left, right]` pixels that rows of `(start, stop)` seconds cover in a frame.

    They are pooled, since a day has many more episodes than the screen is wide, and each is at
    `least` so many pixels wide, so that none vanishes.
    """
    spans = spans[(spans[:, 1] >= frame.start) & (spans[:, 0] <= frame.stop)]
    left, width = round(frame.rect.left()), round(frame.rect.width())
    x = np.rint(frame.x(np.clip(spans, frame.start, frame.stop))).astype(np.intp) - left
    firsts = np.clip(x[:, 0], 0, max(width - least, 0))
    ends = np.clip(x[:, 1], firsts + least, width + least)
    opened, closed = (np.bincount(edge, minlength=width + least + 1) for edge in (firsts, ends))
    runs: list[list[int]] = (true_runs(np.cumsum(opened - closed) > 0) + left).tolist()
    return runs


def free_place(
    left: float, limit: float, width: float, taken: Iterable[tuple[float, float]]
) -> float | None:
    """Return the first x from `left` at which `width` pixels are clear of the `taken` ranges.

    Return None if there is none that ends by `limit`.
    """
    for start, stop in sorted(taken):
        if start >= left + width:
            break
        left = max(left, stop)
    return left if left + width <= limit else None


def blend(ground: str, colour: str, share: float) -> QColor:
    """Return the opaque colour that a `share` of `colour` gives on `ground`."""
    below, above = (np.array(QColor(each).getRgb()[:3], float) for each in (ground, colour))
    return QColor(*np.rint(below + share * (above - below)).astype(int).tolist())


def opacities(counts: Indices, lone: int, densest: int) -> NDArray[np.uint8]:
    """Turn counts into opacities from `lone` to `densest` by their logarithm; 0 stays clear."""
    most = int(counts.max(initial=1))
    shares = np.log(np.arange(1, most + 1)) / np.log(most) if most > 1 else np.ones(1)
    # Among a few, each one matters, so none is faint.
    least = max(lone, densest - 25 * most)
    return np.append(0, least + shares * (densest - least)).astype(np.uint8)[counts]


def layered(layers: Sequence[tuple[NDArray[np.uint8], str]]) -> QImage:
    """Return one image of several `(opacities, colour)`, the last on top."""
    image = tinted(*layers[0])
    with QPainter(image) as painter:
        for layer in layers[1:]:
            painter.drawImage(0, 0, tinted(*layer))
    return image


def tinted(alpha: NDArray[np.uint8], colour: str) -> QImage:
    """Return an image in one colour with these opacities."""
    height, width = alpha.shape
    image = QImage(alpha.tobytes(), width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable((np.arange(256) << 24 | QColor(colour).rgb() & 0xFFFFFF).tolist())
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
