"""Tables in which the header comes again: blocks of one session, or files that were joined."""

import re
from dataclasses import dataclass

from ecgviewer.records.tables import cells
from ecgviewer.records.tables.layout import Layout, is_comment, is_sample_row
from ecgviewer.records.tables.preamble import is_field
from ecgviewer.records.tables.source import Text

_MOST_MARKS = 40


@dataclass(frozen=True)
class Section:
    """A header from line `first_line`, and rows from `first_row` up to `end_line`."""

    first_line: int
    first_row: int
    end_line: int


def find_sections(text: Text, above: list[str], layout: Layout) -> list[Section]:
    """Split a table wherever a line like those `above` its first row stands between rows."""
    first_row = text.first_line + layout.first_line
    body = text.between(first_row, text.end_line)
    starts = [(text.first_line, first_row)]
    if pattern := _repeat_pattern(above, layout, body):
        position = first_row
        for piece in body.pieces:
            if not pattern.search(content := f"\n{piece.load()}\n"):
                continue
            # The neighbouring pieces are needed where a header lies across the border.
            near = body.between(piece.first_line - 200, piece.first_line + piece.n_lines + 200)
            lines = near.lines()
            number, at = piece.first_line - 1, 0
            for match in pattern.finditer(content):
                number += content.count("\n", at, match.start() + 1)
                at = match.start() + 1
                header = number >= position and _header_around(
                    lines, number - near.first_line, layout
                )
                if header:
                    starts.append((near.first_line + header[0], near.first_line + header[1]))
                    position = starts[-1][1]
    ends = [first_line for first_line, _ in starts[1:]] + [text.end_line]
    return [Section(*start, end) for start, end in zip(starts, ends, strict=True)]


def _repeat_pattern(above: list[str], layout: Layout, body: Text) -> re.Pattern[str] | None:
    """Match the lines that begin as one of the header does. Other comments mark nothing."""
    marks = []
    for line in above[-_MOST_MARKS:]:
        if is_comment(line) and not (is_field(line) or line is above[-1]):
            continue
        key = re.match(r"[^,;\t|:=]+[,;\t|:=]", line)
        if cells.number(key[0][:-1] if key else line, ".") is None:
            marks.append(re.escape(key[0]) if key else rf"{re.escape(line)}(?=\n)")
    first_row = "".join(body.between(0, body.first_line + 1).lines())
    marks = [mark for mark in marks if not re.match(mark, first_row)]
    return re.compile(rf"\n\ufeff?(?:{'|'.join(marks)})") if marks else None


def _header_around(lines: list[str], index: int, layout: Layout) -> tuple[int, int] | None:
    """Return the range of the lines around `index` that hold no samples, if samples follow."""
    if is_sample_row(lines[index], layout):
        return None
    first, end = index, index + 1
    while first and not is_sample_row(lines[first - 1], layout):
        first -= 1
    while end < len(lines) and not is_sample_row(lines[end], layout):
        end += 1
    return (first, end) if end < len(lines) else None
