"""How a text table is laid out: its separator, the kind of each column, and where it starts."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.limits import check_channel_count
from ecgviewer.records.tables import cells
from ecgviewer.records.tables.column_names import is_time, split_heading
from ecgviewer.records.tables.preamble import is_field

SPACES = " "
NO_SEPARATOR = ""
HEAD_LINES = 1000

_DATE_AND_TIME = re.compile(r"(\d[-./]\d+) (?=\d+:\d)")
_SHEET_ERROR = re.compile(r"#(?:N/A|NV\b|[A-Z/0]+[!?])")
_COMMA_PAIR = re.compile(r"[-+−]?\d+(?:,\d+(?:[eE][-+]?\d+)?)?")


@dataclass(frozen=True)
class Layout:
    """`kinds` has one entry a column: its decimal mark, ":" for clock times, or "" for text.

    `numbered` says that the first column counts the rows and that the last is in use.
    """

    separator: str
    kinds: tuple[str, ...]
    first_line: int
    numbered: bool
    notes: tuple[str, ...]


def split(line: str, separator: str) -> list[str]:
    if separator == NO_SEPARATOR:
        return [line.rstrip(",; \t")]
    if separator == SPACES:
        return _DATE_AND_TIME.sub(r"\1T", line).split()
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(separator)


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//")) and not _SHEET_ERROR.match(line)


def is_sample_row(line: str, layout: Layout) -> bool:
    """Whether `line` has a number, and no word, in the table's columns of numbers."""
    numbers, words = _census(line, split(line, layout.separator), layout.kinds)
    return numbers > 0 and not words


def _census(line: str, row: list[str], kinds: Sequence[str]) -> tuple[int, int]:
    """Count the numbers and the words in those cells of a row that should hold numbers."""
    if is_comment(line):
        return 0, 0
    values = [cells.parse_cell(cell, kind) for cell, kind in zip(row, kinds, strict=False) if kind]
    return sum(v is not None and not math.isnan(v) for v in values), values.count(None)


def find_layout(text: str, separator: str | None) -> Layout:
    """Find the layout of the table in `text`, and its separator unless that is given."""
    head = text[: 2**22].split("\n", HEAD_LINES)[:HEAD_LINES]
    sample = _sample(text)
    notes: list[str] = []
    if separator is None:
        separator = find_separator(sample, head, notes)
    rows = [split(line, separator) for line in sample]
    # Some writers leave out empty cells at the end of a row.
    widths = Counter(map(len, rows))
    width = max((w for w, count in widths.items() if count >= len(rows) / 10), default=0)
    if not width:
        raise EcgError("it holds no table of numbers, and is in no known ECG format.")
    longest = max(widths)
    if any(
        len(split(line, separator)) >= longest for line in head[:50] if not re.search(r"\d", line)
    ):
        width = width if separator == SPACES else longest
    check_channel_count(width)
    kinds = [_kind(column) for column in list(zip_longest(*rows, fillvalue=""))[:width]]
    first = _first_row([split(line, separator) for line in head], head, kinds, notes)
    opening = [split(line, separator) or [""] for line in head[first : first + 2]]
    numbered = [cells.trimmed(row[0]) for row in opening] in (["0", "1"], ["1", "2"])
    return Layout(separator, tuple(kinds), first, numbered and bool(opening[0][-1]), tuple(notes))


