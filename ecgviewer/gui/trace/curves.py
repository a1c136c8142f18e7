"""Reads the points to draw for a stretch of a lead, however long, in bounded memory."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ecgviewer.gui.trace.filters import DisplayFilters
from ecgviewer.records.record import Record
from ecgviewer.signals import Floats, Indices, true_runs

_CHUNK = 2**18  # samples read at a time


@dataclass(frozen=True, eq=False)
class Curve:
    """Points of one lead: `values` as drawn, `recorded` before the display filters.

    `gaps` holds a row (start, stop) in seconds for each stretch with missing samples.
    """

    times: Floats
    values: Floats
    recorded: Floats
    gaps: Floats

    def between(self, start: float, stop: float) -> slice:
        """Select the points in this range, and one more on either side."""
        first, end = np.searchsorted(self.times, (start, stop))
        return slice(max(int(first) - 1, 0), int(end) + 1)


NO_CURVE = Curve(np.empty(0), np.empty(0), np.empty(0), np.empty((0, 2)))


def pooling_step(samples_per_pixel: float) -> int:
    """Return the samples to pool into one bin: a power of two, with a bin or more a pixel."""
    return 1 if samples_per_pixel < 4 else 2 ** int(math.log2(samples_per_pixel))


def extremes(y: Floats, step: int) -> Indices:
    """Return where each `step` samples have their least and greatest value, in order of time.

    A line through those points covers the same pixels as one through all, so no QRS is lost.
    """
    if step == 1 or not len(y):
        return np.arange(len(y))
    bins = np.pad(y, (0, -len(y) % step), mode="edge").reshape(-1, step)
    missing = np.isnan(bins)
    lows = highs = bins
    if missing.any():
        lows, highs = np.where(missing, np.inf, bins), np.where(missing, -np.inf, bins)
    pairs = np.sort(np.column_stack([lows.argmin(axis=1), highs.argmax(axis=1)]), axis=1)
    positions: Indices = (pairs + step * np.arange(len(bins))[:, None]).ravel()
    return positions


def read_pieces(
    record: Record, lead: str, first: int, end: int, step: int, filters: DisplayFilters
) -> Iterator[tuple[float, Curve]]:
    """Yield the finished fraction and the next piece of the curve of samples `first` to `end`."""
    if not record.lead(lead).is_ecg:
        filters = DisplayFilters()
    margin = round(filters.settling_time * record.fs) if filters.reshapes else 0
    chunk = max(_CHUNK, step)
    # Bins are counted from the start of the record, so the curve stays still while it scrolls.
    first, end = max(first, 0) // step * step, min(end, record.n_samples)
    for start in range(first, end, chunk):
        stop = min(start + chunk, end)
        done = (stop - first) / (end - first)
        if record.is_gap(start, stop):
            gap, nothing = np.array([start, stop]) / record.fs, np.full(1, np.nan)
            yield done, Curve(gap[:1], nothing, nothing, gap[None])
            continue
        read_from = max(start - margin, 0)
        padded = record.samples(lead, read_from, stop + margin)
        inner = slice(start - read_from, stop - read_from)
        recorded, values = padded[inner], filters.apply(padded, record.fs)[inner]
        gaps = (start + _gap_runs(recorded, step)) / record.fs
        if record.uneven and not filters.reshapes:  # filters need the even resampling
            until = stop / record.fs if stop < record.n_samples else None
            times, values = record.original(lead, start / record.fs, until)
            kept, recorded = extremes(values, step), values
            times = times[kept]
        else:
            kept = extremes(values, step)
            times = (start + kept) / record.fs
        yield done, Curve(times, values[kept], recorded[kept], gaps)


def join(pieces: Sequence[Curve]) -> Curve:
    pieces = pieces or [NO_CURVE]
    return Curve(
        np.concatenate([piece.times for piece in pieces]),
        np.concatenate([piece.values for piece in pieces]),
        np.concatenate([piece.recorded for piece in pieces]),
        np.concatenate([piece.gaps for piece in pieces]),
    )


def _gap_runs(y: Floats, step: int) -> Indices:
    missing = np.isnan(y)
    if step > 1 and missing.any():
        missing = np.logical_or.reduceat(missing, np.arange(0, len(y), step))
    return np.minimum(true_runs(missing) * step, len(y))
