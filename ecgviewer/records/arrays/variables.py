"""Named arrays, as MATLAB and NumPy files hold them: which are signals, and which describe them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents, listing
from ecgviewer.records.leads import named_as_ecg
from ecgviewer.records.limits import check_channel_count
from ecgviewer.records.tables.column_names import is_time, seconds_per, split_heading
from ecgviewer.records.tables.columns import Column, fill_contents

Arrays = dict[str, np.ndarray]

_RATE = r"(ecg)?(fs|sf|sr|srate|sfreq|freq|frequency|rate|hz|sampl[a-z]*(rate|freq[a-z]*))(ecg|hz)?"
_NAMES = r"desc|description|labels?|leads?|channels?|(sig|signal|lead|ch|channel)(names?|labels?)"
_PERSON = r"(patient|subject|first|last)?(name|id)|patient|age|sex|gender|dob|birth[a-z]*"


def contents_of(title: str, variables: Mapping[str, Any]) -> Contents:
    arrays = dict(_flattened(variables, ""))
    contents = Contents(title, [])
    contents.patient = {
        key: str(array) for key, array in _matching(arrays, _PERSON).items() if array.ndim == 0
    }
    signals = _signals(arrays, contents.warnings)
    matrices = [key for key in signals if not is_time(*split_heading(_leaf(key)))]
    columns = []
    for key, array in signals.items():
        if array.ndim == 1:
            name, unit = split_heading(_leaf(key))
            units = _texts(arrays, "units?", 1) if matrices == [key] else None
            columns.append(Column(name, unit or (units[0] if units else ""), array))
        else:
            columns += _matrix_columns(key, array, arrays, alone=matrices == [key])
    rates = _rates(arrays)
    if len(rates) > 1:
        contents.why_no_rate = f"it names several rates ({listing(f'{r:g}' for r in rates)} Hz)"
    return fill_contents(contents, columns, rates[0] if len(rates) == 1 else None)


def _flattened(value: Any, key: str) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {name: value[name] for name in value.dtype.names}
    if isinstance(value, Mapping):
        for name, inner in value.items():
            if not name.startswith("__"):
                yield from _flattened(inner, f"{key}.{name}" if key else name)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        items = list(np.ravel(value)) if isinstance(value, np.ndarray) else value
        if all(isinstance(item, str) for item in items):
            yield key, np.array(items, dtype=str)
        else:
            for number, item in enumerate(items[:2000], 1):
                yield from _flattened(item, f"{key} {number}")
    elif (array := np.squeeze(value)).dtype.kind in "iufU":
        yield key, array


def _leaf(key: str) -> str:
    return key.rpartition(".")[2]


def _matching(arrays: Arrays, pattern: str) -> Arrays:
    return {
        key: array
        for key, array in arrays.items()
        if re.fullmatch(pattern, re.sub(r"[\W_]", "", _leaf(key).lower()))
    }


def _texts(arrays: Arrays, pattern: str, count: int) -> list[str] | None:
    for array in _matching(arrays, pattern).values():
        if array.dtype.kind == "U" and array.size in (count, 1 if pattern == "units?" else count):
            return [text.strip() for text in np.resize(array, count).tolist()]
    return None


def _signals(arrays: Arrays, warnings: list[str]) -> Arrays:
    """Return the arrays that are as long as the ECG: the one named so, or else the longest."""
    numeric = {k: a for k, a in arrays.items() if a.dtype.kind != "U" and a.ndim and a.size > 1}
    if not numeric:
        raise EcgError("it holds no array of real numbers.")
    lengths = {key: max(array.shape) for key, array in numeric.items()}
    named = [key for key in numeric if named_as_ecg(_leaf(key)) and lengths[key] >= 100]
    main = max(named or numeric, key=lambda key: lengths[key])
    if numeric[main].ndim > 2:
        raise EcgError(
            f"its array has the shape {numeric[main].shape}; a record has one or two axes."
        )
    kept = {k: a for k, a in numeric.items() if lengths[k] == lengths[main] and a.ndim <= 2}
    if others := [key for key in numeric if key not in kept and lengths[key] > lengths[main] / 4]:
        warnings.append(f"Arrays of another length than {main} are left out: {listing(others)}.")
    return kept


def _matrix_columns(key: str, matrix: np.ndarray, arrays: Arrays, *, alone: bool) -> list[Column]:
    """The longer axis is time. Lists with one entry a lead give names, units, gains and zeros."""
    leads = matrix if matrix.shape[0] < matrix.shape[1] else matrix.T
    check_channel_count(count := len(leads))
    stem, unit = split_heading(_leaf(key))
    prefix = f"{stem} " if stem and not alone else ""
    names = _texts(arrays, _NAMES, count) or [prefix and f"{prefix}{n + 1}" for n in range(count)]
    units = _texts(arrays, "units?", count)

    def per_lead(pattern: str, default: float) -> np.ndarray:
        for array in _matching(arrays, pattern).values():
            if units and array.dtype.kind != "U" and array.size in (1, count):
                return np.resize(array, count).astype(np.float64)
        return np.full(count, default)

    gains, zeros = per_lead("(adc)?gain", 1.0), per_lead("baseline|adczero", 0.0)
    columns = []
    for index, heading in enumerate(names):
        name, own_unit = split_heading(heading)
        with np.errstate(all="ignore"):
            values = (leads[index] - zeros[index]) / (gains[index] or 1.0)
        columns.append(Column(name, own_unit or (units[index] if units else unit), values))
    return columns


def _rates(arrays: Arrays) -> list[float]:
    def numbers(pattern: str) -> list[float]:
        found = [a for a in _matching(arrays, pattern).values() if a.dtype.kind != "U" and a.size]
        return [float(a.flat[0]) for a in found if a.flat[0] > 0 and (a == a.flat[0]).all()]

    rates = numbers(_RATE)
    # BIOPAC gives the interval between samples, and its unit.
    if not rates and (unit := _texts(arrays, "isiunits", 1)) and (seconds := seconds_per(unit[0])):
        rates = [1 / (interval * seconds) for interval in numbers("isi")]
    return list(dict.fromkeys(rates))
