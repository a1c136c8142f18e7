"""LabChart's MATLAB export: one long vector, and tables that cut it by channel and block."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.blocks import Block, read_blocks
from ecgviewer.records.contents import Contents, channel_of, plain
from ecgviewer.records.limits import check_channel_count, check_extent
from ecgviewer.records.record import Span
from ecgviewer.records.start_times import seconds_of

_MATLAB_DAY_OF_1970 = 719_529
_PLAUSIBLE_DAYS = (_MATLAB_DAY_OF_1970, _MATLAB_DAY_OF_1970 + 100_000)
_COMMENT_FIELDS = 5  # channel, block, tick, type, and the row of its text


def is_labchart(variables: Mapping[str, Any]) -> bool:
    """Whether the variables of a MATLAB file are those of LabChart's export."""
    return {"data", "datastart", "dataend", "samplerate", "titles"} <= variables.keys()


def read_export(variables: Mapping[str, Any], part: str | None) -> Contents:
    """Return the blocks at their true times, or the one with the number `part`."""
    data, titles = np.ravel(variables["data"]), _texts(variables["titles"])
    check_channel_count(len(titles))
    units = _texts(variables.get("unittext", []))
    shape = (len(titles), np.size(variables["datastart"]) // len(titles))

    def table(name: str, default: float) -> np.ndarray:
        return np.reshape(variables[name], shape) if name in variables else np.full(shape, default)

    firsts, lasts, rates = table("datastart", 0), table("dataend", 0), table("samplerate", 0)
    # An export of 16-bit integers has an offset and a scale.
    offsets, scales = table("scaleoffset", 0), table("scaleunits", 1)
    unit_numbers = table("unittextmap", 0)
    blocks = []
    for block in range(shape[1]):
        contents = Contents("LabChart", [], loose=True, start_time=_start(variables, block))
        for channel, title in enumerate(titles):
            at = (channel, block)
            first, last, unit_number = int(firsts[at]), int(lasts[at]), int(unit_numbers[at])
            if first < 1:  # the channel was switched off in this block
                continue
            if not first <= last <= len(data):
                raise EcgError("its table of channels points outside its samples.")
            check_extent(last - first + 1, fs := float(rates[at]))
            values = (data[first - 1 : last].astype(np.float64) + offsets[at]) * scales[at]
            unit = units[unit_number - 1] if 1 <= unit_number <= len(units) else ""
            contents.channels.append(channel_of(title, unit, fs, values))
        if contents.channels:
            contents.events = _comments(variables, block)
            start = seconds_of(contents.start_time) if contents.start_time else None
            blocks.append(Block(f"Block {block + 1}", contents, start))
    if not blocks:
        raise EcgError("it holds no samples.")
    return read_blocks(blocks, part)


def _texts(value: Any) -> list[str]:
    return [str(text).strip() for text in np.ravel(value).tolist()]


def _start(variables: Mapping[str, Any], block: int) -> datetime | None:
    days = np.ravel(variables.get("blocktimes", []))
    if block >= len(days) or not _PLAUSIBLE_DAYS[0] < days[block] < _PLAUSIBLE_DAYS[1]:
        return None
    milliseconds = round((float(days[block]) - _MATLAB_DAY_OF_1970) * 86_400_000)
    return datetime(1970, 1, 1) + timedelta(milliseconds=milliseconds)


def _comments(variables: Mapping[str, Any], block: int) -> tuple[Span, ...]:
    rows, tick_rates = np.ravel(variables.get("com", [])), np.ravel(variables.get("tickrate", []))
    if len(rows) % _COMMENT_FIELDS or block >= len(tick_rates) or not tick_rates[block] > 0:
        return ()
    texts, rate = _texts(variables.get("comtext", [])), float(tick_rates[block])
    return tuple(
        Span(tick / rate, tick / rate, plain(texts[int(text) - 1]))
        for _, number, tick, _, text in rows.reshape(-1, _COMMENT_FIELDS).tolist()
        if number == block + 1 and 1 <= text <= len(texts)
    )
