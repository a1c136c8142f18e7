"""Tables that hold one lead in each long row."""

import re
from collections.abc import Iterator
from itertools import islice, zip_longest

from ecgviewer.records.tables.layout import SPACES, find_separator, split
from ecgviewer.records.tables.source import PIECE_SIZE, Text, text_of_pieces

_MOST_LINES = 65
_FEWEST_SAMPLES = 200
_ROWS_A_PIECE = 2**14


def upright(text: Text) -> Text:
    """Turn a table with one long row a lead into one with columns. Return any other as it is."""
    if text.n_lines > _MOST_LINES:
        return text
    lines = text.lines()
    long = [line for line in lines if _is_long(line)]
    if not long or any("{" in line for line in long):
        return text
    separator = find_separator([line[:2000] for line in long], [], [])
    rows = zip_longest(*(_cells(line, separator) for line in long), fillvalue="")
    pieces = [line for line in lines if not _is_long(line)]
    pieces = ["\n".join(pieces)] if pieces else []
    while batch := list(islice(rows, _ROWS_A_PIECE)):
        pieces.append("\n".join(map("\t".join, batch)))
    return text_of_pieces(["\n".join(pieces[:2]), *pieces[2:]])


def _is_long(line: str) -> bool:
    return len(re.findall(r"\d[,;\t ]+[-+\d.]", line[:20_000])) >= _FEWEST_SAMPLES


def _cells(line: str, separator: str) -> Iterator[str]:
    """Split a line a stretch at a time: a list of all its cells would be ten times its size."""
    start = 0
    while start <= len(line):
        end = line.find(separator or SPACES, start + PIECE_SIZE)
        while end >= 0 and line.count('"', start, end) % 2:
            end = line.find(separator or SPACES, end + 1)
        end = len(line) if end < 0 else end
        yield from split(line[start:end], separator)
        start = end + 1
