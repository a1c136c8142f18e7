"""DICOM, HL7 aECG, GE MUSE, Philips Sierra and SCP-ECG, through ecgdatakit."""

import logging
import re
import struct
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.blocks import Block, read_blocks
from ecgviewer.records.contents import Channel, Contents, channel_of, plain, presume_ecg
from ecgviewer.records.hospital.calibration import closing_pulse
from ecgviewer.records.limits import check_channel_count, check_whole_size
from ecgviewer.records.parts import NeedsPart
from ecgviewer.records.record import Part
from ecgviewer.records.start_times import from_text, later

# Title: (module, class). Naming them keeps ecgdatakit's other parsers from claiming a file.
_PARSERS = {
    "DICOM": ("dicom_waveform", "DICOMWaveformParser"),
    "SCP-ECG": ("scp_ecg", "SCPECGParser"),
    "Philips Sierra": ("sierra_xml", "SierraXMLParser"),
    "HL7 aECG": ("hl7_aecg", "HL7aECGParser"),
    "GE MUSE": ("ge_muse_xml", "GEMuseXMLParser"),
}
# Rates are not rounded here, and all groups and series are read.
_IRRELEVANT_WARNING = re.compile("rounded to|beats|multiplex group\\(s\\)|only the first is read")
_FILLER = 32_767
_ONE_AT_A_TIME = threading.Lock()


def read(path: Path, part: str | None = None) -> Contents:
    """Read the rhythm strips of a hospital ECG, or its group or median beat number `part`."""
    title, parsed, blocks, notes = parse_file(path)
    check_channel_count(sum(len(block.contents.channels) for block in blocks[:1]))
    if part is None and all(block.is_extra for block in blocks):
        raise NeedsPart(
            "it holds only median beats, and no rhythm strip. To see them, give --part 1.",
            tuple(Part(str(n), block.title, is_extra=True) for n, block in enumerate(blocks, 1)),
        )
    shared = _described(title, parsed)
    shared.warnings = [_discreet(n, path) for n in notes if not _IRRELEVANT_WARNING.search(n)]
    return read_blocks([_completed(block, shared) for block in blocks], part)


def parse_file(path: Path) -> tuple[str, Any, list[Block], list[str]]:
    """Return a file's format, ecgdatakit's reading of it, its blocks and the library's warnings."""
    check_whole_size(path.stat().st_size)
    title, parser = _parser_for(path)
    if title == "SCP-ECG":
        _check_scp_lengths(path.read_bytes())
    with _collected_warnings() as notes:
        parsed = _parse(title, parser, path)
        return title, parsed, _blocks(title, parsed, path), notes


def _blocks(title: str, parsed: Any, path: Path) -> list[Block]:
    if title == "DICOM":
        from ecgviewer.records.hospital.dicom import read_groups

        return read_groups(path)
    if title == "HL7 aECG":
        from ecgviewer.records.hospital.aecg import read_sequence_sets

        return read_sequence_sets(path)
    blocks = []
    for name, leads in (("Rhythm", parsed.leads), ("Median beat", parsed.median_beats)):
        if leads:
            channels = [_channel(lead, _exact_rate(lead.sampling_rate, parsed)) for lead in leads]
            blocks.append(Block(name, Contents(title, channels), is_extra=name != "Rhythm"))
    return blocks


def _completed(block: Block, shared: Contents) -> Block:
    """Add what the file says of all its blocks to one of them."""
    own = block.contents
    warnings = [*shared.warnings, *own.warnings]
    if block.is_extra and block.title == "Median beat":
        warnings.append("This is the device's median beat, and not a stretch of the recording.")
    start = own.start_time or later(shared.start_time, block.start or 0.0)
    channels = presume_ecg(own.channels)
    contents = replace(shared, channels=channels, warnings=warnings, start_time=start)
    if pulse := closing_pulse(channels):
        contents.calibration, contents.events = pulse, (pulse,)
    return replace(block, contents=contents)


