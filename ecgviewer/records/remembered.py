"""The answers that the user gave for a file, kept by its content so that they survive a move."""

import json
import uuid
from dataclasses import asdict, replace
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.answers import Answers
from ecgviewer.records.folders import fingerprint
from ecgviewer.records.reading import PathLike, build_record, read_contents
from ecgviewer.records.record import Record
from ecgviewer.storage import atomic_path, user_dir

VERSION = 1


def _folder() -> Path:
    return user_dir("config") / "answers"


def _load(file: Path) -> Answers | None:
    try:
        stored = json.loads(file.read_text(encoding="utf-8"))
        if stored["version"] == VERSION:
            return Answers(stored["fs"], stored["unit"], stored["lead"])
        problem = "come from a newer version of ECG Viewer"
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        problem = "are damaged"
    raise EcgError(f"The answers remembered in {file} {problem}; they are kept, but not used.")


def recall(path: PathLike) -> Answers | None:
    """Return the remembered answers, if any. Raises `EcgError` if they cannot be understood."""
    return _load(_folder() / f"{fingerprint(path)}.json") if _folder().is_dir() else None


def remember(path: PathLike, answers: Answers | None) -> None:
    """Store `answers` for the record at `path`, or with None forget them."""
    file = _folder() / f"{fingerprint(path)}.json"
    try:
        try:
            _load(file)
        except EcgError:
            file.rename(file.with_suffix(f".{uuid.uuid4().hex[:8]}.kept"))
        if answers is None:
            file.unlink(missing_ok=True)
            return
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EcgError(f"Cannot remember the answers in {file}: {error.strerror}.") from error
    with atomic_path(file) as scratch:
        scratch.write_text(json.dumps({"version": VERSION, **asdict(answers)}), encoding="utf-8")


def read_remembered(
    path: PathLike, fs: float | None = None, *, unit: str | None = None, lead: str | None = None
) -> Record:
    """Like `read_record`, with remembered answers wherever none is given."""
    main, contents = read_contents(path)
    try:
        known = recall(main) or Answers()
    except EcgError as error:
        known = Answers()
        contents.warnings.append(str(error))
        contents.why_no_rate += ", and the answers remembered for it cannot be used"
    answers = Answers(fs, unit, lead).filled(known)
    record = build_record(main, contents, answers)
    parts = [known.fs and f"{known.fs:g} Hz", known.unit, known.lead]
    if summary := ", ".join(part for part in parts if part):
        return replace(record, details={**record.details, "Remembered answers": summary})
    return record
