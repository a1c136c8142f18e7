"""The table of formats. A reader is a module with `read(path) -> Contents`, loaded on demand."""

import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.companions import HEADER_SUFFIXES, PACKED_SUFFIXES, has_packed_samples
from ecgviewer.records.decoding import decode, looks_like_text
from ecgviewer.records.foreign import advice_by_content, advice_by_name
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
    if len(head) <= 32:
        return False
    return head[16:22] == b"SCPECG" or (head[8:10] == head[22:24] == b"\0\0" and head[28] == 7)


def _is_biopac(head: bytes) -> bool:
    """The format has no mark, but starts with its version and the length of its header."""
    return any(
        30 <= int.from_bytes(head[2:6], order) <= 200
        and 100 <= int.from_bytes(head[6:10], order) <= 100_000
        for order in ("little", "big")
    )


def _is_brainvision(head: bytes) -> bool:
    return re.match(r"(?i)Brain ?Vision.* Header File", decode(head, partial=True)) is not None


_ARCHIVES = Format(
    "Archives",
    (".zip", ".xdfz", *PACKED_SUFFIXES),
    "archives",
    _starts(rb"\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ"),
    has_parts=True,
)
_EXCEL = Format("Excel", (".xlsx", ".xlsm"), "tables.excel", lambda _head: False, has_parts=True)
_NUMPY = Format(
    "NumPy", (".npy", ".npz"), "arrays.numpy_file", _starts(rb"\x93NUMPY"), has_parts=True
)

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
    Format("DICOM", (".dcm", ".dicom"), "hospital.reader", _starts(rb".{128}DICM"), has_parts=True),
    Format("MATLAB", (".mat",), "arrays.matlab", _starts(rb"MATLAB \d"), has_parts=True),
    Format("HDF5", (".h5", ".hdf5", ".hdf"), "arrays.hdf5", _starts(rb"\x89HDF"), has_parts=True),
    _NUMPY,
    _EXCEL,
    _ARCHIVES,
    Format("WAV", (".wav",), "labs.wav", _starts(rb"(?:RIF[FX]|RF64).{4}WAVE")),
    Format("XDF", (".xdf",), "labs.xdf", _starts(rb"XDF:"), has_parts=True),
    Format("BrainVision", (".vhdr",), "labs.brainvision", _is_brainvision, has_parts=True),
    Format("SCP-ECG", (".scp",), "hospital.reader", _is_scp, has_parts=True),
    Format("BIOPAC", (".acq",), "labs.biopac", _is_biopac, has_parts=True),
    Format(
        "HL7 aECG, GE MUSE and Philips XML", (".xml",), "hospital.reader", _is_xml, has_parts=True
    ),
    Format("WFDB", (".hea",), "wfdb.reader", looks_like_header),
    Format(
        "Tables and wearables",
        (".csv", ".tsv", ".txt"),
        "tables.text",
        looks_like_text,
        has_parts=True,
    ),
)
BY_SUFFIX = {suffix: entry for entry in FORMATS for suffix in entry.suffixes}
ON_DEMAND_SUFFIXES = (".hea", ".edf", ".bdf", ".rec", ".ecg", ".ishne", ".wav", ".vhdr")
"""The endings of files that open at once at any size, since samples are read when needed."""


def format_of(path: Path) -> Format:
    """Recognise a file by its content, and failing that by its name."""
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if not head:
        raise EcgError("the file is empty.")
    named = BY_SUFFIX.get(path.suffix.lower())
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped_format(path, named)
    is_dicom = head[128:132] == b"DICM"  # whose first bytes may be those of a picture
    if not is_dicom and (advice := advice_by_content(head, path)):
        raise EcgError(f"it is {advice}.")
    if path.suffix.lower() in HEADER_SUFFIXES and has_packed_samples(path):
        return _ARCHIVES
    for entry in FORMATS:
        # Whatever text a header holds, its own reader explains best what is wrong with it.
        if entry.recognises(head) or (entry is named and path.suffix.lower() in HEADER_SUFFIXES):
            return entry
    if named and named not in (FORMATS[-1], _ARCHIVES):
        return named
    if advice := advice_by_name(path):
        raise EcgError(f"it is {advice}.")
    if path.suffix.lower() in (".dat", ".atr"):
        raise EcgError(f"its WFDB header, {path.stem}.hea, is missing.")
    if path.suffix.lower() == ".eeg":
        raise EcgError(
            f"its BrainVision header, {path.stem}.vhdr, is missing. "
            "If it is from another EEG system, export it as EDF."
        )
    raise EcgError("it is not an ECG file in a known format.")


def _zipped_format(path: Path, named: Format | None) -> Format:
    """Workbooks and `.npz` files are zip archives too, and are told apart by their members."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        return named if named in (_EXCEL, _NUMPY) else _ARCHIVES
    if "xl/workbook.xml" in members:
        return _EXCEL
    if advice := advice_by_name(path):
        raise EcgError(f"it is {advice}.")
    is_npz = named is not _ARCHIVES and all(name.endswith(".npy") for name in members)
    return _NUMPY if is_npz else named if named in (_EXCEL, _NUMPY) else _ARCHIVES
