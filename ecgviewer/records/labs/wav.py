"""WAV files, as sound cards and hobby boards record an ECG. They carry no calibration."""

from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.contents import Channel, Contents, read_exactly, read_in_blocks
from ecgviewer.records.leads import COUNTS
from ecgviewer.signals import Floats

_BITS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_BLOCK_SAMPLES = 2**20
_UNKNOWN_SIZE = 2**32 - 1


def read(path: Path) -> Contents:
    """Read each audio channel as a lead, in the counts that the file stores."""
    try:
        with path.open("rb") as file:
            info = soundfile.info(file)
    except RuntimeError:
        raise EcgError("it is damaged, or is a WAV file of an unknown coding.") from None
    limits.check_channel_count(info.channels)
    limits.check_extent(info.frames, info.samplerate)
    scale = 2.0 ** (_BITS[info.subtype] - 1) if info.subtype in _BITS else 1.0

    def block(index: int, first: int, end: int) -> Floats:
        try:
            with path.open("rb") as file:
                frames, _ = soundfile.read(file, start=first, stop=end, always_2d=True)
        except (OSError, RuntimeError) as error:
            raise EcgError(f"Cannot read {path.name} any more.") from error
        values = np.full(end - first, np.nan)
        values[: len(frames)] = frames[:, index] * scale
        values[np.isinf(values)] = np.nan
        return values

    # The rate may be overruled: converters often write an audio rate, to make the ECG audible.
    contents = Contents("WAV", [], loose=True, on_demand=True)
    step = max(1, _BLOCK_SAMPLES // info.channels)
    for index in range(info.channels):
        name = "ECG" if info.channels == 1 else f"Channel {index + 1}"
        samples = partial(read_in_blocks, partial(block, index), step=step)
        contents.channels.append(Channel(name, COUNTS, info.samplerate, info.frames, samples))
    head = read_exactly(path, 0, 8)
    promised = int.from_bytes(head[4:], "big" if head.startswith(b"RIFX") else "little")
    if path.stat().st_size < promised < _UNKNOWN_SIZE:
        contents.warnings.append("The file is cut off; the part that is there is shown.")
    return contents
