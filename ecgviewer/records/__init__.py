"""Reading ECG files. Each format's reader, and the library behind it, loads on first use."""

from ecgviewer.records.answers import NeedsAnswer
from ecgviewer.records.folders import find_records, fingerprint, probe_duration, reference_labels
from ecgviewer.records.reading import read_record
from ecgviewer.records.record import Annotations, Lead, Record, Span

__all__ = [
    "Annotations",
    "Lead",
    "NeedsAnswer",
    "Record",
    "Span",
    "find_records",
    "fingerprint",
    "probe_duration",
    "read_record",
    "reference_labels",
]
