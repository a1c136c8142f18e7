"""Named arrays, as MATLAB and NumPy files hold them: which are signals, and which describe them."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.arrays.recordings import Arrays as Arrays
from ecgviewer.records.arrays.recordings import (
    describing,
    enclosing,
    is_ecg_key,
    is_time_key,
    leaf,
    nearest_only,
    recordings_in,
)
from ecgviewer.records.contents import Contents, listing
from ecgviewer.records.limits import check_channel_count
from ecgviewer.records.parts import Candidate, NeedsPart, listed, read_part
from ecgviewer.records.start_times import from_text
from ecgviewer.records.tables.column_names import seconds_per, split_heading
from ecgviewer.records.tables.columns import Column, fill_contents

_RATE = r"(ecg)?(fs|sf|sr|srate|sfreq|freq|frequency|rate|hz|sampl[a-z]*(rate|freq[a-z]*))(ecg|hz)?"
_NAMES = (
    r"desc|description|labels?|titles|leads?|channels?|columns"
    r"|(sig|signal|lead|ch|channel|column)(names?|labels?)"
)
_START = r"(recording|acquisition)?start(date)?(time)?|datetime"
_PERSON = r"(patient|subject|first|last)?(name|id)|patient|age|sex|gender|dob|birth[a-z]*"


def contents_of(title: str, variables: Mapping[str, Any], part: str | None = None) -> Contents:
    """Read the signal among `variables`, or the recording with the number `part` among several."""
    arrays = dict(_flattened(variables, ""))
    recordings = recordings_in(arrays)
    all_groups = enclosing([key for signals in recordings for key in signals])
    main_length = _length(recordings[0])
    candidates = []
    for signals in recordings:
        names = listing((key for key in signals if not is_time_key(key)), 3) or "Array"
        read = partial(_read_recording, title, arrays, signals, all_groups)
        is_minor = _length(signals) <= main_length / 4 and not any(map(is_ecg_key, signals))
        candidates.append(Candidate(f"{names}, {_length(signals):,} samples", read, is_minor))
    return read_part(candidates, part)


def _length(signals: Arrays) -> int:
    return int(max(next(iter(signals.values())).shape))


def _read_recording(
    title: str, arrays: Arrays, signals: Arrays, all_groups: set[str], part: str | None
) -> Contents:
    leads = [key for key in signals if not is_time_key(key)] or list(signals)
    main = next(filter(is_ecg_key, leads), leads[0])
    if signals[main].ndim > 2:
        return _read_stack(title, arrays, main, all_groups, part)
    about = describing(arrays, main, all_groups)
    contents = Contents(title, [])
    contents.patient = {
        key: str(array) for key, array in _matching(about, _PERSON).items() if array.ndim == 0
    }
    contents.start_time = from_text((_texts(about, _START, 1) or [""])[0])
    columns = []
    for key, array in signals.items():
        # Variables beside several signals may describe any of them, unlike a signal's attributes.
        own = {k: a for k, a in arrays.items() if k.startswith(f"{key}.")}
        if array.ndim == 1:
            name, unit = split_heading(leaf(key))
            units = _texts(about if leads == [key] else own, "units?", 1) or [""]
            is_ecg = leads == [key] and is_ecg_key(key)
            columns.append(Column(name, unit or units[0], array, known_ecg=is_ecg))
        else:
            near = describing(arrays, key, all_groups)
            columns += _matrix_columns(key, array, near, alone=leads == [key])
    rates = _rates(about, main)
    if len(rates) > 1:
        contents.why_no_rate = f"it names several rates ({listing(f'{r:g}' for r in rates)} Hz)"
    return fill_contents(contents, columns, rates[0] if len(rates) == 1 else None, part=part)


def _read_stack(
    title: str, arrays: Arrays, key: str, all_groups: set[str], part: str | None
) -> Contents:
    """Read one of the recordings in an array of three axes. MATLAB stacks them along the last."""
    shape = arrays[key].shape
    problem = f"its array has the shape {shape}; a record has one or two axes."
    if len(shape) > 3:
        raise EcgError(problem)
    stack = np.moveaxis(arrays[key], -1, 0) if title == "MATLAB" else arrays[key]
    candidates = [
        Candidate(
            f"Recording {n}", partial(_read_recording, title, arrays, {key: each}, all_groups)
        )
        for n, each in enumerate(stack, 1)
    ]
    if part is None:
        advice = f"If it is a stack of recordings, choose one with --part 1 to {len(stack)}."
        raise NeedsPart(f"{problem} {advice}", listed(candidates))
    contents = read_part(candidates, part)
    contents.part = part
    return contents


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


def _matching(arrays: Arrays, pattern: str) -> Arrays:
    return {
        key: array
        for key, array in arrays.items()
        if re.fullmatch(pattern, re.sub(r"[\W_]", "", leaf(key).lower()))
    }


def _texts(arrays: Arrays, pattern: str, count: int) -> list[str] | None:
    for array in _matching(arrays, pattern).values():
        if array.dtype.kind == "U" and array.size in (count, 1 if pattern == "units?" else count):
            return [text.strip() for text in np.resize(array, count).tolist()]
    return None


def _matrix_columns(key: str, matrix: np.ndarray, arrays: Arrays, *, alone: bool) -> list[Column]:
    """The longer axis is time. Lists with one entry a lead give names, units, gains and zeros."""
    leads = matrix if matrix.shape[0] < matrix.shape[1] else matrix.T
    check_channel_count(count := len(leads))
    stem, unit = split_heading(leaf(key))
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
        values = leads[index]
        if zeros[index] or gains[index] != 1:
            with np.errstate(all="ignore"):
                values = (values.astype(np.float64) - zeros[index]) / (gains[index] or 1.0)
        columns.append(Column(name, own_unit or (units[index] if units else unit), values))
    return columns


def _as_numbers(array: np.ndarray) -> np.ndarray:
    """Attributes often hold a number as text, like "250" or "250 Hz"."""
    if array.dtype.kind != "U":
        return array
    match = re.fullmatch(r"(?i)\s*(\d+\.?\d*)\s*(?:hz)?\s*", str(array))
    return np.array([float(match[1])] if match else [])


def _rates(arrays: Arrays, signal: str) -> list[float]:
    def numbers(pattern: str) -> list[float]:
        nearest = nearest_only(_matching(arrays, pattern), signal)
        found = [a for a in map(_as_numbers, nearest.values()) if a.size]
        return [float(a.flat[0]) for a in found if a.flat[0] > 0 and (a == a.flat[0]).all()]

    rates = numbers(_RATE)
    # BIOPAC gives the interval between samples, and its unit.
    if not rates and (unit := _texts(arrays, "isiunits", 1)) and (seconds := seconds_per(unit[0])):
        rates = [1 / (interval * seconds) for interval in numbers("isi")]
    return list(dict.fromkeys(rates))
