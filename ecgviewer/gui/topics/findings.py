"""What is in the open record and what the user has said about it, for every feature to read."""

from collections.abc import Callable

from ecgviewer.analysis.episodes import Thresholds
from ecgviewer.findings import Findings
from ecgviewer.gui.state import Topic, ViewerState
from ecgviewer.gui.topics.beats import WHY_NO_BEATS
from ecgviewer.review.edits import Change, Edits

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
