"""Numbers and clock times as people and spreadsheets write them."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from ecgviewer.signals import Floats

_MISSING = {
    *("", "-", "--", "?", ".", "–", "—", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil"),
    *("#n/a", "#nv", "#num!", "#value!", "#div/0!", "<na>", "\\n", "missing"),
}
_PLAIN_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "٫": ".", "٬": None, "\u200e": None, "\u200f": None, "\ufeff": None}
)
_WRAPPING = " \t\xa0\u202f'\"[]="
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[ \xa0\u202f'’]\d{3})+(?:[.,]\d*)?")
_MARKED_GROUPS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_ACCOUNTING_NEGATIVE = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")
_CLOCK = re.compile(
    r"(?:[^:]{6,30}[ T_])?(?:(\d{1,4}):)?(\d{1,4}):(\d\d?(?:[.,]\d+)?)(?::(\d{3}))?"
    r"\s?([ap]m)?\s?(?:z|utc|[+-]\d\d:?\d\d)?(?: [\d/]{8,10})?",
    re.IGNORECASE,
)


def trimmed(cell: str) -> str:
    if not cell.isascii():
        cell = cell.translate(_PLAIN_SIGNS).replace("．", ".").replace("－", "-")
    return cell.strip(_WRAPPING)


def is_missing(cell: str) -> bool:
    return trimmed(cell).casefold() in _MISSING


def number(cell: str, decimal: str) -> float | None:
    """Return the value of `cell`: NaN if it is empty, None if it is text."""
    text = trimmed(cell)
    if text.casefold() in _MISSING:
        return math.nan
    if text[-1] in ")-" and (negative := _ACCOUNTING_NEGATIVE.fullmatch(text)):
        text = f"-{negative[1] or negative[2]}"
    if _GROUPED.fullmatch(text):
        text = re.sub(r"[^-+\d.,]", "", text)
    elif _MARKED_GROUPS[decimal].fullmatch(text):
        text = text.replace("," if decimal == "." else ".", "")
    try:
        return None if "_" in text else float(text.replace(decimal, "."))
    except ValueError:
        return None


def clock_time(cell: str) -> float | None:
    """Return a date and time, or a time of day, in seconds: NaN if empty, None if neither.

    Only an ISO date is used; in any other, day and month cannot be told apart.
    """
    text = trimmed(cell)
    if text.casefold() in _MISSING:
        return math.nan
    if ":" not in text:
        return None
    try:
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except ValueError:
        pass
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hours = int(match[1] or 0)
    if match[5]:
        hours = hours % 12 + 12 * (match[5].lower() == "pm")
    seconds = float(match[3].replace(",", ".")) + int(match[4] or 0) / 1000
    return hours * 3600 + int(match[2]) * 60 + seconds


def decimal_mark(cells: Sequence[str]) -> str:
    """Return the mark that more of the cells have last: a point or a comma."""
    found = (re.search(r"([.,])\d*(?:[eE][-+]?\d+)?$", trimmed(cell)) for cell in cells)
    marks = [match[1] for match in found if match]
    return max(".,", key=marks.count)


def looks_grouped(values: Floats) -> bool:
    """Whether the mark groups thousands: among 995 and 998, "1.011" is a thousand and eleven."""
    if not len(values) or not 500 <= max(np.fmax.reduce(values), -np.fmin.reduce(values)) < 1000:
        return False
    probe = values[:: 1 + len(values) // 2**22]
    size = np.abs(probe[np.isfinite(probe)])
    whole, marked = size[size % 1 == 0], size[size % 1 > 0]
    if not (len(whole) and len(marked) and 500 <= whole.max() < 1000):
        return False
    return bool(1 < marked.min() <= marked.max() < 100 and np.allclose(marked, marked.round(3)))


def parse_column(cells: Sequence[str], kind: str) -> tuple[Floats, list[int]]:
    """Return the values of a column, and which cells were unreadable and became NaN.

    `kind` is the decimal mark, or ":" for clock times.
    """
    if kind == "." or (kind == "," and "." not in "".join(cells)):
        try:
            plain = cells if kind == "." else [cell.replace(",", ".") for cell in cells]
            return np.array(plain, dtype=np.float64), []
        except ValueError:
            pass
    parsed = [parse_cell(cell, kind) for cell in cells]
    return np.array(parsed, dtype=np.float64), [i for i, v in enumerate(parsed) if v is None]


def parse_cell(cell: str, kind: str) -> float | None:
    return clock_time(cell) if kind == ":" else number(cell, kind)
