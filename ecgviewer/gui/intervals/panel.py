"""The measurement panel in Read: our numbers beside the device's, the median beat, the trend."""

from collections.abc import Callable

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QAction, QHideEvent, QShowEvent
from PyQt6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.analysis.measurements import QUANTITIES, Quantity
from ecgviewer.analysis.measurements.axes import has_limb_pair
from ecgviewer.gui.intervals.measurer import (
    PROBLEM,
    SHORT_RECORD_S,
    Measurer,
    why_not_measured,
)
from ecgviewer.gui.intervals.median_view import MedianView
from ecgviewer.gui.intervals.trend import TrendView
from ecgviewer.gui.intervals.wording import EMPTY, TIPS, number, remarks_text, stretch_text
from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.gui.topics.findings import FINDINGS
from ecgviewer.gui.topics.intervals import DEVICE_REPORT, MEASUREMENTS
from ecgviewer.gui.widgets import label, plain_tip, set_role

STATEMENTS_SHOWN = Topic(False, "record")
"""Free text can name the patient, so the user has to ask for it in each record."""

_ROWS = {
    **{name: each for name, each in QUANTITIES.items() if each.unit != "°"},
    "qtc": Quantity("QTc", "ms"),
    **{name: each for name, each in QUANTITIES.items() if each.unit == "°"},
}


class Watched(QWidget):
    """A widget that says when it comes into view or leaves it, so that work can follow."""

    visibility_changed = pyqtSignal()

    def showEvent(self, event: QShowEvent | None) -> None:
        self.visibility_changed.emit()

    def hideEvent(self, event: QHideEvent | None) -> None:
        self.visibility_changed.emit()


def switch_for(action: QAction, text: str) -> QCheckBox:
    """Return a check box that shows and works a menu's switch."""
    box = QCheckBox(text)
    box.setToolTip(action.toolTip())
    box.setChecked(action.isChecked())
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.toggled.connect(action.setChecked)
    action.toggled.connect(box.setChecked)
    return box


