"""The dialog that chooses Read's leads, their order and gains, and differences between them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.read.montages import GAINS
from ecgviewer.gui.trace.layouts import Channel, every_channel, usual_channels
from ecgviewer.gui.widgets import label, present
from ecgviewer.records.record import Record

_CHANNEL = Qt.ItemDataRole.UserRole
_ADVICE = "Tick the leads to show, and drag them into order."


class LeadsDialog(QDialog):
    """Emits `changed` after every change; `channels` is then the new choice."""

    changed = pyqtSignal()

    def __init__(self, parent: QWidget, record: Record, chosen: Sequence[Channel]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Leads")
        self._record = record
        self.list = QListWidget()
        self.list.setAccessibleName("Leads, from the top row down")
        self.list.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.list.setMinimumHeight(300)
        self.up = self._button("Move &up", lambda: self._move(-1))
        self.down = self._button("Move &down", lambda: self._move(1))
        self.only = self._button("Show &only this", self._show_only)
        self.reset = self._button("Show &all, as in the file", self._reset)
        self.gain = QComboBox()
        for gain, text in GAINS.items():
            self.gain.addItem(text, gain)
        self.negated = QCheckBox("Upside do&wn")
        self.plus, self.minus = QComboBox(), QComboBox()
        for box, name in ((self.plus, "First lead"), (self.minus, "Lead to subtract")):
            box.setAccessibleName(name)
            box.addItems(record.lead_names)
        self.minus.setCurrentIndex(min(1, self.minus.count() - 1))
        self.add = self._button("Add the di&fference", self._add_difference)
        self.problem = label(role="warning", wrap=True)
        self._lay_out()

        self._fill(chosen)
        self.list.itemChanged.connect(self._announce)
        present(self.list.model()).rowsMoved.connect(self._announce)
        self.list.currentRowChanged.connect(self._show_current)
        self.gain.activated.connect(self._edit_current)
        self.negated.clicked.connect(self._edit_current)
        self._show_current()
        self.list.setFocus()

    @property
    def channels(self) -> tuple[Channel, ...]:
        """The ticked channels, from the top row down."""
        return tuple(
            item.data(_CHANNEL)
            for item in self._items()
            if item.checkState() == Qt.CheckState.Checked
        )

    def _button(self, text: str, pressed: Callable[[], object]) -> QPushButton:
        button = QPushButton(text)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: pressed())
        return button

    def _lay_out(self) -> None:
        buttons = QDialogButtonBox()
        buttons.addButton("Keep", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        side, body, difference = QFormLayout(), QHBoxLayout(), QHBoxLayout()
        body.addWidget(self.list, 1)
        body.addLayout(side)
        side.addRow("&Gain", self.gain)
        for widget in (self.negated, self.up, self.down, self.only, self.reset):
            side.addRow(widget)
        for part in (self.plus, label("−"), self.minus, self.add):
            difference.addWidget(part, isinstance(part, QComboBox))
        layout = QVBoxLayout(self)
        layout.addWidget(label(_ADVICE, "muted", wrap=True))
        layout.addLayout(body)
        layout.addLayout(difference)
        layout.addWidget(self.problem)
        layout.addWidget(buttons)
        order = (self.list, self.gain, self.negated, self.up, self.down, self.only, self.reset)
        chain = (*order, self.plus, self.minus, self.add, buttons)
        for before, after in pairwise(chain):
            self.setTabOrder(before, after)

    def _items(self) -> list[QListWidgetItem]:
        return [present(self.list.item(row)) for row in range(self.list.count())]

    def _fill(self, chosen: Sequence[Channel]) -> None:
        everything = every_channel(self._record)
        shown = [channel for channel in chosen if channel.exists_in(self._record)]
        shown = shown or usual_channels(self._record)
        names = {channel.name for channel in shown}
        self.list.clear()
        for channel in [*shown, *(c for c in everything if c.name not in names)]:
            self.list.addItem(self._item(channel, ticked=channel.name in names))
        self.list.setCurrentRow(0)

    def _item(self, channel: Channel, *, ticked: bool) -> QListWidgetItem:
        item = QListWidgetItem()
        item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self._describe(item, channel)
        return item

    def _describe(self, item: QListWidgetItem, channel: Channel) -> None:
        gain = GAINS[channel.gain] if channel.gain != 1 else ""
        kind = "" if self._record.lead(channel.lead).is_ecg else "not an ECG"
        item.setText("  ·  ".join(filter(None, (channel.title, gain, kind))))
        item.setData(_CHANNEL, channel)

    def _announce(self) -> None:
        self.problem.setText(
            "" if self.channels else "With none ticked, the usual leads are shown."
        )
        self.changed.emit()

    def _show_current(self) -> None:
        if item := self.list.currentItem():
            self.gain.setCurrentIndex(self.gain.findData(item.data(_CHANNEL).gain))
            self.negated.setChecked(item.data(_CHANNEL).negated)

    def _edit_current(self) -> None:
        if item := self.list.currentItem():
            gain, negated = self.gain.currentData(), self.negated.isChecked()
            self._describe(item, replace(item.data(_CHANNEL), gain=gain, negated=negated))

    def _move(self, step: int) -> None:
        row = self.list.currentRow()
        if row >= 0 and 0 <= row + step < self.list.count():
            self.list.insertItem(row + step, self.list.takeItem(row))
            self.list.setCurrentRow(row + step)
            self._announce()

    def _show_only(self) -> None:
        for item in self._items():
            own = item is self.list.currentItem()
            item.setCheckState(Qt.CheckState.Checked if own else Qt.CheckState.Unchecked)

    def _reset(self) -> None:
        self._fill(every_channel(self._record))
        self._announce()

    def _add_difference(self) -> None:
        channel = Channel(self.plus.currentText(), self.minus.currentText())
        if channel.lead == channel.minus:
            self.problem.setText("Choose two different leads.")
        elif not channel.exists_in(self._record):
            self.problem.setText("These two have different units, so they cannot be subtracted.")
        else:
            listed = [item for item in self._items() if item.data(_CHANNEL).name == channel.name]
            item = listed[0] if listed else self._item(channel, ticked=True)
            if not listed:
                self.list.insertItem(self._first_other_signal(), item)
            item.setCheckState(Qt.CheckState.Checked)
            self.list.setCurrentItem(item)
            self._announce()

    def _first_other_signal(self) -> int:
        leads = [self._record.lead(item.data(_CHANNEL).lead) for item in self._items()]
        return max((row + 1 for row, lead in enumerate(leads) if lead.is_ecg), default=0)
