"""Reading an annotation file by itself, whatever its name."""

from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.records.assembly import annotations_of
from ecgviewer.records.contents import Contents
from ecgviewer.records.reading import PathLike, naming_errors
from ecgviewer.records.record import Annotations, Record
from ecgviewer.records.wfdb.annotations import add_entries, read_entries, stated_resolution
from ecgviewer.records.wfdb.header import read_header
from ecgviewer.signals import as_rate


def read_annotations(
    path: PathLike, record: Record | None = None, *, fs: float | None = None
) -> Annotations:
    """Read one WFDB annotation file, with any ending.

    Args:
        path: The annotation file.
        record: The record that it belongs to. Beats become indices into its samples, those
            outside it are dropped, and the last rhythm lasts until its end.
        fs: Without a record, the sampling rate (Hz) of the signal that was annotated. The last
            rhythm then ends at the last annotation.

    Raises:
        EcgError: The file is missing or damaged, or is no annotation file.
    """
    if record is None and fs is None:
        raise EcgError("Annotations need their record, or its sampling rate.")
    rate = record.fs if record else as_rate(fs or 0)
    with naming_errors(Path(path)):
        try:
            entries = read_entries(Path(path))
        except EcgError as error:
            raise EcgError(f"{error}.") from None
        tick_rate = stated_resolution(entries) or _frame_rate(record) or rate
    last_tick = max((entry.tick for entry in entries), default=0)
    n_samples = record.n_samples if record else round(last_tick * rate / tick_rate) + 1
    contents = Contents("WFDB", [])
    add_entries(contents, entries, tick_rate, n_samples / rate)
    return annotations_of(contents, rate, n_samples)


def _frame_rate(record: Record | None) -> float | None:
    """Ticks count frames, and a WFDB record may hold several samples in each."""
    if record and record.path and record.path.suffix.lower() == ".hea":
        return read_header(record.path).fs
    return None
