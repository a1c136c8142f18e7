"""The window of the table: the choice of columns, the filters, the rows and their export."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QEvent, Qt, QTimer
from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import (
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
)

from ecgviewer.cohort.examine import Reader
from ecgviewer.cohort.query import Cells
from ecgviewer.cohort.rows import Row
from ecgviewer.cohort.table import Column, table_columns
from ecgviewer.errors import EcgError
from ecgviewer.export.result_table import write_table
from ecgviewer.gui.browser.results.analyst import Analyst
from ecgviewer.gui.browser.results.conditions import ConditionRow
from ecgviewer.gui.browser.results.model import ResultsModel, heading
from ecgviewer.gui.browser.results.view import ResultsView
from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.folder import ROWS
from ecgviewer.gui.widgets import ElidedLabel, label, present, set_role

_SETTING = "table.columns"
_FIRST_SHOWN = (
    *("record", "my_label", "reference", "label", "duration_s", "rate_bpm", "s_beats", "v_beats"),
    *("af_burden_pct", "longest_pause_s", "pr_ms", "qrs_ms", "qtc_fridericia_ms", "note"),
)
_OF_THE_LIST = {
    "my_label": Column("My label", decimals=None),
    "reference": Column("Reference", decimals=None),
    "patient": Column("Patient", decimals=None),
    "file": Column("File", decimals=None),
}
_FORMATS = {"CSV (*.csv)": "csv", "Excel workbook (*.xlsx)": "xlsx"}
_REFRESH_MS = 400
_NAME = Qt.ItemDataRole.UserRole


class ResultsWindow(QDialog):
    """The records are analysed while it shows. Activating a row opens that record."""

    def __init__(
        self, shell: Shell, service: ModelService, read: Reader, open_row: Callable[[Row], object]
    ) -> None:
        super().__init__(shell.window, Qt.WindowType.Window)
        self._shell, self._service = shell, service
        self._writer = shell.worker("table export", per_record=False)
        self._shown_columns = set(map(str, shell.settings.get(_SETTING, _FIRST_SHOWN)))
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_REFRESH_MS)
        self._timer.timeout.connect(self.refresh)
        shell.background.add_busy_check(self._timer.isActive)
        shell.on_close(self._timer.stop)
        self.analyst = Analyst(shell, service, read, self.refresh_soon)
        self.model, self.column_list = ResultsModel(), QListWidget()
        self.view = ResultsView(self.model)
        self.filters: list[ConditionRow] = []
        self.status, self.outcome = ElidedLabel(role="muted"), label(wrap=True)
        self.filter_button = self._button("Add a &filter", self.add_filter, "Ctrl+F")
        self.run_button = self._button("&Stop", self._toggle)
        self.export_button = self._button("&Export…", self._ask_where, "Ctrl+E")
        self._filter_box = QVBoxLayout()
        self.setWindowTitle("Table of results")
        self.view.chosen.connect(open_row)
        self._lay_out()
        self.column_list.itemChanged.connect(self._choose_column)
        room = present(self.screen()).availableSize()
        self.resize(min(1240, room.width() - 60), min(640, room.height() - 100))

    def showEvent(self, event: QEvent | None) -> None:
        self.analyst.wanted.set(True)
        self.refresh()

    def done(self, result: int) -> None:
        self.analyst.wanted.set(False)
        super().done(result)

    def refresh_soon(self) -> None:
        if self.isVisible() and not self._timer.isActive():
            self._timer.start()

    def refresh(self) -> None:
        """Show what is now known of the rows."""
        rows, model, results = self._shell.state[ROWS].value, self.model, self.analyst.results
        was_empty = not any("lead" in cells for cells in model.cells.values())
        model.cells = {row: self._cells_of(row) for row in rows}
        self._offer_columns()
        model.conditions = [each.condition for each in self.filters if each.condition]
        model.arrange()
        if was_empty:
            self.view.resizeColumnsToContents()
        failed = sum(isinstance(result, str) for result in results.values())
        parts = [f"{len(results) - failed:,} of {len(rows):,} records analysed"]
        parts += [f"{failed:,} failed"] * bool(failed)
        parts += [f"{len(model.shown):,} pass the filters"] * bool(model.conditions)
        self.status.setText(", ".join(parts))
        self.run_button.setVisible(len(results) < len(rows))
        self.run_button.setText("&Stop" if self.analyst.wanted.value else "&Continue")
        self.export_button.setEnabled(len(results) > failed)

    def add_filter(self) -> ConditionRow:
        name = self.model.names[max(self.view.currentIndex().column(), 0)]
        row = ConditionRow(self.model.columns, name)
        row.changed.connect(self.refresh)
        row.remove_button.clicked.connect(lambda: self._remove_filter(row))
        self.filters.append(row)
        self._filter_box.addWidget(row)
        row.column.setFocus()
        return row

    def export(self, path: Path) -> None:
        """Write every column of the analysed rows that pass the filters, in their order."""
        self.refresh()
        model, results = self.model, self.analyst.results
        rows = [model.cells[row] for row in model.shown if isinstance(results.get(row), dict)]
        sources, columns = [row.path for row in model.cells], model.columns
        lacking = len(model.shown) - len(rows)

        def write(_task: object) -> None:
            if path.exists() and any(each.exists() and path.samefile(each) for each in sources):
                raise EcgError(f"{path.name} is one of the records, which are never overwritten.")
            write_table(path, columns, rows)

        text = f"Wrote {len(rows):,} rows to {path}."
        text += f" Records without results were left out: {lacking:,}." * bool(lacking)
        self._writer.submit(
            write, lambda _: self._say(text, "muted"), lambda error: self._say(str(error), "danger")
        )

    def _cells_of(self, row: Row) -> Cells:
        result = self.analyst.results.get(row, "")
        cells = result if isinstance(result, dict) else {"record": row.path.stem, "note": result}
        listed = row.own, row.reference, row.patient, row.name
        return {**cells, **dict(zip(_OF_THE_LIST, listed, strict=True))}

    def _offer_columns(self) -> None:
        """The list's own columns come last, and only where they say something."""
        cells = self.model.cells.values()
        wanted = {name for name in _OF_THE_LIST if any(each[name] for each in cells)}
        if max(Counter(each["record"] for each in cells).values(), default=1) == 1:
            wanted.discard("file")
        columns = table_columns(self._service.card.outputs)
        columns |= {name: column for name, column in _OF_THE_LIST.items() if name in wanted}
        if columns == self.model.columns:
            return
        self.model.set_columns(columns)
        self.column_list.clear()
        for name, column in columns.items():
            item, shown = QListWidgetItem(heading(column)), name in self._shown_columns
            item.setData(_NAME, name)
            item.setCheckState(Qt.CheckState.Checked if shown else Qt.CheckState.Unchecked)
            self.column_list.addItem(item)
        self.view.show_columns(self._shown_columns, after_name=_OF_THE_LIST)

    def _choose_column(self, item: QListWidgetItem) -> None:
        name, shown = item.data(_NAME), item.checkState() == Qt.CheckState.Checked
        self._shown_columns = self._shown_columns - {name} | ({name} if shown else set())
        self._shell.settings.set(_SETTING, sorted(self._shown_columns))
        self.view.show_columns(self._shown_columns, after_name=_OF_THE_LIST)

    def _remove_filter(self, row: ConditionRow) -> None:
        self.filters.remove(row)
        row.hide()
        row.deleteLater()
        self.refresh()

    def _toggle(self) -> None:
        self.analyst.wanted.set(not self.analyst.wanted.value)
        self.refresh()

    def _ask_where(self) -> None:
        dialog = QFileDialog(self, "Export the table", "results", ";;".join(_FORMATS))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("csv")
        dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(_FORMATS[name]))
        dialog.fileSelected.connect(lambda path: self.export(Path(path)))
        dialog.open()

    def _say(self, text: str, role: str) -> None:
        self.outcome.setText(text)
        self.outcome.show()
        set_role(self.outcome, role)

    def _button(self, text: str, pressed: Callable[[], object], key: str = "") -> QPushButton:
        button = QPushButton(text)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: pressed())
        if key:
            QShortcut(QKeySequence(key), self).activated.connect(button.click)
        return button

    def _lay_out(self) -> None:
        self.column_list.setAccessibleName("Columns")
        self.column_list.setFixedWidth(210)
        self.column_list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.outcome.hide()
        top, middle = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.status, 1)
        for button in (self.run_button, self.filter_button, self.export_button):
            top.addWidget(button)
        middle.addWidget(self.column_list)
        middle.addWidget(self.view, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addLayout(self._filter_box)
        layout.addLayout(middle, 1)
        layout.addWidget(self.outcome)
