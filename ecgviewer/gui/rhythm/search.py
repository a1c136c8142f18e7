"""Runs the beat detector in the background, starting with what is on screen."""

from functools import partial

import numpy as np

from ecgviewer.beats import Detection
from ecgviewer.beats.detection import MIN_RATE, Chunks
from ecgviewer.beats.series import NO_BEATS
from ecgviewer.gui.background import Task
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.beats import BEATS_SO_FAR, DETECTOR, GAPS, WHY_NO_BEATS
from ecgviewer.records import Record

_AGAIN = "Choose Beats > Find beats again."


class BeatSearch:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self._worker = shell.worker("beats")
        self._looking_at = 0.0  # the job reads this, since the state is not for other threads
        state = shell.state
        state.watch(self._follow_view, state.view)
        state.watch(self.start, state.record, state.lead, state[DETECTOR])

    def start(self) -> None:
        state, record = self._state, self._state.record.value
        self._worker.cancel()
        if record is None:
            return
        obstacle = _obstacle(record, state.lead.value)
        with state.batch():
            state[BEATS_SO_FAR].reset()
            state[GAPS].reset()
            state[WHY_NO_BEATS].set(obstacle)
            state.edited_beats.set(None)
            state.detected_beats.set(NO_BEATS if obstacle else None)
        if not obstacle:
            self._follow_view()
            chunks = Chunks.of_record(record, state.lead.value, state[DETECTOR].value)
            self._worker.submit(
                partial(self._search, chunks),
                self._finish,
                self._fail,
                title="Finding beats" if len(chunks) > 1 else None,
                cancelled=lambda: self._give_up("The search for beats was stopped."),
            )

    def _follow_view(self) -> None:
        record = self._state.record.value
        self._looking_at = self._state.view.value.centre * (record.fs if record else 0)

    def _search(self, chunks: Chunks, task: Task) -> Detection:
        bounds = np.array([chunks.bounds(index) for index in range(len(chunks))])
        # A chunk that waits counts as a gap, so that no interval is drawn across it.
        parts = [Detection(NO_BEATS, row[None]) for row in bounds]
        waiting = np.ones(len(chunks), bool)
        while waiting.any():
            task(1 - float(waiting.mean()))
            looking_at = self._looking_at
            distance = np.maximum(bounds[:, 0] - looking_at, looking_at - bounds[:, 1])
            index = int(np.where(waiting, distance, np.inf).argmin())
            parts[index], waiting[index] = chunks.detect(index), False
            if waiting.any():
                task.post(self._show_so_far, chunks.join(parts))
        return chunks.join(parts)

    def _show_so_far(self, found: Detection) -> None:
        with self._state.batch():
            self._state[GAPS].set(found.gaps)
            self._state[BEATS_SO_FAR].set(found.peaks)

    def _finish(self, found: Detection) -> None:
        with self._state.batch():
            self._show_so_far(found)
            self._state.detected_beats.set(found.peaks)

    def _fail(self, error: Exception) -> None:
        self._give_up("The search for beats failed.")
        self._shell.report(error)

    def _give_up(self, reason: str) -> None:
        self._state[WHY_NO_BEATS].set(f"{reason} {_AGAIN}")


def _obstacle(record: Record, lead: str) -> str:
    if not record.lead(lead).is_ecg:
        return f"{lead} is not an ECG lead, so it has no beats."
    if record.fs < MIN_RATE:
        return f"No beats: at {record.fs:g} Hz the signal is too coarse to show a QRS complex."
    return ""
