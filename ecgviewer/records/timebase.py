"""Bring a channel to the record's rate, a range at a time. Ranges join without seams."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecgviewer.records.contents import Channel, read_in_blocks
from ecgviewer.signals import Floats

Reader = Callable[[int, int], Floats]

_BLOCK = 2**20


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
        for piece in pieces[bisect_right(pieces, first, key=lambda piece: piece.stop) :]:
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

    def marked(channel: Channel) -> Channel:
        values = np.insert(channel.read(0, channel.n_samples), after, np.nan)
        return replace(channel, n_samples=len(values), read=lambda first, end: values[first:end])

    return np.insert(times, after, times[after - 1] + 1 / fs), [marked(c) for c in channels]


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
