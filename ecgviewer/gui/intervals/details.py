"""A window for the median beats at full size, each lead's amplitudes, and the trend."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QKeyEvent, QKeySequence
from PyQt6.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.intervals.measurer import Measurer, why_not_measured
from ecgviewer.gui.intervals.median_view import MedianView
from ecgviewer.gui.intervals.panel import Watched, switch_for
from ecgviewer.gui.intervals.trend import TrendView
from ecgviewer.gui.intervals.wording import intervals_text, number, stretch_text
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.intervals import DEVICE_REPORT, MEASUREMENTS
from ecgviewer.gui.widgets import ElidedLabel, label, plain_tip, present

# The attribute of `LeadMeasurements` in each column, with its title and its decimals.
_COLUMNS = {
    **{wave: (f"{wave.upper()}, mV", 2) for wave in "pqrst"},
    "st_j": ("ST at J, mV", 2),
    "st_60": ("ST at J+60, mV", 2),
    **{name: (f"{name.upper()}, ms", 0) for name in ("pr", "qrs", "qt")},
}
_TABLE_NOTE = (
    "Our amplitudes, from the level at which the QRS complex begins. "
    "The intervals are those of each lead alone, and do not follow your corrections."
)


class DetailsWindow(Watched):
    """A tool window, so that the main window's keys, such as undo, work in it too."""

    def __init__(
        self,
        parent: QWidget,
        state: ViewerState,
        measurer: Measurer,
        by_lead: QAction,
        device: QAction,
    ) -> None:
        super().__init__(parent, Qt.WindowType.Tool)
        self._state = state
        self.setWindowTitle("Median beats and intervals")
        self.resize(min(1100, parent.width() - 80), min(720, parent.height() - 80))
        self.summary = ElidedLabel(role="heading")
        self.median, self.trend = MedianView(state, measurer), TrendView(state)
        for action, setter in (
            (by_lead, self.median.set_by_lead),
            (device, self.median.set_with_device),
        ):
            action.toggled.connect(setter)
            setter(action.isChecked())
        self._device = switch_for(device, "The device's median beats")
        switches = QHBoxLayout()
        switches.addWidget(switch_for(by_lead, "By lead"))
        switches.addWidget(self._device)
        switches.addStretch()
        switches.addWidget(label("Drag a boundary to correct it.", "muted"))

        self.table = QTableWidget(0, len(_COLUMNS))
        self.table.setHorizontalHeaderLabels([title for title, _ in _COLUMNS.values()])
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        present(self.table.horizontalHeader()).setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self._table_note = label("", "muted", wrap=True)

        self.tabs = QTabWidget()
        self._add_page("Median beats", self.median).insertLayout(0, switches)
        self._add_page("Amplitudes", self.table).addWidget(self._table_note)
        self._add_page("Trend", self.trend)
        self.tabs.currentChanged.connect(self.visibility_changed)
        self.visibility_changed.connect(self._refresh)
        layout = QVBoxLayout(self)
        layout.addWidget(self.summary)
        layout.addWidget(self.tabs)
        state.watch(self._refresh, state[MEASUREMENTS], state[DEVICE_REPORT], state.clock)

    def open_at(self, widget: QWidget) -> None:
        """Show the window, with the page of `widget` in front."""
        self.tabs.setCurrentWidget(widget.parentWidget())
        self.show()
        self.raise_()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.matches(QKeySequence.StandardKey.Cancel):
            self.close()

    def _add_page(self, title: str, widget: QWidget) -> QVBoxLayout:
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.addWidget(widget, 1)
        self.tabs.addTab(page, title)
        return layout

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        measured, report = self._state[MEASUREMENTS].value, self._state[DEVICE_REPORT].value
        self._device.setEnabled(bool(report and report.median_beats))
        if measured:
            stretch = stretch_text(measured, self._state.clock.value)
            yours = " (with your boundaries)" * bool(measured.corrected)
            self.summary.setText(f"Ours, {stretch}: {intervals_text(measured)}{yours}")
        else:
            self.summary.setText(why_not_measured(self._state))
        leads = measured.leads if measured else {}
        self.table.setRowCount(len(leads))
        self.table.setVerticalHeaderLabels(list(leads))
        for row, lead in enumerate(leads.values()):
            for column, (name, (_, decimals)) in enumerate(_COLUMNS.items()):
                item = QTableWidgetItem(number(getattr(lead, name), decimals))
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                item.setToolTip(plain_tip(lead.reason))
                self.table.setItem(row, column, item)
        reasons = dict.fromkeys(lead.reason for lead in leads.values() if lead.reason)
        self._table_note.setText(" ".join([_TABLE_NOTE, *reasons]))
