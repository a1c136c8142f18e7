"""R-peak detection, signal quality and rhythm statistics."""

from ecgviewer.beats.detection import DETECTORS, Detection, detect_in_record, detect_r_peaks
from ecgviewer.beats.matching import BeatMatch, BeatScore, match_annotations, match_beats
from ecgviewer.beats.quality import template_correlation
from ecgviewer.beats.small_animals import is_small_animal
from ecgviewer.beats.statistics import RhythmStatistics, rhythm_statistics, rr_intervals

__all__ = [
    "DETECTORS",
    "BeatMatch",
    "BeatScore",
    "Detection",
    "RhythmStatistics",
    "detect_in_record",
    "detect_r_peaks",
    "is_small_animal",
    "match_annotations",
    "match_beats",
    "rhythm_statistics",
    "rr_intervals",
    "template_correlation",
]
