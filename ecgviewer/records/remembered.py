"""The answers that the user gave for a file, kept by its content so that they survive a move.

Answers are looked up before the first trace is drawn, so their files are named by the quick,
sampled key. A file that is read whole must also match the full key, which is stored with them.
Of a file that is read on demand they say only what its header lacks, and the header is sampled.
"""

import json
import uuid
from dataclasses import asdict, replace
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.answers import Answers
from ecgviewer.records.fingerprints import full_key, key_of_part, sampled_key
from ecgviewer.records.formats import ON_DEMAND_SUFFIXES
from ecgviewer.records.reading import PathLike, build_record, main_file, read_contents
from ecgviewer.records.record import Record
from ecgviewer.storage import atomic_path, locked, user_dir

VERSION = 1


def _folder() -> Path:
    return user_dir("config") / "answers"


def _file_for(main: Path, part: str | None) -> Path:
    return _folder() / f"{key_of_part(sampled_key(main), part)}.json"


def _load(file: Path) -> tuple[Answers, str | None] | None:
    """Return the answers in `file`, and the full key of the content that they were given for."""
    try:
        stored = json.loads(file.read_text(encoding="utf-8"))
        if stored["version"] == VERSION:
            return Answers(stored["fs"], stored["unit"], stored["lead"]), stored.get("content")
        problem = "come from a newer version of ECG Viewer"
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        problem = "are damaged"
    raise EcgError(f"The answers remembered in {file} {problem}; they are kept, but not used.")


def recall(path: PathLike, part: str | None = None) -> Answers | None:
    """Return the remembered answers, if any. Raises `EcgError` if they cannot be understood."""
    if not _folder().is_dir():
        return None
    main = main_file(path)
    answers, content = _load(_file_for(main, part)) or (None, None)
    return answers if content is None or content == full_key(main) else None


def remember(path: PathLike, answers: Answers | None, part: str | None = None) -> None:
    """Store `answers` for the record at `path`, or with None forget them."""
    main = main_file(path)
    file = _file_for(main, part)
    content = None if main.suffix.lower() in ON_DEMAND_SUFFIXES else full_key(main)
    with locked(file):
        try:
            try:
                _load(file)
            except EcgError:
                file.rename(file.with_suffix(f".{uuid.uuid4().hex[:8]}.kept"))
            if answers is None:
                file.unlink(missing_ok=True)
                return
        except OSError as error:
            raise EcgError(f"Cannot remember the answers in {file}: {error.strerror}.") from error
        document = {"version": VERSION, **asdict(answers), "content": content}
        with atomic_path(file) as scratch:
            scratch.write_text(json.dumps(document), encoding="utf-8")


def read_remembered(
    path: PathLike,
    fs: float | None = None,
    *,
    unit: str | None = None,
    lead: str | None = None,
    part: str | None = None,
) -> Record:
    """Like `read_record`, with remembered answers wherever none is given."""
    main, contents = read_contents(path, part)
    try:
        known = recall(main, contents.part) or Answers()
    except EcgError as error:
        known = Answers()
        contents.warnings.append(str(error))
        contents.why_no_rate += ", and the answers remembered for it cannot be used"
    answers = Answers(fs, unit, lead).filled(known)
    record = build_record(main, contents, answers)
    remembered = [known.fs and f"{known.fs:g} Hz", known.unit, known.lead]
    if summary := ", ".join(text for text in remembered if text):
        return replace(record, details={**record.details, "Remembered answers": summary})
    return record