class MeasurementPanel(Watched):
    """`ours` and `device` hold the label of each number, by its name in `QUANTITIES`."""

    def __init__(
        self,
        state: ViewerState,
        measurer: Measurer,
        overlay: QAction,
        whole: QAction,
        open_details: Callable[[], object],
    ) -> None:
        super().__init__()
        self._state = state
        self.stretch, self.remarks = label("", "muted", wrap=True), label("", "muted", wrap=True)
        self.statements = label("", wrap=True)
        self.statements_button, more = QPushButton(), QPushButton("By lead…")
        self.statements_button.setToolTip(
            "Free text can name the patient, so it is hidden at first"
        )
        more.setToolTip("The median beats in a window of their own, with each lead's amplitudes")
        self.median, self.trend = MedianView(state, measurer), TrendView(state)
        self.median.setMaximumHeight(300)
        self.trend.setMaximumHeight(330)
        self._whole = switch_for(whole, "Measure the whole record")
        self._trend_title = label("Trend", "heading")
        self._device_title = label("Device", "muted")
        self._titles: dict[str, QLabel] = {}
        self.ours: dict[str, QLabel] = {}
        self.device: dict[str, QLabel] = {}

        switches = QHBoxLayout()
        switches.addWidget(switch_for(overlay, "On the trace"), 1)
        switches.addWidget(more)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 6, 8, 6)
        layout.setSpacing(4)
        for widget in (label("Measurements", "heading"), self.stretch, self._whole):
            layout.addWidget(widget)
        layout.addLayout(self._table())
        layout.addWidget(self.median, 4)
        layout.addLayout(switches)
        for part in (self.remarks, self.statements_button, self.statements, self._trend_title):
            layout.addWidget(part)
        layout.addWidget(self.trend, 4)
        layout.addStretch(1)

        shown = state[STATEMENTS_SHOWN]
        for button in (self.statements_button, more):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        more.clicked.connect(lambda: open_details())
        self.statements_button.clicked.connect(lambda: shown.set(not shown.value))
        waiting = state[FINDINGS], state[WHY_NO_BEATS], state[PROBLEM], state.clock
        state.watch(
            self._show_numbers, state.record, state[MEASUREMENTS], state[DEVICE_REPORT], *waiting
        )
        state.watch(self._show_statements, state[DEVICE_REPORT], shown)

    def _table(self) -> QGridLayout:
        grid, right = QGridLayout(), Qt.AlignmentFlag.AlignRight
        grid.setVerticalSpacing(1)
        grid.setHorizontalSpacing(12)
        grid.addWidget(label("Ours", "muted"), 0, 1, right)
        grid.addWidget(self._device_title, 0, 2, right)
        grid.setColumnStretch(0, 1)
        grid.setColumnMinimumWidth(1, self.fontMetrics().horizontalAdvance("*−000 "))
        for row, (name, quantity) in enumerate(_ROWS.items(), 1):
            self._titles[name] = label(f"{quantity.title}, {quantity.unit}")
            self._titles[name].setToolTip(plain_tip(TIPS[name]))
            self.ours[name], self.device[name] = label(role="heading"), label()
            grid.addWidget(self._titles[name], row, 0)
            grid.addWidget(self.ours[name], row, 1, right)
            grid.addWidget(self.device[name], row, 2, right)
        return grid

    def _show_numbers(self) -> None:
        record, measured = self._state.record.value, self._state[MEASUREMENTS].value
        report = self._state[DEVICE_REPORT].value
        theirs = report.values if report else {}
        about = measured and stretch_text(measured, self._state.clock.value)
        self.stretch.setText(about or why_not_measured(self._state))
        remarks = [remarks_text(measured) if measured else ""]
        has_plain_qtc = "qtc" in theirs and "qtc_bazett" not in theirs
        if has_plain_qtc:
            remarks.append("The file does not name the formula of the device's QTc.")
        if report and report.edited:
            remarks.append("A person has edited the device's values.")
        self.remarks.setText("\n".join(filter(None, remarks)))
        self.remarks.setVisible(bool(self.remarks.text()))
        self._device_title.setVisible(bool(theirs))
        self._device_title.setToolTip(
            "What the file says that the device measured, for its whole record"
        )
        # Rows that stay empty for the whole record would only push the rest out of sight.
        has_axis = record is not None and has_limb_pair(record.leads)
        for name in _ROWS:
            value = getattr(measured, name, None)
            is_placed = bool(value is not None and measured and measured.is_corrected(name))
            self.ours[name].setText("* " * is_placed + number(value) if name in QUANTITIES else "")
            self.ours[name].setToolTip(
                plain_tip(measured.reasons.get(name, "") if measured else "")
            )
            set_role(self.ours[name], "muted" if value is None else "heading")
            self.device[name].setText(number(theirs[name]) if name in theirs else EMPTY)
            if name == "qtc":
                is_shown = has_plain_qtc
            else:
                is_shown = has_axis or name in theirs or not name.endswith("axis")
            self._titles[name].setVisible(is_shown)
            self.ours[name].setVisible(is_shown)
            self.device[name].setVisible(is_shown and bool(theirs))
        for widget in (self._whole, self._trend_title, self.trend):
            widget.setVisible(record is not None and record.duration > SHORT_RECORD_S)

    def _show_statements(self) -> None:
        report, shown = self._state[DEVICE_REPORT].value, self._state[STATEMENTS_SHOWN].value
        count = report.n_statements if report else 0
        self.statements_button.setVisible(bool(count))
        self.statements_button.setText(f"{'Hide' if shown else 'Show'} the file's statements")
        stored = report.statements() if report and shown else ()
        lines = []
        for by_device, title in ((True, "The device says:"), (False, "A person wrote:")):
            if texts := [f"• {each.text}" for each in stored if each.by_device == by_device]:
                lines += [title, *texts]
        self.statements.setText("\n".join(lines))
        self.statements.setVisible(bool(lines))
