"""Headings, paragraphs, columns of facts and tables, as blocks of a report."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PyQt6.QtCore import QRectF

from ecgviewer.gui.exporting.sheet import BODY, HEADING, MUTED, SMALL, WIDTH, Block, Sheet, Style
from ecgviewer.gui.theme import LIGHT

CAPTION = Style(2.6, LIGHT.muted, bold=True)
CELL = Style(2.6)
_BETWEEN_COLUMNS = 8.0  # mm
_BAR_ROOM = 14.0  # mm right of a bar, for its percentage


class Line(NamedTuple):
    """A line in a column: text, after a `label` if it has one, and a bar if it has a `share`."""

    text: str
    style: Style = BODY
    label: str = ""
    share: float | None = None
    colour: str = ""


def heading(sheet: Sheet, title: str, remark: str = "") -> Block:
    """Return a section's title with a `remark` beside it. It stays with what follows."""

    def paint(top: float) -> None:
        used = 3 + sheet.text(0, top + 5.5, title, HEADING)
        sheet.text(used, top + 5.5, remark, SMALL, room=WIDTH - used)

    return Block(7.5, paint, leads=True)


def paragraph(sheet: Sheet, text: str, style: Style = BODY, ground: str = "") -> list[Block]:
    """Return one block a line, so that a text of any length runs on over pages."""
    indent = 2.0 if ground else 0.0

    def paint(line: str, top: float) -> None:
        if ground:
            sheet.fill(QRectF(0, top, WIDTH, style.leading + 0.7), ground)
        sheet.text(indent, top + style.size + 0.5, line, style)

    lines = sheet.wrap(text, style, WIDTH - 2 * indent)
    return [Block(style.leading + 0.6, partial(paint, line)) for line in lines]


def column_width(count: int) -> float:
    """Return the mm of each of `count` columns."""
    return (WIDTH + _BETWEEN_COLUMNS) / count - _BETWEEN_COLUMNS


def sentences(sheet: Sheet, text: str, room: float, style: Style = MUTED) -> list[Line]:
    """Return `text` as lines for a column that is `room` mm wide."""
    return [Line(line, style) for line in sheet.wrap(text, style, room)]


def columns(sheet: Sheet, captioned: Mapping[str, Sequence[Line]], least: int = 3) -> Block:
    """Return columns of lines side by side under their captions, each a `least`-th wide at most."""
    lines = [[Line(caption, CAPTION), *column] for caption, column in captioned.items()]
    width = column_width(max(least, len(lines)))

    def paint(top: float) -> None:
        for index, column in enumerate(lines):
            _paint_column(sheet, column, index * (width + _BETWEEN_COLUMNS), top, width)

    return Block(max(sum(line.style.leading for line in column) for column in lines) + 3, paint)


def _paint_column(sheet: Sheet, lines: list[Line], left: float, y: float, width: float) -> None:
    indent = min(width / 2, 3 + max(sheet.measure(line.label, line.style) for line in lines))
    for line in lines:
        y += line.style.leading
        x = left + indent * bool(line.label)
        sheet.text(left, y, line.label, Style(line.style.size, LIGHT.muted), room=indent - 1)
        if line.share is None:
            sheet.text(x, y, line.text, line.style, room=left + width - x)
            continue
        length = width - indent - _BAR_ROOM
        sheet.fill(QRectF(x, y - 2.2, length, 2.2), LIGHT.hover)
        sheet.fill(QRectF(x, y - 2.2, length * line.share, 2.2), line.colour)
        sheet.text(left + width, y, line.text, line.style, "right")


def table(
    sheet: Sheet, widths: Mapping[str, float], rows: Sequence[Sequence[str]], texts: set[str]
) -> list[Block]:
    """Return a table whose headings are repeated on every page.

    `widths` are mm by heading. The columns named in `texts` are aligned left, and the rest right.
    """

    def paint(cells: Sequence[str], style: Style, top: float) -> None:
        left = 0.0
        for (name, width), cell in zip(widths.items(), cells, strict=True):
            if name in texts:
                sheet.text(left + 3 * bool(left), top + 3, cell, style, room=width - 4)
            else:
                sheet.text(left + width, top + 3, cell, style, "right", room=width - 1)
            left += width
        sheet.line(0, top + 4, left, top + 4, LIGHT.hover, 0.1)

    headings = Block(4.2, partial(paint, list(widths), CAPTION), leads=True)
    return [headings, *(Block(4.1, partial(paint, row, CELL), under=headings) for row in rows)]
