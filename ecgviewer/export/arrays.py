"""Spectrograms as NumPy's NPZ or MATLAB's MAT. Both hold the same names."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ecgviewer import __version__
from ecgviewer.export.targets import check_target, export_path
from ecgviewer.records.record import Record
from ecgviewer.spectra import Spectrogram

FORMAT_VERSION = 1
ARRAY_SUFFIXES = (".npz", ".mat")
_ARRAYS = ("magnitude", "frequencies", "times", "gaps")


def write_spectrograms(
    path: Path,
    record: Record,
    lead: str,
    results: Sequence[Spectrogram],
    *,
    subtracted: float = 0.0,
) -> None:
    """Write `results`, whose times are the record's, in the format that the suffix names.

    The arrays of several methods are told apart by a prefix, as in `stft_magnitude`.
    `subtracted` is the level that was taken off the lead first.
    """
    check_target(path, record, ARRAY_SUFFIXES)
    metadata: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "ecgviewer": __version__,
        "record": record.name,
        "simulated": record.simulated,
        "lead": lead,
        "unit": record.lead(lead).unit,
        "fs": record.fs,
        "subtracted": subtracted,
    }
    contents: dict[str, Any] = {}
    for result in results:
        prefix = f"{result.method}_" if len(results) > 1 else ""
        contents |= {prefix + name: getattr(result, name) for name in _ARRAYS}
        described = {**metadata, "method": result.method, "settings": result.settings}
        contents[f"{prefix}metadata"] = json.dumps(described)
    with export_path(path, record) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".npz":
            np.savez(file, **contents)
        else:
            from scipy.io import savemat

            savemat(file, contents)
