"""The page shown while nothing is open: Open, recent files and the simulated examples."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent
from PyQt6.QtWidgets import QGridLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.trace.frame import draw_line
from ecgviewer.gui.widgets import ElidedLabel, label, plain_tip, small_font
from ecgviewer.records.simulated.examples import EXAMPLES, simulated_record
from ecgviewer.signals import Floats

_PAGE_WIDTH = 1090
_RECENT_SHOWN = 4
_TILES_IN_A_ROW = 6
_PREVIEW_SAMPLES = 1500
_HOLTER_PREVIEW = 12.0  # s; the whole example takes a second to make


class _ExampleTile(QPushButton):
    def __init__(self, state: ViewerState, title: str) -> None:
        super().__init__()
        self._state = state
        self._title = title
        self._preview: Floats | None = None
        self.setProperty("role", "tile")
        self.setAccessibleName(f"{title}, simulated")
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def sizeHint(self) -> QSize:
        return QSize(130, 66 + 2 * self.fontMetrics().height())

    def set_preview(self, samples: Floats) -> None:
        self._preview = (samples - samples.min()) / (np.ptp(samples) or 1.0)
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        theme, line = self._state.theme.value, self.fontMetrics().height()
        inner = QRectF(self.rect()).adjusted(12, 12, -12, -10)
        with QPainter(self) as painter:
            if self._preview is not None:
                x = np.linspace(inner.left(), inner.right(), len(self._preview))
                draw_line(painter, x, inner.top() + 36 * (1 - self._preview), theme.accent)
            painter.setPen(QColor(theme.text))
            title = self.fontMetrics().elidedText(
                self._title, Qt.TextElideMode.ElideRight, int(inner.width())
            )
            painter.drawText(inner.adjusted(0, 0, 0, -line), Qt.AlignmentFlag.AlignBottom, title)
            painter.setFont(small_font(self))
            painter.setPen(QColor(theme.muted))
            painter.drawText(inner, Qt.AlignmentFlag.AlignBottom, "Simulated")


class _RecentRow(QPushButton):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.setFlat(True)
        self.setAccessibleName(path.name)
        self.setToolTip(plain_tip(str(path)))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFixedHeight(self.fontMetrics().height() + 12)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 0, 8, 0)
        for text, role, share in ((path.name or str(path), "", 1), (str(path.parent), "muted", 3)):
            part = ElidedLabel(text, role)
            part.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            layout.addWidget(part, share)


class WelcomePage(QWidget):
    def __init__(
        self, shell: Shell, choose_files: Callable[[], object], choose_folder: Callable[[], object]
    ) -> None:
        super().__init__()
        self._shell = shell
        self._worker = shell.worker("previews", per_record=False)
        self._previews_asked = False
        self.open_button = QPushButton("Open a record…")
        self.open_button.setProperty("role", "primary")
        self.open_button.clicked.connect(lambda: choose_files())
        folder_button = QPushButton("Open a folder…")
        folder_button.clicked.connect(lambda: choose_folder())
        buttons = QHBoxLayout()
        for button in (self.open_button, folder_button):
            button.setMinimumSize(150, 34)
            buttons.addWidget(button)
        buttons.addSpacing(6)
        buttons.addWidget(label("or drop files anywhere on this window", "muted"), 1)

        self.examples = {name: _ExampleTile(shell.state, title) for name, title in EXAMPLES.items()}
        tiles = QGridLayout()
        tiles.setSpacing(10)
        for index, (name, tile) in enumerate(self.examples.items()):
            tile.clicked.connect(lambda _checked, name=name: shell.opener.open_example(name))
            tiles.addWidget(tile, *divmod(index, _TILES_IN_A_ROW))
        self.recent_rows: list[QWidget] = []
        self._recent = QVBoxLayout()
        self._recent.setSpacing(0)

        page = QWidget()
        page.setMaximumWidth(_PAGE_WIDTH)
        column = QVBoxLayout(page)
        column.addStretch(2)
        column.addWidget(label("ECG Viewer", "headline"))
        summary = "See an ECG in five spectrograms, read it on true paper, and review its events."
        column.addWidget(label(summary, "muted", wrap=True))
        column.addSpacing(14)
        column.addLayout(buttons)
        for heading, part in (("Simulated examples", tiles), ("Recent", self._recent)):
            column.addSpacing(24)
            column.addWidget(label(heading, "heading"))
            column.addLayout(part)
        column.addStretch(3)
        QHBoxLayout(self).addWidget(page)
        shell.state.watch(self._list_recent, shell.opener.recent)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        # Not while a file is opening: this page is about to go, and the trace should not wait.
        if not self._previews_asked and not self._shell.opener.worker.busy:
            self._previews_asked = True
            self._worker.submit(lambda _task: _previews(), self._show_previews)

    def _show_previews(self, previews: dict[str, Floats]) -> None:
        for name, samples in previews.items():
            self.examples[name].set_preview(samples)

    def _list_recent(self) -> None:
        for row in self.recent_rows:
            row.hide()
            row.deleteLater()
        self.recent_rows = []
        for path in self._shell.opener.recent.value[:_RECENT_SHOWN]:
            button = _RecentRow(path)
            button.clicked.connect(lambda _checked, path=path: self._shell.open_paths([path]))
            self.recent_rows.append(button)
        if not self.recent_rows:
            self.recent_rows.append(label("The files that you open will be listed here.", "muted"))
        for row in self.recent_rows:
            self._recent.addWidget(row)


def _previews() -> dict[str, Floats]:
    return {name: _preview(name) for name in EXAMPLES}


def _preview(name: str) -> Floats:
    """Return the samples around what sets an example apart: a change of rhythm, or a pause."""
    record = simulated_record(name, duration=_HOLTER_PREVIEW if name == "holter" else None)
    beats, rhythms = record.annotations.beats, record.annotations.rhythms
    event = 0
    if len(rhythms) > 1:
        event = round(rhythms[1].start * record.fs)
    elif name == "pause":
        event = int(beats[np.diff(beats).argmax()])
    first = max(event - _PREVIEW_SAMPLES // 4, 0)
    return record.samples(None, first, first + _PREVIEW_SAMPLES)
