"""The strips that the user has chosen for the Holter report, with captions that they can edit."""

from dataclasses import replace

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.topics.events import SELECTED_EVENT
from ecgviewer.gui.topics.findings import EDITS, make_change, time_text
from ecgviewer.gui.widgets import label, present
from ecgviewer.review import Change, ReportStrip, choose_strip

_LONGEST_S = 60.0
_CAPTION = 2
_HINT = "H adds what the trace shows to the Holter report. Double-click a caption to change it."


class ReportStrips(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._state = shell, shell.state
        self.strips: tuple[ReportStrip, ...] = ()
        self.list = QTreeWidget()
        self.list.setAccessibleName("Strips for the Holter report")
        self.list.setHeaderLabels(["From", "Length", "Caption"])
        self.list.setRootIsDecorated(False)
        self.list.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        present(self.list.header()).setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.itemSelectionChanged.connect(self._go_to_current)
        self.list.itemClicked.connect(self._go_to_current)
        self.list.itemActivated.connect(lambda item: self.list.editItem(item, _CAPTION))
        self.list.itemChanged.connect(self._caption_changed)
        self.add_button, self.remove_button = QPushButton("Add the view"), QPushButton("Remove")
        self.add_button.clicked.connect(self.toggle_view)
        self.remove_button.clicked.connect(self._remove_current)
        head = QHBoxLayout()
        head.addWidget(label(_HINT, "muted", wrap=True), 1)
        head.addWidget(self.add_button)
        head.addWidget(self.remove_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 3, 6, 2)
        layout.addLayout(head)
        layout.addWidget(self.list, 1)
        shell.state.watch(self._show, shell.state[EDITS], shell.state.clock)

    def toggle_view(self) -> None:
        """Add the seconds in view, named after the selected event; or take them out again."""
        state, event = self._state, self._state[SELECTED_EVENT].value
        record, edits, view = state.record.value, state[EDITS].value, state.view.value
        if record is None or edits is None:
            return
        start, stop = view.start, min(view.stop, record.duration)
        if stop - start > _LONGEST_S:
            self._shell.notify(f"A strip lasts {_LONGEST_S:.0f} s at most. Zoom in first.")
        elif same := [strip for strip in self.strips if (strip.start, strip.stop) == (start, stop)]:
            make_change(state, choose_strip(edits, same[0], chosen=False))
            self._shell.notify("This strip is no longer in the Holter report.")
        else:
            in_view = event and event.start <= stop and event.stop >= start
            caption = event.kind.words if event and in_view and event.status != "rejected" else ""
            make_change(state, choose_strip(edits, ReportStrip(start, stop, caption)))
            self._shell.notify(f"This is strip {len(self.strips)} chosen for the Holter report.")

    @property
    def _current(self) -> ReportStrip | None:
        rows = [self.list.indexOfTopLevelItem(item) for item in self.list.selectedItems()]
        return self.strips[rows[0]] if rows else None

    def _show(self) -> None:
        edits = self._state[EDITS].value
        strips = tuple(edits.strips) if edits else ()
        self.list.blockSignals(True)
        # In place where it can be, since a row's editor may still be open.
        if len(strips) != len(self.strips):
            self.list.clear()
            self.list.addTopLevelItems(QTreeWidgetItem() for _ in strips)
        self.strips = strips
        for row, strip in enumerate(strips):
            item, length = present(self.list.topLevelItem(row)), strip.stop - strip.start
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            texts = (time_text(self._state, strip.start), format_duration(length), strip.caption)
            for column, text in enumerate(texts):
                item.setText(column, text)
        self.list.blockSignals(False)
        self.add_button.setEnabled(edits is not None)
        self.remove_button.setEnabled(self._current is not None)

    def _go_to_current(self) -> None:
        self.remove_button.setEnabled(self._current is not None)
        if strip := self._current:
            self._state.show(strip.start, strip.stop)

    def _remove_current(self) -> None:
        if (strip := self._current) and (edits := self._state[EDITS].value):
            make_change(self._state, choose_strip(edits, strip, chosen=False))

    def _caption_changed(self, item: QTreeWidgetItem) -> None:
        old = self.strips[self.list.indexOfTopLevelItem(item)]
        new = replace(old, caption=item.text(_CAPTION).strip())
        make_change(self._state, Change("Change caption", frozenset([new]), frozenset([old])))
