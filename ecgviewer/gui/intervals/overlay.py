"""The wave boundaries of each beat on the trace, and dragging them there."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from ecgviewer.analysis.measurements import Measurements
from ecgviewer.findings import BOUNDARIES, Findings, inside_spans
from ecgviewer.gui.background import Task
from ecgviewer.gui.intervals.measurer import SELECTED_BOUNDARY, Measurer
from ecgviewer.gui.intervals.wording import BOUNDARY_SIGNS, boundary_colour
from ecgviewer.gui.pacing import Paced
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.findings import FINDINGS
from ecgviewer.gui.topics.intervals import BOUNDARY_TIMES, MEASUREMENTS
from ecgviewer.gui.trace.frame import Lane, TraceFrame
from ecgviewer.gui.trace.tools import Pointer, TraceTool
from ecgviewer.models.waves import delineate
from ecgviewer.records import Record
from ecgviewer.signals import Floats
from ecgviewer.spectra.threads import single_threaded

LONGEST_VIEW_S = 40
"""In a longer view the boundaries would merge, so none are drawn."""

_AHEAD_S = 5  # marked on either side of the view, so that scrolling finds them ready
_CONTEXT_S = 5
_SAME_BEAT_S = 0.15
_HALF_HEIGHT, _SERIF, _GRIP, _LEAST_DRAG = 11, 3, 4, 2  # px
_LETTERS_FROM = 220  # px a second


@dataclass(frozen=True, eq=False)
class _Marks:
    """The network's boundaries in seconds, by lead, for the `beats` from `start` to `stop` s."""

    findings: Findings
    start: float
    stop: float
    beats: Floats
    leads: Mapping[str, Mapping[str, Floats]]


def _mark(
    record: Record, findings: Findings, names: list[str], start: float, stop: float, task: Task
) -> _Marks:
    first = max(0, round((start - _CONTEXT_S) * record.fs))
    end = min(record.n_samples, round((stop + _CONTEXT_S) * record.fs))
    peaks = findings.beats.between(first, end).samples
    beats, leads = peaks / record.fs, {}
    unreadable = inside_spans(beats, findings.unreadable_spans()) | bool(findings.caveat)
    without_p = unreadable | inside_spans(beats, findings.spans("AF"))
    with single_threaded():
        for name in names:
            task.check()
            waves = delineate(record.samples(name, first, end), record.fs, peaks=peaks - first)
            leads[name] = {
                boundary: np.where(
                    without_p if boundary.startswith("p") else unreadable,
                    np.nan,
                    (first + getattr(waves, boundary)) / record.fs,
                )
                for boundary in BOUNDARIES
            }
    return _Marks(findings, start, stop, beats, leads)


def _centres(beats: Floats, measured: Measurements | None) -> Floats:
    """Return the centre of each of the `beats` that is in the median, and NaN for the others."""
    if measured is None or measured.medians is None or not len(beats):
        return np.full(len(beats), np.nan)
    centres = measured.medians.centres
    nearest = centres[np.abs(beats[:, None] - centres).argmin(axis=1)]
    return np.where(np.abs(nearest - beats) <= _SAME_BEAT_S, nearest, np.nan)


