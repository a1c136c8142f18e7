"""A sweep in a window of its own, where a click moves the sliders to that picture's values."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLineEdit,
    QVBoxLayout,
)

from ecgviewer.errors import EcgError
from ecgviewer.gui.colours import COLOUR_MAP
from ecgviewer.gui.figure_painter import FigureView
from ecgviewer.gui.figure_parts import Figure
from ecgviewer.gui.figures.files import figure_bytes
from ecgviewer.gui.figures.page import Page
from ecgviewer.gui.figures.sources import Job, Source, look_of, selection_in_view
from ecgviewer.gui.figures.sweep import Steps, combinations, sweep_figure, sweepable
from ecgviewer.gui.pacing import Paced
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.gui.topics import spectra as topics
from ecgviewer.gui.widgets import label, present
from ecgviewer.signals import Progress
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.parameters import F0, M, Value

_PACE_MS = 150
_LOOKS: tuple[Topic[Any], ...] = (topics.DECIBELS, topics.CENTRED, topics.AS_STAMPED, COLOUR_MAP)
_ARROWS = {
    Qt.Key.Key_Left: (0, -1),
    Qt.Key.Key_Right: (0, 1),
    Qt.Key.Key_Up: (-1, 0),
    Qt.Key.Key_Down: (1, 0),
}
_TAKING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)


class _Grid(FigureView):
    """A frame marks the chart that the sliders are at, and a dashed one that of the keyboard."""

    taken = pyqtSignal(int)

    def __init__(self, state: ViewerState) -> None:
        super().__init__(state, "The sweep's pictures")
        self.current: int | None = None
        self._pointed = 0
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        theme = self._state.theme.value
        frames = (
            (self.current, QPen(QColor(theme.accent), 3)),
            (
                self._pointed if self.hasFocus() else None,
                QPen(QColor(theme.text), 1, Qt.PenStyle.DashLine),
            ),
        )
        with QPainter(self) as painter:
            for index, pen in frames:
                if index is not None and index < len(self.cells):
                    painter.setPen(pen)
                    painter.drawRect(self.cells[index].plot.adjusted(-2, -2, 2, 2))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        for index, cell in enumerate(self.cells):
            if cell.plot.contains(present(event).position()):
                self._pointed = index
                self.taken.emit(index)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        key = present(event).key()
        if key in _TAKING and self._pointed < len(self.cells):
            self.taken.emit(self._pointed)
        elif key in _ARROWS and isinstance(self.shown, Figure):
            rows, columns = len(self.shown.rows), len(self.shown.rows[0])
            (row, column), (down, right) = divmod(self._pointed, columns), _ARROWS[Qt.Key(key)]
            self._pointed = (row + down) % rows * columns + (column + right) % columns
            self.update()
        else:
            super().keyPressEvent(event)


class Direction(QHBoxLayout):
    """The setting that changes along one direction of the sweep, and its values."""

    def __init__(self, title: str, changed: Callable[[], object], *, optional: bool) -> None:
        super().__init__()
        self._method, self._optional, self._changed = "", optional, changed
        self.setting, self.values = QComboBox(), QLineEdit()
        self.setting.setAccessibleName(f"The setting that changes {title.lower()}")
        self.setting.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.values.setAccessibleName(f"Its values {title.lower()}, with commas between them")
        self.setting.activated.connect(self._suggest_values)
        self.values.editingFinished.connect(changed)
        self.addWidget(label(title, "muted"))
        self.addWidget(self.setting)
        self.addWidget(self.values, 1)

    def set_method(self, method: str, usual: str) -> None:
        """Keep the setting and its values if `method` has it too, and else take the `usual` one."""
        before, self._method = self.setting.currentData(), method
        self.setting.clear()
        if self._optional:
            self.setting.addItem("Nothing", "")
        for parameter in sweepable(method):
            self.setting.addItem(parameter.symbol, parameter.name)
        kept = self.setting.findData(before)
        self.setting.setCurrentIndex(kept if kept >= 0 else max(self.setting.findData(usual), 0))
        if kept < 0:
            self._suggest_values()

    def steps(self) -> list[Steps]:
        name = self.setting.currentData()
        return [Steps.parse(self._method, name, self.values.text())] if name else []

    def _suggest_values(self) -> None:
        self.values.clear()
        self.values.setText("".join(steps.text for steps in self.steps()))
        self.values.setEnabled(bool(self.setting.currentData()))
        self._changed()


class SweepDialog(QDialog):
    """It blocks nothing, and follows the view and the other sliders while it is open."""

    def __init__(self, shell: Shell, export: Callable[[Source], object]) -> None:
        super().__init__(shell.window)
        state = self._state = shell.state
        self._shell, self._worker = shell, shell.worker("sweep")
        self._paced = Paced(shell, self._compute, _PACE_MS)
        self._values: list[dict[str, Value]] = []
        self._asked: object = None
        self.setWindowTitle("Sweep")
        self.resize(1100, 660)
        self.grid = _Grid(state)
        self.method = QComboBox()
        self.method.setAccessibleName("Method")
        for name, method in METHODS.items():
            self.method.addItem(method.title, name)
        self.method.setCurrentIndex(self.method.findData(state[topics.FOCUS].value))
        self.across = Direction("Across", self._paced.ask, optional=False)
        self.down = Direction("Down", self._paced.ask, optional=True)
        self.shared = QCheckBox("One colour scale")
        buttons = QDialogButtonBox()
        self.export = present(buttons.addButton("Export…", QDialogButtonBox.ButtonRole.ActionRole))
        buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        self._lay_out(buttons)
        buttons.rejected.connect(self.reject)
        self.export.clicked.connect(lambda: export(self._export_job))
        self.method.activated.connect(self._choose_method)
        self.shared.toggled.connect(self._paced.ask)
        self.grid.taken.connect(self._take)
        self._choose_method()
        state.watch(self._follow, state.view, state[topics.TUNING], *(state[t] for t in _LOOKS))
        state.watch(self._forget, state.record, state.lead)

    def showEvent(self, event: QEvent | None) -> None:
        self._paced.ask()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if present(event).key() not in _TAKING:  # Return ends a list of values, and not the dialog
            super().keyPressEvent(event)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        top, foot, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.setSpacing(10)
        top.addWidget(self.method)
        top.addLayout(self.across, 1)
        top.addLayout(self.down, 1)
        top.addWidget(self.shared)
        foot.addWidget(label("Click a picture to move the sliders to its values.", "muted"), 1)
        foot.addWidget(buttons)
        layout.addLayout(top)
        layout.addWidget(self.grid, 1)
        layout.addLayout(foot)

    def _choose_method(self) -> None:
        method = self.method.currentData()
        own = (each.name for each in sweepable(method) if each not in (M, F0))
        self.across.set_method(method, next(own))
        self.down.set_method(method, "r")
        self._paced.ask()

    def _forget(self) -> None:
        self._asked = None
        self._worker.cancel()
        self._show("Computing…" if self._state.record.value else "Open a record to see a sweep.")
        self._follow()

    def _follow(self) -> None:
        self._mark()
        if self.isVisible():
            self._paced.ask()

    def _figure_job(self, columns: int) -> Callable[[Progress], Figure]:
        selection = selection_in_view(self._state, [self.method.currentData()])
        steps, look = self.across.steps() + self.down.steps(), look_of(self._state)
        shared = self.shared.isChecked()
        return lambda progress: sweep_figure(
            selection, steps, look, columns, shared_level=shared, progress=progress
        )

    def _export_job(self, page: Page, suffix: str) -> Job:
        job = self._figure_job(page.columns)
        return lambda progress: figure_bytes(job(progress), page, suffix)

    def _compute(self) -> None:
        state = self._state
        if not self.isVisible() or state.record.value is None:
            return
        try:
            grid = combinations(self.across.steps() + self.down.steps())
            job = self._figure_job(round(self.grid.width() * self.devicePixelRatioF()))
        except EcgError as error:
            self._worker.cancel()
            self._fail(error)
            return
        values = [{each.key: value for each, value in cell.items()} for row in grid for cell in row]
        # Taking a picture's values changes the sliders, but none of the pictures.
        others = state[topics.TUNING].value.changed(values[0])
        chosen = (self.method.currentData(), self.shared.isChecked(), values, others)
        if (asked := (state.view.value, chosen, [state[t].value for t in _LOOKS])) != self._asked:
            self._asked = asked
            self._worker.submit(
                job,
                lambda figure: self._show(figure, values),
                self._fail,
                title="Computing the sweep",
                cancelled=lambda: self._fail(EcgError("Cancelled. Change a value to try again.")),
            )

    def _fail(self, error: Exception) -> None:
        self._asked = None
        self._show(str(error))
        if not isinstance(error, EcgError):
            self._shell.report(error)

    def _show(self, figure: Figure | str, values: list[dict[str, Value]] | None = None) -> None:
        self._values = values or []
        self.grid.show_figure(figure)
        self.export.setEnabled(isinstance(figure, Figure))
        self._mark()

    def _mark(self) -> None:
        tuning = self._state[topics.TUNING].value
        at = (i for i, values in enumerate(self._values) if tuning.changed(values) == tuning)
        self.grid.current = next(at, None)
        self.grid.update()

    def _take(self, index: int) -> None:
        if index < len(self._values):
            tuning = self._state[topics.TUNING]
            tuning.set(tuning.value.changed(self._values[index]))
