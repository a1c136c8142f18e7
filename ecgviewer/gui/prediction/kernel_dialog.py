"""One kernel, enlarged: from the image through its map to its activation."""

import numpy as np
from PyQt6.QtCore import QRectF, QSignalBlocker, QSize, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent
from PyQt6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.colours import COLOUR_MAP, colour_bar, round_up
from ecgviewer.gui.mosaic import map_scale
from ecgviewer.gui.painting import paint_message
from ecgviewer.gui.state import Value, ViewerState
from ecgviewer.gui.widgets import label, small_font
from ecgviewer.models.views import ImageView
from ecgviewer.signals import Floats

_BAR_ROOM = 32
_STAGES = (
    ("Image", False),
    ("Kernel", True),
    ("Before the nonlinearity", True),
    ("After normalisation and ReLU", False),
)


class _Map(QWidget):
    def __init__(self, state: ViewerState, *, signed: bool) -> None:
        super().__init__()
        self.values: Floats | None = None
        self._state, self._signed = state, signed
        self.setMinimumSize(150, 150 + _BAR_ROOM)

    def sizeHint(self) -> QSize:
        return QSize(230, 230 + _BAR_ROOM)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        side, theme = min(self.width(), self.height() - _BAR_ROOM), self._state.theme.value
        square = QRectF(0, 0, side, side)
        with QPainter(self) as painter:
            if self.values is None:
                paint_message(painter, self, square, theme, "No image")
                return
            top = round_up(float(np.abs(self.values).max()))
            scale = map_scale(self._state, top, signed=self._signed)
            painter.drawImage(square, scale.image(self.values, theme.window))
            painter.setFont(small_font(self))
            painter.setPen(QColor(theme.muted))
            ends = QRectF(0, side + 14, side, _BAR_ROOM - 14)
            painter.drawText(ends, Qt.AlignmentFlag.AlignLeft, f"{scale.low:g}".replace("-", "−"))
            painter.drawText(ends, Qt.AlignmentFlag.AlignRight, f"{scale.high:g}")
            painter.translate(side, side + 5)
            painter.rotate(90)
            painter.drawImage(QRectF(0, 0, 7, side), colour_bar(scale.colour_map))


def _caption(view: ImageView) -> str:
    caption = (
        f"Layer {view.layer}. Frequency runs upwards, and time around the R-peak to the right."
    )
    if view.layer > 1:
        caption += " This kernel reads many maps; its weights for the strongest one are shown."
    return caption if view.as_trained else f"{caption} The settings are outside training."


class KernelDialog(QDialog):
    """It blocks nothing, and follows the record and the sliders while it is open."""

    def __init__(self, parent: QWidget, state: ViewerState, selected: Value[int]) -> None:
        super().__init__(parent)
        self.maps = [_Map(state, signed=signed) for _, signed in _STAGES]
        self.number = QSpinBox()
        self.caption = label(role="muted", wrap=True)
        self._selected = selected
        self._view: ImageView | None = None
        self.setWindowTitle("A kernel of Dense18+")
        self.number.setAccessibleName("Kernel")
        self.number.setMinimum(1)
        self.number.setWrapping(True)
        self.number.setValue(selected.value + 1)
        self.number.valueChanged.connect(lambda number: selected.set(number - 1))

        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        grid.setRowStretch(1, 1)
        for column, ((title, _), picture) in enumerate(zip(_STAGES, self.maps, strict=True)):
            grid.addWidget(label(title, "heading"), 0, column)
            grid.addWidget(picture, 1, column)
            grid.setColumnStretch(column, 1)
        buttons = QDialogButtonBox()
        buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.rejected.connect(self.reject)
        foot = QHBoxLayout()
        foot.addWidget(label("Kernel"))
        foot.addWidget(self.number)
        foot.addWidget(self.caption, 1)
        foot.addWidget(buttons)
        layout = QVBoxLayout(self)
        layout.addLayout(grid, 1)
        layout.addLayout(foot)
        state.watch(self._draw, selected, state[COLOUR_MAP])

    def set_view(self, view: ImageView | None, why_not: str) -> None:
        """Show `view`, or without one say `why_not`."""
        self._view = view
        self.caption.setText(_caption(view) if view else why_not)
        if view:
            with QSignalBlocker(self.number):  # it would wrap around to the first kernel
                self.number.setMaximum(len(view.kernels))
        self._draw()

    def _draw(self) -> None:
        view, index = self._view, self._selected.value
        self.number.setValue(index + 1)
        stages: list[Floats | None] = [None] * len(_STAGES)
        if view:
            stages = [view.image.values, view.kernels[index], view.before[index], view.after[index]]
        for picture, values in zip(self.maps, stages, strict=True):
            picture.values = values
            picture.update()
