"""Wave boundaries: where P, QRS and T begin and end in each beat of one lead."""

from ecgviewer.models.waves.delineation import delineate

__all__ = ["delineate"]
