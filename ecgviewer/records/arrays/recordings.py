"""Sorting the arrays of a file into recordings, and finding the variables that describe each.

An array's key is its path, with a dot between the levels of structs, groups and attributes.
"""

import re

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.leads import named_as_ecg
from ecgviewer.records.tables.column_names import is_time, split_heading

Arrays = dict[str, np.ndarray]

_FEWEST_SAMPLES = 100
_ALWAYS_A_SIGNAL = 1000


def leaf(key: str) -> str:
    """Return the last name in a key."""
    return key.rpartition(".")[2]


def is_time_key(key: str) -> bool:
    return is_time(*split_heading(leaf(key)))


def is_ecg_key(key: str) -> bool:
    """Whether an array is named as an ECG, or has a name like "data" in a group that is."""
    own = named_as_ecg(leaf(key))
    return bool(own or (own is None and re.search(r"(?i)e[ck]g", _parent(key))))


def recordings_in(arrays: Arrays) -> list[Arrays]:
    """Return the arrays that belong together, by their length and place. The main ones are first.

    The main array is the one named as an ECG, or else the longest.
    """
    numeric = {k: a for k, a in arrays.items() if a.dtype.kind != "U" and a.ndim and a.size > 1}
    if not numeric:
        raise EcgError("it holds no array of real numbers.")
    lengths = {key: max(array.shape) for key, array in numeric.items()}
    timed = {lengths[key] for key in numeric if not is_time_key(key)}
    signals = [key for key in numeric if not (is_time_key(key) and lengths[key] in timed)]
    named = [key for key in signals if is_ecg_key(key) and lengths[key] >= _FEWEST_SAMPLES]
    main = max(named or signals, key=lambda key: lengths[key])
    shortest = max(min(lengths[main] / 4, _ALWAYS_A_SIGNAL), min(_FEWEST_SAMPLES, lengths[main]))

    recordings: list[Arrays] = []
    left = dict.fromkeys([main, *(k for k in signals if lengths[k] >= shortest or k in named)])
    while left:
        first = next(iter(left))
        alike = [k for k, a in numeric.items() if lengths[k] == lengths[first] and a.ndim <= 2]
        keys = _simultaneous(first, alike) if numeric[first].ndim <= 2 else [first]
        recordings.append({key: numeric[key] for key in keys if key in left or key not in signals})
        left = {key: None for key in left if key not in keys}
    return recordings


def _simultaneous(first: str, alike: list[str]) -> list[str]:
    """Groups that repeat a name, as "subject1.ecg" and "subject2.ecg" do, are recordings apart."""
    leaves = [leaf(key) for key in alike]
    if len(set(leaves)) == len(leaves):
        return alike
    nearest = {
        name: max(_shared_levels(first, key) for key in alike if leaf(key) == name)
        for name in set(leaves)
    }
    return [
        key
        for key in alike
        if _shared_levels(first, key) == nearest[leaf(key)]
        and (_parent(key) == _parent(first) or _contains(_parent(key), first))
    ]


def describing(arrays: Arrays, key: str, others: set[str]) -> Arrays:
    """Return the variables that may describe the signal `key`, the nearest first.

    `others` are the signals of other recordings and the groups around them, whose own variables
    are left out.
    """
    visible = [k for k in arrays if _parent(k) not in others or _contains(_parent(k), key)]
    return {k: arrays[k] for k in sorted(visible, key=lambda k: -_shared_levels(k, key))}


def enclosing(keys: list[str]) -> set[str]:
    """Return `keys`, and the keys of all groups around them."""
    paths = (key.split(".") for key in keys)
    return {".".join(path[:depth]) for path in paths for depth in range(1, len(path) + 1)}


def nearest_only(arrays: Arrays, key: str) -> Arrays:
    """Keep those of `arrays` that share most of their path with `key`."""
    best = max((_shared_levels(other, key) for other in arrays), default=0)
    return {k: array for k, array in arrays.items() if _shared_levels(k, key) == best}


def _parent(key: str) -> str:
    return key.rpartition(".")[0]


def _contains(group: str, key: str) -> bool:
    return not group or key == group or key.startswith(f"{group}.")


def _shared_levels(one: str, other: str) -> int:
    pairs = list(zip(one.split("."), other.split("."), strict=False))
    return next((level for level, (a, b) in enumerate(pairs) if a != b), len(pairs))
