"""BIOPAC AcqKnowledge `.acq` files, through bioread."""

from functools import partial
from pathlib import Path
from typing import Any

import bioread
import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.blocks import read_segments
from ecgviewer.records.contents import Channel, Contents, plain
from ecgviewer.records.labs.library_logs import logged_errors
from ecgviewer.records.record import Span
from ecgviewer.signals import Floats

_APPEND = "apnd"


def read(path: Path, part: str | None = None) -> Contents:
    """Read a file, or its appended segment with the number `part`."""
    limits.check_whole_size(size := path.stat().st_size)
    with logged_errors("bioread"), path.open("rb") as file:
        # bioread allocates what the header claims, and fills what is missing with zeros.
        reader = bioread.reader_for_streaming(file)
        if reader.datafile is None:
            raise EcgError("it is cut off or damaged inside its BIOPAC header.")
        limits.check_channel_count(len(reader.datafile.channels))
        limits.check_whole_size(sum(channel.data_length for channel in reader.datafile.channels))
        if reader.data_start_offset + (reader.data_length or 0) > size:
            raise EcgError("it is cut off: it holds fewer samples than its header promises.")
        file.seek(0)
        recording = bioread.read(file)

    contents = Contents(
        "BIOPAC", [_channel(each) for each in recording.channels if each.point_count]
    )
    limits.check_channel_count(len(contents.channels))
    if recording.event_markers is None:
        contents.warnings.append("The markers at the end of the file are cut off or damaged.")
    markers = [
        (marker.sample_index / recording.samples_per_second, marker)
        for marker in recording.event_markers or ()
    ]
    contents.events = tuple(
        Span(time, time, plain(marker.text or marker.type)) for time, marker in markers if time > 0
    )
    # Old versions give their markers no type, and call these ones "Segment 2" and so on.
    appended = [
        (time, marker.date_created_utc)
        for time, marker in markers
        if marker.type_code == _APPEND
        or (marker.type_code is None and marker.text.startswith("Segment "))
    ]
    return read_segments(contents, appended, part)


def _channel(channel: Any) -> Channel:
    scaled = partial(_scaled, channel.raw_data, channel.raw_scale_factor, channel.raw_offset)
    fs = float(f"{channel.samples_per_second:.10g}")
    return Channel(channel.name, channel.units, fs, channel.point_count, scaled)


def _scaled(stored: Any, scale: float, offset: float, first: int, end: int) -> Floats:
    with np.errstate(all="ignore"):
        values: Floats = stored[first:end].astype(np.float64) * scale + offset
    values[np.isinf(values)] = np.nan
    return values
