"""Reading the cells of a table of labels, and matching its names to records."""

import csv
import io
import os
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.decoding import decode, looks_like_text
from ecgviewer.records.limits import read_whole, unpackable

Cells = list[list[str]]
"""The rows of a table, all of one length, with the blanks around each cell taken off."""

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_SEPARATORS = ",;\t|"
_HEAD_BYTES = 4096
_ENDING = re.compile(r"\.[a-z][a-z0-9]{0,5}(\.gz)?$")


def read_cells(path: Path) -> Cells:
    """Return the rows of a text table or of a workbook's first sheet, without the empty ones."""
    try:
        rows = _sheet_rows(path) if path.suffix.lower() == ".xlsx" else _text_rows(path)
    except (OSError, csv.Error, EcgError) as error:
        cause = getattr(error, "strerror", None) or error
        raise EcgError(f"Cannot read {path}: {str(cause).rstrip('.')}.") from error
    rows = [cells for row in rows if any(cells := [" ".join(cell.split()) for cell in row])]
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


def _text_rows(path: Path) -> Cells:
    raw = read_whole(path)
    if raw and not looks_like_text(raw[:_HEAD_BYTES]):
        raise EcgError("it is not text")
    text = decode(raw)
    lines = re.sub(r'"[^"]*"', "", text[: 16 * _HEAD_BYTES]).splitlines()
    # The separator is in every line. Commas within labels may well be more, but are not.
    separator = max(reversed(_SEPARATORS), key=lambda mark: sum(mark in line for line in lines))
    if separator not in text:
        return [line.split(maxsplit=1) for line in text.splitlines()]
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))


def _sheet_rows(path: Path) -> Cells:
    import openpyxl

    warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it lacks
    try:
        book = openpyxl.load_workbook(unpackable(path), read_only=True, data_only=True)
        sheet = book.worksheets[0]
        sheet.reset_dimensions()
        return [list(map(_cell_text, row)) for row in sheet.iter_rows(values_only=True)]
    except (OSError, EcgError):
        raise
    except Exception as error:  # the library fails on damaged files in every way
        raise EcgError("it is damaged, or not an Excel workbook") from error


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)


class RecordNames:
    """Finds the records that a cell names: by path or by file name, with or without an ending."""

    def __init__(self, folder: Path, records: Iterable[Path]) -> None:
        self._by_name: dict[str, list[tuple[str, Path]]] = defaultdict(list)
        self._top = _plain(str(folder)).rstrip("/") + "/"
        for path in records:
            full = _plain(str(path))
            self._by_name[_ENDING.sub("", full.rpartition("/")[2])].append((full, path))

    def find(self, cell: str) -> list[Path]:
        """Return those records of this name that the rest of the cell's path fits best."""
        # The apostrophe keeps a spreadsheet from running a name in our own tables as a formula.
        whole = _plain(cell).removeprefix("./").removeprefix("'")
        wanted = whole if whole.rpartition("/")[2] in self._by_name else _ENDING.sub("", whole)
        named = self._by_name.get(wanted.rpartition("/")[2], [])
        if len(named) < 2:
            return [path for _, path in named]
        exact = [path for full, path in named if full.endswith(f"/{whole}") or full == whole]
        bare = [(f"/{_ENDING.sub('', full)}", path) for full, path in named]
        below = [path for full, path in bare if full == f"/{self._top}{wanted}"]
        return exact or below or [path for full, path in bare if full.endswith(f"/{wanted}")]


def _plain(path: str) -> str:
    return path.replace("\\", "/").replace(os.sep, "/").casefold()
