"""Reading ECG files. Each format's reader, and the library behind it, loads on first use."""

from ecgviewer.records.annotation_files import read_annotations
from ecgviewer.records.answers import NeedsAnswer
from ecgviewer.records.folders import find_records, probe_duration, reference_labels
from ecgviewer.records.identity import fingerprint, released_fingerprint, source_files
from ecgviewer.records.reading import read_record
from ecgviewer.records.record import Annotations, Lead, NoiseSpan, Part, Record, Span
from ecgviewer.records.watch import SourceChanged

__all__ = [
    "Annotations",
    "Lead",
    "NeedsAnswer",
    "NoiseSpan",
    "Part",
    "Record",
    "SourceChanged",
    "Span",
    "find_records",
    "fingerprint",
    "probe_duration",
    "read_annotations",
    "read_record",
    "reference_labels",
    "released_fingerprint",
    "source_files",
]
