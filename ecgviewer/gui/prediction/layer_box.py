"""The choice of one of Dense18+'s convolutions."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox

from ecgviewer.gui.state import Value, ViewerState
from ecgviewer.models.views import BLOCKS, LAYERS_PER_BLOCK


class LayerBox(QComboBox):
    """`layer` counts from 1, the convolution before the dense blocks."""

    def __init__(self, state: ViewerState, layer: Value[int]) -> None:
        super().__init__()
        self.setAccessibleName("The layer that is shown")
        self.setToolTip(self.accessibleName())
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.addItem("First layer")
        for index in range(BLOCKS * LAYERS_PER_BLOCK):
            self.addItem(f"Layer {index + 2} (block {index // LAYERS_PER_BLOCK + 1})")
        self.activated.connect(lambda index: layer.set(index + 1))
        state.watch(lambda: self.setCurrentIndex(layer.value - 1), layer)
