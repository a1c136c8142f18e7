"""Dense18+'s first layer: its kernels, and their maps before and after the nonlinearity."""

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtWidgets import QComboBox, QGridLayout, QSizePolicy, QWidget

from ecgviewer.gui.mosaic import Mosaic
from ecgviewer.gui.prediction import wording
from ecgviewer.gui.prediction.kernel_dialog import KernelDialog
from ecgviewer.gui.prediction.tuner import Tuner
from ecgviewer.gui.state import Value, ViewerState
from ecgviewer.gui.topics.prediction import (
    EXPLANATION,
    OBSTACLE,
    TUNED,
    TUNED_METHOD,
    TUNED_OBSTACLE,
)
from ecgviewer.gui.widgets import ElidedLabel, label
from ecgviewer.spectra import METHODS

_TITLES = ("Kernels", "Maps before the nonlinearity", "Maps after it")


class ActivationsTab(QWidget):
    def __init__(self, state: ViewerState, tuner: Tuner) -> None:
        super().__init__()
        self._state, self._tuner = state, tuner
        self.selected = Value(state, 0)
        self.dialog: KernelDialog | None = None
        self.source = QComboBox()
        self.remark = ElidedLabel(role="warning")
        self.message = label(role="muted", wrap=True)
        self.mosaics = [
            Mosaic(state, self.selected, title, signed=title != _TITLES[-1]) for title in _TITLES
        ]
        self.mosaics[2].twin = self.mosaics[1]
        self.source.setAccessibleName("The image that the network is shown")
        self.source.setToolTip(self.source.accessibleName())
        self.source.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.source.addItem("Image as trained", "")
        for name, method in METHODS.items():
            self.source.addItem(f"{method.title}, current", name)
        self.source.activated.connect(self._choose_source)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._lay_out()
        tuner.viewers.append(self._shows_tuned)
        state.watch(self._follow_method, state[TUNED_METHOD])
        shown = (EXPLANATION, OBSTACLE, TUNED, TUNED_OBSTACLE)
        state.watch(self._show, state.record, *(state[topic] for topic in shown))

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 3, 4, 3)
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(2)
        for column, (title, mosaic) in enumerate(zip(_TITLES, self.mosaics, strict=True)):
            heading = ElidedLabel(title, "heading")
            heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(heading, 0, column)
            grid.addWidget(mosaic, 1, column, 1 if column == 0 else 2, 1)
            grid.setColumnStretch(column, 2 if column else 1)
            mosaic.enlarge.connect(self.enlarge)
        grid.addWidget(self.source, 2, 0)
        grid.addWidget(self.message, 1, 1, 2, 2)
        grid.addWidget(self.remark, 0, 2, Qt.AlignmentFlag.AlignRight)
        grid.setRowStretch(1, 1)

    def enlarge(self) -> None:
        if self.dialog is None:
            self.dialog = KernelDialog(self, self._state, self.selected)
        self.dialog.show()
        self.dialog.raise_()
        self._show()
        self._tuner.update()

    def showEvent(self, event: QEvent | None) -> None:
        self._tuner.update()

    def _shows_tuned(self) -> bool:
        enlarged = self.dialog is not None and self.dialog.isVisible()
        return bool(self.source.currentData()) and (self.isVisible() or enlarged)

    def _choose_source(self) -> None:
        if method := self.source.currentData():
            self._state[TUNED_METHOD].set(method)
        self._tuner.update()
        self._show()

    def _follow_method(self) -> None:
        if self.source.currentData():
            self.source.setCurrentIndex(self.source.findData(self._state[TUNED_METHOD].value))

    def _show(self) -> None:
        state, tuned = self._state, bool(self.source.currentData())
        explanation, why_not = state[EXPLANATION].value, wording.why_nothing(state)
        view = explanation.image if explanation else None
        if tuned:
            view, why_not = state[TUNED].value, state[TUNED_OBSTACLE].value or why_not
        stacks = (view.kernels, view.before, view.after) if view else (None, None, None)
        for mosaic, maps in zip(self.mosaics, stacks, strict=True):
            mosaic.set_maps(maps)
        self.message.setText("" if view else why_not)
        self.message.setVisible(view is None)
        self.remark.setText("Outside training" if tuned else "")
        if self.dialog:
            caption = "Frequency runs upwards, and time around the R-peak to the right."
            caption += " The current settings are outside training." if tuned else ""
            self.dialog.set_view(view, caption if view else why_not)
