"""AliveCor Kardia `.atc` files: a signature, then blocks of id, length, data and byte sum."""

import struct
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.contents import Contents, channel_of, listing, plain
from ecgviewer.records.limits import check_extent, read_whole
from ecgviewer.records.start_times import from_text

_LEADS = {"ecg ": "I", "ecg2": "II", "ecg3": "III", "ecg4": "aVR", "ecg5": "aVL", "ecg6": "aVF"}


def read(path: Path) -> Contents:
    raw = read_whole(path)
    if not raw.startswith(b"ALIVE\0"):
        raise EcgError("it is not a Kardia file.")
    contents = Contents("Kardia", [], limb_leads=True)
    blocks = _blocks(raw, contents.warnings)
    if len(blocks.get("fmt ", b"")) < 5 or not blocks.keys() & _LEADS:
        raise EcgError(
            "it is cut off or damaged: the block of the format or of the ECG is missing."
        )
    sample_format, fs, nanovolts = struct.unpack_from("<BHH", blocks["fmt "])
    if sample_format != 1:
        raise EcgError(f"its sample format is {sample_format}; only 1 (16-bit) is known.")
    check_extent(0, fs)
    unit, scale = ("mV", nanovolts / 1e6) if nanovolts else ("counts", 1.0)
    for block, name in _LEADS.items():
        if len(data := blocks.get(block, b"")) >= 2:
            stored = np.frombuffer(data, "<i2", len(data) // 2)
            contents.channels.append(channel_of(name, unit, fs, stored * scale, is_ecg=True))
    contents.details["Start"] = (
        blocks.get("info", b"")[:32].split(b"\0")[0].decode("latin-1").strip()
    )
    contents.start_time = from_text(contents.details["Start"])
    return contents


def _blocks(raw: bytes, warnings: list[str]) -> dict[str, bytes]:
    blocks: dict[str, bytes] = {}
    damaged = []
    at = 12
    while at < len(raw) and len(blocks) < 1000:
        name = raw[at : at + 4].decode("latin-1")
        end = at + 8 + int.from_bytes(raw[at + 4 : at + 8], "little")
        if name in blocks or not name.isprintable():
            warnings.append("The end of the file is damaged and is not read.")
            break
        blocks[name] = raw[at + 8 : end]
        if end + 4 > len(raw):
            warnings.append("The file is cut off; the part that is there is shown.")
            break
        total = int(np.frombuffer(raw[at:end], np.uint8).sum(dtype=np.uint64))
        if total % 2**32 != int.from_bytes(raw[end : end + 4], "little"):
            damaged.append(f"“{plain(name)}”")
        at = end + 4
    if damaged:
        warnings.append(f"The checksum of {listing(damaged)} is wrong; the file may be damaged.")
    return blocks
