"""A stretch of the signal as EDF+, WFDB or CSV, with its findings and without patient details."""

import csv
import math
import re
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.export.annotations import annotation_bytes, annotations_of
from ecgviewer.export.edf_file import write_edf
from ecgviewer.export.stretch import LARGEST_DIGITAL, Stretch, ecg_label
from ecgviewer.export.tables import print_findings, text_cell
from ecgviewer.export.targets import check_target, export_path
from ecgviewer.findings import Findings
from ecgviewer.records import Lead, Record
from ecgviewer.records.leads import COUNTS
from ecgviewer.signals import Progress, progress_within

_WFDB_MISSING = -LARGEST_DIGITAL - 1
_LARGEST_BASELINE = 2**30


def write_signal(
    path: Path,
    record: Record,
    findings: Findings | None = None,
    start: float = 0.0,
    stop: float | None = None,
    progress: Progress | None = None,
) -> None:
    """Write all leads from `start` to `stop` seconds, in the format that the suffix names.

    Args:
        path: Ends in `.edf`, `.hea` or `.csv`. A header gets a `.dat` and an `.atr` file beside it,
            and a table gets `NAME-findings.csv`.
        record: The record. Its name, date, device and patient details are not written.
        findings: The beats and episodes to write with the signal, if any.
        start: Where to begin. It becomes time zero.
        stop: Where to end; by default at the end of the record.
        progress: Told the finished fraction. It may raise `Cancelled` to stop the work.
    """
    check_target(path, record, list(SIGNAL_WRITERS))
    stretch = Stretch.of(record, start, stop)
    own = stretch.own_findings(findings) if findings else None
    SIGNAL_WRITERS[path.suffix.lower()](path, stretch, own, progress)


def _write_wfdb(
    path: Path, stretch: Stretch, findings: Findings | None, progress: Progress | None
) -> None:
    record, name = stretch.record, path.stem
    if not re.fullmatch(r"[-\w]+", name, re.ASCII):
        raise EcgError(
            f"A WFDB record's name may hold only A to Z, digits, - and _, unlike {name}."
        )
    annotations = annotations_of(findings) if findings else []
    if not annotations and (left := path.with_suffix(".atr")).exists():
        raise EcgError(f"{left} would pass for this record's annotations; choose another output.")
    with ExitStack() as files:
        # The header is put in place last, so that it never names a file which is not there.
        header = files.enter_context(export_path(path, record))
        samples = files.enter_context(export_path(path.with_suffix(".dat"), record))
        if annotations:
            marks = files.enter_context(export_path(path.with_suffix(".atr"), record))
            marks.write_bytes(annotation_bytes(annotations, record.fs))
        low, high = stretch.ranges(progress_within(progress, 0, 0.5))
        gains, baselines = np.array([_scale(*ends) for ends in zip(low, high, strict=True)]).T
        sums, initial = np.zeros(len(gains), np.int64), np.zeros(len(gains), np.int64)
        with samples.open("wb") as file:
            for first, values in stretch.blocks(progress_within(progress, 0.5, 1)):
                scaled = np.rint(values * gains + baselines)
                digital = np.nan_to_num(scaled, nan=_WFDB_MISSING).astype("<i2")
                initial = digital[0] if first == 0 else initial
                sums += digital.sum(axis=0, dtype=np.int64)
                file.write(digital.tobytes())
        lines = [f"{name} {len(gains)} {_decimal(record.fs)} {len(stretch)}"]
        for k, (lead, checksum) in enumerate(zip(stretch.leads, sums.astype("i2"), strict=True)):
            scale = f"{_decimal(gains[k])}({int(baselines[k])})/{_wfdb_unit(lead)}"
            lines.append(f"{name}.dat 16 {scale} 16 0 {initial[k]} {checksum} 0 {ecg_label(lead)}")
        header.write_text("\n".join([*lines, ""]), encoding="utf-8", newline="\n")


def _scale(low: float, high: float) -> tuple[float, int]:
    """Return a round gain, and a baseline, that fit the values from `low` to `high` in 16 bits."""
    reach = max((high - low) / 2, max(abs(low), abs(high)) * LARGEST_DIGITAL / _LARGEST_BASELINE)
    most = (LARGEST_DIGITAL - 1) / (reach or 1)
    decade = 10.0 ** math.floor(math.log10(most))
    gain = next(step * decade for step in (5, 2, 1, 0.5) if step * decade <= most)
    return gain, -round(gain * (low + high) / 2)


def _decimal(number: float) -> str:
    return np.format_float_positional(number, trim="-")


def _wfdb_unit(lead: Lead) -> str:
    # A header without a unit would mean millivolts.
    return re.sub(r"[^\w%/^]", "", lead.unit.replace("µ", "u"), flags=re.ASCII) or COUNTS


def _write_table(
    path: Path, stretch: Stretch, findings: Findings | None, progress: Progress | None
) -> None:
    record = stretch.record
    with ExitStack() as files:
        scratch = files.enter_context(export_path(path, record))
        if findings:
            beside = path.with_name(f"{path.stem}-findings.csv")
            marks = files.enter_context(export_path(beside, record))
            with marks.open("w", newline="", encoding="utf-8") as file:
                print_findings(file, findings)
        with scratch.open("w", newline="", encoding="utf-8") as file:
            names = (text_cell(f"{ecg_label(ld)} ({ld.unit or COUNTS})") for ld in stretch.leads)
            csv.writer(file, lineterminator="\n").writerow(["time (s)", *names])
            for first, values in stretch.blocks(progress):
                times = (first + np.arange(len(values))) / record.fs
                layout = ["%.7f", *["%.9g"] * len(stretch.leads)]
                np.savetxt(file, np.column_stack([times, values]), layout, ",")


SIGNAL_WRITERS: dict[str, Callable[[Path, Stretch, Findings | None, Progress | None], None]] = {
    ".edf": write_edf,
    ".hea": _write_wfdb,
    ".csv": _write_table,
}
"""The writer for each ending of a file's name."""
