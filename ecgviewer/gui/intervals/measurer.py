"""Keeps the measurements in step with the view, the findings and the user's corrections."""

import math

from ecgviewer.analysis.measurements import Measurements, measure, with_boundaries
from ecgviewer.analysis.measurements.results import TIMES
from ecgviewer.analysis.measurements.usual_beats import EXCERPT_S
from ecgviewer.findings import BOUNDARIES, Findings
from ecgviewer.gui.intervals.wording import BOUNDARY_TITLES, intervals_text
from ecgviewer.gui.pacing import Paced
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.gui.topics.findings import COMPLETE, EDITS, FINDINGS, make_change, why_no_findings
from ecgviewer.gui.topics.intervals import DEVICE_REPORT, MEASUREMENTS
from ecgviewer.records import Record
from ecgviewer.records.hospital.device_results import device_report
from ecgviewer.review import Boundary, Change, move_boundary

SHORT_RECORD_S = 60
"""A record up to this long is always measured as a whole."""

WHOLE_RECORD = Topic(False)
"""Whether a long record is measured as a whole, and not around the view."""
SELECTED_BOUNDARY = Topic("", "record")
"""The boundary that the keys move, or ""."""
PROBLEM = Topic("", "record")
"""Why the last measurement failed, or ""."""

# Where a boundary that was not found waits to be placed, in seconds from the centre of the QRS.
_USUAL_TIMES = {"p_on": -0.21, "p_off": -0.11, "qrs_on": -0.045, "qrs_off": 0.045, "t_off": 0.35}
_CLOSEST_S = 0.004
_PACE_MS = 120


def handle_times(measured: Measurements) -> dict[str, float]:
    """Return the time of each boundary, and a likely one for each that is missing."""
    shift = measured.boundaries.get("qrs_on", _USUAL_TIMES["qrs_on"]) - _USUAL_TIMES["qrs_on"]
    return {
        name: measured.boundaries.get(name, time + shift) for name, time in _USUAL_TIMES.items()
    }


def why_not_measured(state: ViewerState) -> str:
    """Return a sentence for a panel that has no `MEASUREMENTS` to show."""
    return state[PROBLEM].value or why_no_findings(state) or "Measuring…"


def contents_key(findings: Findings) -> tuple[object, ...]:
    """Return what a measurement takes from `findings`, so that equal ones are measured once."""
    beats = findings.beats.samples.tobytes(), findings.beats.types.tobytes()
    episodes = findings.episodes, findings.rejected
    return findings.start, findings.stop, *beats, *episodes, findings.gaps.tobytes()


class Measurer:
    """Publishes `MEASUREMENTS` while they are wanted, and turns moved boundaries into edits."""

    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        state = shell.state
        self._worker, self._device_worker = shell.worker("measure"), shell.worker("device")
        self._paced = Paced(shell, self._measure, _PACE_MS)
        self._wanted = self._has_read_device = False
        self._key: tuple[object, ...] | None = None
        self._measured: Measurements | None = None
        self._draft: dict[str, float] = {}
        state.watch(self._forget, state.record)
        followed = state[FINDINGS], state[COMPLETE], state[WHOLE_RECORD]
        state.watch(self._ask, state.record, state.view, *followed)
        state.watch(self._publish, state[EDITS])

    @property
    def is_dragging(self) -> bool:
        return bool(self._draft)

    def want(self, wanted: bool) -> None:
        """Say whether anything on screen shows the measurements."""
        self._wanted = wanted
        self._ask()

    def drag(self, name: str, time: float) -> None:
        """Show what would be measured with a boundary at `time`, kept between its neighbours."""
        if measured := self._state[MEASUREMENTS].value:
            index, known = BOUNDARIES.index(name), measured.boundaries
            earliest = max([TIMES[0], *(known[n] for n in BOUNDARIES[:index] if n in known)])
            latest = min([TIMES[-1], *(known[n] for n in BOUNDARIES[index + 1 :] if n in known)])
            time = min(max(time, earliest + _CLOSEST_S), latest - _CLOSEST_S)
            self._draft = {name: round(float(time), 3)}
            self._state[SELECTED_BOUNDARY].set(name)
            self._publish()

    def drop(self) -> None:
        """Keep the dragged boundary as an edit."""
        draft, self._draft = self._draft, {}
        measured, edits = self._state[MEASUREMENTS].value, self._state[EDITS].value
        for name, time in draft.items():
            if measured and edits is not None:
                moved = Boundary("", name, measured.start, measured.stop, time)
                make_change(self._state, move_boundary(edits, moved))
                self._shell.notify(f"{BOUNDARY_TITLES[name]} moved: {intervals_text(measured)}")
            else:
                self._shell.notify("The boundary is not kept: the record's edits are not read yet.")
        self._publish()

    def restore(self) -> None:
        """Take back the boundaries that the user placed for the measured stretch."""
        measured, edits = self._state[MEASUREMENTS].value, self._state[EDITS].value
        if measured and edits is not None:
            start, stop = measured.start, measured.stop
            own = (
                b
                for b in edits.boundaries
                if 2 * (min(stop, b.stop) - max(start, b.start)) > stop - start
            )
            make_change(self._state, Change("Restore boundaries", drop=frozenset(own)))

    def _forget(self) -> None:
        self._key, self._measured, self._draft, self._has_read_device = None, None, {}, False

    def _ask(self) -> None:
        if self._wanted:
            self._paced.ask()

    def _stretch(self, record: Record) -> tuple[float, float]:
        """The whole record, or the view rounded outward, so that small moves change nothing."""
        if record.duration <= SHORT_RECORD_S or self._state[WHOLE_RECORD].value:
            return 0.0, record.duration
        start, stop = self._state.view.value
        end = min(record.duration, EXCERPT_S * math.ceil(round(stop, 3) / EXCERPT_S))
        return float(EXCERPT_S * (min(round(start, 3), end - EXCERPT_S) // EXCERPT_S)), float(end)

    def _measure(self) -> None:
        state = self._state
        record, findings = state.record.value, state[FINDINGS].value
        if record is None or not self._wanted:
            return
        if not self._has_read_device:
            self._has_read_device = True
            self._device_worker.submit(lambda _: device_report(record), state[DEVICE_REPORT].set)
        start, stop = self._stretch(record)
        found = findings and findings.between(start, stop)
        if found is None or (len(found.gaps) and not state[COMPLETE].value):
            self._worker.cancel()
            self._key = None
            self._show(None)
        elif (key := contents_key(found)) != self._key:
            self._key = key
            self._worker.submit(
                lambda _: measure(record, start, stop, findings=found), self._show, self._fail
            )

    def _show(self, measured: Measurements | None) -> None:
        self._measured, self._draft = measured, {}
        self._state[PROBLEM].set("")
        self._publish()

    def _fail(self, error: Exception) -> None:
        self._show(None)
        self._state[PROBLEM].set("The stretch could not be measured.")
        self._shell.report(error)

    def _publish(self) -> None:
        measured, edits = self._measured, self._state[EDITS].value
        if measured:
            kept = {} if edits is None else edits.boundary_offsets(measured.start, measured.stop)
            measured = with_boundaries(measured, kept | self._draft)
        self._state[MEASUREMENTS].set(measured)
