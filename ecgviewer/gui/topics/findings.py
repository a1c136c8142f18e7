"""What is in the open record and what the user has said about it, for every feature to read."""

from collections.abc import Callable

from ecgviewer.analysis import Thresholds
from ecgviewer.findings import Findings
from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.gui.timefmt import format_moment
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.review.edits import Change, Edits

_DAY_S = 86_400

ANALYSIS = Topic[Findings | None](None, "lead")
"""The analysed lead's findings before the user's corrections."""
FINDINGS = Topic[Findings | None](None, "lead")
"""The analysed lead's findings as corrected: what every count and statistic comes from.

They grow while a long record is analysed, and the time that still waits is among their gaps.
"""
COMPLETE = Topic(False, "lead")
"""Whether `FINDINGS` cover the whole record."""
FILE_FINDINGS = Topic[Findings | None](None, "record")
"""The annotations that came with the record."""
FROM_FILE = Topic(False, "record")
"""Whether the user has the file's annotations stand in for our analysis."""
THRESHOLDS = Topic(Thresholds())
"""The limits for bradycardia, tachycardia, pauses and runs, as the user has set them."""
EDITS = Topic[Edits | None](None, "record")
"""None until the record's saved edits have been read."""
CHANGE_MAKER = Topic[Callable[[Change], None] | None](None)
"""Set by the editing feature. Use it through `make_change`."""


def make_change(state: ViewerState, change: Change) -> bool:
    """Carry out and save `change` as one step that can be undone.

    Return False, and do nothing, if the record's edits have not been read yet.
    """
    maker = state[CHANGE_MAKER].value
    if maker is None or state[EDITS].value is None:
        return False
    maker(change)
    return True


def why_no_findings(state: ViewerState) -> str:
    """Return a sentence for a panel that has no `FINDINGS` to show; "" if there are some."""
    if state.record.value is None:
        return "No record is open."
    if state[FINDINGS].value is None:
        return state[WHY_NO_BEATS].value or "Analysing…"
    return ""


def whose_findings(state: ViewerState) -> str:
    """Say who is behind `FINDINGS`, such as "Found in lead II, edited by you"."""
    findings, analysis = state[FINDINGS].value, state[ANALYSIS].value
    if findings is None:
        return ""
    whose = "The file's annotations" if state[FROM_FILE].value else f"Found in lead {findings.lead}"
    corrected = (
        findings.beats.corrected.any()
        or findings.rejected
        or any(episode.checked for episode in findings.episodes)
        or (analysis is not None and len(analysis.beats) != len(findings.beats))
    )
    so_far = "" if state[COMPLETE].value else " so far"
    return f"{whose}{so_far}{', edited by you' if corrected else ''}"


def analysed_part(state: ViewerState) -> str:
    """Say what a figure over all of `FINDINGS` is about."""
    partial = state[FINDINGS].value is not None and not state[COMPLETE].value
    return "Part of the record" if partial else "Whole record"


def time_text(state: ViewerState, seconds: float) -> str:
    """Return a time of the open record as the trace's axis shows it. Watch `state.clock`.

    Where one time of day could be either of two, the day is given too, as in "d2 14:05:09".
    """
    record, clock = state.record.value, state.clock.value
    text = format_moment(seconds, clock)
    if record and clock is not None and record.duration > _DAY_S:
        return f"d{round(clock + seconds) // _DAY_S + 1} {text}"
    return text
