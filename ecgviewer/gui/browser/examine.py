"""Reads one listed record for its row. All of this runs on a thread."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ecgviewer.errors import Cancelled, EcgError
from ecgviewer.gui.browser.cache import AnswerCache
from ecgviewer.gui.browser.rows import Answer, Findings, Obstacle
from ecgviewer.gui.faults import describe_fault, logger
from ecgviewer.models import Prediction
from ecgviewer.models.process.protocol import ModelUnavailable
from ecgviewer.models.process.requests import Excerpt, is_long
from ecgviewer.records import NeedsAnswer, Record, probe_duration

Reader = Callable[[Path], Record]

_QUICK_BYTES = 2**21


def describe(record: Record) -> Findings:
    names = dict.fromkeys(span.label for span in record.annotations.rhythms)
    return Findings(record.duration, ", ".join(names), obstacle="long" if is_long(record) else "")


def failure(error: EcgError | OSError, found: Findings | None = None) -> Findings:
    kind: Obstacle = "unclear" if isinstance(error, NeedsAnswer) else "bad"
    return replace(found or Findings(), obstacle=kind, problem=str(error))


def is_slow_to_read(path: Path) -> bool:
    """Whether the file is large and must be parsed whole: too much for filling in a list."""
    try:
        return path.stat().st_size > _QUICK_BYTES and probe_duration(path) is None
    except OSError:
        return False


def examine(
    path: Path,
    read: Reader,
    cache: AnswerCache,
    classify: Callable[[Excerpt], Prediction] | None = None,
) -> Findings:
    """Take the class from the cache, or else from `classify` if given. A bad file is no error."""
    found = Findings()
    try:
        record = read(path)
        found = describe(record)
        if not record.lead().is_ecg:
            raise EcgError(f"{record.default_lead} is not an ECG lead, so it has no rhythm.")
        if found.obstacle:
            return found
        excerpt = Excerpt(record.signal(), record.fs)
        answer = cache.get(excerpt)
        if answer is None and classify:
            answer = Answer.of(classify(excerpt))
            cache.put(excerpt, answer)
        return replace(found, answer=answer)
    except (ModelUnavailable, Cancelled):
        raise
    except (EcgError, OSError) as error:
        return failure(error, found)
    except Exception as error:  # a fault of ours on one record must not end a long run
        logger.exception("Unexpected exception on a listed record")
        return failure(EcgError(describe_fault(error)), found)
