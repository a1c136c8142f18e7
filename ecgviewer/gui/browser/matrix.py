"""The confusion matrix under the list. Each cell and heading filters the list to its records."""

from collections import Counter
from collections.abc import Sequence

from PyQt6.QtCore import QModelIndex, Qt, pyqtSignal
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from ecgviewer.cohort.rows import Filter
from ecgviewer.gui.browser.cells import HEADING_PADDING
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.widgets import ElidedLabel, faded, label, plain_tip, present, small_font
from ecgviewer.models import LABELS
from ecgviewer.models.labels import class_names

_MOST_ROWS_SHOWN = 6
_NARROWEST = 30  # px


class ConfusionMatrix(QWidget):
    picked = pyqtSignal(str, str)
    """A reference class and a predicted one; "" is any."""

    def __init__(self) -> None:
        super().__init__()
        self.summary = ElidedLabel(role="heading")
        self.grid = QTableWidget()
        self._labels: Sequence[str] = ()
        self.note = label(role="warning", wrap=True)
        legend = self.legend = ElidedLabel(role="muted")
        grid, font = self.grid, small_font(self)
        rows, columns = present(grid.verticalHeader()), present(grid.horizontalHeader())
        for widget in (legend, grid, rows, columns, self.note):
            widget.setFont(font)
        grid.setAccessibleName("Confusion matrix")
        grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        grid.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        grid.setTabKeyNavigation(False)
        grid.setCornerButtonEnabled(False)
        present(grid.viewport()).setCursor(Qt.CursorShape.PointingHandCursor)
        rows.setMinimumSectionSize(grid.fontMetrics().height() + 4)
        rows.setMaximumWidth(3 * _NARROWEST)
        columns.setMinimumSectionSize(_NARROWEST)
        for header in (rows, columns):
            header.setHighlightSections(False)
            header.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.set_classes(LABELS)
        grid.clicked.connect(self._pick)
        grid.activated.connect(self._pick)
        rows.sectionClicked.connect(lambda row: self.picked.emit(self._labels[row], ""))
        columns.sectionClicked.connect(lambda column: self.picked.emit("", self._labels[column]))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 6, 4, 0)
        layout.setSpacing(2)
        for widget in (self.summary, legend, grid, self.note):
            layout.addWidget(widget)

    def set_classes(self, labels: Sequence[str]) -> None:
        """Give the grid a row and a column for each of the model's `labels`."""
        if labels == self._labels:
            return
        self._labels, grid, words = labels, self.grid, list(class_names(labels).values())
        rows, columns = present(grid.verticalHeader()), present(grid.horizontalHeader())
        grid.setRowCount(len(labels))
        grid.setColumnCount(len(labels))
        grid.setHorizontalHeaderLabels(words)
        grid.setVerticalHeaderLabels(words)
        line = grid.fontMetrics().height() + 10
        grid.setFixedHeight((min(len(labels), _MOST_ROWS_SHOWN) + 1) * line)
        for header in (rows, columns):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        if labels == LABELS:
            # An equal share of the narrow pane would clip the first heading, which is the longest.
            longest = grid.fontMetrics().horizontalAdvance(words[0])
            columns.setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
            columns.resizeSection(0, longest + HEADING_PADDING + 2)
        for row, reference in enumerate(words):
            for column, predicted in enumerate(words):
                item = QTableWidgetItem()
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                tip = f"Labelled {reference}, predicted {predicted}. Click to list these records."
                item.setToolTip(plain_tip(tip))
                grid.setItem(row, column, item)

    def show_counts(
        self, counts: Counter[tuple[str, str]], chosen: Filter, note: str, theme: Theme
    ) -> None:
        """Show the `counts` by label and prediction, and mark the cell that is `chosen`."""
        labels = self._labels
        agreeing, total = sum(counts[each, each] for each in labels), counts.total()
        self.summary.setText(f"{agreeing:,} of {total:,} agree ({agreeing / max(total, 1):.1%})")
        self.note.setText(note)
        self.note.setVisible(bool(note))
        for row, reference in enumerate(labels):
            in_row = max(sum(counts[reference, each] for each in labels), 1)
            for column, predicted in enumerate(labels):
                item, count = present(self.grid.item(row, column)), counts[reference, predicted]
                active = (chosen.reference, chosen.predicted) == (reference, predicted)
                tint = theme.good if reference == predicted else theme.danger
                shade = faded(tint, 0.35 * (count / in_row) ** 0.5)
                item.setText(f"{count:,}")
                item.setFont(small_font(self, bold=active))
                item.setBackground(QColor(theme.accent) if active else shade)
                ink = theme.on_accent if active else theme.text if count else theme.muted
                item.setForeground(QColor(ink))

    def _pick(self, index: QModelIndex) -> None:
        self.picked.emit(self._labels[index.row()], self._labels[index.column()])
