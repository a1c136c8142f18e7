"""Records inside gzip, bzip2, xz and zip files, such as the export of Apple Health.

Only the chosen record is unpacked, into a private temporary folder. That is removed at once, or
for formats that are read on demand when the record is dropped.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from ecgviewer.errors import EcgError
from ecgviewer.records.companions import HEADER_SUFFIXES
from ecgviewer.records.contents import Contents, plain
from ecgviewer.records.decoding import decode
from ecgviewer.records.fingerprints import full_key, key_of_part
from ecgviewer.records.folders import has_binary_mark, is_record_name, natural_order
from ecgviewer.records.formats import HEAD_BYTES, format_of
from ecgviewer.records.leads import named_as_ecg
from ecgviewer.records.packing import Scratch, ZipArchive, open_zip, unpack_compressed
from ecgviewer.records.parts import Candidate, NeedsPart, read_part
from ecgviewer.records.reading import read_file
from ecgviewer.records.record import Record
from ecgviewer.records.watch import FileWatch
from ecgviewer.signals import Floats

_DEEPEST = 3
_MOST_TRIED = 30
_LIKELY_NAME = re.compile(r"(?i)e[ck]g|signal")
_ECG_XML = re.compile(r"(?i)AnnotatedECG|RestingECG|<[^>]*ecg")
_depth: ContextVar[int] = ContextVar("archive depth", default=0)


def read(path: Path, part: str | None = None) -> Contents:
    """Read the record in an archive, or the one with the number `part` among several."""
    if _depth.get() >= _DEEPEST:
        raise EcgError("it holds archives within archives; unpack it first.")
    token = _depth.set(_depth.get() + 1)
    try:
        if _is_zip(path):
            with open_zip(path) as archive:
                return _read_zip(archive, part)
        scratch = Scratch()
        main, sources = unpack_compressed(path, scratch)
        watch = FileWatch(sources)
        return replace(_read_unpacked(main, part, scratch), watch=watch)
    finally:
        _depth.reset(token)


@contextmanager
def unpacked(record: Record) -> Iterator[Path | None]:
    """Yield a record's main file in a form that other libraries can open; None if it has none.

    Raises `SourceChanged` if, before or after the block, it is not the file that was opened.
    """
    record.check_source()
    scratches: list[Scratch] = []
    path, numbers = record.path, (record.part or "").split(".")
    try:
        while path and len(scratches) < _DEEPEST and format_of(path).reader == "archives":
            scratches.append(Scratch())
            if not _is_zip(path):
                path, _ = unpack_compressed(path, scratches[-1])
                continue
            with open_zip(path) as archive:
                names = _record_names(archive)
                name = names[int(numbers.pop(0)) - 1] if len(names) > 1 else names[0]
                path, _ = archive.unpack(name, scratches[-1])
        yield path
        record.check_source()
    finally:
        for scratch in scratches:
            scratch.remove()


def _is_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def _read_zip(archive: ZipArchive, part: str | None) -> Contents:
    names = _record_names(archive)
    candidates = [Candidate(_title(name), partial(_read_member, archive, name)) for name in names]
    if len(names) == 1:
        return candidates[0].read(part)
    if part is not None:
        return _numbered(read_part(candidates, part))
    # A whole account's export holds tables of all kinds, so the first with an ECG is looked for.
    order = sorted(range(len(names)), key=lambda n: not _LIKELY_NAME.search(_title(names[n])))
    readable, problems = None, []
    for index in order[:_MOST_TRIED]:
        try:
            contents = read_part(candidates, None, index)
        except EcgError as error:
            problems.append(error)
            continue
        if any(channel.is_ecg or named_as_ecg(channel.name) for channel in contents.channels):
            return _numbered(contents)
        readable = readable or contents
    if readable is None:
        raise EcgError(str(problems[0]))
    return _numbered(readable)


def _numbered(contents: Contents) -> Contents:
    """A member is always known by its number, since the default one depends on the others."""
    contents.part = next(part.number for part in contents.parts if part.is_open)
    return contents


def _title(name: str) -> str:
    return PurePosixPath(name).name


def _record_names(archive: ZipArchive) -> list[str]:
    """Return the members that may be records, in natural order."""
    names = sorted(archive.members, key=natural_order)
    if any(_title(name) == "export_cda.xml" or "apple_health_export/" in name for name in names):
        names = [name for name in names if name.endswith(".csv")]
        if not names:
            raise EcgError("it is an export of Apple Health that holds no ECG.")
    belonging: set[str] = set()
    scratch = Scratch()
    for name in names:
        if name.lower().endswith(HEADER_SUFFIXES):
            belonging.update(archive.unpack(name, scratch, headers_only=True)[1])
    scratch.remove()
    names = [name for name in names if name not in belonging]
    records = [name for name in names if _may_be_a_record(archive, name)]
    # A lone file is tried whatever its name, so that its own reader says what is wrong with it.
    if not records and len(names) != 1:
        raise EcgError("the archive holds no ECG file in a known format.")
    return records or names


def _may_be_a_record(archive: ZipArchive, name: str) -> bool:
    if name.lower().endswith(".xml"):
        return bool(_ECG_XML.search(decode(archive.head(name, HEAD_BYTES), partial=True)))
    if is_record_name(_title(name)):
        return True
    return _title(name) != "DICOMDIR" and has_binary_mark(archive.head(name, HEAD_BYTES))


def _read_member(archive: ZipArchive, name: str, part: str | None) -> Contents:
    scratch = Scratch()
    try:
        return _read_unpacked(archive.unpack(name, scratch)[0], part, scratch)
    except NeedsPart:
        raise
    except EcgError as error:
        raise EcgError(f"in {plain(_title(name))}, {error}") from None


def _read_unpacked(main: Path, part: str | None, scratch: Scratch) -> Contents:
    try:
        contents = read_file(main, part)
        # The key is that of the unpacked files, so edits follow a record out of its archive.
        contents.key = contents.key or key_of_part(full_key(main), contents.part)
    except BaseException:
        scratch.remove()
        raise
    suffix = f"-{contents.part}" if contents.part else ""
    contents.name = contents.name or main.stem + suffix
    contents.watch = None
    if contents.on_demand:
        contents.channels = [
            replace(channel, read=partial(_read_keeping, scratch, channel.read))
            for channel in contents.channels
        ]
    else:
        scratch.remove()
    return contents


def _read_keeping(
    _scratch: Scratch, read: Callable[[int, int], Floats], first: int, end: int
) -> Floats:
    """Read samples. The first argument keeps their folder alive for as long as the channel."""
    return read(first, end)
