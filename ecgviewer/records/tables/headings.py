"""Finds the row of column names above a table, and the row of units below it."""

import re

from ecgviewer.records.leads import is_generic, millivolts_per, named_as_ecg
from ecgviewer.records.tables.column_names import is_time, is_unit, split_heading
from ecgviewer.records.tables.layout import SPACES, Layout, is_comment, split
from ecgviewer.records.tables.preamble import is_field

_SPACED_NAME = re.compile(
    r"""(?:"[^"]*"|'[^']*'|(?:Phone|sensor|Elapsed|Lead) \S+|\S+)(?: [(\[]\S*)?"""
)
_NO_UNIT = ("no_units", "no units", "none", "n/a")
_LONGEST_UNIT = 24
_INTERVAL = re.compile(r"[\d.]+ m?sec")


def take_headings(above: list[str], layout: Layout) -> list[str]:
    """Remove the headings from the end of the lines `above` the table, and return them."""
    if not above or (names := _row(above[-1], layout)) is None:
        return []
    units = [re.sub(r"[()\[\]]", "", name).strip(" -") for name in names]
    upper = _row(above[-2], layout) if len(above) > 1 and _is_unit_row(units) else None
    units = ["" if unit.casefold() in _NO_UNIT else unit for unit in units] if upper else units
    if upper and len(upper) == len(units) and _are_names(upper, above[-2], layout):
        del above[-2:]
        # PhysioNet's tables count samples, and give the length of one as the unit.
        if _INTERVAL.fullmatch(units[0]):
            above.append(f"Sample interval: {units[0]}")
            upper[0], units[0] = "sample", ""
        return [f"{n} ({unit})" if unit else n for n, unit in zip(upper, units, strict=True)]
    if not _are_names(names, above[-1], layout):
        return []
    del above[-1]
    # R leaves its column of row numbers without a heading.
    return [""] * (len(layout.kinds) - len(names)) + names if layout.numbered else names


def _row(line: str, layout: Layout) -> list[str] | None:
    """Split a line into names, or return None if their number does not fit the table."""
    width = len(layout.kinds)
    if is_comment(line):
        line = re.sub(r"^\s*(?:[#%]|//) *(?=[^\t,; ])", "", line)
    if layout.separator != SPACES:
        names = split(line, layout.separator)
    elif len(names := re.split(r"\s{2,}", line.strip())) != width:
        names = line.split() if line.lstrip()[:1] in "([" else _SPACED_NAME.findall(line)
    names = [name.strip(" '\"") for name in names]
    while len(names) > width and not names[-1]:
        names.pop()
    # The last columns may have a heading and no values.
    if layout.separator != SPACES and _known(names[:width]):
        del names[width:]
    return names if names and width - 1 <= len(names) <= width else None


def _is_unit_row(texts: list[str]) -> bool:
    """Other sensors have units of every kind, so a voltage among short words is enough."""
    if all(map(_fits_unit_row, texts)):
        return True
    are_short = all(
        len(text) <= _LONGEST_UNIT and not named_as_ecg(text)
        for text in texts
        if not _fits_unit_row(text)
    )
    return are_short and any(millivolts_per(text) and text != "V" for text in texts)


def _fits_unit_row(text: str) -> bool:
    others = ("", "mmHg", "NU", "bpm", "%", *_NO_UNIT)
    return text in others or is_unit(text) or ":" in text or bool(_INTERVAL.fullmatch(text))


def _known(names: list[str]) -> bool:
    return any(
        unit or is_time(name, unit) or named_as_ecg(name) is not None
        for name, unit in map(split_heading, names)
    )


def _are_names(names: list[str], line: str, layout: Layout) -> bool:
    """A title may hold a person's name, so it must never become the name of a lead."""
    if is_field(line):
        return False
    if sum(map(bool, names)) > 1:
        return _known(names) or not (is_comment(line) or layout.separator == SPACES)
    name, unit = split_heading("".join(names))
    if len(name.split()) > 2 or ":" in name:
        return False
    return bool(unit) or is_generic(name) or named_as_ecg(name) is not None