def _described(title: str, parsed: Any) -> Contents:
    """Return the device, the start and the person, without any channel."""
    device, person = parsed.recording.device, parsed.patient
    return Contents(
        title,
        [],
        details={"Device": f"{device.manufacturer} {device.model}".strip()},
        start_time=from_text(str(parsed.recording.date or "")),
        patient={
            "Name": f"{person.first_name} {person.last_name}",
            "ID": person.patient_id,
            "Date of birth": f"{person.birth_date:%Y-%m-%d}" if person.birth_date else "",
            "Age": str(person.age or ""),
            "Sex": {"M": "male", "F": "female"}.get(person.sex, ""),
            "Stored interpretation": "; ".join(row[0] for row in parsed.interpretation.statements),
        },
        limb_leads=True,
    )


def _parser_for(path: Path) -> tuple[str, Any]:
    with path.open("rb") as file:
        head = file.read(2**16)
    for title, (module, name) in _PARSERS.items():
        parser = getattr(import_module(f"ecgdatakit.parsing.parsers.{module}"), name)
        if parser.can_parse(path, head):
            return title, parser()
    raise EcgError("it is not an ECG in DICOM, SCP-ECG, HL7 aECG, GE MUSE or Philips Sierra form.")


def _check_scp_lengths(raw: bytes) -> None:
    """ecgdatakit allocates the samples that section 3 claims, before it sees what is there."""
    with suppress(struct.error):
        (size,) = struct.unpack_from("<I", raw, 10)
        for at in range(22, 6 + min(size, 2**12), 10):
            section, length, start = struct.unpack_from("<HII", raw, at)
            if section != 3 or not length or not start:
                continue
            (n_leads,) = struct.unpack_from("B", raw, start + 15)
            ranges = (struct.unpack_from("<II", raw, start + 17 + 9 * n) for n in range(n_leads))
            # A coded sample takes a bit at least, and decimation keeps one sample in a few.
            if sum(max(bounds) for bounds in ranges) > 256 * len(raw):
                raise EcgError("it claims far more samples than a file of its size can hold.")


def _parse(title: str, parser: Any, path: Path) -> Any:
    from ecgdatakit import ECGDataKitError

    try:
        return parser.parse(path)
    except ECGDataKitError as error:
        if "entit" in str(error).lower():
            raise EcgError("it declares XML entities, which are never resolved.") from None
        raise EcgError(f"it is not a readable {title} ECG: {_discreet(str(error), path)}") from None


def _discreet(message: str, path: Path) -> str:
    """Drop the values that a library's message quotes: one may be a name or a birth date."""
    message = message.replace(str(path), path.name).split("(see raw_metadata")[0]
    return plain(re.sub(r"""b?(['"]).*\1""", "…", plain(message, 1000)), 200).rstrip(".") + "."


@contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    """Collect ecgdatakit's warnings. pydicom's are dropped, since they quote patient fields."""
    notes: list[str] = []
    reader = threading.get_ident()
    log = logging.getLogger("pydicom")

    def refuse(_: logging.LogRecord) -> bool:
        return False

    with _ONE_AT_A_TIME, warnings.catch_warnings():
        show = warnings.showwarning

        def collect(message: Any, category: Any, filename: str, *rest: Any) -> None:
            if threading.get_ident() != reader:
                show(message, category, filename, *rest)
            elif issubclass(category, UserWarning) and "pydicom" not in Path(filename).parts:
                notes.append(str(message))

        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = collect  # type: ignore[assignment]
        log.addFilter(refuse)
        try:
            yield notes
        finally:
            log.removeFilter(refuse)


def _exact_rate(rounded: int, parsed: Any) -> float | None:
    """ecgdatakit rounds rates to whole Hz, but keeps what the file said."""
    interval = parsed.raw_metadata.get("rhythm_sample_interval_us")
    # SCP-ECG cannot write 300 Hz exactly: 3333 µs means just that.
    is_inexact = interval and rounded and abs(1e6 / rounded - interval) >= 1
    exact = 1e6 / interval if is_inexact and round(1e6 / interval) == rounded else rounded
    return round(float(exact), 6) or None


def _channel(lead: Any, fs: float | None) -> Channel:
    if lead.is_raw and not (lead.resolution and lead.resolution_unit):
        return channel_of(lead.label, "counts", fs, lead.samples)
    physical = lead.to_physical()
    # Philips fills its median beats up with the largest 16-bit value.
    is_filled = lead.is_raw and len(lead.samples) and lead.samples[-1] == _FILLER
    end = len(np.trim_zeros(lead.samples - _FILLER, "b")) if is_filled else None
    return channel_of(lead.label, physical.units, fs, physical.samples[:end])
