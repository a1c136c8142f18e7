"""CSV, TSV and other text tables, among them the exports of watches and chest straps."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents, listing
from ecgviewer.records.decoding import decode
from ecgviewer.records.leads import named_as_ecg
from ecgviewer.records.limits import read_whole
from ecgviewer.records.tables import cells
from ecgviewer.records.tables.column_names import split_heading
from ecgviewer.records.tables.columns import Column, fill_contents
from ecgviewer.records.tables.headings import take_headings
from ecgviewer.records.tables.layout import (
    NO_SEPARATOR,
    SPACES,
    Layout,
    find_layout,
    find_separator,
    is_comment,
    split,
)
from ecgviewer.records.tables.preamble import WATCHES, read_preamble
from ecgviewer.signals import Floats

_BLOCK_CHARACTERS = 2**20


def read(path: Path) -> Contents:
    return parse_table(decode(read_whole(path)), "Text table")


def parse_table(text: str, title: str, separator: str | None = None) -> Contents:
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    text = _upright(_with_one_line_a_row(text.rstrip("\0\x1a \n\t,;")))
    layout = find_layout(text, separator)
    *above, body = text.split("\n", layout.first_line)
    above = [line for line in above if line.strip(' \t,;|"-=_')]
    headings = take_headings(above, layout)
    preamble = read_preamble(above, headings)
    if preamble.headings and (not headings or preamble.format == "OpenSignals"):
        extra = preamble.format != "OpenSignals" and len(layout.kinds) == len(preamble.headings) + 1
        headings = [""] * extra + preamble.headings

    if any("sensor timestamp" in heading.casefold() for heading in headings):
        title = "Polar Sensor Logger"
    contents = Contents(preamble.format or title, [], list(layout.notes), patient=preamble.rest)
    columns = []
    values = _read_columns(body, layout, contents.warnings)
    if preamble.format in WATCHES and sum(np.isfinite(column).any() for column in values) > 1:
        raise EcgError("its numbers were split at the decimal comma; open the original export.")
    for kind, heading, column in zip(
        layout.kinds, [*headings, *[""] * len(values)], values, strict=False
    ):
        name, unit = split_heading(heading)
        if (
            not kind
            and named_as_ecg(name)
            and not re.search(r"(?i)id|name|type|class|^lead$", name)
        ):
            raise EcgError(f"its column {name} holds text and not numbers.")
        if kind and heading != "-":
            columns.append(Column(name, unit, column, kind == ":", name in preamble.ecg_columns))
    stated = preamble.rates[0] if len(preamble.rates) == 1 else None
    if len(preamble.rates) > 1:
        rates = listing(f"{rate:g}" for rate in preamble.rates)
        contents.why_no_rate = f"its header names several rates ({rates} Hz)"
    elif re.search(r"(?i)ecg.data|polar", " ".join(above)):
        contents.suggested_fs = 130.0
    fill_contents(contents, columns, stated, unit=preamble.unit, lead=preamble.lead)
    if contents.channels[0].n_samples == len(values[0]) and re.search(r"\n[,;\t]+\n", body):
        contents.warnings.append("Rows of empty cells are read as gaps, and not as blank rows.")
    return contents


def _with_one_line_a_row(text: str) -> str:
    """Join the lines of a quoted cell that has line breaks, as headings and notes may."""
    if '"' not in text:
        return text
    cell = re.compile(r'(?<![^,;\t\n])"[^"\n]{0,200}(?:\n[^"\n]{0,200}){1,3}"(?![^,;\t\n])')
    return cell.sub(lambda match: match[0].replace("\n", " "), text)


def _upright(text: str) -> str:
    """Turn a table with one long row a lead into one with columns."""
    if text.count("\n") > 64:
        return text
    lines = text.split("\n")
    long = [line for line in lines if len(re.findall(r"\d[,;\t ]+[-+\d.]", line[:20_000])) >= 200]
    if not long or any("{" in line for line in long):
        return text
    separator = find_separator([line[:2000] for line in long], [], [])
    rows = [split(line, separator) for line in long]
    turned = ["\t".join(row) for row in zip_longest(*rows, fillvalue="")]
    return "\n".join([line for line in lines if line not in long] + turned)


def _blocks(body: str) -> Iterator[list[str]]:
    start = 0
    while start < len(body):
        end = body.find("\n", start + _BLOCK_CHARACTERS)
        end = len(body) if end < 0 else end
        yield body[start:end].split("\n")
        start = end + 1


def _read_columns(body: str, layout: Layout, warnings: list[str]) -> list[Floats]:
    """Read the table, and once more if all of a column shows that its mark groups thousands."""
    notes: list[str] = []
    columns = _read_body(body, layout, notes)
    other = {".": ",", ",": "."}
    kinds = tuple(
        other[kind] if kind in other and cells.looks_grouped(column) else kind
        for kind, column in zip(layout.kinds, columns, strict=True)
    )
    if kinds == layout.kinds:
        warnings += notes
        return columns
    warnings.append("Numbers like 1.024 or 1,024 are read as thousands, to fit their neighbours.")
    return _read_body(body, replace(layout, kinds=kinds), warnings)


def _read_body(body: str, layout: Layout, warnings: list[str]) -> list[Floats]:
    """Return one array a column. A cell that cannot be read is a gap, with a warning."""
    parts: list[Floats] = []
    places: list[np.ndarray] = []
    unreadable: list[int] = []
    blank: list[int] = []
    first = layout.first_line + 1
    padding = " " if layout.separator == "\t" else None
    for lines in _blocks(body):
        block = _clean_block(lines, layout)
        numbers: Sequence[int] = range(first, first + len(lines))
        if block is None:
            numbers = [
                first + i
                for i, line in enumerate(lines)
                if line.strip(padding) and not is_comment(line)
            ]
            blank += [first + i for i, line in enumerate(lines) if not line.strip(padding)]
            block, bad = _any_block([lines[n - first] for n in numbers], layout)
            unreadable += [numbers[i] for i in bad]
        parts.append(block)
        places.append(np.asarray(numbers))
        first += len(lines)
    table, row_lines = np.concatenate(parts), np.concatenate(places)
    if len(unreadable) > max(len(table) / 2, 1):
        raise EcgError(f"most of its rows are not numbers, starting at line {unreadable[0]}.")
    # Rows at the end that start with a word are totals or a signature.
    footer = first
    while unreadable and unreadable[-1] == row_lines[len(table) - 1] and np.isnan(table[-1, 0]):
        footer, table = unreadable.pop(), table[:-1]
    if footer < first:
        warnings.append(f"From line {footer:,} on there are no samples; that part is left out.")
    if unreadable:
        where = listing((f"{line:,}" for line in unreadable), 3)
        warnings.append(f"Cells that are not numbers are left empty, in line {where}.")
    if blank and len(layout.kinds) == 1 and len(blank) < len(table) - 2:
        where = listing((f"{line:,}" for line in blank), 3)
        warnings.append(f"Blank lines are skipped ({where}). To mark a gap, write NaN.")
    return list(table.T)


def _clean_block(lines: list[str], layout: Layout) -> Floats | None:
    """Read plain numbers at NumPy's speed; None if the lines hold anything else."""
    if set(layout.kinds) != {"."} or not all(map(str.strip, lines)):
        return None
    delimiter = None if layout.separator in (SPACES, NO_SEPARATOR) else layout.separator
    try:
        block = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    return block if block.shape == (len(lines), len(layout.kinds)) else None


def _any_block(lines: list[str], layout: Layout) -> tuple[Floats, list[int]]:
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
        if kind:
            block[:, index], failed = cells.parse_column(column, kind)
            bad.update(failed)
    return block, sorted(bad)
