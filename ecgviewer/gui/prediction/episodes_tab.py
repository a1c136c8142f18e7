"""A long record in figures: AF burden, time by class, and the episodes to jump through."""

from collections.abc import Callable

from PyQt6.QtCore import QEvent, QRectF, Qt
from PyQt6.QtGui import QPainter, QPaintEvent
from PyQt6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QPushButton,
    QSizePolicy,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.gui.prediction import wording
from ecgviewer.gui.prediction.band import paint_class
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.topics.prediction import OBSTACLE, TIMELINE, TIMELINE_OBSTACLE
from ecgviewer.gui.widgets import ElidedLabel, label, present
from ecgviewer.models import LABEL_NAMES, LABELS, Timeline
from ecgviewer.models.classification import LONGEST_STRIP_S
from ecgviewer.models.labels import NOISY
from ecgviewer.models.process.requests import is_long
from ecgviewer.models.timeline import PENDING
from ecgviewer.records import Span

_SHORT = (
    f"Records longer than {format_duration(LONGEST_STRIP_S)} get a rhythm timeline with their "
    "AF episodes. This one is classified as a whole."
)


class _Swatch(QWidget):
    def __init__(self, state: ViewerState, rhythm: str) -> None:
        super().__init__()
        self._state, self._rhythm = state, rhythm
        self.setFixedSize(18, 8)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            paint_class(painter, QRectF(self.rect()), self._rhythm, self._state.theme.value)


class EpisodesTab(QWidget):
    def __init__(self, shell: Shell, resume: Callable[[], object]) -> None:
        super().__init__()
        self._shell, self._state = shell, shell.state
        self._episodes: list[Span] = []
        self.burden = ElidedLabel(role="heading")
        self.times = {rhythm: label() for rhythm in LABELS}
        self.count = ElidedLabel(role="heading")
        self.status = ElidedLabel(role="muted")
        self.resume_button = QPushButton("Continue")
        self.list = QListWidget()
        self.message = label(role="muted", wrap=True)
        self._pages = QStackedLayout(self)

        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.resume_button.setFlat(True)
        self.resume_button.clicked.connect(lambda: resume())
        self.list.setAccessibleName("AF episodes")
        self.list.setWrapping(True)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.list.currentRowChanged.connect(self._go_to)
        self.list.clicked.connect(lambda index: self._go_to(index.row()))
        self._pages.addWidget(self.message)
        self._pages.addWidget(self._figures_page())
        state = shell.state
        shown = (state[TIMELINE], state[TIMELINE_OBSTACLE], state[OBSTACLE])
        state.watch(self._show, state.record, *shown)

    def step(self, forward: bool) -> None:
        """Go to the start of the next or the previous episode."""
        timeline, view = self._state[TIMELINE].value, self._state.view.value
        episodes = timeline.episodes if timeline else []
        # The view cannot pass the record's ends, so compare with where it would come to rest.
        offsets = [self._view_start(episode) - view.start for episode in episodes]
        rows = [
            row for row, offset in enumerate(offsets) if (offset if forward else -offset) > 1e-3
        ]
        if not rows:
            self._shell.notify(f"No {'later' if forward else 'earlier'} AF episode has been found.")
            return
        row = rows[0 if forward else -1]
        self._list_episodes(episodes)
        self.list.setCurrentRow(row)
        self._go_to(row)

    def showEvent(self, event: QEvent | None) -> None:
        self._show()

    def _figures_page(self) -> QWidget:
        figures = QGridLayout()
        figures.setVerticalSpacing(1)
        figures.addWidget(self.burden, 0, 0, 1, 3)
        for row, rhythm in enumerate(LABELS, start=1):
            figures.addWidget(_Swatch(self._state, rhythm), row, 0)
            name = "Unreadable" if rhythm == NOISY else LABEL_NAMES[rhythm]
            figures.addWidget(label(name, "muted"), row, 1)
            figures.addWidget(self.times[rhythm], row, 2)
        figures.setColumnStretch(2, 1)
        figures.setRowStretch(len(LABELS) + 1, 1)
        head = QHBoxLayout()
        head.addWidget(self.count)
        head.addWidget(self.status, 1)
        head.addWidget(self.resume_button)
        listing = QVBoxLayout()
        listing.setSpacing(1)
        listing.addLayout(head)
        listing.addWidget(self.list, 1)
        page = QWidget()
        layout = QHBoxLayout(page)
        layout.setContentsMargins(10, 4, 6, 2)
        layout.setSpacing(16)
        layout.addLayout(figures, 2)
        layout.addLayout(listing, 3)
        return page

    def _show(self) -> None:
        state = self._state
        record, timeline = state.record.value, state[TIMELINE].value
        obstacle = state[TIMELINE_OBSTACLE].value
        self._pages.setCurrentIndex(int(timeline is not None))
        if timeline is None:
            short = record is not None and not is_long(record)
            self.message.setText(_SHORT if short else wording.why_nothing(state))
            self._list_episodes([])
        elif self.isVisible():
            self._show_figures(timeline, obstacle)

    def _show_figures(self, timeline: Timeline, obstacle: str) -> None:
        waiting, burden = timeline.seconds(PENDING), timeline.af_burden
        share = "–" if burden is None else f"{burden:.1%} of the readable time"
        self.burden.setText(f"AF burden{' so far' if waiting else ''}: {share}")
        for rhythm, value in self.times.items():
            value.setText(format_duration(timeline.seconds(rhythm)))
        self._list_episodes(timeline.episodes)
        count = len(self._episodes)
        self.count.setText(f"{count or 'No'} AF episode{'' if count == 1 else 's'}")
        left = f"{format_duration(waiting)} not read yet." if waiting else ""
        self.status.setText(f"{obstacle} {left}".strip())
        self.resume_button.setVisible(bool(obstacle))

    def _list_episodes(self, episodes: list[Span]) -> None:
        """Change the rows in place, so that the list stays where the user has scrolled it."""
        row = self.list.currentRow()
        chosen = self._episodes[row].start if row >= 0 else -1.0
        before, self._episodes = self._episodes, episodes
        self.list.blockSignals(True)
        for row in reversed(range(len(episodes), len(before))):
            self.list.takeItem(row)
        self.list.addItems([""] * (len(episodes) - len(before)))
        for row, episode in enumerate(episodes):
            if before[row : row + 1] != [episode]:
                length = format_duration(episode.stop - episode.start)
                text = f"{wording.time_span(episode.start, episode.stop)}  ({length})    "
                present(self.list.item(row)).setText(text)
        rows = (row for row, each in enumerate(episodes) if each.start <= chosen < each.stop)
        self.list.setCurrentRow(next(rows, -1))
        self.list.blockSignals(False)

    def _view_start(self, episode: Span) -> float:
        """Show a little of what came before, but keep the view's middle inside the episode."""
        span, record = self._state.view.value.span, present(self._state.record.value)
        centre = min(episode.start + 0.4 * span, (episode.start + episode.stop) / 2)
        return max(0.0, min(centre - span / 2, record.duration - span))

    def _go_to(self, row: int) -> None:
        if row >= 0:
            start = self._view_start(self._episodes[row])
            self._state.show(start, start + self._state.view.value.span)
