"""A spectrogram brought to a screen's columns, and colour levels that suit it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecgviewer.signals import Floats
from ecgviewer.spectra.method import Spectrogram

DB_RANGE = 40.0
"""Decibels from the top of a logarithmic colour scale to its bottom."""

_BLOCK = 1.5  # s; long enough to hold a beat
_MOST_BLOCKS = 16


@dataclass(frozen=True, eq=False)
class Picture:
    """`values[row, column]` on even columns from `start` to `stop` s; NaN where nothing is known.

    Row j lies at (j + 1)·`f0` Hz.
    """

    values: Floats
    start: float
    stop: float
    f0: float

    @cached_property
    def top(self) -> float:
        """The picture's `top_level`, which is found only when it is first asked for."""
        return top_level(self)

    def value_at(self, time: float, frequency: float) -> float:
        rows, columns = self.values.shape
        row = round(frequency / self.f0) - 1
        column = math.floor((time - self.start) / (self.stop - self.start) * columns)
        inside = 0 <= row < rows and 0 <= column < columns
        return float(self.values[row, column]) if inside else math.nan


def pooled(result: Spectrogram, start: float, stop: float, pixels: int) -> Picture:
    """Give each pixel the largest of its columns, so that no QRS complex falls between two.

    With fewer columns than pixels, interpolate. The pixels' edges are fixed in the record's time.
    """
    step, times = (stop - start) / pixels, result.times
    first = math.floor(max(start, times[0]) / step + 1e-6)
    last = max(first + 1, math.ceil(min(stop, times[-1] + step / 2) / step - 1e-6))
    edges = step * np.arange(first, last + 1)
    columns = result.magnitude.T.astype(np.float32, order="C")
    columns[result.gaps] = np.nan
    if len(times) >= len(edges):
        bounds = np.searchsorted(times, edges)
        low = np.minimum(bounds[:-1], len(times) - 1)
        high = np.maximum(bounds[1:] - 1, low)
        values = columns[low]
        for offset in range(1, int((high - low).max()) + 1):
            np.fmax(values, columns[np.minimum(low + offset, high)], out=values)
    else:
        places = np.interp(edges[:-1] + step / 2, times, np.arange(len(times)))
        before = places.astype(int)
        share = (places - before).astype(np.float32)[:, None]
        values = columns[before]
        values += share * (columns[np.ceil(places).astype(int)] - values)
    f0 = float(result.frequencies[0])
    return Picture(np.ascontiguousarray(values.T), float(edges[0]), float(edges[-1]), f0)


def top_level(picture: Picture) -> float:
    """Return the magnitude for the top of the colour scale; NaN and one spike do not move it."""
    size = np.abs(picture.values)
    known = np.count_nonzero(size > 0)
    if not known:
        return 0.0
    from_top = known - int(0.997 * (known - 1))
    tallest = np.fmax.reduce(size, axis=0, initial=0)
    # That many columns reach this floor, so the many values below it need no sorting.
    floor = np.sort(tallest)[-from_top] if from_top <= len(tallest) else 0
    top = float(np.partition(size[size >= floor], -from_top)[-from_top])
    blocks = min(int((picture.stop - picture.start) / _BLOCK), _MOST_BLOCKS, size.shape[1])
    if blocks >= 3:
        starts = np.arange(blocks) * size.shape[1] // blocks
        peaks = np.maximum.reduceat(tallest, starts)
        top = min(top, 1.5 * float(np.median(peaks[peaks > 0])))
    return top


def decibels(values: Floats, floor: float) -> Floats:
    """Return 20·log₁₀ of `values`, none of which counts as less than `floor`."""
    levels: Floats = 20 * np.log10(np.maximum(values, max(floor, 1e-37)))
    return levels


def difference(current: Picture, pinned: Picture, floor: float | None = None) -> Picture:
    """Return `current` minus `pinned` on the grid of `current`; in dB if a `floor` is given."""
    rows, columns = current.values.shape
    times = current.start + (np.arange(columns) + 0.5) / columns * (current.stop - current.start)
    their_rows, their_columns = pinned.values.shape
    across = np.floor((times - pinned.start) / (pinned.stop - pinned.start) * their_columns)
    up = np.round(np.arange(1, rows + 1) * current.f0 / pinned.f0 - 1, 6)
    clipped = np.clip(up, 0, their_rows - 1)
    below, above = (pinned.values[index(clipped).astype(int)] for index in (np.floor, np.ceil))
    other = below + (clipped % 1).astype(np.float32)[:, None] * (above - below)
    other = other[:, np.clip(across, 0, their_columns - 1).astype(int)]
    other[up != clipped] = np.nan
    other[:, (across < 0) | (across >= their_columns)] = np.nan
    if floor is None:
        values = current.values - other
    else:
        values = decibels(current.values, floor) - decibels(other, floor)
    return Picture(values, current.start, current.stop, current.f0)
