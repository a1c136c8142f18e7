"""The types for all that is found in a record: beats, episodes and waves, each with a source.

A file's annotations, the analysis and a user's corrections all speak in these types.
"""

from ecgviewer.findings.kinds import (
    BOUNDARIES,
    UNREADABLE,
    Beats,
    Episode,
    Findings,
    Source,
    Waves,
    inside_spans,
    merged_spans,
)
from ecgviewer.findings.labels import (
    BEAT_TYPES,
    EPISODE_LABELS,
    Label,
    beat_type_of,
    describe,
    episode_label_of,
)

__all__ = [
    "BEAT_TYPES",
    "BOUNDARIES",
    "EPISODE_LABELS",
    "UNREADABLE",
    "Beats",
    "Episode",
    "Findings",
    "Label",
    "Source",
    "Waves",
    "beat_type_of",
    "describe",
    "episode_label_of",
    "inside_spans",
    "merged_spans",
]
