"""One beat family, large, in which a loop drawn with the mouse catches some of the beats."""

import math
from collections.abc import Callable

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter

from ecgviewer.analysis import Families
from ecgviewer.gui import shapes
from ecgviewer.gui.background import Worker
from ecgviewer.gui.lasso import Lasso
from ecgviewer.gui.review.density import Alpha, superimpose
from ecgviewer.gui.review.grouping import Family
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.trace.strip import Strip
from ecgviewer.gui.widgets import plain_tip
from ecgviewer.signals import Indices

_TIME_STEP_S = 0.2
_DIMMED = 0.3


class FamilyView(Strip):
    """Calls `choose(rows)` with the rows of the `Families` in a loop, or None after a click."""

    def __init__(
        self, state: ViewerState, worker: Worker, choose: Callable[[Indices | None], object]
    ) -> None:
        super().__init__(state)
        self._worker, self._choose = worker, choose
        self._shown: tuple[Families, Family] | None = None
        self._lasso: Lasso | None = None
        self._caught: Alpha | None = None
        self.setAccessibleName("The beats of the chosen family, superimposed")
        self.setToolTip(plain_tip("Draw a loop to choose the beats that pass through it."))
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setMinimumSize(160, 80)
        state.watch(self.refresh, state.theme)

    def show_family(self, shown: tuple[Families, Family] | None) -> None:
        if shown != self._shown:
            self._shown = shown
            self.refresh()

    def show_caught(self, rows: Indices | None) -> None:
        """Let the beats at `rows` stand out from the rest of the family."""
        self._worker.cancel()
        self._draw_caught(None)
        if rows is not None and self._shown:
            found, family = self._shown
            self._worker.submit(
                lambda _: superimpose(found.shapes[rows], *family.limits), self._draw_caught
            )

    def plot_rect(self) -> QRectF:
        return QRectF(self.rect()).adjusted(2, 2, -6, -self.fontMetrics().height())

    def pixel_of(self, time: float, value: float) -> QPointF:
        """Return where an amplitude is drawn at `time` seconds from the R-peak."""
        assert self._shown
        (found, family), rect = self._shown, self.plot_rect()
        (low, high), (first, last) = family.limits, found.times[[0, -1]]
        x = rect.left() + (time - first) / (last - first) * rect.width()
        return QPointF(x, rect.top() + (high - value) / (high - low) * rect.height())

    def paint_picture(self, painter: QPainter) -> None:
        theme, rect = self.state.theme.value, self.plot_rect()
        painter.fillRect(rect, QColor(theme.paper))
        if self._shown is None:
            return
        found, family = self._shown
        self._paint_grid(painter, rect, found, family)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setOpacity(1 if self._caught is None else _DIMMED)
        for name, alpha in family.layers.items():
            painter.drawImage(rect, shapes.tinted(alpha, shapes.beat_colour(theme, name)))
        if self._caught is not None:
            painter.setOpacity(1)
            painter.drawImage(rect, shapes.tinted(self._caught, theme.text))

    def paint_on_top(self, painter: QPainter) -> None:
        if self._lasso:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._lasso.paint(painter, self.state.theme.value.accent)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton and self._shown:
            self._lasso = Lasso(event.position())

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self._lasso and event.buttons() & Qt.MouseButton.LeftButton:
            self._lasso.extend(event.position())
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        lasso, self._lasso = self._lasso, None
        self.update()
        if lasso and self._shown:
            self._choose(None if lasso.is_click else self._catch(lasso, *self._shown))

    def _catch(self, lasso: Lasso, found: Families, family: Family) -> Indices:
        rect, zero = self.plot_rect(), self.pixel_of(0, 0).y()
        x = np.linspace(rect.left(), rect.right(), len(found.times))
        curves, scale = found.shapes[family.members], self.pixel_of(0, 1).y() - zero
        return np.asarray(family.members[lasso.catches_curves(x, curves, zero, scale)])

    def _draw_caught(self, caught: Alpha | None) -> None:
        if caught is not self._caught:
            self._caught = caught
            self.refresh()

    def _paint_grid(self, painter: QPainter, rect: QRectF, found: Families, family: Family) -> None:
        theme, record, metrics = (
            self.state.theme.value,
            self.state.record.value,
            painter.fontMetrics(),
        )
        first, last = (found.times[[0, -1]] / _TIME_STEP_S).astype(int)
        for time in _TIME_STEP_S * np.arange(first, last + 1):
            x = self.pixel_of(time, 0).x()
            painter.setPen(QColor(theme.grid_major))
            painter.drawLine(QLineF(x, rect.top(), x, rect.bottom()))
            text = f"{1000 * time:+.0f} ms".replace("-", "−") if time else "R"
            painter.setPen(QColor(theme.muted))
            left = max(x - metrics.horizontalAdvance(text) / 2, 0)
            painter.drawText(QPointF(left, rect.bottom() + metrics.ascent() + 1), text)
        if not (record and record.lead(self.state.lead.value).calibrated):
            return
        low, high = family.limits
        step = 2.0 ** math.ceil(math.log2((high - low) / 5))
        for value in step * np.arange(math.ceil(low / step), math.floor(high / step) + 1):
            y = self.pixel_of(0, value).y()
            painter.setPen(QColor(theme.grid_major))
            painter.drawLine(QLineF(rect.left(), y, rect.right(), y))
            if value and y - metrics.height() > rect.top():
                painter.setPen(QColor(theme.muted))
                painter.drawText(QPointF(rect.left() + 2, y - 2), f"{value:g} mV".replace("-", "−"))
