"""The AF episodes among the findings, beside the classifier's reading of every 15 seconds."""

from PyQt6.QtCore import QRectF, QSize
from PyQt6.QtGui import QPainter, QPaintEvent
from PyQt6.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.analysis import summarise
from ecgviewer.findings import Episode
from ecgviewer.gui.prediction.band import TimelineBand, class_heights, paint_class
from ecgviewer.gui.prediction.timeline_filler import TimelineFiller
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.gui.topics.events import SELECTED_EVENT, Event, go_to_event
from ecgviewer.gui.topics.findings import (
    COMPLETE,
    FINDINGS,
    analysed_part,
    time_text,
    whose_findings,
    why_no_findings,
)
from ecgviewer.gui.topics.prediction import TIMELINE, TIMELINE_OBSTACLE
from ecgviewer.gui.when_shown import WhenShown
from ecgviewer.gui.widgets import ElidedLabel, label, present
from ecgviewer.models.labels import NOISY, class_names
from ecgviewer.models.timeline import PENDING, WINDOW_S

_UNASKED_S = 3600  # a longer record keeps the classifier busy for minutes, so the user must ask
_SWATCH = QSize(18, 8)


class _Legend(QWidget):
    """The time of each class, after its shape in the band."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        state.watch(self.update, state[TIMELINE], state.theme)

    @property
    def times(self) -> dict[str, str]:
        if (timeline := self._state[TIMELINE].value) is None:
            return {}
        names = class_names(timeline.classes) | {NOISY: "Unreadable"}
        seconds = {name: timeline.seconds(name) for name in class_heights(timeline.classes)}
        return {name: f"{names[name]} {format_duration(s)}" for name, s in seconds.items() if s}

    def paintEvent(self, event: QPaintEvent | None) -> None:
        timeline, theme, metrics = (
            self._state[TIMELINE].value,
            self._state.theme.value,
            self.fontMetrics(),
        )
        x, baseline = 0, metrics.ascent() + 2
        with QPainter(self) as painter:
            for name, text in self.times.items():
                width = _SWATCH.width() + 5 + metrics.horizontalAdvance(text)
                if x and x + width > self.width():
                    x, baseline = 0, baseline + metrics.height()
                swatch = QRectF(x, baseline - _SWATCH.height(), _SWATCH.width(), _SWATCH.height())
                paint_class(painter, swatch, name, present(timeline).classes, theme)
                painter.drawText(x + _SWATCH.width() + 5, baseline, text)
                x += width + 14


class EpisodesTab(QWidget):
    def __init__(self, shell: Shell, filler: TimelineFiller) -> None:
        super().__init__()
        self._shell, self._state, self._filler = shell, shell.state, filler
        state = shell.state
        self._episodes: tuple[Episode, ...] = ()
        self.burden, self.whose = ElidedLabel(role="heading"), ElidedLabel(role="muted")
        self.list = QListWidget()
        self.list.setAccessibleName("AF episodes")
        self.list.setWrapping(True)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.list.currentRowChanged.connect(self._go_to)
        self.list.clicked.connect(lambda index: self._go_to(index.row()))
        self.band, self.legend = TimelineBand(state), _Legend(state)
        self.status = ElidedLabel(role="muted")
        self.resume_button = QPushButton()
        self.resume_button.setFlat(True)
        self.resume_button.clicked.connect(lambda: filler.start())
        self.classes = QWidget()
        self._lay_out()
        WhenShown(
            self,
            state,
            self._show_episodes,
            state.clock,
            state[COMPLETE],
            state.record,
            state[FINDINGS],
            state[WHY_NO_BEATS],
        )
        WhenShown(self, state, self._show_selection, state[SELECTED_EVENT])
        WhenShown(
            self, state, self._show_classes, state[TIMELINE], state[TIMELINE_OBSTACLE], filler.asked
        )

    def step(self, forward: bool) -> None:
        """Go to the start of the next or the previous AF episode."""
        state = self._state
        findings, view, event = state[FINDINGS].value, state.view.value, state[SELECTED_EVENT].value
        episodes = findings.labelled("AF") if findings else ()
        here = view.start - 1e-6 if forward else view.stop
        if event and event.episode in episodes and view.start <= event.start <= view.stop:
            here = event.start
        beyond = [e for e in episodes if (e.start > here if forward else e.start < here)]
        if beyond:
            go_to_event(state, Event.of(beyond[0 if forward else -1]))
        else:
            self._shell.notify(f"No {'later' if forward else 'earlier'} AF episode has been found.")

    def _lay_out(self) -> None:
        episodes, classes, head = QVBoxLayout(), QVBoxLayout(self.classes), QHBoxLayout()
        for widget in (self.burden, self.whose, self.list):
            episodes.addWidget(widget, int(widget is self.list))
        head.addWidget(label(f"Class of every {WINDOW_S:g} s", "heading"), 1)
        head.addWidget(self.resume_button)
        classes.setContentsMargins(0, 0, 0, 0)
        classes.addLayout(head)
        for part in (self.status, self.band, self.legend):
            classes.addWidget(part)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 8, 2)
        layout.setSpacing(16)
        for column in (episodes, classes):
            column.setSpacing(2)
        layout.addLayout(episodes, 1)
        layout.addWidget(self.classes, 1)

    def _show_episodes(self) -> None:
        state, findings = self._state, self._state[FINDINGS].value
        episodes = findings.labelled("AF") if findings else ()
        self.burden.setText("")
        self.whose.setText(findings.caveat if findings else why_no_findings(state))
        if findings and not findings.caveat:
            burden, count = summarise(findings).af_burden, len(episodes)
            share = f", {burden:.1%} of the analysed time" if count and burden is not None else ""
            self.burden.setText(f"{count or 'No'} AF episode{'' if count == 1 else 's'}{share}")
            self.whose.setText(f"{analysed_part(state)}. {whose_findings(state)}.")
        # The rows change in place, so that the list stays where the user has scrolled it.
        before, self._episodes = self._episodes, episodes
        self.list.blockSignals(True)
        for row in reversed(range(len(episodes), len(before))):
            self.list.takeItem(row)
        self.list.addItems([""] * (len(episodes) - len(before)))
        for row, episode in enumerate(episodes):
            ends = "–".join(time_text(state, time) for time in (episode.start, episode.stop))
            present(self.list.item(row)).setText(
                f"{ends}  ({format_duration(episode.duration)})    "
            )
        self.list.blockSignals(False)
        self._show_selection()

    def _show_selection(self) -> None:
        event = self._state[SELECTED_EVENT].value
        rows = (row for row, each in enumerate(self._episodes) if event and each == event.episode)
        self.list.blockSignals(True)
        self.list.setCurrentRow(next(rows, -1))
        self.list.blockSignals(False)

    def _go_to(self, row: int) -> None:
        if row >= 0:
            go_to_event(self._state, Event.of(self._episodes[row]))

    def _show_classes(self) -> None:
        state, asked = self._state, self._filler.asked.value
        timeline, obstacle = state[TIMELINE].value, state[TIMELINE_OBSTACLE].value
        self.classes.setVisible(timeline is not None)
        if timeline is None:
            return
        if not asked and timeline.edges[-1] <= _UNASKED_S:
            self._filler.start()
        waiting = timeline.seconds(PENDING)
        left = f"{format_duration(waiting)} not read yet." if waiting else ""
        about = "The classifier's own reading; the episodes do not come from it."
        self.status.setText(f"{obstacle} {left}".strip() or about)
        self.resume_button.setText("Continue" if asked else "Classify")
        self.resume_button.setVisible(bool(obstacle) or not asked)
