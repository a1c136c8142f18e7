"""Undo and redo over a record's edits, each step saved as it is made."""

from pathlib import Path

from ecgviewer.records import Record
from ecgviewer.review.edit_files import EditFiles
from ecgviewer.review.edits import Change


class EditHistory:
    """The edits of a record, with the steps that can be undone and redone.

    If saving raises `EcgError`, the step still counts, and is saved with the next one.
    """

    def __init__(self, record: Record) -> None:
        self._files = EditFiles(record)
        self.key = self._files.key
        self.edits = self._files.load()
        self.done: list[Change] = []
        self.undone: list[Change] = []
        self._saved = self.edits.items

    @property
    def is_saved(self) -> bool:
        return self.edits.items == self._saved

    def do(self, change: Change) -> None:
        # Only what really changes is kept, so that undoing removes nothing that was there before.
        before, after = self.edits.items, self.edits.after(change).items
        if after != before:
            self.done.append(Change(change.title, after - before, before - after))
            self.undone.clear()
            self._apply(change)

    def undo(self) -> None:
        self.undone.append(self.done.pop())
        self._apply(self.undone[-1].inverse())

    def redo(self) -> None:
        self.done.append(self.undone.pop())
        self._apply(self.done[-1])

    def save(self) -> None:
        if not self.is_saved:
            items = self.edits.items
            self._files.save(Change("Save", items - self._saved, self._saved - items))
            self._saved = items

    def save_copy(self, folder: Path) -> Path:
        """Write all edits to a new file in `folder`, for when their usual place fails."""
        return self._files.save_copy(self.edits.items, folder)

    def _apply(self, change: Change) -> None:
        self.edits = self.edits.after(change)
        self.save()
