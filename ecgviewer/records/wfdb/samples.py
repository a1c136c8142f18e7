"""The samples of one WFDB segment, by range.

The wfdb package takes most of a second to import, so the formats that are plain arrays are read
here directly. The tests hold each of them to what wfdb reads.
"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Channel, listing, read_exactly, read_in_blocks
from ecgviewer.records.wfdb.header import Header, SignalSpec
from ecgviewer.signals import Floats

Integers = NDArray[np.integer[Any]]

# Format: (bits a sample, samples a packed group, bytes a packed group). FLAC has no fixed size.
_LAYOUTS = {
    8: (8, 1, 1),
    16: (16, 1, 2),
    24: (24, 1, 3),
    32: (32, 1, 4),
    61: (16, 1, 2),
    80: (8, 1, 1),
    160: (16, 1, 2),
    212: (12, 2, 3),
    310: (10, 3, 4),
    311: (10, 3, 4),
    508: (8, 0, 0),
    516: (16, 0, 0),
    524: (24, 0, 0),
}
_DTYPES = {8: "i1", 16: "<i2", 32: "<i4", 61: ">i2", 80: "u1", 160: "<u2"}
_BLOCK_SAMPLES = 2**21
_CHECKSUM_MODULUS = 2**16


def int24(raw: NDArray[np.uint8]) -> Integers:
    """Decode little-endian 24-bit integers."""
    low, middle, high = raw.reshape(-1, 3).T
    return low | middle.astype(np.int32) << 8 | high.view(np.int8).astype(np.int32) << 16


def _unpack(raw: bytes, code: int) -> Integers:
    if code in _DTYPES:
        stored = np.frombuffer(raw, _DTYPES[code])
        return (
            stored.astype(np.int32) - 2 ** (_LAYOUTS[code][0] - 1) if code in (80, 160) else stored
        )
    if code == 24:
        return int24(np.frombuffer(raw, np.uint8))
    if code == 212:
        a, b, c = np.frombuffer(raw, np.uint8).reshape(-1, 3).astype(np.int32).T
        parts = [a | (b & 15) << 8, c | (b >> 4) << 8]
    elif code == 310:
        a, b = np.frombuffer(raw, "<u2").reshape(-1, 2).astype(np.int32).T
        parts = [a >> 1 & 1023, b >> 1 & 1023, a >> 11 | (b >> 11) << 5]
    else:
        words = np.frombuffer(raw, "<i4")
        parts = [words >> shift & 1023 for shift in (0, 10, 20)]
    sign = 2 ** (_LAYOUTS[code][0] - 1)
    unpacked: Integers = (np.stack(parts, axis=1).ravel() ^ sign) - sign
    return unpacked


@dataclass(frozen=True)
class _SignalFile:
    """A file that holds frames of the `signals`, which share its format and offset."""

    path: Path
    signals: tuple[SignalSpec, ...]
    size: int

    @property
    def width(self) -> int:
        return sum(signal.per_frame for signal in self.signals)

    def count_frames(self) -> int:
        first = self.signals[0]
        _, group, group_bytes = _LAYOUTS[first.format]
        if group:
            return max(self.size - first.offset, 0) * group // group_bytes // self.width
        import soundfile

        try:
            count = int(soundfile.info(self.path).frames - first.offset) // first.per_frame
        except RuntimeError as error:
            raise EcgError(f"{self.path.name} is not the FLAC file that it should be.") from error
        self._flac(0, count - 1, count)
        return count

    def stored(self, index: int, first: int, end: int) -> Integers:
        """Return the stored integers of signal `index` in frames `first` up to `end`."""
        if not _LAYOUTS[self.signals[0].format][1]:
            return self._flac(index, first, end)
        return self._frames(first, end)[:, self._columns(index)].ravel()

    def sums(self, n_frames: int) -> list[int]:
        """Return the sum of the stored integers of each signal in the first `n_frames`."""
        totals = [0] * len(self.signals)
        step = max(1, _BLOCK_SAMPLES // self.width)
        is_flac = not _LAYOUTS[self.signals[0].format][1]
        for first in range(0, n_frames, step):
            end = min(first + step, n_frames)
            frames = None if is_flac else self._frames(first, end)
            for index in range(len(totals)):
                if frames is None:
                    stored = self._flac(index, first, end)
                else:
                    stored = frames[:, self._columns(index)]
                totals[index] += int(stored.sum(dtype=np.int64))
        return totals

    def _columns(self, index: int) -> slice:
        column = sum(signal.per_frame for signal in self.signals[:index])
        return slice(column, column + self.signals[index].per_frame)

    def _frames(self, first: int, end: int) -> Integers:
        lead = self.signals[0]
        _, group, group_bytes = _LAYOUTS[lead.format]
        start, skip = divmod(first * self.width, group)
        count = (end - first) * self.width
        offset = lead.offset + start * group_bytes
        n_bytes = -(-(skip + count) // group) * group_bytes
        raw = read_exactly(self.path, offset, min(n_bytes, self.size - offset))
        frames = _unpack(raw.ljust(n_bytes, b"\0"), lead.format)[skip : skip + count]
        return frames.reshape(-1, self.width)

    def _flac(self, index: int, first: int, end: int) -> Integers:
        import soundfile

        lead = self.signals[0]
        count = (end - first) * lead.per_frame
        try:
            with soundfile.SoundFile(self.path) as flac:
                bits = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}[flac.subtype]
                flac.seek(lead.offset + first * lead.per_frame)
                block: Integers = flac.read(count, dtype="int32", always_2d=True)
        except (RuntimeError, KeyError) as error:
            raise EcgError(f"the FLAC file {self.path.name} is cut off or damaged.") from error
        if block.shape != (count, len(self.signals)):
            raise EcgError(f"the FLAC file {self.path.name} does not match its header.")
        return block[:, index] >> 32 - bits

    def read(self, index: int, n_frames: int, first: int, end: int) -> Floats:
        """Return samples `first` up to `end` of signal `index`, in its unit, with NaN in gaps."""
        signal = self.signals[index]
        per_frame, code = signal.per_frame, self.signals[0].format
        step = max(1, _BLOCK_SAMPLES // self.width) * per_frame

        def block(first: int, end: int) -> Floats:
            low, skip = divmod(first, per_frame)
            high = min(-(-end // per_frame) + signal.skew, n_frames)
            values = np.full(end - first, np.nan)
            if low + signal.skew < high:
                stored = self.stored(index, low + signal.skew, high)[skip : skip + end - first]
                values[: len(stored)] = stored
                if code != 8:
                    values[: len(stored)][stored == -(2 ** (_LAYOUTS[code][0] - 1))] = np.nan
            return values

        values = read_in_blocks(block, first, end, step)
        if code == 8:
            # Format 8 stores differences, so a sample is the sum of all before it.
            starts = range(-signal.skew * per_frame, first, step)
            earlier = sum(block(start, min(start + step, first)).sum() for start in starts)
            values = signal.initial + earlier + np.cumsum(values)
        values -= signal.baseline
        values /= signal.gain
        return values


def beside(header: Path, name: str) -> Path:
    """Locate a file that a header names.

    Any letter case will do, since old discs are in capitals. Some writers put their own working
    folder before the name, so the file is also looked for without that.
    """
    for place in dict.fromkeys((name, PureWindowsPath(name).name)):
        for spelling in (place, place.upper(), place.lower()):
            if (path := header.parent / spelling).is_file():
                return path
    return header.parent / name


def is_null(signal: SignalSpec) -> bool:
    """Whether a signal line stands for no samples at all, as in layouts and gap segments."""
    return signal.file == "~" or signal.format == 0


def segment_channels(header: Header) -> list[Channel]:
    """Open the signals of a single-segment record, and check that their files are complete."""
    channels = {}
    for numbers, file in _signal_files(header):
        present = file.count_frames()
        n_frames = header.n_frames or present
        if present < n_frames:
            raise EcgError(
                f"{file.path.name} is cut off: it holds {present:,} of the {n_frames:,} samples "
                "that the header promises."
            )
        for index, (number, signal) in enumerate(zip(numbers, file.signals, strict=True)):
            fs = header.fs and header.fs * signal.per_frame
            read = partial(file.read, index, present)
            channels[number] = Channel(
                signal.name, signal.unit, fs, n_frames * signal.per_frame, read
            )
    return [channels[number] for number in sorted(channels)]


def wrong_checksums(header: Header) -> list[str]:
    """Return the names of the signals whose samples do not add up to the header's checksum."""
    wrong = []
    for numbers, file in _signal_files(header) if header.n_frames else []:
        # Writers that compute no checksum give 0. Sums of differences or skewed signals vary.
        checked = [s.checksum and s.format != 8 and not s.skew for s in file.signals]
        if any(checked):
            totals = file.sums(header.n_frames or 0)
            for number, signal, total, counts in zip(
                numbers, file.signals, totals, checked, strict=True
            ):
                if counts and (total - (signal.checksum or 0)) % _CHECKSUM_MODULUS:
                    wrong.append(signal.name or f"signal {number + 1}")
    return wrong


def _signal_files(header: Header) -> list[tuple[list[int], _SignalFile]]:
    """Return each signal file of a header, after the numbers of the signals that it holds."""
    groups: dict[str, list[int]] = {}
    for number, signal in enumerate(header.signals):
        if is_null(signal):
            continue
        if signal.format not in _LAYOUTS:
            raise EcgError(f"the header names signal format {signal.format}, which WFDB lacks.")
        groups.setdefault(signal.file, []).append(number)
    if not groups:
        raise EcgError("it only describes the layout of a record; open the record's own header.")
    paths = {name: beside(header.path, name) for name in groups}
    if missing := [name for name, path in paths.items() if not path.is_file()]:
        raise EcgError(f"the signal file is missing: {listing(missing)}.")

    files = []
    for name, numbers in groups.items():
        signals = tuple(header.signals[number] for number in numbers)
        if len({signal.format for signal in signals}) > 1:
            raise EcgError(f"the header gives several formats for the one file {name}.")
        files.append((numbers, _SignalFile(paths[name], signals, paths[name].stat().st_size)))
    return files