def _sample(text: str) -> list[str]:
    """Return lines from all over the file that look like rows of samples."""
    if len(text) <= 2**17:
        lines = text.split("\n")
    else:
        starts = range(0, len(text), len(text) // 16)
        lines = [line for at in starts for line in text[at : at + 2**15].split("\n")[1:-1][:200]]
    lines = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    lines = lines[min(len(lines) // 3, 30) :]
    # Runs of neighbours, since the comma test below looks at how values follow each other.
    every = max(1, len(lines) // 1000)
    return [line for number, line in enumerate(lines) if number // 50 % every == 0]


def find_separator(sample: list[str], head: list[str], notes: list[str]) -> str:
    bare = [re.sub(r'"[^"]*"', "0.0", line).strip() for line in sample]

    def mostly(pattern: str) -> bool:
        return sum(bool(re.search(pattern, line)) for line in bare) > len(bare) / 2

    for separator in "\t;|":
        if mostly(re.escape(separator)) or all(separator in line for line in sample):
            return separator
    bare = [_DATE_AND_TIME.sub(r"\1T", line) for line in bare]
    if mostly(r"\d +[-+]?\.?\d") and not mostly(r", | ,|\..*,|,.*\.|,\S*,"):
        return SPACES
    if sum(bool(_COMMA_PAIR.fullmatch(line)) for line in bare) > 0.95 * len(bare) and any(
        "," in line for line in bare
    ):
        return NO_SEPARATOR if _comma_is_decimal(bare, head, notes) else ","
    return "," if mostly(",") else SPACES if mostly(r"\d +[-+]?\.?\d") else NO_SEPARATOR


def _comma_is_decimal(lines: list[str], head: list[str], notes: list[str]) -> bool:
    """Tell one column of "696,466" from two columns of "995,1011"."""
    start = next((i for i, line in enumerate(head) if _COMMA_PAIR.fullmatch(line.strip())), 0)
    above = [line for line in head[:start] if line.strip(", ") and not is_comment(line)]
    pairs = [line.split(",") for line in lines if re.fullmatch(r"[-+]?\d{1,18},\d{1,18}", line)]
    names = split(above[-1], ",") if above and not is_field(above[-1]) else []
    if len(names) == 2 and any(is_time(*split_heading(name)) for name in names):
        return False
    if len(pairs) < 0.9 * len(lines) or any(a == "-0" or re.match(r"0\d", b) for a, b in pairs):
        return True
    if len(names) == 2:
        return False
    left, right = np.array(pairs, dtype=np.float64).T
    if len(pairs) < 2 or (np.diff(left) > 0).mean() > 0.9:
        return False
    # Digits after a decimal mark jump about, but a second lead moves as smoothly as the first.
    decimal = bool(np.abs(np.diff(right)).mean() >= 0.8 * np.abs(right - right.mean()).mean())
    reading = "one number with a decimal comma" if decimal else "two columns"
    notes.append(f"Lines like {','.join(pairs[0])} are read as {reading}.")
    return decimal


def _kind(column: tuple[str, ...]) -> str:
    filled = [cell for cell in column if not cells.is_missing(cell)]
    mark = cells.decimal_mark(filled)
    probe = filled[:: max(1, len(filled) // 100)]
    for kind in (mark, ":"):
        if sum(cells.parse_cell(cell, kind) is not None for cell in probe) >= len(probe) / 2:
            return kind
    return ""


def _first_row(rows: list[list[str]], lines: list[str], kinds: list[str], notes: list[str]) -> int:
    """Return the first row of numbers that no heading follows closely."""

    def census(index: int) -> tuple[int, int]:
        return _census(lines[index], rows[index], kinds)

    skipped = 0
    for index, row in enumerate(rows):
        numbers, words = census(index)
        if not numbers or words or _numbers_its_columns(row):
            continue
        following = [census(later) for later in range(index + 1, min(index + 4, len(rows)))]
        if any(words and not numbers for numbers, words in following) and len(rows) > index + 8:
            skipped += len(row) == len(kinds)
            continue
        if skipped:
            notes.append(f"Numbers above line {index + 1} are taken as part of the title.")
        # A spoilt cell does not make a title of a row that stands right below the headings.
        top = index
        while top and census(top - 1)[0] and len(rows[top - 1]) == len(row) > 1:
            top -= 1
        if top and not any(map(is_field, lines[top - 1 : index])):
            headed = census(top - 1)[1] == sum(map(bool, kinds)) or is_comment(lines[top - 1])
            spoilt = all(0 < census(i)[1] <= census(i)[0] for i in range(top, index))
            index = top if headed and spoilt and not _numbers_its_leads(rows[top]) else index
        # Rows of nothing but "NaN" or the like are a gap at the start.
        while index and census(index - 1) == (0, 0) and _spells_gap(rows[index - 1], kinds):
            index -= 1
        return index
    raise EcgError("it holds no table of numbers, and is in no known ECG format.")


def _spells_gap(row: list[str], kinds: list[str]) -> bool:
    return len(row) == len(kinds) and all(cell.strip() and cells.is_missing(cell) for cell in row)


def _numbers_its_leads(row: list[str]) -> bool:
    return [cell.strip() for cell in row[1:]] == [str(n) for n in range(1, len(row))]


def _numbers_its_columns(row: list[str]) -> bool:
    """pandas heads unnamed columns 0, 1, 2, after an empty cell if it writes its index."""
    names = row[1:] if row[0] == "" else row
    return (len(row) > 2 or row[0] == "") and names == [str(n) for n in range(len(names))]
