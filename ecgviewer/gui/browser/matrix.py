"""The confusion matrix under the list. Each cell and heading filters the list to its records."""

from collections import Counter

from PyQt6.QtCore import QModelIndex, Qt, pyqtSignal
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from ecgviewer.gui.browser.cells import HEADING_PADDING
from ecgviewer.gui.browser.rows import Filter
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.widgets import ElidedLabel, faded, label, present, small_font
from ecgviewer.models import LABEL_NAMES, LABELS


class ConfusionMatrix(QWidget):
    picked = pyqtSignal(str, str)
    """A reference class and a predicted one; "" is any."""

    def __init__(self) -> None:
        super().__init__()
        self.summary = ElidedLabel(role="heading")
        self.grid = QTableWidget(len(LABELS), len(LABELS))
        self.note = label(role="warning", wrap=True)
        legend = ElidedLabel("Rows: reference. Columns: prediction.", "muted")
        grid, font = self.grid, small_font(self)
        rows, columns = present(grid.verticalHeader()), present(grid.horizontalHeader())
        for widget in (legend, grid, rows, columns, self.note):
            widget.setFont(font)
        grid.setAccessibleName("Confusion matrix")
        grid.setHorizontalHeaderLabels(LABEL_NAMES.values())
        grid.setVerticalHeaderLabels(LABEL_NAMES.values())
        grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        grid.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        grid.setTabKeyNavigation(False)
        grid.setCornerButtonEnabled(False)
        grid.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        grid.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        grid.setFixedHeight((len(LABELS) + 1) * (grid.fontMetrics().height() + 10))
        present(grid.viewport()).setCursor(Qt.CursorShape.PointingHandCursor)
        for header in (rows, columns):
            header.setMinimumSectionSize(10)
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            header.setHighlightSections(False)
        # An equal share of the narrow column would clip the first heading, which is the longest.
        longest = grid.fontMetrics().horizontalAdvance(LABEL_NAMES[LABELS[0]])
        columns.setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
        columns.resizeSection(0, longest + HEADING_PADDING + 2)
        for row in range(len(LABELS)):
            for column in range(len(LABELS)):
                item = QTableWidgetItem()
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                grid.setItem(row, column, item)
        grid.clicked.connect(self._pick)
        grid.activated.connect(self._pick)
        rows.sectionClicked.connect(lambda row: self.picked.emit(LABELS[row], ""))
        columns.sectionClicked.connect(lambda column: self.picked.emit("", LABELS[column]))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 6, 4, 0)
        layout.setSpacing(2)
        for widget in (self.summary, legend, grid, self.note):
            layout.addWidget(widget)

    def show_counts(
        self, counts: Counter[tuple[str, str]], chosen: Filter, note: str, theme: Theme
    ) -> None:
        agreeing, total = sum(counts[each, each] for each in LABELS), counts.total()
        self.summary.setText(f"{agreeing:,} of {total:,} agree ({agreeing / max(total, 1):.1%})")
        self.note.setText(note)
        self.note.setVisible(bool(note))
        for row, reference in enumerate(LABELS):
            in_row = max(sum(counts[reference, each] for each in LABELS), 1)
            for column, predicted in enumerate(LABELS):
                item, count = present(self.grid.item(row, column)), counts[reference, predicted]
                active = (chosen.reference, chosen.predicted) == (reference, predicted)
                tint = theme.good if reference == predicted else theme.danger
                shade = faded(tint, 0.35 * (count / in_row) ** 0.5)
                item.setText(f"{count:,}")
                item.setFont(small_font(self, bold=active))
                item.setBackground(QColor(theme.accent) if active else shade)
                ink = theme.on_accent if active else theme.text if count else theme.muted
                item.setForeground(QColor(ink))
                item.setToolTip(
                    f"Reference {LABEL_NAMES[reference]}, predicted {LABEL_NAMES[predicted]}. "
                    "Click to list these records."
                )

    def _pick(self, index: QModelIndex) -> None:
        self.picked.emit(LABELS[index.row()], LABELS[index.column()])
