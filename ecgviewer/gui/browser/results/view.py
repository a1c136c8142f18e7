"""The table of results itself. It keeps the user's place while rows are filled in and sorted."""

from collections.abc import Container

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QTableView

from ecgviewer.cohort.rows import Row
from ecgviewer.gui.browser.results.model import ResultsModel
from ecgviewer.gui.widgets import present

_ROWS_MEASURED = 50


class ResultsView(QTableView):
    """A click on a heading sorts by that column, and so does Space in one of its cells."""

    chosen = pyqtSignal(object)
    """The user has activated this row."""

    def __init__(self, results: ResultsModel) -> None:
        super().__init__()
        self._results = results
        self._place: tuple[Row, int] | None = None
        self.setModel(results)
        self.setAccessibleName("Results")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        rows, self._header = present(self.verticalHeader()), present(self.horizontalHeader())
        rows.hide()
        rows.setDefaultSectionSize(self.fontMetrics().height() + 8)
        self._header.setStretchLastSection(True)
        self._header.setHighlightSections(False)
        self._header.setResizeContentsPrecision(_ROWS_MEASURED)
        self._header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.activated.connect(lambda index: self.chosen.emit(results.shown[index.row()]))
        results.modelAboutToBeReset.connect(self._keep_place)
        results.modelReset.connect(self._restore_place)

    def show_columns(self, shown: Container[str], after_name: Container[str]) -> None:
        """Show these columns, with those of `after_name` moved up beside the record's name."""
        names = self._results.names
        order = sorted(range(len(names)), key=lambda k: k > 0 and names[k] not in after_name)
        for place, number in enumerate(order):
            self._header.moveSection(self._header.visualIndex(number), place)
            self.setColumnHidden(number, names[number] not in shown)
        self.resizeColumnsToContents()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        column = self.currentIndex().column()
        if event and event.key() == Qt.Key.Key_Space and column >= 0:
            reverse = self._results.sorting == (self._results.names[column], False)
            self.sortByColumn(column, Qt.SortOrder(int(reverse)))
        else:
            super().keyPressEvent(event)

    def _keep_place(self) -> None:
        index = self.currentIndex()
        self._place = (
            (self._results.shown[index.row()], index.column()) if index.isValid() else None
        )

    def _restore_place(self) -> None:
        if self._place and self._place[0] in self._results.shown:
            row, column = self._place
            self.setAutoScroll(False)
            self.setCurrentIndex(self._results.index(self._results.shown.index(row), column))
            self.setAutoScroll(True)
