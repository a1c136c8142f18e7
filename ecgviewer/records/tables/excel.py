"""Excel workbooks. Formulas are never evaluated; their stored results are read."""

import datetime
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import openpyxl

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents
from ecgviewer.records.limits import unpackable
from ecgviewer.records.parts import Candidate, read_part
from ecgviewer.records.tables.text import parse_table

_MAX_ROWS = 2**20


def read(path: Path, part: str | None = None) -> Contents:
    """Read the longest sheet that holds numbers, or the one with the number `part` among them."""
    # openpyxl parses with defusedxml, which refuses entities. It warns of styles that it lacks.
    warnings.filterwarnings("ignore", module="openpyxl")
    book = openpyxl.load_workbook(
        unpackable(path), read_only=True, data_only=True, keep_links=False
    )
    candidates, lengths = [], []
    problem = EcgError("the workbook has no sheet.")
    for number, sheet in enumerate(book.worksheets, 1):
        try:
            text = _sheet_text(sheet)
            contents = _read_sheet(text, None)
        except EcgError as error:
            problem = error if number == 1 else problem
            continue
        lengths.append(contents.channels[0].n_samples)
        title = f"Sheet {sheet.title}, {lengths[-1]:,} samples"
        candidates.append(Candidate(title, partial(_part_of_sheet, text, contents)))
    if not candidates:
        raise problem
    return read_part(candidates, part, lengths.index(max(lengths)))


def _part_of_sheet(text: str, default: Contents, part: str | None) -> Contents:
    return default if part is None else _read_sheet(text, part)


def _read_sheet(text: str, part: str | None) -> Contents:
    # A CSV file that Excel opened with the wrong separator has whole lines in its first column.
    return parse_table(text, "Excel", "\t" if "\t" in text else None, part)


def _sheet_text(sheet: Any) -> str:
    sheet.reset_dimensions()
    lines = []
    for row in sheet.iter_rows(values_only=True):
        lines.append("\t".join(map(_cell_text, row)).rstrip("\t"))
        if len(lines) > _MAX_ROWS:
            raise EcgError("a sheet has more rows than Excel allows.")
    return "\n".join(lines)


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).replace('"', " ").split())
