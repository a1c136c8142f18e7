"""Results as CSV."""

from pathlib import Path
from typing import TextIO

from ecgviewer.export.targets import export_path
from ecgviewer.records.record import Record
from ecgviewer.signals import Indices

_FORMULA_MARKS = ("=", "+", "-", "@")


def text_cell(text: str) -> str:
    """Return `text` as one line, after an apostrophe if a spreadsheet would run it as a formula."""
    line = " ".join(text.splitlines())
    return f"'{line}" if line.lstrip().startswith(_FORMULA_MARKS) else line


def print_beats(stream: TextIO, peaks: Indices, fs: float) -> None:
    """Write the table `sample,time_s` of R-peaks in a record sampled at `fs` Hz."""
    stream.write("sample,time_s\n")
    stream.writelines(f"{sample},{sample / fs:.6f}\n" for sample in peaks.tolist())


def write_beat_table(path: Path, record: Record, peaks: Indices) -> None:
    with export_path(path, record) as scratch, scratch.open("w", newline="") as file:
        print_beats(file, peaks, record.fs)
