"""The module paths of earlier releases, which stay importable after a module has moved."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

MOVED = {
    "records.cells": "records.tables.cells",
    "records.column_names": "records.tables.column_names",
    "records.columns": "records.tables.columns",
    "records.edf": "records.edf.reader",
    "records.excel": "records.tables.excel",
    "records.headings": "records.tables.headings",
    "records.hospital": "records.hospital.reader",
    "records.ishne": "records.hospital.ishne",
    "records.kardia": "records.hospital.kardia",
    "records.matlab": "records.arrays.matlab",
    "records.numpy_file": "records.arrays.numpy_file",
    "records.physionet": "records.wfdb.physionet",
    "records.preamble": "records.tables.preamble",
    "records.simulated": "records.simulated.examples",
    "records.simulated_rhythms": "records.simulated.rhythms",
    "records.simulated_waves": "records.simulated.waves",
    "records.table_layout": "records.tables.layout",
    "records.text_table": "records.tables.text",
    "records.timestamps": "records.tables.timestamps",
    "records.variables": "records.arrays.variables",
    "records.wfdb_annotations": "records.wfdb.annotations",
    "records.wfdb_header": "records.wfdb.header",
    "records.wfdb_record": "records.wfdb.reader",
    "records.wfdb_samples": "records.wfdb.samples",
}
"""Where each released module is now. Both paths are below `ecgviewer`."""

_PREFIX = f"{__package__}."


def _new_home(old_path: str) -> ModuleType:
    return import_module(_PREFIX + MOVED[old_path.removeprefix(_PREFIX)])


def forward_names(package: str) -> Callable[[str], Any]:
    """Return the `__getattr__` of a `package` that has taken the path of a released module."""

    def look_up(name: str) -> Any:
        if name == "__all__":
            return [known for known in vars(_new_home(package)) if not known.startswith("_")]
        # The import system asks for a submodule in this way before it loads one.
        if name.startswith("__") or find_spec(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(_new_home(package), name)

    return look_up


class _MovedModules:
    """An import hook, asked last, that answers an old path with the very module that moved."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        moved = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _new_home(module.__name__)


def keep_old_paths() -> None:
    """Make the paths in `MOVED` importable."""
    sys.meta_path.append(_MovedModules())
