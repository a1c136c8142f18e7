"""The table of a folder's results, as CSV or as an Excel workbook."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TextIO

from ecgviewer.cohort.table import Cell, Column, cell_text
from ecgviewer.export.tables import text_cell
from ecgviewer.storage import atomic_path

Rows = Iterable[Mapping[str, Cell]]
_NARROWEST = 10  # characters


def print_table(stream: TextIO, columns: Mapping[str, Column], rows: Rows) -> None:
    """Write the `rows` as CSV, each as it comes, under the names of the `columns`."""
    table = csv.writer(stream, lineterminator="\n")
    table.writerow(columns)
    for row in rows:
        cells = ((row.get(name), column) for name, column in columns.items())
        table.writerow(text_cell(v) if isinstance(v, str) else cell_text(v, c) for v, c in cells)


def write_table(path: Path, columns: Mapping[str, Column], rows: Rows) -> None:
    """Write a workbook if `path` ends in .xlsx, and otherwise CSV."""
    with atomic_path(path) as scratch:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(scratch, columns, rows)
        else:
            with scratch.open("w", newline="", encoding="utf-8", errors="replace") as file:
                print_table(file, columns, rows)


def _write_workbook(path: Path, columns: Mapping[str, Column], rows: Rows) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Results")
    sheet.freeze_panes = "B2"
    for number, name in enumerate(columns, 1):
        sheet.column_dimensions[get_column_letter(number)].width = max(_NARROWEST, len(name) + 2)

    def stored(value: Cell) -> object:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, "".join(c if c.isprintable() else " " for c in value) or None)
        if cell.value:
            cell.data_type = "s"  # text that begins with "=" would be stored as a formula
        return cell

    sheet.append(list(map(stored, columns)))
    for row in rows:
        sheet.append([stored(row.get(name)) for name in columns])
    book.save(path)
