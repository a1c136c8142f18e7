"""The text of a table in pieces of whole lines, so that a large file is never held whole."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ecgviewer.records.contents import read_exactly
from ecgviewer.records.decoding import decode, encoding_of
from ecgviewer.records.limits import check_whole_size

PIECE_SIZE = 2**20
"""About this many characters are in memory at a time."""

_PIECES_READ_WHOLE = 4
_PROBES, _PROBE_CHARACTERS, _HEAD_LINES = 16, 2**15, 1000
_TRAILING = "\0\x1a \n\t,;"
_BROKEN_CELL = re.compile(r'(?<![^,;\t\n])"[^"\n]{0,200}(?:\n[^"\n]{0,200}){1,3}"(?![^,;\t\n])')


@dataclass(frozen=True)
class TextPiece:
    """`n_lines` lines, from line number `first_line`. `load` returns them, joined by newlines."""

    load: Callable[[], str]
    first_line: int
    n_lines: int

    def cut(self, first_line: int, end_line: int) -> "TextPiece":
        """Return the part of this piece from `first_line` up to `end_line`."""
        low, high = max(first_line - self.first_line, 0), end_line - self.first_line
        if low == 0 and high >= self.n_lines:
            return self
        text = partial(_lines_between, self.load, low, high)
        return TextPiece(text, self.first_line + low, min(high, self.n_lines) - low)


def _lines_between(load: Callable[[], str], low: int, high: int) -> str:
    return "\n".join(load().split("\n", high)[low:high])


@dataclass(frozen=True)
class Text:
    """Lines of a table, numbered from 1 as in its file."""

    pieces: tuple[TextPiece, ...]

    @property
    def n_lines(self) -> int:
        return sum(piece.n_lines for piece in self.pieces)

    @property
    def first_line(self) -> int:
        return self.pieces[0].first_line if self.pieces else 1

    @property
    def end_line(self) -> int:
        """The number after that of the last line."""
        return self.pieces[-1].first_line + self.pieces[-1].n_lines if self.pieces else 1

    def between(self, first_line: int, end_line: int) -> "Text":
        """Return the lines from number `first_line` up to `end_line`."""
        return Text(
            tuple(
                piece.cut(first_line, end_line)
                for piece in self.pieces
                if max(first_line, piece.first_line)
                < min(end_line, piece.first_line + piece.n_lines)
            )
        )

    def lines(self) -> list[str]:
        return [line for piece in self.pieces for line in piece.load().split("\n")]

    def excerpt(self) -> str:
        """Return a short text whole, and of a long one its start and lines from all over it."""
        if len(self.pieces) <= _PIECES_READ_WHOLE + 1:
            return "\n".join(piece.load() for piece in self.pieces)
        head = self.pieces[0].cut(0, self.first_line + _HEAD_LINES).load()
        others = self.pieces[1 :: max(1, len(self.pieces) // _PROBES)]
        probes = (piece.load()[:_PROBE_CHARACTERS].rpartition("\n")[0] for piece in others)
        return "\n".join([head, *filter(None, probes)])


def text_of(content: str) -> Text:
    """Wrap text that is in memory already."""
    content = _tidied(content).rstrip(_TRAILING)
    pieces, start = [], 0
    while start < len(content):
        end = content.find("\n", start + PIECE_SIZE)
        end = len(content) if end < 0 else end
        pieces.append(content[start:end])
        start = end + 1
    return text_of_pieces(pieces)


def text_of_pieces(pieces: list[str]) -> Text:
    """Wrap pieces of whole lines, each without its last line break."""
    return _numbered([partial(str, piece) for piece in pieces])


def text_in(path: Path) -> Text:
    """Return the text of a file. That of a large one is read anew whenever a piece is needed."""
    check_whole_size(size := path.stat().st_size)
    if size <= _PIECES_READ_WHOLE * PIECE_SIZE:
        return text_of(decode(path.read_bytes()))
    encoding = encoding_of(read_exactly(path, 0, PIECE_SIZE), partial=True)

    def load(first: int, end: int, ending: str = "") -> str:
        text = read_exactly(path, first, end - first).decode(encoding, "replace")
        return _tidied(text.lstrip("\ufeff")).removesuffix("\n").rstrip(ending)

    ranges = list(_byte_ranges(path, size, encoding))
    while ranges and not load(*ranges[-1], _TRAILING):
        ranges.pop()
    loaders = [partial(load, *each) for each in ranges[:-1]]
    return _numbered([*loaders, *(partial(load, *last, _TRAILING) for last in ranges[-1:])])


def _numbered(loaders: list[partial[str]]) -> Text:
    pieces, first_line = [], 1
    for load in loaders:
        pieces.append(TextPiece(load, first_line, load().count("\n") + 1))
        first_line += pieces[-1].n_lines
    return Text(tuple(pieces))


def _byte_ranges(path: Path, size: int, encoding: str) -> Iterator[tuple[int, int]]:
    """Cut a file after line breaks, which in UTF-16 and UTF-32 lie at whole code units."""
    newline = "\n".encode(encoding)
    if newline not in (head := read_exactly(path, 0, PIECE_SIZE)) and b"\r" in head:
        newline = "\r".encode(encoding)
    first = 0
    for offset in range(0, size, PIECE_SIZE):
        raw = read_exactly(path, offset, min(PIECE_SIZE, size - offset))
        at = raw.rfind(newline)
        while at > 0 and at % len(newline):
            at = raw.rfind(newline, 0, at + len(newline) - 1)
        if at >= 0:
            yield first, (first := offset + at + len(newline))
    if first < size:
        yield first, size


def _tidied(text: str) -> str:
    """Give each row one line, ended by a newline. Headings and notes in quotes may span several."""
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    if '"' in text:
        text = _BROKEN_CELL.sub(lambda match: match[0].replace("\n", " "), text)
    return text
