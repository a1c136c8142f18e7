"""Choosing one of several recordings in a file, such as a sheet or a member of an archive."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents, plain
from ecgviewer.records.record import Part


class NeedsPart(EcgError):
    """A file has no recording that could open by default, so one of `parts` must be chosen."""

    def __init__(self, message: str, parts: tuple[Part, ...] = ()) -> None:
        super().__init__(message)
        self.parts = parts


@dataclass(frozen=True)
class Candidate:
    """A recording that a reader has found but not yet read.

    `read` is given the number of a part inside this one, or None for its default.
    `is_extra` is as in `Part`.
    """

    title: str
    read: Callable[[str | None], Contents]
    is_extra: bool = False


def candidate(title: str, read: Callable[[], Contents]) -> Candidate:
    """Describe a recording that has no parts of its own."""
    return Candidate(title, lambda _inner: read())


def read_part(candidates: Sequence[Candidate], wanted: str | None, default: int = 0) -> Contents:
    """Read the part with the number `wanted`, like "2" or "2.3", or else the one at `default`."""
    if len(candidates) == 1:
        return candidates[0].read(wanted)
    outer, _, inner = (wanted or str(default + 1)).partition(".")
    if outer not in [str(number) for number in range(1, len(candidates) + 1)]:
        raise EcgError(f"it has no part {plain(wanted)}; its parts are 1 to {len(candidates)}.")
    index = int(outer) - 1
    try:
        contents = candidates[index].read(inner or None)
    except NeedsPart as error:
        nested = (replace(part, number=f"{outer}.{part.number}") for part in error.parts)
        message = re.sub(r"(?<=--part )1(?: to (\d+))?", lambda m: _span(outer, m[1]), str(error))
        raise NeedsPart(message, tuple(nested)) from None
    check_part_exists(contents, inner or None)

    parts = list(listed(candidates, index))
    title = parts[index].title
    parts[index : index + 1] = [
        Part(f"{outer}.{part.number}", f"{title}: {part.title}", part.is_open, part.is_extra)
        for part in contents.parts
    ] or [parts[index]]
    contents.parts = tuple(parts)
    if contents.part is not None:
        contents.part = f"{outer}.{contents.part}"
    elif index != default:
        contents.part = next(part.number for part in parts if part.is_open)
    return contents


def _span(outer: str, last: str | None) -> str:
    return f"{outer}.1 to {outer}.{last}" if last else f"{outer}.1"


def listed(candidates: Sequence[Candidate], open_index: int | None = None) -> tuple[Part, ...]:
    """Number the `candidates` from 1."""
    return tuple(
        Part(str(index + 1), plain(each.title), index == open_index, each.is_extra)
        for index, each in enumerate(candidates)
    )


def check_part_exists(contents: Contents, wanted: str | None) -> None:
    """Refuse the number of a part where there is only one recording."""
    if not contents.parts and wanted not in (None, "1"):
        raise EcgError(f"it holds one recording, and so no part {plain(wanted)}.")
