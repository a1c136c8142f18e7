"""What a user says of a record: corrections to its findings, notes, and presets."""

from ecgviewer.review.changes import (
    accept,
    add_episode,
    choose_strip,
    mark_noise,
    move_boundary,
    reject,
    relabel,
    resize,
    restore,
    retype,
)
from ecgviewer.review.correction import corrected, note_episodes, reviewed
from ecgviewer.review.edit_files import load_edits, read_saved_copy
from ecgviewer.review.edits import Boundary, Change, Edits, Note, ReportStrip
from ecgviewer.review.history import EditHistory
from ecgviewer.review.importing import import_annotations

__all__ = [
    "Boundary",
    "Change",
    "EditHistory",
    "Edits",
    "Note",
    "ReportStrip",
    "accept",
    "add_episode",
    "choose_strip",
    "corrected",
    "import_annotations",
    "load_edits",
    "mark_noise",
    "move_boundary",
    "note_episodes",
    "read_saved_copy",
    "reject",
    "relabel",
    "resize",
    "restore",
    "retype",
    "reviewed",
]
