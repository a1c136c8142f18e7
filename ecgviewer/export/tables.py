"""Results as CSV."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from ecgviewer.export.targets import export_path
from ecgviewer.findings import Episode, Findings
from ecgviewer.records.record import Record
from ecgviewer.signals import Indices

FINDINGS_COLUMNS = ("kind", "label", "start_s", "stop_s", "sample", "source", "checked", "text")
_FORMULA_MARKS = ("=", "+", "-", "@")


def text_cell(text: str) -> str:
    """Return `text` as one line, after an apostrophe if a spreadsheet would run it as a formula."""
    return _guarded(" ".join(text.splitlines()))


def _guarded(text: str) -> str:
    return f"'{text}" if text.lstrip().startswith(_FORMULA_MARKS) else text


def print_beats(stream: TextIO, peaks: Indices, fs: float) -> None:
    """Write the table `sample,time_s` of R-peaks in a record sampled at `fs` Hz."""
    stream.write("sample,time_s\n")
    stream.writelines(f"{sample},{sample / fs:.6f}\n" for sample in peaks.tolist())


def write_beat_table(path: Path, record: Record, peaks: Indices) -> None:
    """Write the R-peaks of a `record` to a file, as `print_beats` does."""
    with export_path(path, record) as scratch, scratch.open("w", newline="") as file:
        print_beats(file, peaks, record.fs)


def print_findings(stream: TextIO, findings: Findings, notes: Iterable[Episode] = ()) -> None:
    """Write a table of `FINDINGS_COLUMNS`: a row for each episode, note and beat."""
    table = csv.writer(stream, lineterminator="\n")
    table.writerow(FINDINGS_COLUMNS)
    for kind, episodes in (("episode", findings.episodes), ("note", notes)):
        for e in episodes:
            times = f"{e.start:.6f}", f"{e.stop:.6f}"
            text = _guarded(e.text)
            table.writerow([kind, _guarded(e.label), *times, "", e.source, int(e.checked), text])
    beats = findings.beats
    columns = (beats.types, findings.times, beats.samples, beats.sources, beats.corrected)
    table.writerows(
        ["beat", name, f"{time:.6f}", "", sample, source, int(checked), ""]
        for name, time, sample, source, checked in zip(*(c.tolist() for c in columns), strict=True)
    )


def write_findings_table(
    path: Path, record: Record, findings: Findings, notes: Iterable[Episode] = ()
) -> None:
    """Write the `findings` of a `record` to a file, as `print_findings` does."""
    with (
        export_path(path, record) as scratch,
        scratch.open("w", newline="", encoding="utf-8") as file,
    ):
        print_findings(file, findings, notes)