class BoundaryOverlay(TraceTool):
    """Draws each lead's own boundaries. One that the user placed holds for all usual beats."""

    def __init__(self, shell: Shell, measurer: Measurer) -> None:
        self._shell, self._state, self._measurer = shell, shell.state, measurer
        state = shell.state
        self._worker = shell.worker("boundaries")
        self._paced = Paced(shell, self._find, 80)
        self._shown = False
        self._marks: _Marks | None = None
        self._centres: Floats = np.empty(0)
        self._held: tuple[str, float, float] | None = None  # name, time less offset, x
        state.watch(self._forget, state.record)
        state.watch(self._ask, state.view, state[FINDINGS])
        state.watch(self._publish, state[MEASUREMENTS])
        shell.trace.add_lead_overlay(self._paint)
        shell.trace.add_handle(self)
        shell.trace.snap_targets.append(self._snap_targets)

    def set_shown(self, shown: bool) -> None:
        self._shown = shown
        if shown and self._state.view.value.span > LONGEST_VIEW_S:
            self._shell.notify(f"Boundaries show in views of up to {LONGEST_VIEW_S} s; zoom in.")
        self._ask()
        self._publish()

    def press(self, pointer: Pointer) -> bool:
        grip = self._grip(pointer) if pointer.button == Qt.MouseButton.LeftButton else None
        if grip is None:
            return False
        name, beat = grip
        if np.isnan(self._centres[beat]):
            self._shell.notify("This beat is not in the median, so its boundaries cannot be moved.")
            return False
        time = self._state[BOUNDARY_TIMES].value[pointer.lane.lead.name][name][beat]
        self._held = name, self._centres[beat] + pointer.time - time, pointer.position.x()
        self._state[SELECTED_BOUNDARY].set(name)
        return True

    def move(self, pointer: Pointer) -> None:
        if self._held and pointer.button != Qt.MouseButton.NoButton:
            name, origin, pressed_at = self._held
            if self._measurer.is_dragging or abs(pointer.position.x() - pressed_at) >= _LEAST_DRAG:
                self._measurer.drag(name, pointer.time - origin)
        elif (grip := self._grip(pointer)) and not np.isnan(self._centres[grip[1]]):
            self._shell.trace.setCursor(Qt.CursorShape.SizeHorCursor)

    def release(self, pointer: Pointer) -> None:
        self._held = None
        self._measurer.drop()

    def _grip(self, pointer: Pointer) -> tuple[str, int] | None:
        """Return the name and the beat of the boundary under the mouse."""
        lane, near = pointer.lane, []
        for name, times in self._drawn(pointer.frame, lane).items():
            across = np.abs(pointer.frame.x(times) - pointer.position.x())
            down = np.abs(lane.y(lane.values_at(times)) - pointer.position.y())
            hits = np.flatnonzero((across <= _GRIP) & (down <= _HALF_HEIGHT + _GRIP))
            near += [(across[beat], name, int(beat)) for beat in hits]
        return min(near)[1:] if near else None

    def _drawn(self, frame: TraceFrame, lane: Lane) -> Mapping[str, Floats]:
        if frame.stop - frame.start > LONGEST_VIEW_S:
            return {}
        return self._state[BOUNDARY_TIMES].value.get(lane.lead.name, {})

    def _snap_targets(self, lead: str) -> Floats:
        times = np.concatenate([[], *self._state[BOUNDARY_TIMES].value.get(lead, {}).values()])
        return np.sort(times[~np.isnan(times)])

    def _paint(self, painter: QPainter, frame: TraceFrame, lane: Lane) -> None:
        measured = self._state[MEASUREMENTS].value
        for name, times in self._drawn(frame, lane).items():
            x, y = frame.x(times), lane.y(lane.values_at(times))
            shown = (times >= lane.start) & (times <= lane.stop) & np.isfinite(y)
            placed = ~np.isnan(self._centres) & bool(measured and name in measured.corrected)
            # A bracket that opens toward its wave; a user's is heavier, and in the accent colour.
            serif = _SERIF if name.endswith("on") else -_SERIF
            for beat in np.flatnonzero(shown):
                at, top, bottom = (
                    round(x[beat]) + 0.5,
                    y[beat] - _HALF_HEIGHT,
                    y[beat] + _HALF_HEIGHT,
                )
                colour = frame.theme.accent if placed[beat] else boundary_colour(frame.theme, name)
                painter.setPen(QPen(QColor(colour), 2 if placed[beat] else 1))
                painter.drawLine(QLineF(at, top, at, bottom))
                for height in (top, bottom):
                    painter.drawLine(QLineF(at, height, at + serif, height))
                if frame.pixels_per_second >= _LETTERS_FROM:
                    sign, metrics = BOUNDARY_SIGNS[name], painter.fontMetrics()
                    left = at - metrics.horizontalAdvance(sign) - 1 if serif > 0 else at + 2
                    painter.drawText(QPointF(left, bottom + metrics.ascent() / 2), sign)

    def _forget(self) -> None:
        self._marks = self._held = None

    def _ask(self) -> None:
        if self._shown:
            self._paced.ask()

    def _find(self) -> None:
        record, findings = self._state.record.value, self._state[FINDINGS].value
        start, stop = self._state.view.value
        if record is None or findings is None:
            self._worker.cancel()
            self._keep(None)
        elif self._shown and stop - start <= LONGEST_VIEW_S:
            marks = self._marks
            if marks and marks.findings is findings and marks.start <= start <= stop <= marks.stop:
                return
            names = [lead.name for lead in record.leads if lead.is_ecg]
            self._worker.submit(
                lambda task: _mark(
                    record, findings, names, start - _AHEAD_S, stop + _AHEAD_S, task
                ),
                self._keep,
                finish_current=True,
            )

    def _keep(self, marks: _Marks | None) -> None:
        self._marks = marks
        self._publish()

    def _publish(self) -> None:
        measured, marks = self._state[MEASUREMENTS].value, self._marks if self._shown else None
        leads = {name: dict(times) for name, times in marks.leads.items()} if marks else {}
        if marks:
            self._centres = _centres(marks.beats, measured)
        if marks and measured:
            for name in measured.corrected:
                placed = self._centres + measured.boundaries[name]
                for times in leads.values():
                    times[name] = np.where(np.isnan(placed), times[name], placed)
        if leads or self._state[BOUNDARY_TIMES].value:
            self._state[BOUNDARY_TIMES].set(leads)
            self._shell.trace.refresh()
