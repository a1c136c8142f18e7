"""Tables that hold one whole recording in each row, as a list in one cell, like Withings'."""

import re
from datetime import datetime
from functools import partial

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents
from ecgviewer.records.leads import named_as_ecg
from ecgviewer.records.parts import candidate, read_part
from ecgviewer.records.start_times import from_text, from_unix, start_text
from ecgviewer.records.tables import cells
from ecgviewer.records.tables.column_names import is_time, is_unit, split_heading
from ecgviewer.records.tables.columns import Column, fill_contents
from ecgviewer.records.tables.layout import split
from ecgviewer.records.tables.source import Text

_FEWEST_SAMPLES = 100
_HEAD_LINES = 20
_NUMBERS = r"[-+\d\s.,;|eEnulNa]"
_LIST = re.compile(rf'"?[\[{{(]({_NUMBERS}{{200,}})(?:[\]}})]"?|$)|"({_NUMBERS}{{200,}})(?:"|$)')
_RATE_HEADING = re.compile(r"(?i)freq|sampl\w*[ _]?rate|^(?:fs|hz)$")
_PLACEHOLDER = "\0"


def read_row_lists(text: Text, part: str | None) -> Contents | None:
    """Read the recording number `part` of such a table; return None for any other table."""
    head = text.between(0, text.first_line + _HEAD_LINES).lines()
    first = next((index for index, line in enumerate(head) if _list_in(line)), 0)
    titles = [line for line in head[:first] if line.strip(' \t,;"')]
    if not titles:
        return None
    # A row of units may stand between the headings and the recordings.
    line = next((title for title in titles[-2:] if re.search("(?i)freq|rate", title)), titles[-1])
    separator = max(",;\t", key=line.count)
    headings = [cells.trimmed(heading) for heading in split(line, separator)]
    if len(headings) < 2 or _PLACEHOLDER not in _cells_of(head[first], separator)[: len(headings)]:
        return None

    candidates = []
    for piece in text.between(text.first_line + first, text.end_line).pieces:
        for number, line in enumerate(piece.load().split("\n"), piece.first_line):
            if _list_in(line):
                fields = dict(zip(headings, _cells_of(line, separator), strict=False))
                start = _start_time(fields)
                title = start_text(start) if start else f"Line {number:,}"
                row = text.between(number, number + 1)
                candidates.append(candidate(title, partial(_recording, row, fields)))
    return read_part(candidates, part)


def _list_in(line: str) -> re.Match[str] | None:
    match = _LIST.search(line)
    count = match and len(re.findall(r"\d[\s,;|]", match[0][:20_000]))
    return match if count and count >= _FEWEST_SAMPLES else None


def _cells_of(line: str, separator: str) -> list[str]:
    """Split a row, with a placeholder for its list, which may hold the separator unquoted."""
    row = split(_LIST.sub("<list>", line, count=1), separator)
    return [_PLACEHOLDER if "<list>" in cell else cells.trimmed(cell) for cell in row]


def _start_time(fields: dict[str, str]) -> datetime | None:
    for heading, cell in fields.items():
        if is_time(heading, "") and not re.search("(?i)birth", heading):
            start = from_text(cell) or from_unix(cells.number(cell, ".") or 0.0)
            if start:
                return start
    return None


def _recording(row: Text, fields: dict[str, str]) -> Contents:
    match = _list_in(row.lines()[0])
    if not match:
        raise EcgError("it changed while it was read.")
    listed = (match[1] or match[2]).strip(" \t,;|")
    separator = next((mark for mark in ";|," if mark in listed), None)
    values, bad = cells.parse_column(listed.split(separator), "," if separator == ";" else ".")
    is_withings = any(re.fullmatch(r"(?i)wear.?position", heading) for heading in fields)
    contents = Contents("Withings" if is_withings else "Text table", [])
    contents.start_time = _start_time(fields)
    if bad:
        contents.warnings.append(f"{len(bad):,} entries of the list are no numbers, and are gaps.")
    if not match[0].endswith(("]", "}", ")", '"')):
        contents.warnings.append("The file is cut off; the part that is there is shown.")

    name, unit = split_heading(next(key for key, cell in fields.items() if cell == _PLACEHOLDER))
    units = [cell for key, cell in fields.items() if "unit" in key.casefold() and is_unit(cell)]
    unit = unit or (units[0] if units else "uV" if is_withings else "")
    rates = [_rate(cell) for heading, cell in fields.items() if _RATE_HEADING.search(heading)]
    contents.patient = {key: cell for key, cell in fields.items() if cell != _PLACEHOLDER}
    column = Column(name if named_as_ecg(name) is not None else "ECG", unit, values)
    return fill_contents(contents, [column], next(filter(None, rates), None))


def _rate(cell: str) -> float | None:
    rate = cells.number(re.sub(r"(?i)\s*hz$", "", cell).replace(",", "."), ".")
    return rate if rate and rate > 0 else None
