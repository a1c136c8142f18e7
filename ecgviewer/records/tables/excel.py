"""Excel workbooks. Formulas are never evaluated; their stored results are read."""

import datetime
import warnings
from pathlib import Path
from typing import Any

import openpyxl

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents
from ecgviewer.records.limits import unpackable
from ecgviewer.records.tables.text import parse_table

_MAX_ROWS = 2**20


def read(path: Path) -> Contents:
    # openpyxl parses with defusedxml, which refuses entities. It warns of styles that it lacks.
    warnings.filterwarnings("ignore", module="openpyxl")
    book = openpyxl.load_workbook(
        unpackable(path), read_only=True, data_only=True, keep_links=False
    )
    tables: list[tuple[int, Contents]] = []
    problem = EcgError("the workbook has no sheet.")
    for number, sheet in enumerate(book.worksheets, 1):
        try:
            tables.append((number, _read_sheet(sheet)))
        except EcgError as error:
            problem = error if number == 1 else problem
    if not tables:
        raise problem
    number, contents = max(tables, key=lambda table: table[1].channels[0].n_samples)
    if len(tables) > 1:
        contents.warnings.append(
            f"Several sheets hold numbers; the longest, sheet {number}, is read."
        )
    return contents


def _read_sheet(sheet: Any) -> Contents:
    sheet.reset_dimensions()
    lines = []
    for row in sheet.iter_rows(values_only=True):
        lines.append("\t".join(map(_cell_text, row)).rstrip("\t"))
        if len(lines) > _MAX_ROWS:
            raise EcgError("a sheet has more rows than Excel allows.")
    text = "\n".join(lines)
    # A CSV file that Excel opened with the wrong separator has whole lines in its first column.
    return parse_table(text, "Excel", "\t" if "\t" in text else None)


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).replace('"', " ").split())
