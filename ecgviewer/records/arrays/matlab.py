"""MATLAB files of versions 4 to 7 through SciPy, and of version 7.3 as HDF5."""

import io
import math
import re
import struct
import warnings
import zlib
from pathlib import Path
from typing import Any

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.arrays import labchart
from ecgviewer.records.arrays.variables import contents_of
from ecgviewer.records.contents import Contents, read_exactly

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_SPARSE, _LAST_NUMERIC, _OPAQUE = 5, 15, 17
_COMPLEX_FLAG = 0x800
_DAMAGED = "it is a cut-off or damaged MATLAB file."


def read(path: Path, part: str | None = None) -> Contents:
    """Read the signal in a file's variables, or its recording with the number `part`."""
    head = read_exactly(path, 0, min(path.stat().st_size, 10))
    if head == b"MATLAB 7.3":
        from ecgviewer.records.arrays.hdf5 import read_variables

        variables = read_variables(path, is_matlab=True)
    else:
        variables = _read_variables(path)
    if labchart.is_labchart(variables):
        return labchart.read_export(variables, part)
    contents = contents_of("MATLAB", _nested_by_block(variables), part)
    if 0 in head[:4]:
        # PhysioNet writes version 4, and keeps rate and gain in a header beside it.
        contents.why_no_rate += f", and no {path.stem}.hea lies beside it"
    return contents


def _read_variables(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    raw = limits.read_whole(path)
    if 0 not in raw[:4]:
        if raw[126:128] not in (b"IM", b"MI"):
            raise EcgError("it is not a MATLAB file.")
        _check(memoryview(raw)[128:], "<" if raw[126:128] == b"IM" else ">")
    warnings.filterwarnings("ignore", module=r"scipy\.io\.matlab")
    variables: dict[str, Any] = loadmat(io.BytesIO(raw), simplify_cells=True)
    return variables


def _nested_by_block(variables: dict[str, Any]) -> dict[str, Any]:
    """LabChart's simple export names its variables "data_block1", "titles_block1" and so on."""
    return {re.sub(r"^(\w+)_(block\d+)$", r"\2.\1", k): value for k, value in variables.items()}


def _elements(data: memoryview, order: str) -> list[tuple[int, memoryview]]:
    elements, at = [], 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, end = at + 8, at + 8 + (size if kind == _COMPRESSED else -(-size // 8) * 8)
        if kind >> 16:
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        if start + size > min(len(data), end) or kind not in {*_PLAIN_TYPES, _MATRIX, _COMPRESSED}:
            raise EcgError(_DAMAGED)
        elements.append((kind, data[start : start + size]))
        at = end
    return elements


def _check(data: memoryview, order: str) -> None:
    """Walk the file first: SciPy trusts its types and sizes, and a wrong one ends the process."""
    unpacked = 0
    pending = _elements(data, order)
    while pending:
        kind, content = pending.pop()
        if kind == _COMPRESSED:
            inner = zlib.decompressobj().decompress(content, limits.MAX_WHOLE_BYTES + 1 - unpacked)
            limits.check_whole_size(unpacked := unpacked + len(inner))
            pending += _elements(memoryview(inner), order)
        elif kind == _MATRIX and len(content):
            parts = _elements(content, order)
            _check_matrix(parts, len(content), order)
            pending += parts


def _check_matrix(parts: list[tuple[int, memoryview]], size: int, order: str) -> None:
    if len(parts) < 3 or len(parts[0][1]) != 8:
        raise EcgError(_DAMAGED)
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    kind = flags & 0xFF
    if kind == _OPAQUE:
        return
    shape = struct.unpack_from(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
    if len(shape) < 2 or min(shape) < 0 or (kind != _SPARSE and math.prod(shape) > size):
        raise EcgError(_DAMAGED)
    if 4 <= kind <= _LAST_NUMERIC:
        expected = (6 if kind == _SPARSE else 4) + bool(flags & _COMPLEX_FLAG)
        if len(parts) != expected or any(part not in _PLAIN_TYPES for part, _ in parts):
            raise EcgError(_DAMAGED)
