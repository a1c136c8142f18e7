"""Several groups or blocks of samples in one file: at their true times, or else to choose from.

Blocks that share a clock and fit together become one recording with gaps. Every block can also
be opened alone, so that none is out of reach, and none is ever joined end to end.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from itertools import pairwise

from ecgviewer.records import limits
from ecgviewer.records.contents import Channel, Contents, length_text, listing
from ecgviewer.records.leads import conversion_factor, named_as_ecg
from ecgviewer.records.parts import Candidate, candidate, read_part
from ecgviewer.records.record import Span
from ecgviewer.records.start_times import seconds_of
from ecgviewer.records.timebase import Piece, at_rate, evenly_sampled, joined

LONGEST_PAUSE_S = 3600.0
"""Blocks that lie further apart are separate recordings."""

_OVERLAP_SAMPLES = 1.5  # what rounded start times can cause
_DATE_ERROR_S = 1.0


@dataclass(frozen=True, eq=False)
class Block:
    """Channels that start together, `start` s after a moment that all blocks count from.

    `start` is None where the file does not say. A block that `is_extra`, such as a median beat,
    is offered but never opened by default or joined to another.
    """

    title: str
    contents: Contents
    start: float | None = None
    is_extra: bool = False

    @property
    def duration(self) -> float:
        """The length in seconds; 0 if the rate is unknown."""
        if self.contents.times is not None:
            return float(self.contents.times[-1])
        return max((c.n_samples / c.fs for c in self.contents.channels if c.fs), default=0.0)

    @property
    def stop(self) -> float:
        return (self.start or 0.0) + self.duration


def read_blocks(blocks: Sequence[Block], part: str | None) -> Contents:
    """Return the recording with the number `part` among `blocks`, or the main one."""
    recordings = _recordings([block for block in blocks if not block.is_extra])
    candidates = [
        candidate(_title(recording), partial(_merged, recording)) for recording in recordings
    ]
    pieces = {block for recording in recordings if len(recording) > 1 for block in recording}
    candidates += [_extra(block) for block in blocks if block.is_extra or block in pieces]
    return read_part(candidates, part, _main_index(recordings))


def read_segments(
    contents: Contents, starts: list[tuple[float, datetime | None]], part: str | None
) -> Contents:
    """Cut a file whose segments are stored end to end, and put each at its true time.

    `starts` has the place (s) in the stored samples, and the date, of each segment. Without
    dates the pauses are unknown: the samples then stay as stored, with a warning.
    """
    whole = Block("All segments, as stored", contents)
    dates = dict(sorted(starts, key=lambda start: start[0]))
    contents.start_time = dates.get(0.0)
    edges = [0.0, *(place for place in dates if 0 < place < whole.duration), whole.duration]
    if len(edges) == 2:
        return contents
    blocks = []
    for number, (start, stop) in enumerate(pairwise(edges), 1):
        date = dates.get(start)
        segment = replace(_between(contents, start, stop), start_time=date)
        blocks.append(Block(f"Segment {number}", segment, seconds_of(date) if date else None))
    if all(block.start is not None for block in blocks):
        return read_blocks(_without_overlaps(blocks), part)
    joins = listing((length_text(edge) for edge in edges[1:-1]), 3)
    contents.warnings.append(
        f"Recording stopped and began again at {joins}, after a pause that the file does not "
        "give. To see one segment alone, choose it with --part."
    )
    candidates = [candidate(_title([whole]), lambda: contents), *map(_extra, blocks)]
    return read_part(candidates, part)


def _without_overlaps(blocks: list[Block]) -> list[Block]:
    """A date may be a little off, so a segment that seems to start too early follows at once."""
    placed = blocks[:1]
    for block in blocks[1:]:
        is_early = 0 < placed[-1].stop - (block.start or 0.0) < _DATE_ERROR_S
        placed.append(replace(block, start=placed[-1].stop) if is_early else block)
    return placed


def _between(contents: Contents, start: float, stop: float) -> Contents:
    """Return the stretch of `contents` from `start` to `stop` s."""

    def cut(channel: Channel) -> Channel:
        first, end = (min(round(t * (channel.fs or 0)), channel.n_samples) for t in (start, stop))
        return replace(
            channel, n_samples=end - first, read=lambda a, b: channel.read(first + a, first + b)
        )

    events = [event for event in contents.events if start <= event.start < stop]
    return replace(
        contents,
        channels=[cut(channel) for channel in contents.channels],
        warnings=list(contents.warnings),
        events=tuple(Span(e.start - start, e.stop - start, e.label) for e in events),
    )


def _extra(block: Block) -> Candidate:
    return replace(candidate(_title([block]), lambda: block.contents), is_extra=True)


def _title(recording: list[Block]) -> str:
    length = max(block.stop for block in recording) - (recording[0].start or 0.0)
    count = len(recording)
    name = f"{count} blocks at their true times" if count > 1 else recording[0].title
    return f"{name}, {length_text(length)}" if length else name


def _main_index(recordings: list[list[Block]]) -> int:
    """Take the first recording with an ECG that is not much shorter than the longest."""

    def has_ecg(recording: list[Block]) -> bool:
        channels = (channel for block in recording for channel in block.contents.channels)
        return any(channel.is_ecg or named_as_ecg(channel.name) for channel in channels)

    eligible = [index for index, each in enumerate(recordings) if has_ecg(each)]
    lengths = {
        index: sum(block.duration for block in recordings[index])
        for index in eligible or range(len(recordings))
    }
    longest = max(lengths.values(), default=0.0)
    return next((index for index, length in lengths.items() if length >= longest / 2), 0)


def _recordings(blocks: list[Block]) -> list[list[Block]]:
    """Sort blocks into recordings, each in the order of time."""
    timed = [b for b in blocks if b.start is not None and all(c.fs for c in b.contents.channels)]
    recordings: list[list[Block]] = []
    running: list[Block] = []  # the blocks of the last recording that end latest
    for block in sorted(timed, key=lambda block: (block.start, -block.duration)):
        start = block.start or 0.0
        is_near = bool(running) and start - max(b.stop for b in running) <= LONGEST_PAUSE_S
        if is_near and all(_fit_together(earlier, block) for earlier in running):
            recordings[-1].append(block)
            running = [*(earlier for earlier in running if earlier.stop > start), block]
        else:
            recordings.append([block])
            running = [block]
    placed = set(timed)
    recordings += [[block] for block in blocks if block not in placed]
    order = {block: index for index, block in enumerate(blocks)}
    return sorted(recordings, key=lambda recording: min(order[block] for block in recording))


def _fit_together(earlier: Block, later: Block) -> bool:
    """Two blocks may hold one lead at the same time only if one is an excerpt of the other."""
    units = {channel.name: channel.unit for channel in earlier.contents.channels}
    shared = [channel for channel in later.contents.channels if channel.name in units]
    if any(math.isnan(conversion_factor(c.unit, units[c.name])) for c in shared):
        return False
    if not shared:
        return True
    slack = _OVERLAP_SAMPLES / min(channel.fs or 1.0 for channel in shared)
    if (later.start or 0.0) >= earlier.stop - slack:
        return True
    has_other_leads = len(shared) < max(len(later.contents.channels), len(units))
    is_inside = later.stop <= earlier.stop + slack and later.duration < earlier.duration - slack
    return has_other_leads and is_inside


def _merged(recording: list[Block]) -> Contents:
    first = recording[0]
    if len(recording) == 1:
        return first.contents
    origin = first.start or 0.0
    found: dict[tuple[str, int], list[tuple[float, Channel]]] = {}
    events: list[Span] = []
    # The block with most leads gives their order.
    for block in sorted(recording, key=lambda block: -len(block.contents.channels)):
        offset = (block.start or 0.0) - origin
        names = [channel.name for channel in block.contents.channels]
        for index, channel in enumerate(block.contents.channels):
            key = (channel.name, names[:index].count(channel.name))
            found.setdefault(key, []).append((offset, evenly_sampled(channel, block.contents)))
        events += [Span(e.start + offset, e.stop + offset, e.label) for e in block.contents.events]
    limits.check_channel_count(len(found))
    return replace(
        first.contents,
        channels=[_joined_channel(pieces) for pieces in found.values()],
        warnings=list(dict.fromkeys(w for block in recording for w in block.contents.warnings)),
        details={**first.contents.details, "Blocks": f"{len(recording)}, at their true times"},
        events=tuple(sorted(events, key=lambda event: event.start)),
        times=None,
    )


def _joined_channel(placed: list[tuple[float, Channel]]) -> Channel:
    """Lay the pieces of one lead at their offsets (s), at the highest of their rates."""
    placed = sorted(placed, key=lambda pair: (pair[0], -pair[1].n_samples / (pair[1].fs or 1.0)))
    first = placed[0][1]
    fs = max(channel.fs or 0.0 for _, channel in placed)
    pieces: list[Piece] = []
    for offset, channel in placed:
        start, count = round(offset * fs), round(channel.n_samples * fs / (channel.fs or fs))
        if pieces and start + count <= pieces[-1].stop + _OVERLAP_SAMPLES:
            continue  # an excerpt of what is there already
        start = max(start, pieces[-1].stop) if pieces else start
        scale = conversion_factor(channel.unit, first.unit)
        pieces.append(Piece(start, start + count, at_rate(channel, fs), scale))
    stored = tuple((piece.start, piece.stop) for piece in pieces)
    return replace(first, fs=fs, n_samples=pieces[-1].stop, read=joined(pieces), stored=stored)
