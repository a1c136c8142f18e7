"""`read_record`: any path to a `Record`, or to one line that says why not."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.answers import Answers, NeedsAnswer
from ecgviewer.records.assembly import assemble
from ecgviewer.records.contents import Contents
from ecgviewer.records.formats import BY_SUFFIX, format_of
from ecgviewer.records.record import Record
from ecgviewer.records.wfdb.reader import header_for

PathLike = str | os.PathLike[str]


def read_record(
    path: PathLike, fs: float | None = None, *, unit: str | None = None, lead: str | None = None
) -> Record:
    """Open an ECG file of any supported format.

    `fs` (Hz) and `unit` ("V", "mV", "uV", "nV" or "counts") supply what the file does not state;
    in tables and arrays they also overrule it. Without a unit, the record is uncalibrated.
    `lead` becomes the default lead: a name, or a number that counts channels from 1.

    Raises `NeedsAnswer` if the rate or the ECG column is unclear, else `EcgError`.
    """
    answers = Answers(fs, unit, lead)
    return build_record(*read_contents(path), answers)


def read_contents(path: PathLike) -> tuple[Path, Contents]:
    """Return the main file of the record at `path`, and what it holds."""
    main = main_file(path)
    with _naming(main):
        entry = format_of(main)
        reader = import_module(f"{__package__}.{entry.reader}")
        try:
            contents: Contents = reader.read(main)
        except (EcgError, OSError, MemoryError, ImportError):
            raise
        except Exception as error:
            # Libraries fail on damaged files in every way, and may quote a name when they do.
            kind = type(error).__name__
            raise EcgError(
                f"it is damaged, or not a file of this kind: {entry.title} ({kind})."
            ) from None
    return main, contents


def build_record(path: Path, contents: Contents, answers: Answers) -> Record:
    with _naming(path):
        return assemble(path, contents, answers)


def main_file(path: PathLike) -> Path:
    """Return the absolute path that stands for a record: for WFDB, always its header."""
    try:
        given = Path(path).expanduser().absolute()
    except (TypeError, RuntimeError):
        raise EcgError(f"A record is opened by its path, not by {path!r}.") from None
    with _naming(given):
        if given.is_file():
            named = given.suffix.lower() in BY_SUFFIX and given.suffix.lower() not in (
                ".mat",
                ".ecg",
            )
            return given if named else header_for(given) or given
        if given.name and (header := given.with_name(f"{given.name}.hea")).is_file():
            return header
        if given.is_dir():
            raise EcgError("it is a folder, not a record.")
        if given.exists():
            raise EcgError("it is not a regular file.")
    raise EcgError(f"Cannot open {given}: there is no such file.")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Readers give only the cause; this says which file it is about."""
    start = f"Cannot open {path.name or path}:"
    try:
        yield
    except NeedsAnswer as error:
        raise NeedsAnswer(f"{start} {error}", error.questions) from None
    except EcgError as error:
        raise EcgError(f"{start} {' '.join(str(error).split())}") from None
    except OSError as error:
        raise EcgError(f"{start} {(error.strerror or 'it is damaged').lower()}.") from None
    except MemoryError:
        raise EcgError(f"{start} there is not enough memory.") from None
