"""The table of formats. A reader is a module with `read(path) -> Contents`, loaded on demand."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.decoding import decode, looks_like_text
from ecgviewer.records.wfdb.header import looks_like_header

HEAD_BYTES = 4096


@dataclass(frozen=True)
class Format:
    """A file format, and the module below `records` that reads it.

    `recognises` is given the first bytes of a file. If a file may hold several recordings,
    `has_parts` is set, and the module's `read` takes the number of one as its second argument.
    """

    title: str
    suffixes: tuple[str, ...]
    reader: str
    recognises: Callable[[bytes], bool]
    has_parts: bool = False


def _starts(pattern: bytes) -> Callable[[bytes], bool]:
    return lambda head: re.match(pattern, head, re.DOTALL) is not None


def _is_xml(head: bytes) -> bool:
    return re.match(r"\s*<[?!a-zA-Z][^<]*>\s*<", decode(head, partial=True)) is not None


def _is_scp(head: bytes) -> bool:
    # Section 0 comes first; its header has the section's number, 0, and should end in a mark.
    return head[16:22] == b"SCPECG" or (head[8:10] == head[22:24] == b"\0\0" and head[28] == 7)


# In the order of trial: a mark in the first bytes is surer than the look of text.
FORMATS = (
    Format(
        "EDF and BDF",
        (".edf", ".bdf", ".rec"),
        "edf.reader",
        _starts(rb"0 {7}.{160}\d|\xffBIOSEMI"),
    ),
    Format("ISHNE Holter", (".ecg", ".ishne"), "hospital.ishne", _starts(rb"ISHNE1\.0")),
    Format("Kardia", (".atc",), "hospital.kardia", _starts(rb"ALIVE\0")),
    Format("DICOM", (".dcm", ".dicom"), "hospital.reader", _starts(rb".{128}DICM"), True),
    Format("MATLAB", (".mat",), "arrays.matlab", _starts(rb"MATLAB \d")),
    Format(
        "NumPy",
        (".npy", ".npz"),
        "arrays.numpy_file",
        _starts(rb"\x93NUMPY|PK\x03\x04.{26}\w+\.npy"),
    ),
    Format(
        "Excel",
        (".xlsx", ".xlsm"),
        "tables.excel",
        _starts(rb"PK\x03\x04.*(Content_Types|xl/|_rels)"),
        True,
    ),
    Format(
        "SCP-ECG", (".scp",), "hospital.reader", lambda head: len(head) > 32 and _is_scp(head), True
    ),
    Format("HL7 aECG, GE MUSE and Philips XML", (".xml",), "hospital.reader", _is_xml, True),
    Format("WFDB", (".hea",), "wfdb.reader", looks_like_header),
    Format("Tables and wearables", (".csv", ".tsv", ".txt"), "tables.text", looks_like_text, True),
)
BY_SUFFIX = {suffix: entry for entry in FORMATS for suffix in entry.suffixes}
ON_DEMAND_SUFFIXES = (".hea", ".edf", ".bdf", ".rec", ".ecg", ".ishne")
"""The endings of files that open at once at any size, since samples are read when needed."""

_FOREIGN = {
    rb"%PDF": "a PDF document, which holds a picture and no samples",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture, which holds no samples",
    rb"\x80[\x02-\x05][\x95c}\]]": "a Python pickle, which is never loaded because it can run code",
    rb"\xd0\xcf\x11\xe0": "an old Office file; save it as .xlsx or .csv",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "an archive; unpack it first",
    rb"\x89HDF": "an HDF5 file; save the ECG as .csv, .npy or .mat (version 7)",
}


def format_of(path: Path) -> Format:
    """Recognise a file by its content, and failing that by its name."""
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if not head:
        raise EcgError("the file is empty.")
    named = BY_SUFFIX.get(path.suffix.lower())
    for pattern, description in _FOREIGN.items():
        if re.match(pattern, head):
            raise EcgError(f"it is {description}.")
    for entry in FORMATS:
        # Whatever text a header holds, its own reader explains best what is wrong with it.
        if entry.recognises(head) or (entry is named and entry.reader == "wfdb.reader"):
            return entry
    if head.startswith(b"PK\x03\x04") and not named:
        raise EcgError("it is an archive; unpack it first.")
    if named and named is not FORMATS[-1]:
        return named
    if path.suffix.lower() in (".dat", ".atr"):
        raise EcgError(f"its WFDB header, {path.stem}.hea, is missing.")
    raise EcgError("it is not an ECG file in a known format.")
