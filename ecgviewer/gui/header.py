"""The corner above the trace that says which record this is, and what is wrong with it."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QMessageBox, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.trace.layouts import is_twelve_lead
from ecgviewer.gui.widgets import ElidedLabel, label, plain_tip, small_font
from ecgviewer.records.record import Record

_MOST_LISTED = 10
_WIDEST_BESIDE_OVERVIEW = 480  # px
_UNLIMITED = 2**24 - 1  # Qt's own greatest width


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
        """The first warning, for a line of its own beneath the header and the overview."""
        self.warnings_button = QPushButton()
        self.warnings_button.setProperty("role", "warning")
        self.warnings_button.clicked.connect(self.show_warnings)
        self.warning.setContentsMargins(8, 0, 8, 2)
        self.warning.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.facts.setFont(small_font(self))
        self.all_leads_button = QPushButton("Read all 12 leads")
        self.all_leads_button.setFlat(True)
        self.all_leads_button.clicked.connect(lambda: state.workspace.set("read"))
        first_line, layout = QHBoxLayout(), QHBoxLayout(self)
        lines = self._lines = QVBoxLayout()
        first_line.setSpacing(8)
        first_line.addWidget(self.name)
        first_line.addWidget(self.simulated, 0, Qt.AlignmentFlag.AlignVCenter)
        first_line.addStretch()
        lines.addLayout(first_line)
        lines.addWidget(self.facts)
        layout.setContentsMargins(8, 1, 0, 1)
        layout.setSpacing(8)
        layout.addLayout(lines)
        layout.addWidget(self.warnings_button)
        layout.addWidget(self.all_leads_button)
        layout.addStretch(1)
        self.warning.setParent(self)  # until the workspace places it: it must not open as a window
        state.watch(self._show_record, state.record, state.workspace)

    def set_narrow(self, narrow: bool) -> None:
        """Take two short lines beside the overview, or one line across the whole row."""
        directions = QVBoxLayout.Direction
        self._lines.setDirection(directions.TopToBottom if narrow else directions.LeftToRight)
        self._lines.setSpacing(0 if narrow else 10)
        self.setMaximumWidth(_WIDEST_BESIDE_OVERVIEW if narrow else _UNLIMITED)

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
        workspace = self._state.workspace.value
        # Read keeps the height for the signal, and has the button alone.
        self.warning.setVisible(bool(warnings) and workspace != "read")
        twelve = record is not None and is_twelve_lead(record)
        self.all_leads_button.setVisible(twelve and workspace == "spectra")
        self.warnings_button.setVisible(bool(warnings))
        self.warnings_button.setText(f"{len(warnings)} warning{'s' if len(warnings) > 1 else ''}")
        self.warnings_button.setToolTip(plain_tip(_listed(warnings)))


def _listed(warnings: tuple[str, ...]) -> str:
    rest = len(warnings) - _MOST_LISTED
    more = [f"And {rest} more, which the command “ecgviewer info” lists."] if rest > 0 else []
    return "\n\n".join([*warnings[:_MOST_LISTED], *more])
