"""Compressed files and zip archives: what they hold, and unpacking a record from them."""

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import IO

from ecgviewer.errors import EcgError
from ecgviewer.records.companions import HEADER_SUFFIXES, all_files, packed_twin, unpacked_name
from ecgviewer.records.limits import MAX_WHOLE_BYTES, check_whole_size

_MODULES: dict[bytes, ModuleType] = {b"\x1f\x8b": gzip, b"BZ": bz2, b"\xfd7": lzma}
_COPY_BYTES = 2**20


class Scratch:
    """A private temporary folder, which is removed when nothing refers to this any more."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="ecgviewer-"))
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)
        self._n_bytes = 0

    def write(self, name: str, source: IO[bytes]) -> Path:
        """Copy `source` to the file `name` in this folder, within the limit for all files."""
        # An archive may name any place, and characters that this system forbids.
        parts = [re.sub(r'[\0-\x1f<>:"|?*]|^\.+$', "_", part) for part in re.split(r"[/\\]", name)]
        target = self.path.joinpath(*filter(None, parts))
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            while chunk := source.read(_COPY_BYTES):
                self._n_bytes += len(chunk)
                if self._n_bytes > MAX_WHOLE_BYTES:
                    limit = f"{MAX_WHOLE_BYTES // 2**20:,} MB"
                    raise EcgError(
                        f"it unpacks to more than the limit of {limit}; unpack it first."
                    )
                file.write(chunk)
        return target


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise EcgError("the archive is cut off or damaged.") from None


def unpack_compressed(path: Path, scratch: Scratch) -> tuple[Path, list[Path]]:
    """Unpack a gzip, bzip2 or xz file, and the files beside it that its header names.

    Return the unpacked main file, and the files that were read.
    """

    def unpack(source: Path, name: str, *, is_packed: bool) -> Path:
        with source.open("rb") as file, _naming_damage():
            if not (is_packed and (module := _MODULES.get(file.peek(2)[:2]))):
                return scratch.write(name, file)
            with module.open(file) as stream:
                return scratch.write(name, stream)

    main = unpack(path, unpacked_name(path), is_packed=True)
    sources, tried = [path], {main}
    # The headers of segments name further files, so this goes on until nothing new is named.
    while wanted := [file for file in all_files(main) if file not in tried]:
        tried.update(wanted)
        for file in wanted:
            relative = file.relative_to(scratch.path)
            beside = path.parent / relative
            if source := beside if beside.is_file() else packed_twin(beside):
                unpack(source, relative.as_posix(), is_packed=source != beside)
                sources.append(source)
    return main, sources


class ZipArchive:
    """The files in an open zip archive, without those that operating systems add."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.members = {
            name: member
            for member in archive.infolist()
            if (name := member.filename.replace("\\", "/")) and not name.endswith("/")
            if not re.search(r"(?:^|/)(?:__MACOSX/|\.[^./]|~\$)", name)
        }
        self._by_folded_name = {name.casefold(): name for name in self.members}

    def head(self, name: str, count: int) -> bytes:
        """Return the first `count` bytes of a member."""
        with self._open(name) as stream:
            return stream.read(count)

    def unpack(
        self, name: str, scratch: Scratch, *, headers_only: bool = False
    ) -> tuple[Path, list[str]]:
        """Unpack a member and those that it names. Return its path, and the names of those."""
        check_whole_size(self.members[name].file_size)
        with self._open(name) as stream:
            main = scratch.write(name, stream)
        names, tried = [], {main}
        while wanted := [file for file in all_files(main) if file not in tried]:
            tried.update(wanted)
            for file in wanted:
                relative = file.relative_to(main.parent)
                # Some writers put their own folder before the name of a signal file.
                places = (PurePosixPath(name).parent / each for each in (relative, file.name))
                found = (self._by_folded_name.get(place.as_posix().casefold()) for place in places)
                if (member := next(filter(None, found), None)) is None:
                    continue
                names.append(member)
                if not headers_only or file.suffix.lower() in HEADER_SUFFIXES:
                    with self._open(member) as stream:
                        scratch.write(file.relative_to(scratch.path).as_posix(), stream)
        return main, names

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if self.members[name].flag_bits & 1:
            raise EcgError("the archive is protected by a password; unpack it first.")
        try:
            with _naming_damage(), self._archive.open(self.members[name]) as stream:
                yield stream
        except NotImplementedError:
            raise EcgError("the archive has a rare compression; unpack it first.") from None


@contextmanager
def open_zip(path: Path) -> Iterator[ZipArchive]:
    """Open a zip archive for the length of the block."""
    with _naming_damage():
        archive = zipfile.ZipFile(path)
    with archive:
        yield ZipArchive(archive)
