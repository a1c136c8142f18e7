"""The rows of a text table as one array a column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.tables import cells
from ecgviewer.records.tables.layout import NO_SEPARATOR, SPACES, Layout, is_comment, split
from ecgviewer.records.tables.source import Text
from ecgviewer.signals import Floats

_NAMED_LINES = 3
_EMPTY_ROW = re.compile(r"(?m)^[,;\t]+$")


@dataclass
class _Lines:
    """How many lines have some fault, and the numbers of the first few."""

    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, numbers: Sequence[int]) -> None:
        self.count += len(numbers)
        self.first += numbers[: _NAMED_LINES - len(self.first)]

    def __str__(self) -> str:
        named = ", ".join(f"{line:,}" for line in self.first[: self.count])
        more = self.count - _NAMED_LINES
        return f"{named} and {more} more" if more > 0 else named


@dataclass(eq=False)
class Body:
    """The columns of a table, None for those of text, and what was wrong with its rows."""

    columns: list[Floats | None]
    warnings: list[str] = field(default_factory=list)
    has_empty_rows: bool = False


def read_body(text: Text, layout: Layout) -> Body:
    """Read the rows, and once more if all of a column shows that its mark groups thousands."""
    body = _read_rows(text, layout)
    other = {".": ",", ",": "."}
    kinds = tuple(
        other[kind]
        if kind in other and column is not None and cells.looks_grouped(column)
        else kind
        for kind, column in zip(layout.kinds, body.columns, strict=True)
    )
    if kinds == layout.kinds:
        return body
    del body
    body = _read_rows(text, replace(layout, kinds=kinds))
    note = "Numbers like 1.024 or 1,024 are read as thousands, to fit their neighbours."
    return replace(body, warnings=[note, *body.warnings])


def _read_rows(text: Text, layout: Layout) -> Body:
    """A cell that cannot be read is a gap, with a warning."""
    # Whole numbers take half the room. A column widens when its first other number comes.
    body = Body([np.empty(0, np.float32) if kind else None for kind in layout.kinds])
    unreadable, blank = _Lines(), _Lines()
    footer: list[int] = []  # rows at the end that start with a word: totals, or a signature
    n_rows = 0
    padding = " " if layout.separator == "\t" else None
    for piece in text.pieces:
        content = piece.load()
        lines = content.split("\n")
        block = _clean_block(content, lines, layout)
        if block is None:
            numbered = list(enumerate(lines, piece.first_line))
            blank.add([number for number, line in numbered if not line.strip(padding)])
            rows = [
                (n, line) for n, line in numbered if line.strip(padding) and not is_comment(line)
            ]
            block, bad = _any_block([line for _, line in rows], layout)
            unreadable.add([rows[index][0] for index in bad])
            body.has_empty_rows |= bool(_EMPTY_ROW.search(content))
            end = len(rows)
            while bad and bad.pop() == end - 1 and np.isnan(block[end - 1, 0]):
                end -= 1
            footer = (footer if not end else []) + [number for number, _ in rows[end:]]
        else:
            footer = []
        _store(body.columns, block, n_rows, text.n_lines)
        n_rows += len(block)

    if unreadable.count > max(n_rows / 2, 1):
        raise EcgError(f"most of its rows are not numbers, starting at line {unreadable.first[0]}.")
    n_rows -= len(footer)
    unreadable.count -= len(footer)
    body.columns = [None if column is None else column[:n_rows] for column in body.columns]
    if footer:
        body.warnings.append(
            f"From line {footer[0]:,} on there are no samples; that part is left out."
        )
    if unreadable.count:
        body.warnings.append(f"Cells that are not numbers are left empty, in line {unreadable}.")
    if len(layout.kinds) == 1 and 0 < blank.count < n_rows - 2:
        body.warnings.append(f"Blank lines are skipped ({blank}). To mark a gap, write NaN.")
    return body


def _store(columns: list[Floats | None], block: Floats, first: int, capacity: int) -> None:
    """Write `block` into the `columns` from row `first`, in arrays of `capacity` rows."""
    for index, column in enumerate(columns):
        if column is None:
            continue
        values = block[:, index]
        with np.errstate(over="ignore"):
            fits = np.array_equal(values.astype(column.dtype), values, equal_nan=True)
        if not fits or len(column) < capacity:
            wider = np.empty(capacity, column.dtype if fits else np.float64)
            wider[:first] = column[:first]
            column = columns[index] = wider
        column[first : first + len(values)] = values


def _clean_block(content: str, lines: list[str], layout: Layout) -> Floats | None:
    """Read plain numbers at NumPy's speed; None if the lines hold anything else."""
    kinds = set(layout.kinds)
    has_commas = "," in kinds and layout.separator != "," and "." not in content
    if not kinds <= {".", "," if has_commas else "."} or not all(map(str.strip, lines)):
        return None
    if has_commas:
        # A column without a comma in the sampled rows has the kind "."; its commas are in doubt.
        if "." in kinds and layout.separator in (SPACES, NO_SEPARATOR):
            return None
        lines = content.replace(",", ".").split("\n")
    delimiter = None if layout.separator in (SPACES, NO_SEPARATOR) else layout.separator
    try:
        block: Floats = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    if block.shape != (len(lines), len(layout.kinds)):
        return None
    whole = [index for index, kind in enumerate(layout.kinds) if kind == "." and has_commas]
    return block if np.array_equal(block[:, whole], np.floor(block[:, whole]), True) else None


def _any_block(lines: list[str], layout: Layout) -> tuple[Floats, list[int]]:
    """Return the numbers in any lines, and the indices of those with an unreadable cell."""
    width = len(layout.kinds)
    rows = [split(line, layout.separator) for line in lines]
    bad = set()
    for index, row in enumerate(rows):
        # With a cell too many, or too few between spaces, nobody knows which is which.
        extra = len(row) > width and any(
            cells.number(c, ".") is not None and c.strip() for c in row[width:]
        )
        if extra or (len(row) < width and layout.separator == SPACES):
            rows[index] = []
            bad.add(index)
    block = np.full((len(rows), width), np.nan)
    for index, (kind, column) in enumerate(
        zip(layout.kinds, zip_longest(*rows, fillvalue=""), strict=False)
    ):
        if kind and any(column):
            block[:, index], failed = cells.parse_column(column, kind)
            bad.update(failed)
    return block, sorted(bad)
