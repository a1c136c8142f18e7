"""The list itself. It keeps the user's place while rows are sorted, filtered and filled in."""

from PyQt6.QtCore import QModelIndex, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QFocusEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QHeaderView, QTableView

from ecgviewer.gui.browser.cells import CELL_MARGIN, HEADING_PADDING, CellPainter
from ecgviewer.gui.browser.rows import Row
from ecgviewer.gui.browser.table import COLUMNS, NAME, RecordTable
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.widgets import present, small_font


class ListView(QTableView):
    """`current` is the highlighted row, also while a filter hides it."""

    chosen = pyqtSignal(object)
    """The user has moved to a row, or activated it."""
    painted = pyqtSignal()

    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self.table = RecordTable()
        self.setItemDelegate(CellPainter(self, state, self.table))
        self.setFont(small_font(self))
        self.current: Row | None = None
        self.message = ""
        self._state = state
        self._quiet = False
        self.setModel(self.table)
        self.setAccessibleName("Records")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self._set_up_headers()
        self.table.modelReset.connect(self._mark)
        self.pressed.connect(self._choose)
        self.activated.connect(self._choose)

    def on_screen(self) -> list[Row]:
        first = max(self.rowAt(0), 0)
        return self.table.shown[first : first + self.height() // self._row_height + 1]

    def highlight(self, row: Row | None) -> None:
        """Move to a row without opening it."""
        self.current = row
        self._mark()
        self.scrollTo(self.currentIndex())

    def redraw(self) -> None:
        present(self.viewport()).update()

    def currentChanged(self, current: QModelIndex, previous: QModelIndex) -> None:
        super().currentChanged(current, previous)
        if not self._quiet and current.row() != previous.row():
            self._choose(current)

    def focusInEvent(self, event: QFocusEvent | None) -> None:
        # Qt would make the first row current, and tabbing through must not open a record.
        if self.currentIndex().isValid():
            super().focusInEvent(event)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        viewport = present(self.viewport())
        if not self.table.shown:
            with QPainter(viewport) as painter:
                painter.setPen(QColor(self._state.theme.value.muted))
                flags = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(viewport.rect().adjusted(12, 24, -12, 0), flags, self.message)
        self.painted.emit()

    def _set_up_headers(self) -> None:
        metrics = self.fontMetrics()
        self._row_height = metrics.height() + 7
        rows, columns = present(self.verticalHeader()), present(self.horizontalHeader())
        rows.hide()
        rows.setMinimumSectionSize(self._row_height)
        rows.setDefaultSectionSize(self._row_height)
        columns.setFont(self.font())
        columns.setHighlightSections(False)
        columns.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        columns.setMinimumSectionSize(30)
        for number, column in enumerate(COLUMNS):
            cells = metrics.horizontalAdvance(column.widest) + 2 * CELL_MARGIN + 1
            heading = metrics.horizontalAdvance(column.sorted_title(True)) + HEADING_PADDING
            columns.resizeSection(number, max(cells, heading))
        columns.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        columns.setSortIndicator(NAME, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        columns.setSortIndicatorShown(False)  # it would cover the narrow headings

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid():
            self.current = self.table.shown[index.row()]
            self.chosen.emit(self.current)

    def _mark(self) -> None:
        shown = self.table.shown
        number = shown.index(self.current) if self.current in shown else -1
        self._quiet = True
        self.setAutoScroll(False)
        self.setCurrentIndex(self.table.index(number, NAME))
        self.setAutoScroll(True)
        self._quiet = False
