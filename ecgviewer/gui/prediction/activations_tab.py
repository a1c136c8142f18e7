"""One layer of Dense18+: its kernels, and their maps before and after the nonlinearity."""

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QSizePolicy,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.colours import COLOUR_MAP
from ecgviewer.gui.figure_parts import Figure
from ecgviewer.gui.mosaic import Mosaic
from ecgviewer.gui.prediction.kernel_dialog import KernelDialog
from ecgviewer.gui.prediction.layer_box import LayerBox
from ecgviewer.gui.prediction.methods_dialog import MethodsView
from ecgviewer.gui.prediction.network_figures import activations_figure, with_stretch
from ecgviewer.gui.prediction.tuner import TRAINED, Tuner, required
from ecgviewer.gui.state import Value, ViewerState
from ecgviewer.gui.widgets import ElidedLabel, label, small_font
from ecgviewer.spectra import METHODS

_TITLES = ("Kernels", "Maps before the nonlinearity", "Maps after it")
_ALL = "all"


class ActivationsTab(QWidget):
    """`source` chooses the image: the network's own, one that follows the sliders, or all five."""

    def __init__(self, state: ViewerState, tuner: Tuner) -> None:
        super().__init__()
        self._state, self._tuner = state, tuner
        self.selected = Value(state, 0)
        self.dialog: KernelDialog | None = None
        self.source = QComboBox()
        self.layer = LayerBox(state, tuner.layer)
        self.remark = label(role="warning", wrap=True)
        self.message = label(role="muted", wrap=True)
        self.methods = MethodsView(state, tuner, compact=True)
        self.mosaics = [
            Mosaic(state, self.selected, title, signed=title != _TITLES[-1]) for title in _TITLES
        ]
        self.mosaics[2].twin = self.mosaics[1]
        self.source.setAccessibleName("The image that the network is shown")
        self.source.setToolTip(self.source.accessibleName())
        self.source.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.source.addItem("Image as trained", TRAINED)
        for name, method in METHODS.items():
            self.source.addItem(f"{method.title}, current", name)
        self.source.addItem("All five methods", _ALL)
        self.source.activated.connect(self._choose_source)
        self._pages = QStackedWidget()
        self._lay_out()
        tuner.viewers.append(self._shown_sources)
        state.watch(self._follow_method, tuner.method)
        tuner.watch(self._show)

    def _lay_out(self) -> None:
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.remark.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.remark.setFont(small_font(self))
        for text in (self.message, self.remark):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        maps = QWidget()
        grid = QGridLayout(maps)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(2)
        for column, (title, mosaic) in enumerate(zip(_TITLES, self.mosaics, strict=True)):
            heading = ElidedLabel(title, "heading")
            heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(heading, 0, column)
            grid.addWidget(mosaic, 1, column)
            grid.setColumnStretch(column, 2 if column else 1)
            mosaic.enlarge.connect(self.enlarge)
        grid.addWidget(self.message, 1, 0, 1, 3)
        grid.setRowStretch(1, 1)
        self._pages.addWidget(maps)
        self._pages.addWidget(self.methods)
        choices = QVBoxLayout()
        choices.setSpacing(3)
        choices.addWidget(self.source)
        choices.addWidget(self.layer)
        choices.addWidget(self.remark, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 3, 4, 3)
        layout.setSpacing(10)
        layout.addLayout(choices)
        layout.addWidget(self._pages, 1)

    def figure(self) -> Figure:
        if self.source.currentData() == _ALL:
            return self.methods.figure()
        view = required(self._tuner.result(self._single_source))
        return with_stretch(activations_figure(view, self._state[COLOUR_MAP].value), self._state)

    def enlarge(self) -> None:
        if self.dialog is None:
            self.dialog = KernelDialog(self, self._state, self.selected)
            self.dialog.finished.connect(lambda: self._tuner.update())
        self.dialog.show()
        self.dialog.raise_()
        self._show()
        self._tuner.update()

    def showEvent(self, event: QEvent | None) -> None:
        self._tuner.update()

    def hideEvent(self, event: QEvent | None) -> None:
        self._tuner.update()

    @property
    def _single_source(self) -> str:
        return TRAINED if self.source.currentData() == TRAINED else self._tuner.method.value

    def _shown_sources(self) -> list[str]:
        enlarged = self.dialog is not None and self.dialog.isVisible()
        return [self._single_source] if self.isVisible() or enlarged else []

    def _choose_source(self) -> None:
        source = self.source.currentData()
        if source in METHODS:
            self._tuner.method.set(source)
        self._pages.setCurrentIndex(int(source == _ALL))
        self._tuner.update()
        self._show()

    def _follow_method(self) -> None:
        if self.source.currentData() in METHODS:
            self.source.setCurrentIndex(self.source.findData(self._tuner.method.value))

    def _show(self) -> None:
        result = self._tuner.result(self._single_source)
        view, why_not = (None, result) if isinstance(result, str) else (result, "")
        stacks = (view.kernels, view.before, view.after) if view else (None, None, None)
        for mosaic, maps in zip(self.mosaics, stacks, strict=True):
            if maps is not mosaic.maps:
                mosaic.set_maps(maps)
        self.message.setText(why_not)
        self.message.setVisible(view is None)
        caution = "Outside training" if view and not view.as_trained else ""
        if view and self.source.currentData() == _ALL:
            caution = "Dense18+ was trained on one method only"
        self.remark.setText(caution)
        if view:
            self.selected.set(min(self.selected.value, len(view.kernels) - 1))
        if self.dialog:
            self.dialog.set_view(view, why_not)
