"""The table of features, and their loading once the window is on screen."""

from collections.abc import Sequence
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

from ecgviewer.gui.background import Task
from ecgviewer.gui.shell import Shell

FEATURES = (
    "importing",
    "browser",
    "rhythm",
    "editing",
    "events",
    "intervals",
    "spectra",
    "prediction",
    "systems",
    "review",
    "training",
    "exporting",
    "figures",
    "about",
)
"""Modules of this package with an `install(shell)`, in the order of their toolbar buttons."""

_NEEDED_TO_OPEN = ("importing",)


class Features(dict[str, Any]):
    """What each installed feature's `install` returned, by name."""

    def __init__(self, shell: Shell, names: Sequence[str]) -> None:
        super().__init__()
        self._shell = shell
        self._worker = shell.worker("features", per_record=False)
        names = [name for name in FEATURES if name in names]
        self._later = [name for name in names if name not in _NEEDED_TO_OPEN]
        for name in names:
            if name in _NEEDED_TO_OPEN:
                try:
                    self._install(name, import_module(_module_name(name)))
                except Exception as error:
                    shell.report(error)

    def load(self) -> None:
        """Import the remaining features on a thread, and install each as it arrives."""
        names, self._later = self._later, []
        if names:
            self._worker.submit(partial(self._import, names))

    def _import(self, names: Sequence[str], task: Task) -> None:
        for name in names:
            task.check()
            try:
                task.post(self._install, name, import_module(_module_name(name)))
            except Exception as error:
                task.post(self._shell.report, error)

    def _install(self, name: str, module: ModuleType) -> None:
        self[name] = module.install(self._shell)


def _module_name(feature: str) -> str:
    return f"{__package__}.{feature}"
