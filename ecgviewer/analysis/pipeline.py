"""`analyse`: the one way from a record to its findings."""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

from numpy.typing import ArrayLike

from ecgviewer.analysis.cache import ChunkCache
from ecgviewer.analysis.chunks import CHUNK_S, ChunkedLead, joined
from ecgviewer.analysis.episodes import Thresholds, derive_episodes, settle
from ecgviewer.beats.detection import DEFAULT_DETECTOR
from ecgviewer.errors import EcgError
from ecgviewer.findings import Findings
from ecgviewer.records import Lead, Record
from ecgviewer.signals import Progress, as_rate, as_signal
from ecgviewer.spectra.threads import single_threaded

DEFAULT_THRESHOLDS = Thresholds()
CONTEXT_S = 60
"""The beats this close to a stretch decide about the runs and pauses at its ends."""
# More threads would gain little under the interpreter's lock, and each holds a chunk in memory.
_MOST_THREADS = 2
# Findings so far are put together seldom enough to take a twentieth of the time at most.
_WORK_PER_REPORT = 20


def analyse(
    record: Record,
    lead: str | None = None,
    start: float = 0,
    stop: float | None = None,
    *,
    thresholds: Thresholds = DEFAULT_THRESHOLDS,
    detector: str = DEFAULT_DETECTOR,
    progress: Progress | None = None,
    on_part: Callable[[Findings], object] | None = None,
    near: float | Callable[[], float] = 0.0,
    threads: int | None = None,
) -> Findings:
    """Find the beats, their types and the episodes of a record.

    The record is read 20 minutes at a time, and the results for a file are cached, so a second
    call is quick and a cancelled one goes on where it stopped. A stretch is judged in the context
    of the record around it. The user's corrections are left out; see `ecgviewer.review.reviewed`.

    Args:
        record: The record, sampled at 50 Hz or more.
        lead: The ECG lead that the beats are placed in; by default the record's own choice.
            A second lead helps where the record has one.
        start: Where to begin, in seconds.
        stop: Where to end, in seconds; by default at the end of the record.
        thresholds: The limits of bradycardia, tachycardia and a pause.
        detector: "default" or "pan-tompkins".
        progress: Told the finished fraction. It may raise `Cancelled` to stop the work.
        on_part: Given the findings so far now and then, with the rest of the time as gaps.
        near: The time in seconds around which the work begins, or a function that is asked for it
            before each chunk.
        threads: How many chunks are analysed at a time; by default two.

    Returns:
        The findings. Beats are indices into the whole record, and episodes are in seconds from
        its start, whatever `start` is.

    Raises:
        EcgError: The lead is no ECG, the rate is too low, or the stretch is not in the record.

    Example:
        >>> from ecgviewer.records.simulated.examples import simulated_record
        >>> findings = analyse(simulated_record("af"))
        >>> findings.labelled("AF")[0].duration > 25
        True
        >>> findings.beats.counts()["V"]
        0
    """
    chunks = ChunkedLead(record, record.lead(lead).name, detector)
    start, end = checked_stretch(record, start, stop)
    wanted = chunks.covering(max(0, start - CONTEXT_S), min(end + CONTEXT_S, record.duration))
    cache = ChunkCache(chunks)
    parts = {index: found for index in wanted if (found := cache.get(index))}

    def so_far() -> Findings:
        whole = joined([parts.get(index) or chunks.unsearched(index) for index in wanted])
        return _concluded(whole, thresholds).between(start, end)

    waiting = _nearest_first(set(wanted) - set(parts), near)
    next_report = -math.inf
    if progress:
        progress(len(parts) / len(wanted))
    with single_threaded(), closing(_analysed(chunks, waiting, threads)) as results:
        for index, found in results:
            parts[index] = found
            if len(found.beats) or found.episodes:  # a long gap would fill the cache with nothing
                cache.put(index, found)
            if progress:
                progress(len(parts) / len(wanted))
            if on_part and len(parts) < len(wanted) and (began := time.monotonic()) > next_report:
                on_part(so_far())
                next_report = began + _WORK_PER_REPORT * (time.monotonic() - began)
    return so_far()


def analyse_signal(
    y: ArrayLike, fs: float, *, thresholds: Thresholds = DEFAULT_THRESHOLDS
) -> Findings:
    """Find the beats, their types and the episodes of one lead that is held in an array.

    Args:
        y: The samples, in any unit, with NaN in gaps.
        fs: The sampling rate in Hz, 50 or more.
        thresholds: The limits of bradycardia, tachycardia and a pause.
    """
    samples = as_signal(y)
    record = Record(
        "The signal",
        as_rate(fs),
        len(samples),
        (Lead("ECG", unit=""),),
        "ECG",
        source=lambda _, first, end: samples[first:end],
    )
    return analyse(record, thresholds=thresholds)


def checked_stretch(record: Record, start: float, stop: float | None) -> tuple[float, float]:
    """Return `start` and `stop` in seconds, with the stop no later than the record's end."""
    asked = record.duration if stop is None else stop
    if not 0 <= start < min(asked, record.duration) or math.isnan(asked):
        raise EcgError(
            f"The start and the stop must lie in order within 0 to {record.duration:g} s, "
            f"unlike {start:g} and {asked:g}."
        )
    return float(start), float(min(asked, record.duration))


def _concluded(found: Findings, thresholds: Thresholds) -> Findings:
    """Add to the models' beats and episodes what follows from them by rule."""
    settled = settle(found)
    episodes = (*settled.episodes, *derive_episodes(settled, thresholds))
    return replace(settled, episodes=tuple(sorted(episodes)), raw=found)


def _nearest_first(waiting: set[int], near: float | Callable[[], float]) -> Iterator[int]:
    while waiting:
        place = (near() if callable(near) else near) / CHUNK_S - 0.5
        _, index = min((abs(index - place), index) for index in waiting)
        waiting.remove(index)
        yield index


def _analysed(
    chunks: ChunkedLead, indices: Iterator[int], threads: int | None
) -> Generator[tuple[int, Findings], None, None]:
    """Yield each chunk's number and findings, working only a little ahead of the caller."""

    def work(index: int) -> tuple[int, Findings]:
        return index, chunks.analyse(index)

    count = threads or min(os.cpu_count() or 1, _MOST_THREADS)
    if count == 1 or chunks.record.duration <= CHUNK_S:
        yield from map(work, indices)
        return
    with ThreadPoolExecutor(count, "analysis") as pool:
        begun: deque[Future[tuple[int, Findings]]] = deque()
        try:
            for index in indices:
                begun.append(pool.submit(work, index))
                if len(begun) > count:
                    yield begun.popleft().result()
            while begun:
                yield begun.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
