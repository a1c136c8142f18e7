"""Finds the beats in one or two leads, and gives each a type. It runs in NumPy, without torch."""

from ecgviewer.models.beat_types.finder import NAME, find_beats

__all__ = ["NAME", "find_beats"]
