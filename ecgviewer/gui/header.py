"""The line above the trace that says which record this is, and what is wrong with it."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QMessageBox, QPushButton, QSizePolicy, QWidget

from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.widgets import ElidedLabel, label, plain_tip
from ecgviewer.records.record import Record

_MOST_LISTED = 10


def describe(record: Record) -> str:
    leads = sum(lead.is_ecg for lead in record.leads)
    parts = [
        "" if record.simulated else record.format,
        f"{record.fs:.6g} Hz",
        format_duration(record.duration),
        "" if record.true_tones else f"{leads} ECG lead{'' if leads == 1 else 's'}",
    ]
    return " · ".join(filter(None, parts))


class RecordHeader(QWidget):
    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.name = ElidedLabel(role="title")
        self.simulated = label("Simulated", "badge")
        self.facts = ElidedLabel(role="muted")
        self.warning = ElidedLabel(role="warning")
        self.warnings_button = QPushButton()
        self.warnings_button.setProperty("role", "warning")
        self.warnings_button.clicked.connect(self.show_warnings)
        self.warning.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 0, 8, 0)
        layout.setSpacing(10)
        layout.addWidget(self.name)
        layout.addWidget(self.simulated, 0, Qt.AlignmentFlag.AlignVCenter)
        layout.addWidget(self.facts)
        layout.addWidget(self.warning, 1)
        layout.addWidget(self.warnings_button)
        self.warning.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(self.fontMetrics().height() + 14)
        state.watch(self._show_record, state.record)

    def show_warnings(self) -> None:
        if record := self._state.record.value:
            box = QMessageBox(self)
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            box.setWindowTitle("Warnings")
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.setText(_listed(record.warnings) or "The record opened without a warning.")
            box.open()

    def _show_record(self) -> None:
        record = self._state.record.value
        warnings = record.warnings if record else ()
        name, simulated = (record.name, record.simulated) if record else ("", False)
        self.name.setText(name.removesuffix(" (simulated)") if simulated else name)
        self.simulated.setVisible(simulated)
        self.facts.setText(describe(record) if record else "")
        self.warning.setText(warnings[0] if warnings else "")
        self.warnings_button.setVisible(bool(warnings))
        self.warnings_button.setText(f"{len(warnings)} warning{'s' if len(warnings) > 1 else ''}")
        self.warnings_button.setToolTip(plain_tip(_listed(warnings)))


def _listed(warnings: tuple[str, ...]) -> str:
    rest = len(warnings) - _MOST_LISTED
    more = [f"And {rest} more, which the command “ecgviewer info” lists."] if rest > 0 else []
    return "\n\n".join([*warnings[:_MOST_LISTED], *more])
