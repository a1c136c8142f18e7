"""`read_record`: any path to a `Record`, or to one line that says why not."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.answers import Answers, NeedsAnswer
from ecgviewer.records.assembly import assemble
from ecgviewer.records.companions import PACKED_SUFFIXES, all_files, header_of
from ecgviewer.records.contents import Contents
from ecgviewer.records.fingerprints import full_key, sampled_key, watched_key
from ecgviewer.records.formats import BY_SUFFIX, format_of
from ecgviewer.records.parts import NeedsPart, check_part_exists
from ecgviewer.records.record import Record
from ecgviewer.records.watch import FileWatch, SourceChanged

PathLike = str | os.PathLike[str]

_HASHED_AT_ONCE_BYTES = 2**22
# Files with these endings may be records, or may belong to a header beside them.
_SHARED_SUFFIXES = (".mat", ".ecg", ".wav", *PACKED_SUFFIXES)


def read_record(
    path: PathLike,
    fs: float | None = None,
    *,
    unit: str | None = None,
    lead: str | None = None,
    part: str | int | None = None,
) -> Record:
    """Open an ECG file of any supported format.

    Args:
        path: The file. For a record of several files, such as WFDB's, any one of them.
        fs: The sampling rate in Hz, if the file does not state it. In tables and arrays it also
            overrules the file.
        unit: The same for the unit: "V", "mV", "uV", "nV" or "counts". A record without a unit
            is uncalibrated.
        lead: The lead that becomes the default one: its name, or its number from 1.
        part: The number of a recording in a file that holds several; see `Record.parts`.

    Raises:
        NeedsAnswer: The rate or the ECG column is unclear, and was not given.
        EcgError: The file cannot be read. The message names the cause.

    Example:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "strap.txt")
        ...     _ = path.write_text("120\\n950\\n-80\\n" * 130)
        ...     record = read_record(path, fs=130, unit="uV")
        >>> print(f"{record.duration} s, up to {record.signal().max():.2f} mV")
        3.0 s, up to 0.95 mV
    """
    answers = Answers(fs, unit, lead)
    return build_record(*read_contents(path, part), answers)


def read_contents(path: PathLike, part: str | int | None = None) -> tuple[Path, Contents]:
    """Return the main file of the record at `path`, and what it, or its `part`, holds."""
    main = main_file(path)
    wanted = None if part is None else str(part).strip()
    with naming_errors(main):
        watch = FileWatch([main])
        watch.states = FileWatch(all_files(main)).states | watch.states
        try:
            contents = read_file(main, wanted)
        finally:
            watch.check()
        check_part_exists(contents, wanted)
        watch.states |= contents.watch.states if contents.watch else {}
        contents.watch = watch
        size = sum(state.size for state in watch.states.values())
        if not (contents.on_demand or contents.key) and size <= _HASHED_AT_ONCE_BYTES:
            # The record outlives its file, and so must its keys.
            watched_key(watch, main, full_key)
            watched_key(watch, main, sampled_key)
    if contents.part is not None and not contents.name:
        contents.name = f"{main.stem}-{contents.part}"
    count = sum(not part.is_extra for part in contents.parts)
    if count > 1 and wanted is None:
        opened = next(part.number for part in contents.parts if part.is_open)
        contents.warnings.append(
            f"The file holds {count} recordings, and this is number {opened}. "
            "Choose another with --part."
        )
    return main, contents


def read_file(path: Path, part: str | None) -> Contents:
    """Recognise the format of a record's main file, and call its reader."""
    entry = format_of(path)
    reader = import_module(f"{__package__}.{entry.reader}")
    try:
        contents: Contents = reader.read(path, part) if entry.has_parts else reader.read(path)
    except (EcgError, OSError, MemoryError, ImportError):
        raise
    except Exception as error:
        # Libraries fail on damaged files in every way, and may quote a name when they do.
        kind = type(error).__name__
        raise EcgError(
            f"it is damaged, or not a file of this kind: {entry.title} ({kind})."
        ) from None
    return contents


def build_record(path: Path, contents: Contents, answers: Answers) -> Record:
    """Make a record of a file's `contents` and the user's `answers`."""
    with naming_errors(path):
        return assemble(path, contents, answers)


def main_file(path: PathLike) -> Path:
    """Return the absolute path that stands for a record: its header, if it has one."""
    try:
        given = Path(path).expanduser().absolute()
    except (TypeError, RuntimeError):
        raise EcgError(f"A record is opened by its path, not by {path!r}.") from None
    with naming_errors(given):
        if given.is_file():
            suffix = given.suffix.lower()
            stands_alone = suffix in BY_SUFFIX and suffix not in _SHARED_SUFFIXES
            return given if stands_alone else header_of(given) or given
        if given.name and (header := given.with_name(f"{given.name}.hea")).is_file():
            return header
        if given.is_dir():
            raise EcgError("it is a folder, not a record.")
        if given.exists():
            raise EcgError("it is not a regular file.")
    raise EcgError(f"Cannot open {given}: there is no such file.")


@contextmanager
def naming_errors(path: Path) -> Iterator[None]:
    """Readers give only the cause; this says which file it is about."""
    start = f"Cannot open {path.name or path}:"
    try:
        yield
    except SourceChanged:
        raise
    except NeedsPart as error:
        raise NeedsPart(f"{start} {error}", error.parts) from None
    except NeedsAnswer as error:
        raise NeedsAnswer(f"{start} {error}", error.questions) from None
    except EcgError as error:
        raise EcgError(f"{start} {' '.join(str(error).split())}") from None
    except OSError as error:
        raise EcgError(f"{start} {(error.strerror or 'it is damaged').lower()}.") from None
    except MemoryError:
        raise EcgError(f"{start} there is not enough memory.") from None
