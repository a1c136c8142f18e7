"""The kinds of event with their counts. A click on one lists only that kind."""

from collections.abc import Callable, Mapping

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ecgviewer.gui import shapes
from ecgviewer.gui.events.table import Tally
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.topics.events import Kind
from ecgviewer.gui.widgets import plain_tip, present

_HEADINGS = {
    "Kind": "Click a kind to list only its events.",
    "Found": "Found by the analysis or added by you, without those that you rejected.",
    "File": "Annotated in the record's file.",
    "To check": "Found by the analysis, and neither accepted nor rejected yet.",
}
_FILE_COLUMN = 2
_MOST_KINDS = 60  # a file can have as many labels as remarks
_MOST_OF_WINDOW = 0.2


class KindsTable(QTreeWidget):
    def __init__(self, choose: Callable[[Kind | None], object]) -> None:
        super().__init__()
        self.kinds: list[Kind | None] = []
        self.setAccessibleName("Kinds of event")
        self.setHeaderLabels(_HEADINGS)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        header, headings = present(self.header()), present(self.headerItem())
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column, tip in enumerate(_HEADINGS.values()):
            headings.setToolTip(column, plain_tip(tip))
            headings.setTextAlignment(column, _alignment(column))
        self.currentItemChanged.connect(
            lambda item: item and choose(self.kinds[self.indexOfTopLevelItem(item)])
        )

    def sizeHint(self) -> QSize:
        line = max(self.sizeHintForRow(0), self.fontMetrics().height())
        room = int(_MOST_OF_WINDOW * present(self.window()).height() / line)
        rows = min(max(len(self.kinds), 1), room)
        return QSize(260, present(self.header()).sizeHint().height() + rows * line + 4)

    def minimumSizeHint(self) -> QSize:
        return QSize(180, 3 * self.fontMetrics().height())

    def show_tallies(
        self, tallies: Mapping[Kind, Tally], chosen: Kind | None, theme: Theme
    ) -> None:
        single = [tally for kind, tally in tallies.items() if not kind.is_group]
        total = Tally(
            sum(tally.found for tally in single),
            sum(tally.in_file for tally in single),
            sum(tally.unchecked for tally in single),
        )
        rows: dict[Kind | None, Tally] = {None: total, **dict([*tallies.items()][:_MOST_KINDS])}
        rows.setdefault(chosen, Tally(0, 0, 0))
        self.blockSignals(True)
        if list(rows) != self.kinds:
            self.kinds = list(rows)
            self.clear()
            self.addTopLevelItems(map(_item, rows))
            self.updateGeometry()
        for row, (kind, tally) in enumerate(rows.items()):
            item = present(self.topLevelItem(row))
            item.setForeground(0, QColor(shapes.colour_of(theme, kind) if kind else theme.text))
            for column, count in enumerate((tally.found, tally.in_file, tally.unchecked), 1):
                item.setText(column, f"{count:,}" if count else "–")
        self.setColumnHidden(_FILE_COLUMN, not total.in_file)
        self.setCurrentItem(self.topLevelItem(self.kinds.index(chosen)))
        self.blockSignals(False)


def _item(kind: Kind | None) -> QTreeWidgetItem:
    item = QTreeWidgetItem([" ".join(kind.name.split()) if kind else "All events"])
    item.setToolTip(0, plain_tip(kind.words if kind else ""))
    for column in range(len(_HEADINGS)):
        item.setTextAlignment(column, _alignment(column))
    return item


def _alignment(column: int) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter
