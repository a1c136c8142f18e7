"""Reads one listed record for its row."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ecgviewer.cohort.cache import AnswerCache
from ecgviewer.cohort.rows import Answer, Obstacle, RecordFacts
from ecgviewer.errors import EcgError
from ecgviewer.models import Prediction
from ecgviewer.models.learned import signal_key
from ecgviewer.models.process.protocol import ModelUnavailable
from ecgviewer.models.process.requests import Excerpt, is_long
from ecgviewer.records import NeedsAnswer, Record, probe_duration

Reader = Callable[[Path], Record]

_QUICK_BYTES = 2**21


def describe(record: Record) -> RecordFacts:
    """Return what a record tells without its samples being read."""
    names = dict.fromkeys(span.label for span in record.annotations.rhythms)
    return RecordFacts(
        record.duration, ", ".join(names), obstacle="long" if is_long(record) else ""
    )


def failure(error: EcgError | OSError, found: RecordFacts | None = None) -> RecordFacts:
    """Return the facts that were `found`, marked with the `error` that ended the reading."""
    kind: Obstacle = "unclear" if isinstance(error, NeedsAnswer) else "bad"
    return replace(found or RecordFacts(), obstacle=kind, problem=str(error))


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
) -> RecordFacts:
    """Take the class from the cache, or else from `classify` if given. A bad file is no error."""
    found = RecordFacts()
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
        return replace(found, answer=answer, key=signal_key(excerpt.samples))
    except ModelUnavailable:
        raise
    except (EcgError, OSError) as error:
        return failure(error, found)
