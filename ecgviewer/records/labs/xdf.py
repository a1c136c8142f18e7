"""XDF files of the Lab Streaming Layer, through pyxdf. Their streams share one clock."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.blocks import Block, read_blocks
from ecgviewer.records.contents import Channel, Contents, channel_of, listing, plain
from ecgviewer.records.labs.library_logs import logged_errors
from ecgviewer.records.leads import named_as_ecg
from ecgviewer.records.record import Span
from ecgviewer.records.start_times import from_text, later
from ecgviewer.records.tables.packets import fit_even_run, step_between_losses
from ecgviewer.records.tables.timestamps import timing_of
from ecgviewer.signals import Floats

_SHORTEST_LOSS_S = 0.1
_SAME_RATE = 0.001
_NOTABLE_RATE_ERROR = 0.02
_MOST_EVENTS = 100_000


def read(path: Path, part: str | None = None) -> Contents:
    """Read all streams at their true times, or the stream with the number `part`."""
    limits.check_whole_size(path.stat().st_size)
    with logged_errors("pyxdf.pyxdf") as errors, path.open("rb") as file:
        # pyxdf's own smoothing spreads a loss of up to 500 samples over the whole recording.
        streams, header = pyxdf.load_xdf(file, dejitter_timestamps=False)
    warnings = []
    if errors or any("footer" not in stream for stream in streams):
        warnings.append("The file is cut off or damaged; the part that is there is shown.")
    blocks, markers, skipped = [], [], []
    for stream in streams:
        stamps = stream["time_stamps"]
        if _text(stream["info"], "channel_format") == "string":
            pairs = zip(stamps.tolist(), stream["time_series"], strict=False)
            markers += [(stamp, plain(" ".join(texts))) for stamp, texts in pairs]
        elif len(stamps) > 1:
            try:
                blocks.append(_block(stream))
            except EcgError:
                skipped.append(plain(_text(stream["info"], "name"), 40))
    if not blocks:
        raise EcgError("it holds no stream of regular samples.")
    if skipped:
        warnings.append(f"Streams without a regular rate are left out: {listing(skipped)}.")

    blocks = _with_distinct_names(blocks)
    began = from_text(_text((header or {}).get("info"), "datetime"))
    origin = min(block.start or 0.0 for block in blocks)
    for block in blocks:
        block.contents.warnings += warnings
        block.contents.start_time = later(began, (block.start or 0.0) - origin)
    contents = read_blocks(blocks, part)
    start = contents.first_stamp or 0.0
    inside = sorted(marker for marker in markers if marker[0] >= start)[:_MOST_EVENTS]
    contents.events = tuple(Span(stamp - start, stamp - start, text) for stamp, text in inside)
    return contents


def _children(element: Any, name: str) -> list[Any]:
    return list(element.get(name) or []) if isinstance(element, dict) else []


def _text(element: Any, name: str) -> str:
    return next((each.strip() for each in _children(element, name) if isinstance(each, str)), "")


def _block(stream: Any) -> Block:
    info, stamps = stream["info"], stream["time_stamps"]
    name = _text(info, "name")
    contents = Contents("XDF", [], first_stamp=float(stamps[0]))
    nominal = float(_text(info, "nominal_srate") or 0)
    if nominal > 0 and np.isfinite(stamps).all():
        fs, contents.times = _even_timing(stamps, nominal)
        if not math.isclose(fs, nominal, rel_tol=_NOTABLE_RATE_ERROR):
            contents.warnings.append(
                f"The stream {plain(name, 40)} claims {nominal:g} Hz, but its timestamps give "
                f"{fs:g} Hz, which is used."
            )
    else:
        timing = timing_of(stamps, 1.0)
        fs, contents.times = timing.fs, timing.times
    limits.check_extent(len(stamps), fs)
    limits.check_channel_count(stream["time_series"].shape[1])
    contents.channels = _channels(info, stream["time_series"], fs)
    return Block(f"Stream {name}", contents, float(stamps[0]))


def _even_timing(stamps: Floats, nominal: float) -> tuple[float, Floats | None]:
    """Return the true rate (Hz) of a regular stream, and its times (s) if samples were lost."""
    rows = np.arange(len(stamps))
    run = fit_even_run(rows, stamps, step=1 / nominal, leeway=_SHORTEST_LOSS_S)
    step = step_between_losses(rows, stamps, run.after) or 1 / nominal
    span = float(stamps[-1] - stamps[0])
    # Within the jitter of its stamps, a short stream cannot show a rate other than its own.
    tolerance = max(_SAME_RATE, min(2 * run.jitter / span, _NOTABLE_RATE_ERROR)) if span > 0 else 1
    is_nominal = step <= 0 or math.isclose(step * nominal, 1, rel_tol=tolerance)
    fs = nominal if is_nominal else round(1 / step, 4)
    if not len(run.after):
        return fs, None
    places = rows.astype(np.float64)
    for (first, end), lost in zip(
        pairwise([*run.after.tolist(), len(rows)]), np.cumsum(np.round(run.lost * fs)), strict=True
    ):
        places[first:end] += lost
    return fs, places / fs


def _channels(info: Any, samples: Any, fs: float) -> list[Channel]:
    described = [
        channel
        for description in _children(info, "desc")
        for channels in _children(description, "channels")
        for channel in _children(channels, "channel")
    ]
    count, stream_name = samples.shape[1], _text(info, "name")
    channels = []
    for index, entry in enumerate([*described, *[None] * count][:count]):
        label = _text(entry, "label") or (stream_name + f" {index + 1}" * (count > 1))
        is_ecg = named_as_ecg(label)
        if is_ecg is None or not _text(entry, "label"):
            is_ecg = named_as_ecg(_text(entry, "type") or _text(info, "type")) or is_ecg
        elif is_ecg is False and _text(entry, "type").casefold() in ("ecg", "ekg"):
            is_ecg = True
        channels.append(
            channel_of(label, _text(entry, "unit"), fs, samples[:, index], is_ecg=is_ecg)
        )
    return channels


def _with_distinct_names(blocks: list[Block]) -> list[Block]:
    """Two devices may both call a channel "ECG". A stream that was restarted keeps its names."""
    owners: dict[str, str] = {}
    for block in blocks:
        for index, channel in enumerate(block.contents.channels):
            if owners.setdefault(channel.name, block.title) != block.title:
                name = f"{channel.name} ({block.title.removeprefix('Stream ')})"
                block.contents.channels[index] = replace(channel, name=name)
    return blocks
