"""ISHNE Holter files, by range. ecgdatakit, which the tests compare with, reads them whole."""

import binascii
import struct
from functools import partial
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.contents import (
    Channel,
    Contents,
    cut_off_warning,
    read_exactly,
    read_in_blocks,
)
from ecgviewer.records.start_times import moment
from ecgviewer.signals import Floats

_HEADER_BYTES = 522
_LEAD_FAULT = -32768
_LEADS = dict(enumerate("X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI".split(), 2))  # noqa: SIM905


def read(path: Path) -> Contents:
    size = path.stat().st_size
    header = read_exactly(path, 0, min(size, _HEADER_BYTES))
    if not header.startswith(b"ISHNE1.0"):
        raise EcgError("it is not an ISHNE Holter file.")
    if size < _HEADER_BYTES:
        raise EcgError("it is cut off inside its header.")
    checksum, comment_bytes, promised, _, stated_offset = struct.unpack_from("<H4i", header, 8)
    n_leads, *fields = struct.unpack_from("<37h", header, 156)
    (fs,) = struct.unpack_from("<h", header, 272)
    offset = _HEADER_BYTES + comment_bytes
    if not 1 <= n_leads <= 12:
        raise EcgError(f"it claims {n_leads} leads; ISHNE allows 1 to 12.")
    if not _HEADER_BYTES <= offset <= min(size, 2**24):
        raise EcgError("its header puts the samples outside the file.")
    n_samples = (size - offset) // (2 * n_leads)
    # Writers differ on whether the promised length counts one lead or all.
    promised = n_samples if promised == n_samples * n_leads else promised
    limits.check_extent(promised, fs)

    def block(index: int, scale: float, first: int, end: int) -> Floats:
        raw = read_exactly(path, offset + 2 * n_leads * first, 2 * n_leads * (end - first))
        stored = np.frombuffer(raw, "<i2")[index::n_leads]
        return np.where(stored == _LEAD_FAULT, np.nan, stored * scale)

    contents = Contents("ISHNE Holter", [], limb_leads=True, on_demand=True)
    for index in range(n_leads):
        name, nanovolts = _LEADS.get(fields[index], f"Lead {index + 1}"), fields[24 + index]
        unit, scale = ("mV", nanovolts / 1e6) if nanovolts > 0 else ("counts", 1.0)
        samples = partial(read_in_blocks, partial(block, index, scale), step=2**18)
        contents.channels.append(Channel(name, unit, fs, n_samples, samples, is_ecg=True))

    described = read_exactly(path, 10, offset - 10)
    crc = binascii.crc_hqx(described, 0xFFFF)
    if checksum not in (0, crc, int.from_bytes(crc.to_bytes(2, "big"), "little")):
        contents.warnings.append("The header's checksum is wrong; rate and scale may be too.")
    if stated_offset != offset:
        contents.warnings.append("The header gives two places for the samples; leads may be mixed.")
    if promised > n_samples:
        contents.warnings.append(cut_off_warning(n_samples / fs, promised / fs))
    day, month, year = struct.unpack_from("<3h", header, 138)
    contents.start_time = moment((year, month, day), *struct.unpack_from("<3h", header, 150))
    contents.details = {"Device": _text(header[232:272])}
    contents.patient = {
        "Name": f"{_text(header[28:68])} {_text(header[68:108])}",
        "ID": _text(header[108:128]),
        "Sex": {1: "male", 2: "female"}.get(header[128], ""),
        "Date of birth": _date(header, 132),
        "Comment": _text(described[_HEADER_BYTES - 10 :]),
    }
    return contents


def _text(raw: bytes) -> str:
    return raw.split(b"\0")[0].decode("latin-1").strip()


def _date(header: bytes, at: int) -> str:
    day, month, year = struct.unpack_from("<3h", header, at)
    return f"{year}-{month:02}-{day:02}" if min(day, month, year) > 0 else ""
