"""NumPy `.npy` and `.npz` files. Arrays of objects are refused: loading one runs a pickle."""

import io
import math
import zipfile
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.arrays.variables import contents_of
from ecgviewer.records.contents import Contents
from ecgviewer.records.limits import check_whole_size, read_whole, unpackable


def read(path: Path, part: str | None = None) -> Contents:
    """Read the signal in a file's arrays, or its recording with the number `part`."""
    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"
    if not zipped:
        return contents_of("NumPy", {"": _load(read_whole(path))}, part)
    with zipfile.ZipFile(unpackable(path)) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        return contents_of("NumPy", {name[:-4]: _load(archive.read(name)) for name in names}, part)


def _load(raw: bytes) -> np.ndarray:
    file, npy = io.BytesIO(raw), np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise EcgError(
            "it holds pickled objects, which are never loaded because they can run code."
        )
    check_whole_size(claimed := math.prod(shape) * max(dtype.itemsize, 1))
    if claimed > len(raw) - file.tell():
        raise EcgError(f"it is cut off: its header promises an array of shape {shape}.")
    file.seek(0)
    array: np.ndarray = np.load(file, allow_pickle=False)
    return array
