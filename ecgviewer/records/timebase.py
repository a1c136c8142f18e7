"""Bring a channel to the record's rate, a range at a time. Ranges join without seams."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecgviewer.records.contents import Channel, Contents, read_in_blocks
from ecgviewer.signals import Floats, Indices

Reader = Callable[[int, int], Floats]

_BLOCK = 2**20
_LONG_PAUSE_S = 10.0


class Piece(NamedTuple):
    """Samples `start` up to `stop` of a channel. `read` counts from the piece's own start."""

    start: int
    stop: int
    read: Reader
    scale: float = 1.0


def joined(pieces: list[Piece]) -> Reader:
    """Read across `pieces`, which are in order, with NaN between them."""

    def read(first: int, end: int) -> Floats:
        values = np.full(end - first, np.nan)
        for index in range(bisect_right(pieces, first, key=lambda piece: piece.stop), len(pieces)):
            piece = pieces[index]
            if piece.start >= end:
                break
            low, high = max(first, piece.start), min(end, piece.stop)
            part = piece.read(low - piece.start, high - piece.start)
            values[low - first : high - first] = part * piece.scale
        return values

    return read


def longest_step(fs: float) -> float:
    """Return the pause (s) between timestamps above which a gap is shown and not bridged."""
    return max(4.5 / fs, 0.03)


def at_rate(channel: Channel, fs: float) -> Reader:
    """Read `channel` at `fs` Hz. A slower one is interpolated, a faster one averaged first."""
    ratio = (channel.fs or fs) / fs
    reach = math.floor(ratio / 2)

    def padded(first: int, end: int) -> Floats:
        if end <= channel.n_samples:
            return channel.read(first, end)
        values = np.full(end - first, np.nan)
        if first < channel.n_samples:
            values[: channel.n_samples - first] = channel.read(first, channel.n_samples)
        return values

    def converted(first: int, end: int) -> Floats:
        positions = np.arange(first, end) * ratio
        low = max(math.floor(positions[0]) - reach, 0)
        high = min(math.floor(positions[-1]) + 2 + reach, channel.n_samples)
        if low >= high:
            return np.full(end - first, np.nan)
        values = channel.read(low, high)
        if reach:
            width = 2 * reach + 1
            values = np.convolve(np.pad(values, reach, "edge"), np.full(width, 1 / width), "valid")
        result: Floats = np.interp(positions, np.arange(low, high), values)
        result[positions >= channel.n_samples] = np.nan
        return result

    if ratio == 1:
        return padded
    step = max(1, round(_BLOCK / max(ratio, 1)))
    return lambda first, end: read_in_blocks(converted, first, end, step)


def mark_holes(times: Floats, channels: list[Channel], fs: float) -> tuple[Floats, list[Channel]]:
    """Put one NaN into each long pause between timestamps, so that no line is drawn across it."""
    after = np.flatnonzero(np.diff(times) > longest_step(fs)) + 1
    if not len(after):
        return times, channels
    holes = after + np.arange(len(after))

    def marked(channel: Channel) -> Channel:
        def read(first: int, end: int) -> Floats:
            low, high = np.searchsorted(holes, [first, end])
            values = channel.read(first - int(low), end - int(high))
            return np.insert(values, after[low:high] - (first - low), np.nan)

        return replace(channel, n_samples=channel.n_samples + len(after), read=read)

    return np.insert(times, after, times[after - 1] + 1 / fs), [marked(c) for c in channels]


def grid_length(times: Floats, fs: float) -> int:
    """Return how many samples at `fs` Hz cover `times`, which are seconds from 0."""
    return math.floor(float(times[-1]) * fs + 0.25) + 1


def evenly_sampled(channel: Channel, contents: Contents) -> Channel:
    """Return a channel of `contents` on an even grid, if the file's timestamps are uneven."""
    if contents.times is None or not channel.fs:
        return channel
    times, (marked,) = mark_holes(contents.times, [channel], channel.fs)
    read = on_even_grid(marked, times, channel.fs)
    return replace(channel, n_samples=grid_length(times, channel.fs), read=read)


def stamped_ranges(times: Floats, fs: float) -> Indices | None:
    """Return the rows (first, end), at `fs` Hz, between the long pauses in `times` (s)."""
    if grid_length(times, fs) < 2 * len(times):
        return None
    after = np.flatnonzero(np.diff(times) > _LONG_PAUSE_S) + 1
    firsts, lasts = times[np.append(0, after)], times[np.append(after, len(times)) - 1]
    return np.column_stack([np.floor(firsts * fs), np.ceil(lasts * fs) + 1]).astype(np.int64)


def stored_ranges(channels: list[Channel], fs: float) -> Indices | None:
    """Return the rows (first, end), at `fs` Hz, in which any of `channels` may have samples."""
    if any(channel.stored is None for channel in channels):
        return None
    scaled = [np.reshape(c.stored or (), (-1, 2)) * (fs / (c.fs or fs)) for c in channels]
    ranges = np.concatenate(scaled)
    ranges = ranges[np.argsort(ranges[:, 0])]
    ends = np.maximum.accumulate(np.ceil(ranges[:, 1]))
    return np.column_stack([np.floor(ranges[:, 0]), ends]).astype(np.int64)


def on_even_grid(channel: Channel, times: Floats, fs: float) -> Reader:
    """Read `channel`, whose samples lie at `times` (s), at `fs` Hz by linear interpolation."""

    def read(first: int, end: int) -> Floats:
        grid = np.arange(first, end) / fs
        low = max(int(np.searchsorted(times, grid[0])) - 1, 0)
        high = min(int(np.searchsorted(times, grid[-1])) + 2, len(times))
        known, values = times[low:high], channel.read(low, high)
        result: Floats = np.interp(grid, known, values)
        # Rounding must not lose the sample at the edge of a gap.
        nearest = np.minimum(np.searchsorted(known, grid - 1e-3 / fs), len(known) - 1)
        exact = np.abs(known[nearest] - grid) <= 1e-3 / fs
        result[exact] = values[nearest[exact]]
        return result

    return read
