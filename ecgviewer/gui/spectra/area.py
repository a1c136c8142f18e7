"""The panels under the trace: their layouts, the bar above them and the notes below."""

from collections.abc import Callable, Mapping

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction, QResizeEvent
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from ecgviewer.gui.axes import AXIS_HEIGHT, BAR_GUTTER
from ecgviewer.gui.colours import COLOUR_MAPS
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.spectra.actions import Actions
from ecgviewer.gui.spectra.engine import Engine
from ecgviewer.gui.spectra.frames import Key
from ecgviewer.gui.spectra.options import Options
from ecgviewer.gui.spectra.panel import SpectrogramPanel
from ecgviewer.gui.state import Value
from ecgviewer.gui.widgets import ElidedLabel, plain_tip
from ecgviewer.spectra import METHODS

_FEWEST_PIXELS = 200


class _Cells(QWidget):
    """Places widgets in rows. Only the last row has a time axis, and is taller by as much."""

    def __init__(self, placed: Callable[[], object]) -> None:
        super().__init__()
        self._rows: list[list[QWidget]] = []
        self._placed = placed
        self.setMinimumHeight(130)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)

    def sizeHint(self) -> QSize:
        return QSize(800, 300)

    def set_rows(self, rows: list[list[QWidget]]) -> None:
        self._rows = rows
        shown = [widget for row in rows for widget in row]
        for child in self.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            child.setVisible(child in shown)
        self._place()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._place()

    def _place(self) -> None:
        height = (self.height() - AXIS_HEIGHT) // max(len(self._rows), 1)
        for number, row in enumerate(self._rows):
            width, top = self.width() // len(row), number * height
            last = row is self._rows[-1]
            for column, widget in enumerate(row):
                widget.setGeometry(
                    column * width, top, width, self.height() - top if last else height
                )
        self._placed()


class Area(QWidget):
    def __init__(self, shell: Shell, options: Options, engine: Engine, actions: Actions) -> None:
        super().__init__()
        self._shell, self._options, self._engine = shell, options, engine
        state = shell.state
        self.cells = _Cells(self._measure)
        self.panels: dict[Key, SpectrogramPanel] = {}
        self._shown: list[SpectrogramPanel] = []
        self._averaged = shell.slot("averaged")
        self._averaged.setParent(self.cells)
        for name in METHODS:
            self._add_panel(Key(name))
        self.note = ElidedLabel(role="muted")
        self.note.setContentsMargins(8, 0, 8, 3)
        self.method_box = self._box(
            {n: m.title for n, m in METHODS.items()}, options.focus, "Method"
        )
        self.map_box = self._box(COLOUR_MAPS, options.colour_map, "Colour map")
        self._comparison_buttons = [_button(action) for action in actions.comparisons.values()]
        self._scales_button = _button(actions.scales)

        bar = QHBoxLayout()
        bar.setContentsMargins(4, 2, 4, 0)
        bar.setSpacing(2)
        for widget in (*map(_button, actions.layouts.values()), self.method_box):
            bar.addWidget(widget)
        bar.addStretch()
        for widget in (*self._comparison_buttons, _button(actions.pin)):
            bar.addWidget(widget)
        bar.addSpacing(10)
        for action in (actions.decibels, actions.level, actions.lock):
            bar.addWidget(_button(action))
        bar.addWidget(self._scales_button)
        bar.addWidget(self.map_box)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(bar)
        layout.addWidget(self.cells, 1)
        layout.addWidget(self.note)
        state.watch(
            self._arrange, options.layout, options.focus, options.pinned, options.comparison
        )
        state.watch(self._write_notes, engine.outcomes, state.record, options.tuning)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def _add_panel(self, key: Key) -> None:
        method = METHODS[key.method]
        panel = self.panels[key] = SpectrogramPanel(self._shell.state, method.title)
        panel.setParent(self.cells)
        panel.setAccessibleDescription(method.summary)
        panel.double_clicked.connect(lambda: self._options.enlarge(key.method))

    def _box(self, choices: Mapping[str, str], value: Value[str], name: str) -> QComboBox:
        box, keys = QComboBox(), list(choices)
        box.addItems(choices.values())
        box.setAccessibleName(name)
        box.setToolTip(plain_tip(name))
        box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        box.activated.connect(lambda index: value.set(keys[index]))
        self._shell.state.watch(lambda: box.setCurrentIndex(keys.index(value.value)), value)
        return box

    def _arrange(self) -> None:
        options, focus = self._options, self._options.focus.value
        stacked = options.layout.value == "stack"
        if options.comparing("side"):
            keys = [Key(focus, True), Key(focus)]
            if keys[0] not in self.panels:  # made on demand, since each slows the start
                self._add_panel(keys[0])
        else:
            keys = [Key(focus)] if options.layout.value == "single" else [Key(m) for m in METHODS]
        self._shown = [self.panels[key] for key in keys]
        widgets: list[QWidget] = list(self._shown)
        if stacked:
            rows = [[widget] for widget in widgets]
        elif len(widgets) == len(METHODS):
            rows = [widgets[:3], [*widgets[3:], self._averaged]]
        else:
            rows = [widgets]
        under_trace = len(rows[0]) == 1
        self._shell.trace.set_right_gutter(BAR_GUTTER if under_trace else None)
        for panel in self._shown:
            panel.arrange(wide=under_trace, stacked=stacked, time_axis=panel in rows[-1])
        self.method_box.setVisible(len(keys) < len(METHODS))
        for button in self._comparison_buttons:
            button.setVisible(options.pinned.value is not None)
        self._scales_button.setVisible(options.pinned.value is None)  # it makes room for those
        self.cells.set_rows(rows)

    def _measure(self) -> None:
        if self._shown:
            width = self._shown[0].data_area().width() * self.devicePixelRatioF()
            self._engine.pixels.set(max(_FEWEST_PIXELS, round(width)))

    def _write_notes(self) -> None:
        channel, requests = self._engine.channel, self._engine.wanted.value.values()
        notes = self._options.tuning.value.notes(channel.record.fs) if channel else []
        if channel and channel.record.uneven:
            stamped = any(request.as_stamped for request in requests)
            who = "FourierKS uses them as they are; the others" if stamped else "the spectrograms"
            notes.append(f"Uneven timestamps: {who} work on an even resampling.")
        if channel and channel.record.true_tones:
            notes.append(
                "Dashed lines are the true frequencies. This example has its own settings."
            )
        shown = (frame.view.request for m in METHODS if (frame := self._engine.frame(Key(m))))
        if short := [METHODS[request.method].title for request in shown if request.short_of_margin]:
            notes.append(
                f"{' and '.join(short)} may shift a little between pages with these settings."
            )
        if (text := " ".join(notes)) != self.note.text():
            self.note.setText(text)
        self.note.setVisible(bool(notes))


def _button(action: QAction) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAutoRaise(True)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button
