"""HDF5 files, among them MATLAB's of version 7.3, through h5py."""

import math
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.arrays.variables import contents_of
from ecgviewer.records.contents import Contents
from ecgviewer.records.limits import check_whole_size

_MOST_OBJECTS = 100_000
_DEEPEST = 32


def read(path: Path, part: str | None = None) -> Contents:
    """Read the datasets of a file as arrays, with their attributes describing them."""
    return contents_of("HDF5", read_variables(path, is_matlab=False), part)


def read_variables(path: Path, *, is_matlab: bool) -> dict[str, Any]:
    """Return all that a file holds as nested dictionaries, in MATLAB's form if `is_matlab`."""
    try:
        # An open file takes no lock, and cannot follow a link into another file.
        with path.open("rb") as raw, h5py.File(raw, "r") as file:
            return _Walk(file, is_matlab).group(file, 0)
    except OSError as error:
        if error.errno:
            raise
        raise EcgError("it is a cut-off or damaged HDF5 file.") from None


class _Walk:
    """Loads a file within the limits: links may form loops, and a small file may unpack hugely."""

    def __init__(self, file: h5py.File, is_matlab: bool) -> None:
        self._file = file
        self._is_matlab = is_matlab
        self._n_bytes = self._n_objects = 0

    def group(self, group: h5py.Group, depth: int) -> dict[str, Any]:
        found = self._attributes(group, "")
        for name in group:
            # Names that start with # are MATLAB's own stores. A dot would read as nesting.
            if not name.startswith("#") and isinstance(
                group.get(name, getlink=True), h5py.HardLink
            ):
                key = name.replace(".", "_")
                found[key] = self._value(item := group[name], depth + 1)
                if isinstance(item, h5py.Dataset):
                    found |= self._attributes(item, f"{key}.")
        return self._struct_array(group, found) if self._is_matlab and depth else found

    def _struct_array(self, group: h5py.Group, fields: dict[str, Any]) -> dict[str, Any]:
        """MATLAB stores an array of structs as a struct of lists that have no class."""
        if not fields or any("MATLAB_class" in item.attrs for item in group.values()):
            return fields
        if not all(isinstance(values, list) for values in fields.values()):
            return fields
        rows = enumerate(zip(*fields.values(), strict=False), 1)
        return {str(number): dict(zip(fields, row, strict=True)) for number, row in rows}

    def _attributes(self, item: h5py.Group | h5py.Dataset, prefix: str) -> dict[str, Any]:
        names = () if self._is_matlab else item.attrs
        return {prefix + name.replace(".", "_"): _decoded(item.attrs[name]) for name in names}

    def _value(self, item: Any, depth: int) -> Any:
        self._n_objects += 1
        if self._n_objects > _MOST_OBJECTS or depth > _DEEPEST:
            raise EcgError(f"its groups form a loop, or hold more than {_MOST_OBJECTS:,} objects.")
        if isinstance(item, h5py.Group):
            return self.group(item, depth)
        if not isinstance(item, h5py.Dataset) or item.shape is None:
            return {}
        if item.external or item.is_virtual:
            raise EcgError("it keeps its samples in other files, which are never followed.")
        self._n_bytes += math.prod(item.shape) * item.dtype.itemsize
        check_whole_size(self._n_bytes)
        return self._matlab_value(item, depth) if self._is_matlab else _decoded(item[()])

    def _matlab_value(self, dataset: h5py.Dataset, depth: int) -> Any:
        if dataset.attrs.get("MATLAB_empty") or dataset.attrs.get("MATLAB_object_decode"):
            return {}
        # MATLAB stores columns first, so HDF5 sees the axes in reverse.
        values = np.asarray(dataset[()]).T
        if h5py.check_ref_dtype(dataset.dtype):
            return [self._value(self._file[each], depth + 1) for each in values.ravel() if each]
        if dataset.attrs.get("MATLAB_class") in (b"char", "char"):
            rows = ["".join(map(chr, row)) for row in np.atleast_2d(values).tolist()]
            return rows[0] if len(rows) == 1 else rows
        return {} if values.dtype.names else values  # a compound is a complex number


def _decoded(value: Any) -> Any:
    """Turn byte strings, alone or in an array, into text."""
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if isinstance(value, np.ndarray) and value.dtype.kind in "SO":
        return [_decoded(item) for item in value.ravel().tolist()]
    return value
