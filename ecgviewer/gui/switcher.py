"""Changes between the workspaces, and remembers the one in use for each kind of record."""

from functools import partial
from typing import Literal, get_args

from PyQt6.QtGui import QActionGroup

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import WorkspaceName
from ecgviewer.gui.trace.layouts import is_twelve_lead
from ecgviewer.gui.widgets import present, set_role
from ecgviewer.records.record import Record

RecordKind = Literal["strip", "12-lead", "long"]

_LONG_RECORD = 300.0  # s
_WORKSPACES: dict[WorkspaceName, tuple[str, str]] = {
    "spectra": ("Spectra", "Spectrograms, their settings and the rhythm class"),
    "read": ("Read", "The signal at full size, in any leads, with its measurements"),
    "review": ("Review", "The events, beats and summary of a long record"),
}


def kind_of(record: Record) -> RecordKind:
    """Return the kind of record that a choice of workspace is remembered for."""
    if record.duration > _LONG_RECORD:
        return "long"
    return "12-lead" if is_twelve_lead(record) else "strip"


def workspace_key(record: Record) -> str:
    """Return the key of the setting that holds the workspace for records like this one."""
    return f"workspace.{kind_of(record)}"


class WorkspaceSwitcher:
    """A new user's first record opens in Spectra, and the first 12-lead after it in Read."""

    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self._opened: Record | None = None
        toolbar, group = shell.menus.toolbar, QActionGroup(shell.window)
        toolbar.addSeparator()
        self.actions = {}
        for number, (name, (title, tip)) in enumerate(_WORKSPACES.items(), 1):
            action = self.actions[name] = shell.add_action(
                "View", f"{title} workspace", partial(self._go_to, name),
                shortcut=f"Ctrl+{number}", toolbar=title, section="workspaces", tip=tip,
            )  # fmt: skip
            action.setCheckable(True)
            group.addAction(action)
            set_role(present(toolbar.widgetForAction(action)), "workspace")
        # Ahead of the panels, so that none starts work for a workspace that is about to go.
        self._state.record.watchers.insert(0, self._follow)
        self._state.watch(self._follow, self._state.workspace)

    def _go_to(self, name: WorkspaceName) -> None:
        self._shell.trace.setFocus()  # first, so that a workspace may take the focus for itself
        self._state.workspace.set(name)

    def _follow(self) -> None:
        record, workspace = self._state.record.value, self._state.workspace
        if record is not self._opened and record is not None:
            workspace.set(self._workspace_for(kind_of(record)))
        self._opened = record
        if record is not None:
            self._shell.settings.set(workspace_key(record), workspace.value)
        self.actions[workspace.value].setChecked(True)

    def _workspace_for(self, kind: RecordKind) -> WorkspaceName:
        stored = {k: self._shell.settings.get(f"workspace.{k}", "") for k in get_args(RecordKind)}
        for name in _WORKSPACES:
            if stored[kind] == name:
                return name
        return "read" if kind == "12-lead" and any(stored.values()) else "spectra"
