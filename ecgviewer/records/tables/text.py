"""CSV, TSV and other text tables, among them the exports of watches and chest straps."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.blocks import Block, read_blocks
from ecgviewer.records.contents import Contents, listing
from ecgviewer.records.leads import named_as_ecg
from ecgviewer.records.start_times import from_text, later, seconds_of
from ecgviewer.records.tables.body import read_body
from ecgviewer.records.tables.column_names import split_heading
from ecgviewer.records.tables.columns import Column, fill_contents
from ecgviewer.records.tables.headings import take_headings
from ecgviewer.records.tables.layout import Layout, find_layout, is_sample_row
from ecgviewer.records.tables.preamble import WATCHES, Preamble, read_preamble
from ecgviewer.records.tables.roles import is_ramp, probe_steps
from ecgviewer.records.tables.row_lists import read_row_lists
from ecgviewer.records.tables.sections import Section, find_sections
from ecgviewer.records.tables.source import Text, text_in, text_of
from ecgviewer.records.tables.wide import upright

_POLAR_RATE = 130.0
_MOST_SECTIONS = 2000


def read(path: Path, part: str | None = None) -> Contents:
    """Read a text table, or its recording number `part`."""
    return _read_text(text_in(path), "Text table", None, part)


def parse_table(
    text: str, title: str, separator: str | None = None, part: str | None = None
) -> Contents:
    """Read the table in `text`, of the format `title`. The separator is found unless given."""
    return _read_text(text_of(text), title, separator, part)


@dataclass(frozen=True)
class _Header:
    """What stands above a table. `lines` are all of it, and `notes` all but the headings."""

    layout: Layout
    lines: list[str]
    notes: list[str]
    headings: list[str]
    preamble: Preamble


def _read_text(text: Text, title: str, separator: str | None, part: str | None) -> Contents:
    if listed := read_row_lists(text, part):
        return listed
    text = upright(text)
    header = _read_header(text, separator)
    sections = find_sections(text, header.lines, header.layout)
    if len(sections) == 1:
        return _read_table(_rows(text, sections), header, title, part)
    # Headings that are repeated on every page interrupt nothing, as the time column shows.
    if all(_repeats(header, text.between(s.first_line, s.first_row)) for s in sections[1:]):
        with suppress(EcgError):
            whole = _read_table(_rows(text, sections), header, title, None)
            if whole.first_stamp is not None and not whole.parts:
                return whole
    if len(sections) > _MOST_SECTIONS:
        raise EcgError(
            f"its header comes {len(sections):,} times; the limit is {_MOST_SECTIONS:,}."
        )
    return read_blocks(_blocks(text, sections, header, title, separator), part)


def _rows(text: Text, sections: list[Section]) -> Text:
    bodies = (text.between(section.first_row, section.end_line) for section in sections)
    return Text(tuple(piece for body in bodies for piece in body.pieces))


def _meaningful(lines: list[str]) -> list[str]:
    return [line.lstrip("\ufeff") for line in lines if line.strip(' \t,;|"-=_')]


def _repeats(header: _Header, other: Text) -> bool:
    return set(_meaningful(other.lines())) <= set(header.lines)


def _read_header(text: Text, separator: str | None) -> _Header:
    layout = find_layout(text.excerpt(), separator)
    lines = _meaningful(text.between(0, text.first_line + layout.first_line).lines())
    notes = [line for line in lines if not line.strip('" ').startswith("sep=")]
    headings = take_headings(notes, layout)
    if any(is_sample_row(line, layout) for line in notes[-3:] if len(layout.kinds) > 1) and any(
        re.fullmatch(r"-?\d+[.,]\d+", heading) for heading in headings
    ):
        line = text.first_line + layout.first_line - 1
        raise EcgError(f"line {line} is damaged: it holds neither samples nor headings.")
    preamble = read_preamble(notes, headings)
    if preamble.headings and (not headings or preamble.format == "OpenSignals"):
        extra = preamble.format != "OpenSignals" and len(layout.kinds) == len(preamble.headings) + 1
        headings = [""] * extra + preamble.headings
    return _Header(layout, lines, notes, headings, preamble)


def _blocks(
    text: Text, sections: list[Section], first: _Header, title: str, separator: str | None
) -> list[Block]:
    """Read each section as a table of its own, and find when it began."""
    blocks, skipped = [], []
    for number, section in enumerate(sections, 1):
        own = text.between(section.first_line, section.end_line)
        try:
            header = _read_header(own, separator)
            if number > 1 and _repeats(first, text.between(section.first_line, section.first_row)):
                header = replace(first, layout=header.layout)
            rows = own.between(own.first_line + header.layout.first_line, own.end_line)
            contents = _read_table(rows, header, title, None)
        except EcgError as error:
            skipped.append(f"The block from line {section.first_line:,} is left out: {error}")
            continue
        start = contents.first_stamp
        if contents.start_time:
            start = seconds_of(contents.start_time)
        blocks.append(Block(f"Block {number}", contents, start))
    if not blocks:
        raise EcgError(skipped[0].partition(": ")[2])
    # Times that each block counts from its own start say nothing about the order.
    if len({block.start for block in blocks}) < len(blocks):
        blocks = [replace(block, start=None) for block in blocks]
    for block in blocks:
        block.contents.warnings += skipped[:3]
    return blocks


def _read_table(rows: Text, header: _Header, title: str, part: str | None) -> Contents:
    layout, preamble = header.layout, header.preamble
    if any("sensor timestamp" in heading.casefold() for heading in header.headings):
        title = "Polar Sensor Logger"
    body = read_body(rows, layout)
    contents = Contents(preamble.format or title, [], [*layout.notes, *body.warnings])
    contents.patient = preamble.rest
    numeric = [column for column in body.columns if column is not None]
    if preamble.format in WATCHES and sum(np.isfinite(column).any() for column in numeric) > 1:
        raise EcgError("its numbers were split at the decimal comma; open the original export.")
    columns = _named_columns(header, body.columns)
    if ":" in layout.kinds:
        contents.start_time = from_text("".join(rows.between(0, rows.first_line + 1).lines()))
    if len(preamble.rates) > 1:
        rates = listing(f"{rate:g}" for rate in preamble.rates)
        contents.why_no_rate = f"its header names several rates ({rates} Hz)"
    elif re.search(r"(?i)ecg.data|polar", " ".join(header.notes)):
        contents.suggested_fs = _POLAR_RATE
    stated = preamble.rates[0] if len(preamble.rates) == 1 else None
    contents = fill_contents(
        contents, columns, stated, unit=preamble.unit, lead=preamble.lead, part=part
    )
    if preamble.start_time and not contents.start_time and contents.part is None:
        delay = (contents.first_stamp or 0.0) if preamble.counts_from_start else 0.0
        contents.start_time = later(preamble.start_time, delay)
    if body.has_empty_rows and contents.channels[0].n_samples == len(numeric[0]):
        contents.warnings.append("Rows of empty cells are read as gaps, and not as blank rows.")
    return contents


def _named_columns(header: _Header, values: list[np.ndarray | None]) -> list[Column]:
    columns = []
    headings = header.headings
    if header.preamble.format == "LabChart":
        # Its titles name the channels, before which it may write a date and a time.
        numeric = [index for index, column in enumerate(values) if column is not None]
        first = values[numeric[0]] if numeric else None
        is_timed = len(numeric) > 1 and first is not None and is_ramp(probe_steps(first))
        headings = [""] * sum(numeric[:1]) + ["time (s)"] * is_timed + header.preamble.headings
    headings = [*headings, *[""] * len(values)]
    for kind, heading, column in zip(header.layout.kinds, headings, values, strict=False):
        name, unit = split_heading(heading)
        if column is None:
            if named_as_ecg(name) and not re.search(r"(?i)id|name|type|class|^lead$", name):
                raise EcgError(f"its column {name} holds text and not numbers.")
        elif heading != "-":
            is_ecg = name in header.preamble.ecg_columns
            columns.append(Column(name, unit, column, kind == ":", is_ecg))
    return columns
