"""The picture of an hour of ECG in lines, like a page of text. Arrays only, no Qt."""

from dataclasses import dataclass

import numpy as np

from ecgviewer.records import Record
from ecgviewer.signals import Floats, Indices, Mask, Progress, bridge_gaps

_LINE_LENGTHS_S = (10, 15, 20, 30, 60, 90, 120, 150, 180, 240, 300, 600, 900)
_BASELINE_BLOCK_S = 1.2
_FILL = 0.92  # of a line's height, for the usual beat


@dataclass(frozen=True)
class Layout:
    """`lines` of `line_s` seconds from `start`, each `width` by `line_height` device pixels."""

    start: float
    line_s: float
    lines: int
    width: int
    line_height: int

    @classmethod
    def fitting(cls, start: float, span: float, width: int, height: int, least: float) -> "Layout":
        """Use as many lines for `span` seconds as have room to be `least` pixels high."""
        line_s = next(
            (s for s in _LINE_LENGTHS_S if np.ceil(span / s) * least <= height), _LINE_LENGTHS_S[-1]
        )
        lines = max(1, int(np.ceil(span / line_s)))
        return cls(
            start, line_s, lines, max(width, 1), max(1, min(height // lines, int(6 * least)))
        )

    @property
    def stop(self) -> float:
        return self.start + self.lines * self.line_s

    def columns(self, times: Floats) -> Indices:
        """Return the pixel columns of `times`, counted on from line to line."""
        places = np.floor((times - self.start) * (self.width / self.line_s))
        return np.asarray(np.clip(places, 0, self.lines * self.width).astype(np.intp))

    def covered(self, starts: Floats, stops: Floats) -> Mask:
        """Tell for each line and column whether one of these spans of seconds touches it."""
        size, shown = self.lines * self.width, (stops >= self.start) & (starts < self.stop)
        edges = (self.columns(starts[shown]), self.columns(stops[shown]) + 1)
        opened, closed = (np.bincount(edge, minlength=size + 2) for edge in edges)
        return np.asarray(np.cumsum(opened - closed)[:size].reshape(self.lines, self.width) > 0)


def inked_pixels(record: Record, lead: str, layout: Layout, progress: Progress) -> Mask:
    """Return which pixels the curve covers, by line, row within the line, and column."""
    lows, highs = np.full((2, layout.lines, layout.width), np.nan)
    for line in range(layout.lines):
        progress(line / layout.lines)
        start = layout.start + line * layout.line_s
        first = round(start * record.fs)
        y = record.samples(lead, first, round((start + layout.line_s) * record.fs) + 1)
        if not np.isnan(y).all():
            edges = np.arange(layout.width + 1) * (layout.line_s * record.fs / layout.width)
            least, most = _extremes(y - _baseline(y, record.fs), edges)
            lows[line, : len(least)], highs[line, : len(most)] = least, most
    if np.isnan(lows).all():
        return np.zeros((layout.lines, layout.line_height, layout.width), bool)
    low, high = _usual_range(lows, highs, round(2 * layout.width / layout.line_s) + 1)
    scale, last = _FILL * layout.line_height / (high - low), layout.line_height - 1
    tops, feet = (
        np.clip(np.rint(last / 2 - (each - (low + high) / 2) * scale), 0, last)[:, None]
        for each in (highs, lows)
    )
    rows = np.arange(layout.line_height)[:, None]
    return np.asarray((rows >= tops) & (rows <= feet))


def _baseline(y: Floats, fs: float) -> Floats:
    block = min(len(y), max(1, round(_BASELINE_BLOCK_S * fs)))
    blocks = bridge_gaps(y)[: len(y) // block * block].reshape(-1, block)
    medians = np.median(blocks[:, :: max(1, block // 50)], axis=1)
    return np.asarray(np.interp(np.arange(len(y)), (np.arange(len(blocks)) + 0.5) * block, medians))


def _extremes(y: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """Return the least and greatest value between each two `edges`, joined up with the next."""
    edges = edges[: np.searchsorted(edges, len(y) - 1) + 1]
    at_edges = np.interp(edges, np.arange(len(y)), y)
    firsts = np.minimum(np.ceil(edges).astype(np.intp), len(y) - 1)
    low, high = (
        pick(pick(at_edges[:-1], at_edges[1:]), pick.reduceat(y, firsts)[:-1])
        for pick in (np.fmin, np.fmax)
    )
    return low, high


def _usual_range(lows: Floats, highs: Floats, columns: int) -> tuple[float, float]:
    """Return what the curve spans in most stretches of `columns`, so that noise sets no scale."""
    edges = np.arange(0, lows.size, columns)
    low = float(np.nanpercentile(np.fmin.reduceat(lows.ravel(), edges), 20))
    high = float(np.nanpercentile(np.fmax.reduceat(highs.ravel(), edges), 80))
    return (low, high) if high > low else (low - 1, high + 1)
